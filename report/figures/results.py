"""Figures of the runs: convergence, the share of targets reached, and the spread of the final values."""

import math
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from report.figures import colours
from report.figures.content import (
    COLUMNS,
    FRAME,
    TALLEST,
    Box,
    BoxGrid,
    BoxPanel,
    Curve,
    CurveGrid,
    CurvePanel,
    Figure,
    Scale,
    Series,
    row_pitch,
)
from report.model import Curves, Experiment, Floats, InstanceKey
from report.numbers import plural
from report.stats.rules import quantiles

TARGETS = np.logspace(-8, 2, 51)  # errors, five a decade
QUARTILES = (0.25, 0.5, 0.75)


def series_of(study: Experiment) -> dict[str, Series]:
    """How each algorithm is named and drawn, by label."""
    return {
        label: Series(study.name(label), colours.style(number), number)
        for number, label in enumerate(study.algorithm)
    }


def convergence_figures(study: Experiment) -> Iterator[Figure]:
    series = series_of(study)
    for suffix, instances in pages([each for each in study.grid if _histories(study, each)], 15):
        yield curve_figure(
            f"convergence-{suffix}",
            f"Convergence at D = {instances[0].dimension}: the median of the best so far, with the quartiles "
            "shaded. A marker ends each curve where the algorithm stopped.",
            [_convergence(study, instance, series) for instance in instances],
            series.values(),
        )


def glimpse_figures(study: Experiment, name: str) -> Iterator[Figure]:
    """One row of convergence curves, from the largest dimension."""
    known, series = [each for each in study.grid if _histories(study, each)], series_of(study)
    if shown := [each for each in known if each.dimension == known[-1].dimension][:COLUMNS]:
        caption = (
            f"The median of the best value so far at D = {shown[0].dimension}, with the quartiles shaded."
        )
        yield curve_figure(
            name, caption, [_convergence(study, each, series) for each in shown], series.values()
        )


def ecdf_figures(study: Experiment) -> Iterator[Figure]:
    series, shown = series_of(study), []
    for dimension in study.dimensions:
        if instances := _with_targets(study, dimension):
            shares = {label: reached(study, label, instances) for label in _histories(study, instances[0])}
            across = evaluation_axis(study, [x[-1] for x, _ in shares.values()])
            curves = [
                _curve(series[label], across, x, np.tile(y, (3, 1))) for label, (x, y) in shares.items()
            ]
            shown.append((f"D = {dimension}, {plural(len(instances), 'problem')}", across, curves))
    highest = max([0.05, *(curve.y.max() for *_, curves in shown for curve in curves)])
    all_panels = [CurvePanel(title, "share", x, Scale(0, 1.05 * highest), each) for title, x, each in shown]
    for part, start in enumerate(range(0, len(shown), 9), 1):
        yield curve_figure(
            "ecdf" if part == 1 else f"ecdf-{part}",
            f"The share of targets reached (ECDF), over all runs on the problems with a known optimum. The "
            f"{len(TARGETS)} targets are errors from 10² down to 10⁻⁸, evenly spaced in decades. "
            "Higher is better.",
            all_panels[start : start + 9],
            series.values(),
        )


def box_figures(study: Experiment) -> Iterator[Figure]:
    with_runs = [cell for cell in study.cells if len(cell.values)]
    present, places = {cell.algorithm for cell in with_runs}, {cell.instance for cell in with_runs}
    if not (rows := {label: series for label, series in series_of(study).items() if label in present}):
        return
    most = COLUMNS * max(1, int(TALLEST / (row_pitch(len(rows)) * len(rows) + FRAME)))
    for suffix, instances in pages([instance for instance in study.grid if instance in places], most):
        yield Figure(
            f"boxes-{suffix}",
            f"Final results at D = {instances[0].dimension}; further left is better. A box spans the "
            "quartiles and marks the median. Whiskers reach the last run within 1.5 box lengths, as drawn, "
            "and dots are the runs beyond.",
            BoxGrid([_boxes(study, each, rows) for each in instances], [*rows.values()]),
        )


def curve_figure(
    name: str,
    caption: str,
    shown: Sequence[CurvePanel],
    order: Collection[Series],
    x: str = "evaluations",
    steps: Sequence[str] = (),
) -> Figure:
    present = {curve.series for panel in shown for curve in panel.curves}
    key = [series for series in order if series in present]
    return Figure(name, caption, CurveGrid(shown, key, x, steps))


