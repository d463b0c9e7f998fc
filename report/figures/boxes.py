"""Box plots of the final values."""

import math
from collections.abc import Iterator

import numpy as np

from report.colours import tint
from report.figures.axes import (
    COLUMNS,
    WIDTH,
    Figure,
    Panel,
    Scale,
    pages,
    plotted,
    quantity,
    short_names,
    style_of,
)
from report.figures.canvas import Canvas, text_width
from report.model import Floats, Study
from report.stats.rules import quantiles

_TALLEST = 570.0
_FRAME = 30.0  # a panel's title and ticks


def box_figures(study: Study) -> Iterator[Figure]:
    with_runs = [cell for cell in study.cells if len(cell.values)]
    present, places = {cell.algorithm for cell in with_runs}, {cell.instance for cell in with_runs}
    labels = [label for label in study.labels if label in present]
    if not labels:
        return
    names = short_names(study)
    margin = max(text_width(names[label]) for label in labels) + 6
    pitch = min(9.5 if len(labels) > 4 else 13, (_TALLEST - _FRAME) / len(labels))
    height = pitch * len(labels) + _FRAME
    most = COLUMNS * max(1, int(_TALLEST / height))
    for suffix, instances in pages([instance for instance in study.grid if instance in places], most):
        columns = min(COLUMNS, len(instances))
        width = (WIDTH - margin + 8) / columns
        canvas = Canvas(WIDTH, round(math.ceil(len(instances) / columns) * height))
        for index, instance in enumerate(instances):
            row, column = divmod(index, columns)
            cells = study.grid[instance]
            values = {label: plotted(study, instance, cell.values) for label, cell in cells.items()}
            scale = Scale.around(np.concatenate(list(values.values())))
            panel = Panel(
                canvas, margin + column * width, row * height + 13, width - 12, height - _FRAME, scale
            )
            for position in range(0, len(labels), 2):  # stripes lead the eye from a name to its boxes
                canvas.box(panel.left, panel.top + position * pitch, panel.width, pitch, "#F5F5F5")
            panel.frame(instance.problem, quantity(study, instance))
            for position, label in enumerate(labels):
                y = panel.top + (position + 0.5) * pitch
                if column == 0:
                    canvas.text(margin - 4, y + 2.3, names[label], min(7, pitch), "end")
                if len(values.get(label, ())):
                    _box(panel, values[label], y, 0.33 * pitch, style_of(study, label).colour)
        yield Figure(
            f"boxes-{suffix}",
            f"Final results at D = {instances[0].dimension}; further left is better. A box spans the "
            "quartiles and marks the median. Whiskers reach the last run within 1.5 box lengths, as drawn, "
            "and dots are the runs beyond.",
            canvas,
        )


def _box(panel: Panel, values: Floats, y: float, half: float, colour: str) -> None:
    canvas = panel.canvas
    x = panel.x(np.where(np.isnan(values), np.inf, values))
    low, median, high = panel.x(quantiles(values, (0.25, 0.5, 0.75))).tolist()
    inside = (x >= low - 1.5 * (high - low)) & (x <= high + 1.5 * (high - low))
    canvas.line((x[inside].min(initial=low), x[inside].max(initial=high)), (y, y), colour, 0.7)
    canvas.box(low, y - half, high - low, 2 * half, tint(colour, 0.35), colour)
    canvas.line((median, median), (y - half, y + half), colour, 1.4)
    for outlier in np.unique(x[~inside].round()):
        canvas.marker(outlier, y, "circle", colour, 0.9)
