"""The student's own analysis.tex: where it is broken, and how it reads in HTML."""

import html
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from report.html import mathml

_COMMENT = re.compile(r"(\\.)|%.*")
_VERBATIM = re.compile(r"\\begin\{(verbatim|lstlisting)\}.*?\\end\{\1\}|\\verb(\W).*?\2", re.S)
_BRACKET = re.compile(r"\\(begin|end)\s*\{([^{}]*)\}|\\.|[{}]")

_INLINE = {"textbf": "b", "emph": "em", "textit": "i", "texttt": "code", "underline": "u", "paragraph": "b"}
_HEADINGS = {"section": "h3", "subsection": "h3", "subsubsection": "h4", "caption": "div"}
_LISTS = {"itemize": "ul", "enumerate": "ol", "description": "ul"}
_DISPLAYS = {"equation", "displaymath", "align", "gather", "multline", "eqnarray"}
_BREAK = '<span class="break"></span>'


def without_comments(tex: str) -> str:
    return _COMMENT.sub(lambda found: found[1] or "", tex)


def _commands(tex: str) -> str:
    """Without comments and verbatim text, but with every line in its place."""
    return without_comments(_VERBATIM.sub(lambda found: "\n" * found[0].count("\n"), tex))


def whole_document(tex: str) -> int | None:
    """The first line of what belongs only in a document of its own. Its end would cut off the appendix."""
    found = re.search(r"\\documentclass|\\usepackage|\\(begin|end)\s*\{document\}", tex := _commands(tex))
    return tex.count("\n", 0, found.start()) + 1 if found else None


def unclosed(tex: str) -> tuple[int, str] | None:
    """The line and text of a brace or environment that is never closed. TeX notices only much later."""
    tex = _commands(tex)
    opened: list[re.Match[str]] = []
    for found in _BRACKET.finditer(tex):
        if found[0] == "{" or found[1] == "begin":
            opened.append(found)
        elif opened and (found[0] == "}" or found[1] == "end"):
            if opened[-1][2] != found[2]:
                break
            opened.pop()
    return (tex.count("\n", 0, opened[-1].start()) + 1, opened[-1][0]) if opened else None


def as_html(tex: str) -> str:
    """Text, headings, lists, simple tables, references and maths. Other commands leave their plain text."""
    if not without_comments(tex).strip():
        return ""
    from pylatexenc.latexwalker import LatexWalker, get_default_latex_context_db
    from pylatexenc.macrospec import MacroSpec

    known = get_default_latex_context_db()
    starred = [MacroSpec(name, "*[{") for name in ("paragraph", "caption")]
    known.add_context_category(
        "ours", [*starred, *(MacroSpec(name, "{") for name in ("underline", "autoref"))], prepend=True
    )
    try:
        page = _nodes(LatexWalker(tex, known, tolerant_parsing=True).get_latex_nodes()[0])
        return re.sub(rf"^(\s*{_BREAK})+", "", page)  # the blank lines between guiding comments
    except Exception:  # half-written LaTeX fails in many ways, and its source is still readable
        return f"<pre>{html.escape(without_comments(tex).strip())}</pre>"


def _nodes(nodes: Sequence[Any]) -> str:
    return "".join(_node(node) for node in nodes if node is not None)


def _node(node: Any) -> str:
    match type(node).__name__:
        case "LatexCharsNode":
            return re.sub(r"\n\s*\n", _BREAK, html.escape(node.chars))
        case "LatexCommentNode":
            return ""
        case "LatexGroupNode":
            return _nodes(node.nodelist)
        case "LatexMathNode":
            return mathml(_source(node.nodelist), node.displaytype == "display")
        case "LatexMacroNode":
            return _macro(node)
        case "LatexEnvironmentNode":
            return _environment(node)
    return _plain(node)


def _macro(node: Any) -> str:
    name, arguments = node.macroname, node.nodeargd.argnlist[-1:] if node.nodeargd else []
    if tag := _INLINE.get(name) or _HEADINGS.get(name):
        return f"<{tag}>{_nodes(arguments)}</{tag}>"
    if name in ("ref", "autoref"):
        return f'<a class="ref" href="#{_nodes(arguments)}"></a>'
    if name == "verb":
        return f"<code>{html.escape(node.nodeargd.verbatim_text)}</code>"
    if name in ("includegraphics", "input"):
        return f"<i>[{_nodes(arguments)}: see the PDF]</i>"
    return {"item": f"<li>{_nodes(arguments)} ", "\\": "<br>", "par": _BREAK}.get(name) or _plain(node)


def _environment(node: Any) -> str:
    name = node.environmentname.rstrip("*")
    if name in _LISTS:
        return f"<{_LISTS[name]}>{_nodes(node.nodelist)}</{_LISTS[name]}>"
    if name in _DISPLAYS:
        lines = re.sub(r"\\label\{[^}]*\}|\\nonumber", "", _source(node.nodelist))
        parts = [lines] if r"\begin" in lines else lines.replace("&", "").split("\\\\")
        return "".join(mathml(part, True) for part in parts if part.strip())
    if name == "verbatim":
        return f"<pre>{html.escape(node.nodeargd.verbatim_text)}</pre>"
    if name == "tabular":
        cells = ("<td>" if part.latex_verbatim() == "&" else _node(part) for part in node.nodelist)
        rows = (row for row in "".join(cells).split("<br>") if row.strip())
        return f"<table>{''.join(f'<tr><td>{row}' for row in rows)}</table>"
    if name in ("table", "figure") and r"\caption" in (source := _source(node.nodelist)):
        label = html.escape("".join(re.findall(r"\\label\{([^}]*)\}", source)[:1]))
        number = f'<span class="number" data-label="{name[:3]}:@{label}"></span>'
        return f'<figure id="{label}"><b>{name.title()} {number}</b>{_nodes(node.nodelist)}</figure>'
    return f"<div>{_nodes(node.nodelist)}</div>"


def _source(nodes: Sequence[Any]) -> str:
    return without_comments("".join(node.latex_verbatim() for node in nodes))


def _plain(node: Any) -> str:
    return html.escape(_text_converter().node_to_text(node))


@cache
def _text_converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()
