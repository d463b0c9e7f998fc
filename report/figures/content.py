"""What a figure shows, as plain numbers and names."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from report.figures.colours import Style
from report.model import Floats

COLUMNS = 3
TALLEST = 570.0  # points; leaves room on the page for a heading and a caption
FRAME = 28.0  # the height of a panel's title and ticks
_HUGE = 1e300  # beyond this, the length of an axis would overflow


class Scale(NamedTuple):
    """A logarithmic axis is a linear one in decades, which spans all doubles without overflow."""

    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, values: Floats, floor: float | None = None) -> "Scale":
        """Logarithmic where the values are positive and spread over decades, or all lie on the floor."""
        finite = np.clip(values[np.isfinite(values)], -_HUGE, _HUGE)
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
        if high == low == floor:
            return cls(math.log10(low) - 1.5, math.log10(low) + 1.5, log=True)
        if log := low > 0 and high > 100 * low:
            low, high = math.log10(low), math.log10(high)
        margin = 0.05 * (high - low)
        if margin <= max(1e-6 * abs(high), 1e-200):  # ticks could not tell such values apart
            margin = 0.1 * abs(high) if abs(high) > 1e-200 else 1.0
        return cls(low - margin, high + margin, log)

    def place(self, values: Floats) -> Floats:
        """Where values are drawn. Those beyond the axis stay at its end, and NaN counts as infinite."""
        with np.errstate(divide="ignore"):
            along = np.log10(np.maximum(values, 0)) if self.log else values
        return np.clip(np.where(np.isnan(along), np.inf, along), self.low, self.high)

    def share(self, distance: float) -> float:
        return distance / (self.high - self.low)


class Series(NamedTuple):
    name: str
    style: Style
    number: int | None = None  # of the algorithm in the study; a reader of the HTML can hide it by this


class Curve(NamedTuple):
    series: Series
    x: Floats
    y: Floats  # three rows: the band's lower edge, the line, and the band's upper edge


class Box(NamedTuple):
    values: Floats
    quartiles: Floats


class CurvePanel(NamedTuple):
    title: str
    quantity: str
    across: Scale
    up: Scale
    curves: Sequence[Curve]
    floor: float | None = None  # lower values are drawn here


class BoxPanel(NamedTuple):
    title: str
    quantity: str
    across: Scale
    boxes: Sequence[Box | None]  # one for each row


class CurveGrid(NamedTuple):
    panels: Sequence[CurvePanel]
    key: Sequence[Series]
    x_name: str
    steps: Sequence[str] = ()  # if given, x counts these from 0


class BoxGrid(NamedTuple):
    panels: Sequence[BoxPanel]
    rows: Sequence[Series]


class RankDiagram(NamedTuple):
    ranked: Sequence[Series]
    ranks: Sequence[float]
    critical_difference: float
    bars: Sequence[tuple[int, int]]  # each joins two positions


class Heading(NamedTuple):
    name: str
    number: int | None = None  # as in a series


class Tile(NamedTuple):
    text: str
    colour: str
    framed: bool = False


class Matrix(NamedTuple):
    rows: Sequence[Heading]
    columns: Sequence[Heading]
    tiles: Sequence[Sequence[Tile]]
    row_title: str = ""
    column_title: str = ""
    tallest_row: float = 17.0


class Profile(NamedTuple):
    """The mean rank of each value of one parameter."""

    parameter: str
    steps: Sequence[str]
    ranks: Sequence[float]
    standings: Sequence[Literal["best", "close", "worse"]]
    joined: bool  # the values are numbers, so there is something between them


class Figure(NamedTuple):
    name: str
    caption: str
    content: CurveGrid | BoxGrid | RankDiagram | Matrix | Profile


class Picture(NamedTuple):
    pdf: bytes
    svg: str


def row_pitch(rows: int) -> float:
    return min(9.5 if rows > 4 else 13, (TALLEST - FRAME) / rows)
