"""Progress against evaluations: convergence curves, and the share of targets reached."""

import math
from collections.abc import Iterator

import numpy as np

from report.figures.axes import (
    COLUMNS,
    GREY,
    WIDTH,
    Figure,
    Panel,
    Scale,
    legend,
    pages,
    plotted,
    quantity,
    style_of,
)
from report.figures.canvas import Canvas, text_width
from report.model import Floats, History, Instance, Study
from report.numbers import plural
from report.stats.rules import quantiles

TARGETS = np.logspace(-8, 2, 51)  # errors, five a decade


def convergence_figures(study: Study) -> Iterator[Figure]:
    known = [instance for instance in study.grid if _histories(study, instance)]
    for suffix, instances in pages(known, 15):
        canvas = Canvas(WIDTH, 0)
        present = {label for instance in instances for label in _histories(study, instance)}
        top = legend(canvas, study, [label for label in study.labels if label in present])
        columns = min(COLUMNS, len(instances))
        rows = math.ceil(len(instances) / columns)
        width, height = WIDTH / columns, min((560 - top) / rows, 80 + 150 / columns)
        for index, instance in enumerate(instances):
            row, column = divmod(index, columns)
            _convergence(canvas, study, instance, column * width, top + row * height, width, height)
        _close(canvas, top + rows * height)
        yield Figure(
            f"convergence-{suffix}",
            f"Convergence at D = {instances[0].dimension}: the median of the best so far, with the quartiles "
            "shaded. A marker ends each curve where the algorithm stopped.",
            canvas,
        )


def ecdf_figures(study: Study) -> Iterator[Figure]:
    by_dimension = {d: instances for d in study.dimensions if (instances := _with_targets(study, d))}
    dimensions = list(by_dimension)
    for part, start in enumerate(range(0, len(dimensions), 9), 1):
        shown = dimensions[start : start + 9]
        canvas = Canvas(WIDTH, 0)
        present = {label for d in shown for label in _histories(study, by_dimension[d][0])}
        top = legend(canvas, study, [label for label in study.labels if label in present])
        columns, height = min(COLUMNS, len(shown)), 160
        panels = {
            d: {
                label: reached(study, label, by_dimension[d])
                for label in _histories(study, by_dimension[d][0])
            }
            for d in shown
        }
        highest = max(0.05, *(share.max() for curves in panels.values() for _, share in curves.values()))
        for index, dimension in enumerate(shown):
            row, column = divmod(index, columns)
            instances, curves = by_dimension[dimension], panels[dimension]
            place = (
                column * WIDTH / columns + 26,
                top + row * height + 14,
                WIDTH / columns - 32,
                height - 28,
            )
            across = evaluation_axis(study, [x[-1] for x, _ in curves.values()])
            panel = Panel(canvas, *place, across, Scale(0, 1.05 * highest))
            panel.frame(f"D = {dimension}, {plural(len(instances), 'problem')}", "share")
            for label, (x, share) in curves.items():
                on_axis = _is_on(across, x)
                panel.curve(x[on_axis], share[on_axis], style_of(study, label))
        _close(canvas, top + math.ceil(len(shown) / columns) * height)
        yield Figure(
            "ecdf" if part == 1 else f"ecdf-{part}",
            f"The share of targets reached (ECDF), over all runs on the problems with a known optimum. The "
            f"{len(TARGETS)} targets are errors from 10² down to 10⁻⁸, evenly spaced in decades. "
            "Higher is better.",
            canvas,
        )


def reached(study: Study, label: str, instances: list[Instance]) -> tuple[Floats, Floats]:
    """Evaluations, and the share of (run, target) pairs reached by then. Each problem weighs the same."""
    histories = {instance: _histories(study, instance)[label] for instance in instances}
    grid = np.unique(np.concatenate([history.evaluations for history in histories.values()]))
    total = np.zeros(len(grid))
    for instance, history in histories.items():
        missed = np.searchsorted(TARGETS, history.best - (study.optimum(instance) or 0.0))
        share = np.append(0, 1 - missed.mean(axis=0) / len(TARGETS))
        total += share[np.searchsorted(history.evaluations, grid, side="right")]
    return grid, total / len(instances)


def _histories(study: Study, instance: Instance) -> dict[str, History]:
    return {label: cell.history for label, cell in study.grid[instance].items() if cell.history is not None}


def _with_targets(study: Study, dimension: int) -> list[Instance]:
    """Instances with an optimum that have the same algorithms, so that their curves compare."""
    groups: dict[tuple[str, ...], list[Instance]] = {}
    for instance in study.grid:
        if instance.dimension == dimension and study.optimum(instance) is not None:
            groups.setdefault(tuple(_histories(study, instance)), []).append(instance)
    groups.pop((), None)
    return groups[max(groups, key=lambda labels: len(labels) * len(groups[labels]))] if groups else []


def evaluation_axis(study: Study, ends: list[float]) -> Scale:
    """The first population is random in every algorithm, so the axis starts there if no curve is short."""
    starts = [start for start in (study.population, 10) if start and 4 * start <= min(ends)]
    return Scale(math.log10(starts[0]) if starts else 0.0, math.log10(max(*ends, 10)) + 0.08, log=True)


def _is_on(across: Scale, evaluations: Floats) -> np.ndarray:
    return evaluations >= round(10**across.low)


def _convergence(
    canvas: Canvas, study: Study, instance: Instance, left: float, top: float, width: float, height: float
) -> None:
    histories = _histories(study, instance)
    across = evaluation_axis(study, [history.evaluations[-1] for history in histories.values()])
    curves = {}
    for label, history in histories.items():
        quartiles = plotted(study, instance, quantiles(history.best, (0.25, 0.5, 0.75)))
        shown = _is_on(across, history.evaluations) & np.isfinite(quartiles[1])
        curves[label] = history.evaluations[shown], quartiles[:, shown]
    up = Scale.around(np.concatenate([quartiles.ravel() for _, quartiles in curves.values()]))
    margin = max(26, *(text_width(label, 6.5) + 5 for _, label in [(0, ""), *up.ticks(5)]))
    panel = Panel(canvas, left + margin, top + 13, width - margin - 5, height - 26, across, up)
    panel.frame(instance.problem, quantity(study, instance))
    for label, (x, (low, _, high)) in curves.items():
        if (low < high).any():
            outline = panel.x(np.append(x, x[::-1])), panel.y(np.append(low, high[::-1]))
            canvas.polygon(*outline, style_of(study, label).colour, opacity=0.15)
    for label, (x, quartiles) in curves.items():
        panel.curve(x, quartiles[1], style_of(study, label))


def _close(canvas: Canvas, bottom: float) -> None:
    canvas.text(WIDTH / 2, bottom + 7, "evaluations", 7.5, "middle", colour=GREY)
    canvas.height = round(bottom + 11)
