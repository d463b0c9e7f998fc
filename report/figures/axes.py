"""Scales, panels and legends: what the plots have in common."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from report import colours
from report.figures.canvas import Canvas, text_width
from report.model import Floats, Instance, Study
from report.names import cut, shortened
from report.numbers import power_of_ten, trimmed
from report.stats.rules import TIE

WIDTH = 470.0  # of the report's text
COLUMNS = 3
GREY, GRID = "#555555", "#E4E4E4"
_HUGE = 1e300  # beyond this, the length of an axis would overflow


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    canvas: Canvas


@dataclass(frozen=True)
class Scale:
    low: float  # both in decades if `log`
    high: float
    log: bool = False

    @classmethod
    def around(cls, values: Floats) -> "Scale":
        """Logarithmic where the values are positive and spread over decades."""
        finite = np.clip(values[np.isfinite(values)], -_HUGE, _HUGE)
        low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
        if high == low == TIE:
            return cls(math.log10(TIE) - 1.5, math.log10(TIE) + 1.5, log=True)
        if log := low > 0 and high > 100 * low:
            low, high = math.log10(low), math.log10(high)
        margin = 0.05 * (high - low)
        if margin <= max(1e-6 * abs(high), 1 / _HUGE):  # ticks could not tell such values apart
            margin = 0.1 * abs(high) if abs(high) > 1 / _HUGE else 1.0
        return cls(low - margin, high + margin, log)

    def share(self, values: ArrayLike) -> Floats:
        """How far along the axis, from 0 to 1."""
        with np.errstate(divide="ignore", over="ignore"):
            along = np.log10(np.maximum(values, 0)) if self.log else np.asarray(values)
            return np.clip((along - self.low) / (self.high - self.low), 0, 1)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """Round values, as (share, label)."""
        span = self.high - self.low
        least = max(span / most, 1.0) if self.log else span / most
        unit = 10.0 ** math.floor(math.log10(least))
        factors = (1, 2, 3, 4, 5, 10) if self.log else (1, 2, 2.5, 5, 10)
        step = next((unit * factor for factor in factors if unit * factor >= least), 10 * unit)
        values = [i * step for i in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        return [
            ((v - self.low) / span, power_of_ten(round(v)) if self.log else trimmed(v, 9)) for v in values
        ]


@dataclass(frozen=True)
class Panel:
    canvas: Canvas
    left: float
    top: float
    width: float
    height: float
    across: Scale
    up: Scale | None = None

    def x(self, values: ArrayLike) -> Floats:
        return self.left + self.width * self.across.share(values)

    def y(self, values: ArrayLike) -> Floats:
        assert self.up is not None
        return self.top + self.height * (1 - self.up.share(values))

    def frame(self, title: str, quantity: str = "") -> None:
        canvas, right, bottom = self.canvas, self.left + self.width, self.top + self.height
        for share, label in self._fitting_ticks():
            x = self.left + share * self.width
            canvas.line((x, x), (self.top, bottom + 2), GRID)
            if min(x - self.left, right - x) + 5 > text_width(label, 6.5) / 2:  # clear of the next panel
                canvas.text(x, bottom + 9.5, label, 6.5, "middle", colour=GREY)
        for share, label in self.up.ticks(5) if self.up else ():
            y = bottom - share * self.height
            canvas.line((self.left - 2, right), (y, y), GRID)
            canvas.text(self.left - 3, y + 2.2, label, 6.5, "end", colour=GREY)
        canvas.line((self.left, self.left, right), (self.top, bottom, bottom), GREY)
        room = self.width - text_width(quantity, 6) - 3
        canvas.text(self.left, self.top - 4, cut(title, room, partial(text_width, size=7.5)), 7.5)
        canvas.text(right, self.top - 4, quantity, 6, "end", colour=GREY)

    def curve(self, x: Floats, y: Floats, style: colours.Style) -> None:
        if len(x):
            across, up = self.x(x), self.y(y)
            self.canvas.line(across, up, style.colour, 1.0, style.dash)
            self.canvas.marker(across[-1], up[-1], style.marker, style.colour)

    def _fitting_ticks(self) -> list[tuple[float, str]]:
        for most in (6, 5, 4, 3, 2):
            ticks = self.across.ticks(most)
            widest = max((text_width(label, 6.5) for _, label in ticks), default=0)
            if len(ticks) < 2 or (ticks[1][0] - ticks[0][0]) * self.width > widest + 4:
                break
        return ticks


def style_of(study: Study, label: str) -> colours.Style:
    return colours.style(list(study.algorithm).index(label))


def short_names(study: Study, room: float = 100) -> dict[str, str]:
    return shortened(study.labels, room, text_width)


def legend(canvas: Canvas, study: Study, labels: Sequence[str]) -> float:
    """Draw the key at the top, and return the height that it took."""
    names, x, y = short_names(study, 125), 4.0, 7.0
    for label in labels:
        style, width = style_of(study, label), 23 + text_width(names[label])
        if x + width > WIDTH:
            x, y = 4.0, y + 11
        canvas.line((x, x + 17), (y, y), style.colour, 1.0, style.dash)
        canvas.marker(x + 17, y, style.marker, style.colour)
        canvas.text(x + 23, y + 2.4, names[label])
        x += width + 10
    return y + 8


def plotted(study: Study, instance: Instance, values: Floats) -> Floats:
    """The error where the optimum is known, with all ties at the threshold; otherwise the value."""
    optimum = study.optimum(instance)
    return values if optimum is None else np.maximum(values - optimum, TIE)


def quantity(study: Study, instance: Instance) -> str:
    return "value" if study.optimum(instance) is None else "error"


def pages(instances: Sequence[Instance], most: int) -> list[tuple[str, list[Instance]]]:
    """Each dimension's instances in groups of at most `most`, with a suffix for the figure's name."""
    result = []
    for dimension in sorted({instance.dimension for instance in instances}):
        own = [instance for instance in instances if instance.dimension == dimension]
        size = COLUMNS * math.ceil(len(own) / math.ceil(len(own) / most) / COLUMNS)
        for part, start in enumerate(range(0, len(own), size), 1):
            result.append((f"d{dimension}" + (f"-{part}" if part > 1 else ""), own[start : start + size]))
    return result
