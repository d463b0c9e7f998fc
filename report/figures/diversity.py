"""Stagnation: how far apart the members of the population are, iteration by iteration."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from report.figures.content import Curve, CurvePanel, Figure, Scale, Series
from report.figures.results import QUARTILES, curve_figure, pages, series_of
from report.model import Diversity, Experiment, Floats, InstanceKey
from report.numbers import plural
from report.stats.rules import quantiles

FLOOR = 1e-8  # a population that lies in one point has 0, which no logarithmic axis shows


def diversity_figures(study: Experiment) -> Iterator[Figure]:
    """Each problem at the largest dimension; and, if there are several dimensions, a panel for each."""
    known = [place for place, cells in study.grid.items() if any(cell.diversity for cell in cells.values())]
    dimensions, key = sorted({place.dimension for place in known}), series_of(study).values()
    for suffix, instances in pages([place for place in known if place.dimension == dimensions[-1]], 15):
        yield curve_figure(
            f"diversity-{suffix}",
            f"The diversity of the population at D = {dimensions[-1]}: the median of the runs, with the "
            "quartiles shaded. Values below 10⁻⁸ are drawn at 10⁻⁸.",
            [_panel(study, study.problem_name(place.problem), [place]) for place in instances],
            key,
            "iterations",
        )
    if len(dimensions) > 1:
        groups = {size: [place for place in known if place.dimension == size] for size in dimensions[-15:]}
        yield curve_figure(
            "diversity",
            "The diversity of the population at each dimension: the median of all runs on all problems. "
            "Values below 10⁻⁸ are drawn at 10⁻⁸.",
            [_panel(study, f"D = {d}, {plural(len(each), 'problem')}", each) for d, each in groups.items()],
            key,
            "iterations",
        )


def _panel(study: Experiment, title: str, instances: Sequence[InstanceKey]) -> CurvePanel:
    pooled: dict[Series, tuple[Floats, Floats]] = {}
    for label, series in series_of(study).items():
        cells = (study.grid[instance].get(label) for instance in instances)
        if records := [cell.diversity for cell in cells if cell and cell.diversity]:
            pooled[series] = _pooled(records)
    ends = [max(1.0, x[-1]) for x, _ in pooled.values()]
    # On an equal budget one algorithm may make a hundred times the iterations of another.
    if logarithmic := max(ends) > 10 * min(ends):
        across = Scale(-0.05, math.log10(max(ends)) + 0.08, log=True)
    else:
        across = Scale(0, 1.03 * max(ends))
    curves, levels = [], QUARTILES if len(instances) == 1 else (0.5,) * 3  # wide bands would hide the lines
    for series, (x, runs) in pooled.items():
        y = np.maximum(quantiles(runs, levels), FLOOR)
        shown = np.isfinite(y[1]) & (x >= logarithmic)
        curves.append(Curve(series, x[shown], y[:, shown]))
    up = Scale.around(np.concatenate([curve.y.ravel() for curve in curves]), FLOOR)
    return CurvePanel(title, "diversity", across, up, curves, FLOOR)


def _pooled(records: Sequence[Diversity]) -> tuple[Floats, Floats]:
    """The runs of all records at the same iterations. A run that has ended keeps its last value."""
    x = np.unique(np.concatenate([record.iterations for record in records]))
    latest = [np.maximum(record.iterations.searchsorted(x, side="right") - 1, 0) for record in records]
    return x, np.vstack([record.values[:, columns] for record, columns in zip(records, latest, strict=True)])