def pages(instances: Sequence[InstanceKey], most: int) -> Iterator[tuple[str, list[InstanceKey]]]:
    """Each dimension's instances in groups of at most `most`, with a suffix for the figure's name."""
    for dimension in sorted({instance.dimension for instance in instances}):
        own = [instance for instance in instances if instance.dimension == dimension]
        size = COLUMNS * math.ceil(len(own) / math.ceil(len(own) / most) / COLUMNS)
        for part, start in enumerate(range(0, len(own), size), 1):
            yield f"d{dimension}" + (f"-{part}" if part > 1 else ""), own[start : start + size]


def reached(study: Experiment, label: str, instances: list[InstanceKey]) -> tuple[Floats, Floats]:
    """Evaluations, and the share of (run, target) pairs reached by then. Each problem weighs the same."""
    histories = {instance: _histories(study, instance)[label] for instance in instances}
    grid = np.unique(np.concatenate([history.evaluations for history in histories.values()]))
    total = np.zeros(len(grid))
    for instance, history in histories.items():
        missed = np.searchsorted(TARGETS, history.best - (study.optimum(instance) or 0.0))
        share = np.append(0, 1 - missed.mean(axis=0) / len(TARGETS))
        total += share[np.searchsorted(history.evaluations, grid, side="right")]
    return grid, total / len(instances)


def _histories(study: Experiment, instance: InstanceKey) -> dict[str, Curves]:
    return {label: cell.history for label, cell in study.grid[instance].items() if cell.history is not None}


def _with_targets(study: Experiment, dimension: int) -> list[InstanceKey]:
    """Instances with an optimum that have the same algorithms, so that their curves compare."""
    groups: dict[tuple[str, ...], list[InstanceKey]] = {}
    for instance in study.grid:
        if instance.dimension == dimension and study.optimum(instance) is not None:
            groups.setdefault(tuple(_histories(study, instance)), []).append(instance)
    groups.pop((), None)
    return groups[max(groups, key=lambda labels: len(labels) * len(groups[labels]))] if groups else []


def evaluation_axis(study: Experiment, ends: list[float]) -> Scale:
    """The first population is random in every algorithm, so the axis starts there if no curve is short."""
    starts = [start for start in (study.population, 10) if start and 4 * start <= min(ends)]
    return Scale(math.log10(starts[0]) if starts else 0.0, math.log10(max(*ends, 10)) + 0.08, log=True)


def plotted(study: Experiment, instance: InstanceKey, values: Floats) -> Floats:
    """The error where the optimum is known, but no less than the tie rule's floor; otherwise the value."""
    optimum = study.optimum(instance)
    return values if optimum is None else np.maximum(values - optimum, study.ties(instance).floor)


def _heading(study: Experiment, instance: InstanceKey) -> tuple[str, str]:
    return study.problem_name(instance.problem), "value" if study.optimum(instance) is None else "error"


def _curve(series: Series, across: Scale, x: Floats, y: Floats) -> Curve:
    shown = (x >= round(10**across.low)) & np.isfinite(y[1])
    return Curve(series, x[shown], y[:, shown])


def _convergence(study: Experiment, instance: InstanceKey, series: dict[str, Series]) -> CurvePanel:
    histories, curves = _histories(study, instance), []
    across = evaluation_axis(study, [history.evaluations[-1] for history in histories.values()])
    for label, history in histories.items():
        quartiles = plotted(study, instance, quantiles(history.best, QUARTILES))
        curves.append(_curve(series[label], across, history.evaluations, quartiles))
    return error_panel(study, instance, across, curves)


def error_panel(study: Experiment, instance: InstanceKey, across: Scale, curves: list[Curve]) -> CurvePanel:
    floor = None if study.optimum(instance) is None else study.ties(instance).floor
    up = Scale.around(np.concatenate([curve.y.ravel() for curve in curves]), floor)
    return CurvePanel(*_heading(study, instance), across, up, curves, floor)


def _boxes(study: Experiment, instance: InstanceKey, rows: Collection[str]) -> BoxPanel:
    runs = {label: plotted(study, instance, cell.values) for label, cell in study.grid[instance].items()}
    boxes = [Box(runs[a], quantiles(runs[a], QUARTILES)) if len(runs.get(a, ())) else None for a in rows]
    across = Scale.around(np.concatenate([*runs.values()]), study.ties(instance).floor)
    return BoxPanel(*_heading(study, instance), across, boxes)
