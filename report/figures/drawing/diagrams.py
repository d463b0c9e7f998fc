"""The critical-difference diagram, a matrix of coloured tiles, and the ranks along one parameter."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.text import Text

from report.figures.colours import PALETTE
from report.figures.content import TALLEST, Matrix, Profile, RankDiagram
from report.figures.drawing.sheet import (
    GREY,
    INK,
    WIDTH,
    Sheet,
    fitted,
    new_sheet,
    short_names,
    step_labels,
    tag,
    text_width,
)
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
    axes.tick_params(top=True, length=3, width=0.7, pad=2, colors=INK, labelsize=7.5)
    left, right = axes.get_xlim()[0] + margin / unit, axes.get_xlim()[1] - margin / unit
    axes.plot((left, left + gap), (-22, -22), "|-", color=INK, lw=0.7, ms=6, mew=0.7, clip_on=False)
    axes.text(left + gap / 2, -27, f"critical difference {fixed(gap)}", size=7.5, ha="center")
    for index, (name, series, rank) in enumerate(zip(names, ranked, ranks, strict=True)):
        y = first_row + pitch * (index if index < half else k - 1 - index)
        end, side = (left, -1) if index < half else (right, 1)
        (line,) = axes.plot((rank, rank, end + 10 * side / unit), (0, y, y), **series.style.line)
        line.set(linestyle="-", markevery=[0], clip_on=False, zorder=3, gid=tag(series.number, faint=True))
        text, align = (f"{name}  {fixed(rank)}", "right") if side < 0 else (f"{fixed(rank)}  {name}", "left")
        axes.text(end + 13 * side / unit, y + 2.7, text, size=8, ha=align, gid=line.get_gid())
    for row, (first, last) in enumerate(bars):
        ends = ranks[first], ranks[last]
        axes.plot(ends, [9 + 5 * row] * 2, color=INK, linewidth=2.2, solid_capstyle="projecting", zorder=4)
    return sheet


def draw_matrix(matrix: Matrix) -> Sheet:
    rows, columns = (short_names([each.name for each in side], 100) for side in matrix[:2])
    beside = max(map(text_width, rows)) + 5 + 13 * bool(matrix.row_title)
    widest = max(map(text_width, columns))
    width = min(max(50.0, widest + 6), (WIDTH - beside - 2) / len(columns))
    if slanted := widest > width - 3:  # the last names then reach beyond the last column
        rooms = ((WIDTH - beside - 0.71 * text_width(name) - 5) / (i + 0.5) for i, name in enumerate(columns))
        width = min(50.0, width, *rooms)
    above = (0.71 * widest + 12 if slanted else 14) + 12 * bool(matrix.column_title)
    height = min(matrix.tallest_row, max(width, 9.0), (TALLEST - above) / len(rows))
    across, down = width * len(columns), height * len(rows)
    overhang = 0.71 * widest * slanted
    left = beside + max(0.0, WIDTH - beside - across - overhang) / 2
    sheet = new_sheet(above + down + 2)
    axes = sheet.add_axes((left / WIDTH, 2 / sheet.bbox.height, across / WIDTH, down / sheet.bbox.height))
    axes.set(xlim=(0, across), ylim=(down, 0))  # in points
    axes.set_axis_off()
    size = min(7.0, 0.7 * width, 0.8 * height)
    slant: dict[str, Any] = {"rotation": 45, "rotation_mode": "anchor"} if slanted else {"ha": "center"}
    for x, (name, heading) in enumerate(zip(columns, matrix.columns, strict=True)):
        axes.text((x + 0.5) * width, -4, name, size=size, gid=tag(heading.number, faint=True), **slant)
    for y, (name, heading) in enumerate(zip(rows, matrix.rows, strict=True)):
        gid = tag(heading.number, faint=True)
        axes.text(-4, (y + 0.5) * height, name, size=size, ha="right", va="center_baseline", gid=gid)
    title: dict[str, Any] = {"size": 7.5, "color": GREY, "ha": "center", "va": "center"}
    axes.text(across / 2, 5 - above, fitted(matrix.column_title, 200), **title)
    axes.text(5 - beside, down / 2, fitted(matrix.row_title, down, 7.5), rotation=90, **title)
    _tiles(axes, matrix, width, height, size)
    return sheet


def _tiles(axes: Axes, matrix: Matrix, width: float, height: float, size: float) -> None:
    longest = max(1.0, *(text_width(tile.text, 1) for row in matrix.tiles for tile in row))
    centred: dict[str, Any] = {
        "size": min(size, (width - 2) / longest),
        "ha": "center",
        "va": "center_baseline",
    }
    for y, (row, tiles) in enumerate(zip(matrix.rows, matrix.tiles, strict=True)):
        for x, (column, tile) in enumerate(zip(matrix.columns, tiles, strict=True)):
            left, top = x * width, y * height
            parts = [
                Rectangle((left, top), width, height, facecolor=tile.colour, edgecolor="white"),
                Text(left + width / 2, top + height / 2, tile.text, **centred),
            ]
            if tile.framed:
                parts.append(Rectangle((left + 1, top + 1), width - 2, height - 2, fill=False, linewidth=1))
            for part in parts:
                axes.add_artist(part).set(clip_on=False, gid=tag(row.number, column.number))


def draw_profile(profile: Profile) -> Sheet:
    count, length = len(profile.steps), 330.0
    labels, standing = step_labels(profile.steps, length)
    below = 26 + max(0.0, standing - 6)
    sheet = new_sheet(below + 125)
    axes = sheet.add_axes((0.16, below / sheet.bbox.height, length / WIDTH, 108 / sheet.bbox.height))
    axes.set(xlim=(-0.5, count - 0.5), ylim=(count + 0.4, 0.6))
    axes.set_xticks(range(count), labels, rotation=90 if standing else 0)
    axes.set_yticks(range(1, count + 1, math.ceil(count / 8)))
    axes.set_xlabel(fitted(profile.parameter, 200), size=7.5, color=GREY)
    axes.set_ylabel("mean rank", size=7.5, color=GREY)
    axes.grid()
    if profile.joined:
        axes.plot(profile.ranks, color=PALETTE[0])
    for standing_of, name, marker, size, fill in (
        ("best", "best", "*", 11, PALETTE[0]),
        ("close", "cannot be told from it", "o", 5.5, PALETTE[0]),
        ("worse", "worse", "o", 5.5, "white"),
    ):
        if x := [index for index, each in enumerate(profile.standings) if each == standing_of]:
            y = [profile.ranks[index] for index in x]
            axes.plot(x, y, marker, markersize=size, color=PALETTE[0], mfc=fill, mew=0.8, label=name)
    sheet.legend(loc="upper center", ncols=3, handlelength=1.2)
    return sheet
