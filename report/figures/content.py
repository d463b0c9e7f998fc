"""What a figure shows, as plain numbers and names."""

import math
from collections.abc import Sequence
from typing import NamedTuple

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


class BoxPanel(NamedTuple):
    title: str
    quantity: str
    across: Scale
    boxes: Sequence[Box | None]  # one for each row


class CurveGrid(NamedTuple):
    panels: Sequence[CurvePanel]
    key: Sequence[Series]
    x_name: str


class BoxGrid(NamedTuple):
    panels: Sequence[BoxPanel]
    rows: Sequence[Series]


class RankDiagram(NamedTuple):
    ranked: Sequence[Series]
    ranks: Sequence[float]
    critical_difference: float
    bars: Sequence[tuple[int, int]]  # each joins two positions


class Matrix(NamedTuple):
    names: Sequence[str]  # of the rows and of the columns
    cells: Sequence[Sequence[tuple[str, str]]]  # text and colour


class Figure(NamedTuple):
    name: str
    caption: str
    content: CurveGrid | BoxGrid | RankDiagram | Matrix


def row_pitch(rows: int) -> float:
    return min(9.5 if rows > 4 else 13, (TALLEST - FRAME) / rows)
