"""A table as data, and the choices that keep it within a LaTeX page."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

from report.inline import Bold, Code, Inline, Lines, Math, Stack
from report.latex import unprintable
from report.names import shortened
from report.numbers import SUBSCRIPTS, SUPERSCRIPTS

PAGE_WIDTH = 470.0  # points
GAP = 8.0  # between columns
_EM = {"small": 9.25, "footnotesize": 8.5, "scriptsize": 8.0}  # Computer Modern's, in points
_LONGEST_UNBROKEN = 32  # lines; a heading counts as three, since groups are good places to break
_LONGEST_DENSE = 50
_DENSE_GAP = 5.0
_ROWS_KEPT_TOGETHER = 12
# Generous widths in ems, so that an estimate errs on the side of fitting.
_WIDTHS = {
    **dict.fromkeys("0123456789/–acegorsz", 0.5),
    **dict.fromkeys("bdhknpquvxy_", 0.56),
    **dict.fromkeys(" .,:;'()[]-fijlt", 0.36),
    **dict.fromkeys(SUPERSCRIPTS + SUBSCRIPTS, 0.47),
    **dict.fromkeys("MWmw—…∞ЖШЩЮжшщю", 1.1),
}

Row = Sequence[Inline]


class Column(NamedTuple):
    heading: Inline
    text: bool = False  # left-aligned, and wrapped if need be; otherwise figures
    # Two levels of heading, for templates that can show them. Neighbours with the same `over` share it.
    over: Inline = ""
    under: str = ""


class Group(NamedTuple):
    """Rows that stay on one page, under a heading across the table."""

    rows: Sequence[Row]
    heading: Inline = ""


class Layout(NamedTuple):
    size: str  # a LaTeX size command
    shares: list[float | None]  # of the line, for the columns that wrap
    full_width: bool
    long: bool = False  # may break across pages
    kept_rows: int = 0  # but not within a group of up to so many rows
    fits: bool = True  # with no column wrapped


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[Column]
    groups: Sequence[Group]
    note: str = ""
    listing: bool = False  # one of many blocks of runs: small, and without a number
    dense: bool = False  # to be read at a glance: narrow gaps, small type, and up to a page unbroken

    @property
    def spans(self) -> list[tuple[Inline, int, int]]:
        """The upper level of the heading, if any: each part with its first and last column, from 1."""
        spans, last = [], 0
        for over, group in groupby(column.over for column in self.columns):
            spans.append((over, last + 1, last := last + len(list(group))))
        return spans if any(column.over for column in self.columns) else []

    @cached_property
    def layout(self) -> Layout:
        rows: list[Row] = [[column.under or column.heading for column in self.columns]]
        rows += [row for group in self.groups for row in group.rows]
        if self.listing:  # these are cut to size
            return Layout("scriptsize", [None] * len(self.columns), len(self.columns) > 6)
        natural = [max(map(width, column)) for column in zip(*rows, strict=True)]
        sizes, gap = (list(_EM), _DENSE_GAP) if self.dense else (["small", "footnotesize"], GAP)
        for size in sizes:
            room = (0.985 * PAGE_WIDTH - gap * (len(natural) - 1)) / _EM[size]
            if sum(natural) <= room:
                break
        # Text columns share what the figures leave. A narrow one takes only what it needs.
        widths = list(natural)
        flexible = sorted((i for i, c in enumerate(self.columns) if c.text), key=natural.__getitem__)
        spare = room - sum(natural) + sum(natural[i] for i in flexible)
        for done, index in enumerate(flexible):
            widths[index] = min(natural[index], max(4.0, spare / (len(flexible) - done)))
            spare -= widths[index]
        shares = [w * _EM[size] / PAGE_WIDTH if w < n else None for w, n in zip(widths, natural, strict=True)]
        wrapped = [index for index, share in enumerate(shares) if share]
        lines = [max([*(math.ceil(width(row[i]) / widths[i]) for i in wrapped), _depth(row)]) for row in rows]
        headed = sum(bool(group.heading) for group in self.groups)
        long = sum(lines) + 3 * headed > (_LONGEST_DENSE if self.dense else _LONGEST_UNBROKEN)
        kept_rows = min(_ROWS_KEPT_TOGETHER, _LONGEST_UNBROKEN // max(1, *lines)) if long else 0
        return Layout(size, shares, headed > 0 or sum(natural) > 0.75 * room, long, kept_rows, not wrapped)


def _depth(row: Row) -> int:
    return max(len(cell.parts) if isinstance(cell, Stack) else 1 for cell in row)


def width(content: Inline) -> float:
    """An estimate, in ems."""
    match content:
        case str():
            return _text_width(content)
        case Bold(inner):
            return 1.15 * width(inner)
        case Code(text):
            return 0.55 * len(text)
        case Lines(lines):
            return max(map(width, lines))
        case Stack(parts):
            return max(map(width, parts))
        case Math(tex):
            return 0.55 * len(re.sub(r"[{}_^]", "", re.sub(r"\\[a-zA-Z]+", "x", tex)))
    return sum(map(width, content))


def headings(names: Sequence[str], room: float) -> dict[str, Lines]:
    """Names folded over columns that are `room` ems wide."""
    result = {}
    for name, short in shortened(names, 2.8 * room, width).items():
        lines = [""]
        for word in re.findall(r"[^-_ ]*[-_ ]|[^-_ ]+", short):
            for piece in [word] if width(word) <= room else word:
                if width(lines[-1] + piece) > room:
                    lines.append("")
                lines[-1] += piece
        result[name] = Lines(tuple(lines))
    return result


@lru_cache(maxsize=4096)
def _text_width(text: str) -> float:
    code_points = () if text.isascii() else unprintable(text)
    return sum(_WIDTHS.get(char) or (5.0 if char in code_points else 0.8) for char in text)
