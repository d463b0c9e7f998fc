"""Grids of panels: curves, and box plots."""

import math
import re
from collections.abc import Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator

from report.figures.colours import tint
from report.figures.content import (
    COLUMNS,
    FRAME,
    TALLEST,
    BoxGrid,
    BoxPanel,
    Curve,
    CurveGrid,
    CurvePanel,
    Scale,
    Series,
    row_pitch,
)
from report.figures.drawing.readout import as_json
from report.figures.drawing.sheet import (
    GREY,
    WIDTH,
    Sheet,
    fitted,
    new_sheet,
    short_names,
    step_labels,
    tag,
    text_width,
)
from report.model import Floats
from report.numbers import FROM_SCRIPTS, SUPERSCRIPTS, power_of_ten, trimmed

_BAND_POINTS = 40  # more would only make the files larger


def draw_curves(grid: CurveGrid) -> Sheet:
    """The sheet's label holds the curves as JSON, for the HTML's script to read values from."""
    panels, key, x_name, steps = grid
    names = short_names([series.name for series in key])
    widths = [text_width(name) + 30 for name in names]
    per_row = len(key) if sum(widths) < WIDTH else int(WIDTH / max(widths))
    top, columns = 11 * math.ceil(len(key) / per_row) + 4, min(COLUMNS, len(panels))
    rows, width = math.ceil(len(panels) / columns), WIDTH / columns
    labels, standing = step_labels(steps, width - 40)
    below = max(0.0, standing - 6)
    height = min((TALLEST - 10 - top) / rows, 90 + 150 / columns + below)
    sheet = new_sheet(top + rows * height + 10)
    handles = [Line2D([], [], **series.style.line) for series in key]
    legend = sheet.legend(handles, ["name"] * len(key), loc="upper center", ncols=per_row)
    for text, line, name, series in zip(legend.get_texts(), legend.get_lines(), names, key, strict=True):
        text.set_text(name)  # given as a label, a name that starts with _ would be left out
        for part in (text, line):
            part.set(gid=tag(series.number, faint=True))
    sheet.text(0.5, 3 / sheet.bbox.height, fitted(x_name, 300), ha="center", size=7.5, color=GREY)
    ticks = [_ticks(panel.up) for panel in panels]
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        margin = max(26, *(_widest(each) + 5 for each in ticks[column::columns]))
        left, length = column * width + margin, width - margin - 5
        axes = _panel(sheet, panel, left, top + row * height, length, height - below)
        if steps:
            axes.set_xticks(range(len(steps)), labels, rotation=90 if standing else 0)
        else:
            _number_across(axes, panel.across, length)
        axes.set_ylim(*panel.up[:2])
        _set_ticks(axes.yaxis, ticks[index])
        for curve in panel.curves:
            _curve(axes, panel, curve, marked=slice(None) if steps else slice(-1, None))
    sheet.set_label(as_json(grid, [axes.bbox.bounds for axes in sheet.axes], sheet.bbox.height))
    return sheet


def _curve(axes: Axes, panel: CurvePanel, curve: Curve, marked: slice) -> None:
    x, (low, middle, high) = panel.across.place(curve.x), panel.up.place(curve.y)
    style, gid = curve.series.style, tag(curve.series.number)
    if (low < high).any():
        kept = np.unique(np.linspace(0, len(x) - 1, _BAND_POINTS).round().astype(int))
        outline = np.column_stack((x[[*kept, *kept[::-1]]], np.append(low[kept], high[kept[::-1]])))
        axes.add_artist(Polygon(outline, facecolor=style.colour, alpha=0.15, clip_on=False, gid=gid))
    axes.add_artist(Line2D(x, middle, markevery=marked, clip_on=False, zorder=3, gid=gid, **style.line))


