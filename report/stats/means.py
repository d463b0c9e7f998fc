"""What the course asks of means: which is lowest, and the paired t-test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from report.model import CellResults, Experiment, InstanceKey
from report.stats.rules import ALPHA


@dataclass
class TTest:
    problem: str
    dimension: int
    a: str  # the one of its group with the lowest mean
    b: str
    pairs: int
    t: float | None = None  # negative where a has the lower values
    p: float | None = None
    significant: bool = False
    note: str | None = None  # why there is no test


def lowest_means(study: Experiment, instance: InstanceKey, labels: Sequence[str]) -> list[CellResults]:
    """The cells that tie for the lowest mean, the very lowest first."""
    means = {
        cell: mean
        for label, cell in study.grid[instance].items()
        if label in labels and (mean := cell.summary.mean) is not None and mean < math.inf
    }
    optimum = study.optimum(instance)
    if optimum is not None and study.problem[instance.problem].optimum_proven:
        # Rounding can put an imported mean below the optimum.
        means = {cell: max(mean, optimum) if cell.imported else mean for cell, mean in means.items()}
    settled = dict(zip(means, study.ties(instance).settle(np.array([*means.values()])).tolist(), strict=True))
    return sorted((cell for cell in means if settled[cell] == min(settled.values())), key=means.__getitem__)


def course_groups(study: Experiment) -> tuple[list[str], list[str]]:
    """Project 3 sets DE's strategies against the rest. Failing that, Lab 3 stands against Lab 4."""
    strategies = [label for label in study.labels if study.algorithm[label].kin == "de"]
    others = [label for label in study.labels if label not in strategies]
    return (strategies, others) if strategies else (study.side("lab3"), study.side("lab4"))


def t_tests(study: Experiment) -> list[TTest]:
    """On each instance, the best of the first group against each of the second."""
    first, second = course_groups(study)
    return [
        paired_t_test(best, cells[label])
        for instance, cells in study.grid.items()
        for best in lowest_means(study, instance, first)[:1]
        for label in second
        if label in cells
    ]


def paired_t_test(a: CellResults, b: CellResults) -> TTest:
    """Two-sided, on the values as they are. Runs of the same number make a pair."""
    _, in_a, in_b = np.intersect1d(a.run_numbers, b.run_numbers, return_indices=True)
    test = TTest(*a.instance, a.algorithm, b.algorithm, len(in_a))
    with np.errstate(over="ignore", invalid="ignore"):
        differences = a.values[in_a] - b.values[in_b]
    if len(differences) < 2:
        test.note = "there are fewer than two pairs of runs"
    elif not np.isfinite(differences).all():
        test.note = "some values are not finite"
    elif differences.min() == differences.max():
        test.note = "all pairs differ by the same amount" if differences[0] else "all pairs are equal"
    else:
        differences /= np.abs(differences).max()  # t has no unit, and this keeps the squares within range
        test.t = float(differences.mean() / differences.std(ddof=1) * math.sqrt(len(differences)))
        test.p = float(2 * stats.t.sf(abs(test.t), len(differences) - 1))
        test.significant = test.p < ALPHA
    return test
