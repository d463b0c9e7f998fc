"""Any text as HTML that prints it, LaTeX maths as MathML, and the last touches to a whole page."""

import base64
import hashlib
import html
import re
from collections import Counter
from functools import cache
from pathlib import Path
from xml.etree.ElementTree import Element

from report.inline import Bold, Code, Lines, Math, Stack
from report.numbers import FROM_SCRIPTS, SUBSCRIPTS, SUPERSCRIPTS

_SCRIPT = re.compile(f"[{SUPERSCRIPTS}]+|[{SUBSCRIPTS}]+")
_NUMBERED = re.compile(r'<span class="number" data-label="((tab|fig|sec|app):[^"]*)"></span>')
_REFERENCE = re.compile(r'<a class="ref" href="#([^"]*)"></a>')
_HEADING = re.compile(r'<h2 id="([^"]*)">(.*?)</h2>')
_FUNCTIONS = {"sin", "cos", "tan", "exp", "log", "ln"}
# Layout only: a student's maths brings no link and no style into the page.
_ATTRIBUTES = {
    "accent", "columnalign", "display", "displaystyle", "fence", "form", "largeop", "linethickness", "lspace",
    "mathvariant", "maxsize", "minsize", "movablelimits", "rspace", "scriptlevel", "stretchy", "width",
}  # fmt: skip


def escape(text: str) -> str:
    return _SCRIPT.sub(_script, html.escape(text))


def to_html(content: object) -> str:
    """Typeset text, or one of the kinds in `report.inline`."""
    match content:
        case str():
            return escape(content)
        case Math(tex, display):
            return mathml(tex, display)
        case Code(text):
            return f"<code>{escape(text)}</code>"
        case Bold(inner):
            return f"<b>{to_html(inner)}</b>"
        case Lines(lines):
            return "<wbr>".join(map(escape, lines))
        case Stack(parts, text):
            return ("" if text else "<br>").join(map(to_html, parts))
        case tuple():
            return "".join(map(to_html, content))
    return escape(str(content))


def finished(page: str) -> str:
    """Fill in what a template leaves open: numbers as LaTeX gives them, references, contents and script."""
    counters: Counter[str] = Counter()
    numbers: dict[str, str] = {}

    def number(found: re.Match[str]) -> str:
        label, kind = found.groups()
        counters[kind] += 1
        text = chr(ord("@") + counters[kind]) if kind == "app" else str(counters[kind])
        numbers.setdefault(label.rpartition("@")[2], text)  # a student's own label follows an @
        return text

    page = _NUMBERED.sub(number, page)
    page = _REFERENCE.sub(lambda found: f'<a href="#{found[1]}">{numbers.get(found[1], "?")}</a>', page)
    contents = "\n".join(f'<a href="#{name}">{title}</a>' for name, title in _HEADING.findall(page))
    script = (Path(__file__).parent / "templates/html/script.js").read_text(encoding="utf-8")
    # Instructors open pages that hold their students' text, so the browser may run this script and no other.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = page.replace("script-src 'sha256-'", f"script-src 'sha256-{digest}'", 1)
    return page.replace("<!-- contents -->", contents, 1).replace("<!-- script -->", script, 1)


@cache
def mathml(tex: str, display: bool = False) -> str:
    from latex2mathml.converter import convert_to_element

    try:
        return _serialised(convert_to_element(tex, display="block" if display else "inline"))
    except Exception:  # the converter's errors have no common class, and the source is still readable
        return f"<code>{html.escape(tex)}</code>"


def _script(found: re.Match[str]) -> str:
    tag = "sup" if found[0][0] in SUPERSCRIPTS else "sub"
    return f"<{tag}>{found[0].translate(FROM_SCRIPTS).replace('-', '−')}</{tag}>"


def _serialised(element: Element, before: Element | None = None) -> str:
    """The converter's own output leaves text unescaped, and sets `a sin u` without spaces."""
    tag, text = element.tag, html.unescape(element.text or "")
    attributes = {name: value for name, value in element.attrib.items() if name in _ATTRIBUTES}
    if tag == "mi" and text in _FUNCTIONS:
        tag, attributes = "mo", {"lspace": "0.17em", "rspace": "0.17em"}
    elif text == "~":
        tag, text = "mo", "∼"
    elif text == "/" or (text == "−" and before is not None and html.unescape(before.text or " ") in "([,="):
        attributes |= {"lspace": "0", "rspace": "0"}
    written = "".join(f' {name}="{html.escape(value)}"' for name, value in attributes.items())
    children = "".join(map(_serialised, element, [None, *element]))
    return f"<{tag}{written}>{html.escape(text)}{children}</{tag}>"
