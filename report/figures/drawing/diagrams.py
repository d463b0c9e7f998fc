"""The critical-difference diagram, and a matrix of coloured cells."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from report.figures.content import Matrix, RankDiagram
from report.figures.drawing.sheet import INK, WIDTH, Sheet, new_sheet, short_names, text_width
from report.numbers import fixed


def draw_ranking(diagram: RankDiagram) -> Sheet:
    ranked, ranks, gap, bars = diagram
    names = short_names([series.name for series in ranked])
    k, half = len(ranks), math.ceil(len(ranks) / 2)
    margin = max(text_width(name, 8) for name in names) + 42
    unit, first_row, pitch = (WIDTH - 2 * margin) / max(k - 1, gap), 14 + 5 * len(bars), min(13, 450 / half)
    sheet = new_sheet(36 + (depth := first_row + half * pitch))
    # Across in ranks, and down from the axis in points.
    axes = sheet.add_axes((0, 0, 1, depth / sheet.bbox.height), ylim=(depth, 0), yticks=[], facecolor="none")
    axes.set_xlim((k + 1 - WIDTH / unit) / 2, (k + 1 + WIDTH / unit) / 2)
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set(visible=True, bounds=(1, k), color=INK, linewidth=0.7)
    axes.set_xticks(range(1, k + 1, math.ceil(12 / unit)))
    axes.xaxis.tick_top()
    axes.tick_params(length=3, width=0.7, pad=2, colors=INK, labelsize=7.5)
    left, right = axes.get_xlim()[0] + margin / unit, axes.get_xlim()[1] - margin / unit
    axes.plot((left, left + gap), (-22, -22), "|-", color=INK, lw=0.7, ms=6, mew=0.7, clip_on=False)
    axes.text(left + gap / 2, -27, f"critical difference {fixed(gap)}", size=7.5, ha="center")
    for index, (name, series, rank) in enumerate(zip(names, ranked, ranks, strict=True)):
        y = first_row + pitch * (index if index < half else k - 1 - index)
        end, side = (left, -1) if index < half else (right, 1)
        (line,) = axes.plot((rank, rank, end + 10 * side / unit), (0, y, y), **series.style.line)
        line.set(linestyle="-", markevery=[0], clip_on=False, zorder=3)
        text, align = (f"{name}  {fixed(rank)}", "right") if side < 0 else (f"{fixed(rank)}  {name}", "left")
        axes.text(end + 13 * side / unit, y + 2.7, text, size=8, ha=align)
    for row, (first, last) in enumerate(bars):
        ends = ranks[first], ranks[last]
        axes.plot(ends, [9 + 5 * row] * 2, color=INK, linewidth=2.2, solid_capstyle="projecting", zorder=4)
    return sheet


def draw_matrix(matrix: Matrix) -> Sheet:
    names, k = short_names(matrix.names, 90), len(matrix.names)
    widest = max(map(text_width, names))
    width = min(50.0, (WIDTH - 1.7 * widest - 8) / k)
    height, size, slanted = min(17.0, width), min(7.0, 0.6 * width), widest > width - 3
    sheet = new_sheet(height * k + (0.71 * widest + 12 if slanted else 14))
    left = (WIDTH - width * k + (0.3 if slanted else 1) * widest) / 2
    axes = sheet.add_axes((left / WIDTH, 0, width * k / WIDTH, height * k / sheet.bbox.height))
    longest = max(text_width(text, 1) for row in matrix.cells for text, _ in row)
    fill_cells(axes, matrix.cells, min(size, (width - 2) / longest))
    above: dict[str, Any] = {"rotation": 45, "rotation_mode": "anchor"} if slanted else {"ha": "center"}
    for index, name in enumerate(names):
        axes.text(-0.5 - 4 / width, index, name, size=size, ha="right", va="center_baseline")
        axes.text(index, -0.5 - 4 / height, name, size=size, **above)
    return sheet


def fill_cells(axes: Axes, cells: Sequence[Sequence[tuple[str, str]]], size: float) -> None:
    axes.set(xlim=(-0.5, len(cells[0]) - 0.5), ylim=(len(cells) - 0.5, -0.5))
    axes.set_axis_off()
    for y, row in enumerate(cells):
        for x, (text, colour) in enumerate(row):
            axes.add_artist(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=colour, edgecolor="white"))
            axes.text(x, y, text, size=size, ha="center", va="center_baseline")
