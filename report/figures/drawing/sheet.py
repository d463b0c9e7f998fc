"""What all figures share: their look, their size in points, and text that stays text."""

import io
import math
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from fontTools import subset
from matplotlib.figure import Figure as Sheet
from matplotlib.ft2font import FT2Font

from report.names import cut, shortened

WIDTH = 470.0  # of the report's text
INK, GREY, GRID = "#222222", "#555555", "#E4E4E4"
LOOK: dict[Any, Any] = {
    "font.size": 7, "text.color": INK, "text.parse_math": False, "text.hinting": "no_hinting",
    "axes.edgecolor": GREY, "axes.linewidth": 0.5, "axes.spines.top": False, "axes.spines.right": False,
    "axes.axisbelow": True, "axes.titley": 1.0, "axes.titlepad": 4, "axes.titlesize": 7.5,
    "grid.color": GRID, "grid.linewidth": 0.5, "patch.linewidth": 0.6,
    "lines.linewidth": 1, "lines.markersize": 4.4, "lines.markeredgewidth": 0, "lines.scale_dashes": False,
    "lines.solid_capstyle": "butt", "legend.frameon": False, "legend.borderpad": 0,
    "legend.borderaxespad": 0.4, "legend.handlelength": 2.6, "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2, "pdf.fonttype": 42, "svg.fonttype": "none",
    "mathtext.default": "regular", "xtick.bottom": False, "ytick.left": False,
    **{
        f"{axis}tick.{name}": value
        for axis in "xy"
        for name, value in {"color": GREY, "labelsize": 6.5, "major.size": 0, "major.pad": 3}.items()
    },
}  # fmt: skip

USUAL = frozenset(map(chr, range(32, 127))) | frozenset("×−–…★")  # all that most figures print

_FONT = Path(matplotlib.get_data_path()) / "fonts/ttf/DejaVuSans.ttf"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def new_sheet(height: float) -> Sheet:
    return Sheet(figsize=(WIDTH / 72, height / 72), dpi=72)


def tag(*numbers: int | None, faint: bool = False) -> str | None:
    """An artist's id, which becomes its class in the SVG. Hiding an algorithm hides it, or makes it faint."""
    names = [f"a{number}" for number in numbers if number is not None]
    return " ".join(["class:", *names, *["faint"] * faint]) if names else None


def step_labels(steps: Sequence[str], length: float) -> tuple[list[str], float]:
    """Labels for evenly spaced ticks, and their height if they must stand on end (or else 0)."""
    labels = [printable(name) for name in short_names(steps, 70)]
    widest = max((text_width(label, 6.5) for label in labels), default=0.0)
    if (widest + 3) * len(labels) <= length:
        return labels, 0.0
    every = math.ceil(7.5 * len(labels) / length)
    return [label * (index % every == 0) for index, label in enumerate(labels)], widest


def fitted(text: str, room: float, size: float = 7.0) -> str:
    """On one line, and without its middle if it is too wide."""
    return cut(_UNPRINTABLE.sub(" ", text), room, lambda part: text_width(part, size))


def short_names(names: Sequence[str], room: float = 110) -> list[str]:
    short = shortened(names, room, text_width)
    return [_UNPRINTABLE.sub(" ", short[name]) for name in names]


def text_width(text: str, size: float = 7.0) -> float:
    return size * sum(map(_advance, printable(text)))


def printable(text: str) -> str:
    """With a code point for each character that the font lacks, as the PDF's text has it."""
    return "".join(char if _font().get_char_index(ord(char)) else f"[U+{ord(char):04X}]" for char in text)


@cache
def small_font() -> bytes:
    """The font with the usual characters alone. Cutting the whole font down for each PDF takes seconds."""
    options = subset.Options(layout_features=["kern"], glyph_names=True, notdef_outline=True)
    options.drop_tables += ["FFTM", "MATH"]
    cutter, output = subset.Subsetter(options), io.BytesIO()
    cutter.populate(unicodes=map(ord, USUAL))
    with subset.load_font(_FONT, options) as font:
        cutter.subset(font)
        font.save(output)
    return output.getvalue()


@cache
def _advance(char: str) -> float:
    return _font().load_char(ord(char)).linearHoriAdvance / 65536 / 100


@cache
def _font() -> FT2Font:
    font = FT2Font(str(_FONT))
    font.set_size(100, 72)
    return font
