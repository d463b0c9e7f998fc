"""What each algorithm spent, and its runs cut back to an equal number of evaluations."""

from collections.abc import Mapping
from functools import reduce
from statistics import median

import numpy as np

from report.model import CellResults, Experiment, InstanceKey
from report.stats.samples import Sample

# Costs within this ratio count as equal: a run may end a population short of its budget.
EQUAL_WITHIN = 1.05
# An algorithm that spends less than this share of the usual evaluations does not set the budget of all.
_LEAST_SHARE = 0.5

Grid = Mapping[InstanceKey, Mapping[str, CellResults]]


def typical_evaluations(study: Experiment) -> dict[str, float]:
    """For each algorithm whose cost is known, the median over instances of its mean evaluations a run."""
    spent: dict[str, list[float]] = {label: [] for label in study.labels}
    for cell in study.cells:
        if cell.summary.evaluations:
            spent[cell.algorithm].append(cell.summary.evaluations)
    return {label: median(counts) for label, counts in spent.items() if counts}


def without_short_runs(study: Experiment) -> Grid:
    """The grid without the cells whose runs all ended far too early, wherever two others remain."""
    grid = {}
    for instance, cells in study.grid.items():
        least = _LEAST_SHARE * study.usual_evaluations.get(instance.dimension, 0)
        kept = {
            label: cell
            for label, cell in cells.items()
            if cell.history is None or cell.history.evaluations[-1] >= least
        }
        grid[instance] = kept if sum(cell.history is not None for cell in kept.values()) > 1 else cells
    return grid


def is_unequal(grid: Grid) -> bool:
    for cells in grid.values():
        spent = [cell.summary.evaluations for cell in cells.values() if cell.summary.evaluations]
        if spent and max(spent) > EQUAL_WITHIN * min(spent):
            return True
    return False


def at_equal_evaluations(
    study: Experiment, grid: Grid
) -> tuple[dict[InstanceKey, int], dict[InstanceKey, dict[str, Sample]]]:
    """On each instance, the last count that all histories record, and each run's best value then."""
    budgets, samples = {}, {}
    for instance, cells in grid.items():
        histories = {label: cell.history for label, cell in cells.items() if cell.history is not None}
        if len(histories) < 2:
            continue
        common = reduce(np.intersect1d, (history.evaluations for history in histories.values()))
        if len(common):
            budgets[instance] = int(common[-1])
            samples[instance] = {
                label: Sample(
                    history.best[:, np.searchsorted(history.evaluations, common[-1])],
                    study.algorithm[label].deterministic,
                )
                for label, history in histories.items()
            }
    return budgets, samples