def draw_boxes(grid: BoxGrid) -> Sheet:
    panels, rows = grid
    names = short_names([series.name for series in rows])
    pitch, columns = row_pitch(len(rows)), min(COLUMNS, len(panels))
    margin = max(map(text_width, names)) + 6
    width, height = (WIDTH - margin + 8) / columns, pitch * len(rows) + FRAME
    sheet = new_sheet(math.ceil(len(panels) / columns) * height)
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        axes = _panel(sheet, panel, margin + column * width, row * height, width - 12, height)
        _number_across(axes, panel.across, width - 12)
        axes.set(ylim=(len(rows) - 0.5, -0.5), yticks=[])
        stripes = np.arange(0, len(rows), 2)  # they lead the eye from a name to its boxes
        axes.hlines(stripes, *panel.across[:2], "#F5F5F5", linewidth=pitch, zorder=0)
        for y, (series, box) in enumerate(zip(rows, panel.boxes, strict=True)):
            if column == 0:
                left = panel.across.low - 4 / (width - 12) / panel.across.share(1)
                name = axes.text(left, y, names[y], size=min(7, pitch), ha="right", va="center_baseline")
                name.set_gid(tag(series.number, faint=True))
            if box:
                for part in _box(
                    panel.across.place(box.values), panel.across.place(box.quartiles), y, series
                ):
                    axes.add_artist(part).set(clip_on=False, gid=tag(series.number))
    return sheet


def _box(x: Floats, quartiles: Floats, y: float, series: Series) -> Iterator[Artist]:
    (low, median, high), colour = quartiles, series.style.colour
    inside = (x >= low - 1.5 * (high - low)) & (x <= high + 1.5 * (high - low))
    first, last, top, bottom = x[inside].min(initial=low), x[inside].max(initial=high), y - 0.33, y + 0.33
    across = (first, low, low, high, high, last, high, high, low, low)
    outline = np.column_stack((across, (y, y, top, top, y, y, y, bottom, bottom, y)))
    yield Polygon(outline, facecolor=tint(colour, 0.35), edgecolor=colour, joinstyle="round")
    yield Line2D((median, median), (top, bottom), color=colour, linewidth=1.4)
    if len(beyond := np.unique(x[~inside])):
        yield Line2D(beyond, [y] * len(beyond), color=colour, linestyle="", marker="o", markersize=1.8)


def _panel(
    sheet: Sheet, panel: CurvePanel | BoxPanel, left: float, top: float, width: float, height: float
) -> Axes:
    """`height` includes the title and the ticks."""
    whole = sheet.bbox.height
    box = left / WIDTH, (whole - top - height + FRAME - 13) / whole, width / WIDTH, (height - FRAME) / whole
    axes = sheet.add_axes(box, xlim=panel.across[:2], autoscale_on=False)
    axes.set_title(fitted(panel.title, width - text_width(panel.quantity, 6) - 3, 7.5), loc="left")
    axes.set_title(panel.quantity, loc="right", size=6, color=GREY)
    axes.patch.set_visible(False)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_label_coords(0, 0)  # or Matplotlib measures every tick, to place a label that is not there
    return axes


def _number_across(axes: Axes, scale: Scale, length: float) -> None:
    ticks = _ticks(scale, length)
    for at, label in ticks.items():
        if length * scale.share(min(at - scale.low, scale.high - at)) + 5 < text_width(label, 6.5) / 2:
            ticks[at] = ""  # it would reach the next panel
    _set_ticks(axes.xaxis, ticks)


def _ticks(scale: Scale, length: float | None = None) -> dict[float, str]:
    """Round places with their labels. With a `length`, as many as fit side by side."""
    steps = (1, 2, 3, 4, 5, 10) if scale.log else (1, 2, 2.5, 5, 10)
    for most in (6, 5, 4, 3, 2) if length else (5,):
        locator = MaxNLocator(most, steps=steps, integer=scale.log, min_n_ticks=1)
        places = [float(at) for at in locator.tick_values(*scale[:2]) if scale.low <= at <= scale.high]
        ticks = {at: power_of_ten(round(at)) if scale.log else trimmed(at, 9) for at in places}
        if len(ticks) < 2 or _widest(ticks) + 4 < (length or 0) * scale.share(places[1] - places[0]):
            break
    return ticks


def _set_ticks(axis: Axis, ticks: dict[float, str]) -> None:
    axis.set_ticks(list(ticks), [_raised(label) for label in ticks.values()], parse_math=True)
    axis.grid()


def _raised(number: str) -> str:
    """The font's own superscripts are too small to read."""
    found = re.fullmatch(f"(.+?)([{SUPERSCRIPTS}]+)", number)
    return f"${found[1].replace('×', '{×}')}^{{{found[2].translate(FROM_SCRIPTS)}}}$" if found else number


def _widest(ticks: dict[float, str]) -> float:
    return max((text_width(label, 6.5) for label in ticks.values()), default=0.0)
