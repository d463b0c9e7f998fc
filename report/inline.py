"""What a template or a table cell can print. A bare string is always text, never markup."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Math:
    """LaTeX maths, without dollars. Trusted: never make one from a user's text."""

    tex: str
    display: bool = False


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Bold:
    content: "Inline"


@dataclass(frozen=True)
class Lines:
    """A table heading on several lines."""

    lines: tuple[str, ...]


@dataclass(frozen=True)
class Stack:
    """A table cell of several figures, one above the other. The first is the one that counts."""

    parts: tuple["Inline", ...]
    text: bool = False  # one name, folded


Inline = str | Math | Code | Bold | Lines | Stack | tuple["Inline", ...]

_SPAN = re.compile(r"(\$[^$]+\$|`[^`]+`)")


def spans(markup: str) -> tuple[Inline, ...]:
    """One paragraph of trusted markup: text with $maths$ and `names`."""
    parts = _SPAN.split(" ".join(markup.split()))
    return tuple(
        part if index % 2 == 0 else Math(part[1:-1]) if part[0] == "$" else Code(part[1:-1])
        for index, part in enumerate(parts)
    )


def paragraphs(markup: str) -> list[Inline]:
    """Trusted markup, a paragraph at each blank line. A paragraph in $$ is displayed maths."""
    result: list[Inline] = []
    for block in filter(None, map(str.strip, re.split(r"\n\s*\n", markup))):
        if block.startswith("$$"):
            result += [Math(tex.strip(), display=True) for tex in re.findall(r"\$\$(.+?)\$\$", block, re.S)]
        else:
            result.append(spans(block))
    return result
