"""The rules that every test shares: the level, what counts as a tie, ranks, and Holm's correction."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

ALPHA = 0.05
TIE = 1e-8


class Ties(NamedTuple):
    """When values of one instance count as equal, so that rounding noise decides nothing.

    The tolerance is `absolute`, but is kept between the shares `least` and `most` of the values' size.
    """

    optimum: float | None = None
    unit: float = 1.0  # below 1 for a problem whose values are all tiny: an optimum of 0 has no size
    absolute: float = TIE
    least: float = 1e-12
    most: float = 1e-6

    def tolerance(self, values: Floats | float) -> Floats:
        with np.errstate(invalid="ignore"):
            size = np.abs(values)
            return np.fmax(self.least * size, np.fmin(self.absolute, self.most * size))

    @property
    def floor(self) -> float:
        """Errors below this count as 0."""
        return float(self.tolerance(self.optimum)) if self.optimum else self.absolute * self.unit

    def settle(self, values: Floats) -> Floats:
        """Make near-equal values equal. NaN becomes infinity.

        A value near the optimum becomes the optimum. Then, going up, a value near the smallest of its group
        becomes that one, so a chain of small steps never ties distant values.
        """
        values = np.where(np.isnan(values), np.inf, values)
        with np.errstate(over="ignore", invalid="ignore"):
            if self.optimum is not None:
                values = np.where(np.abs(values - self.optimum) < self.floor, self.optimum, values)
            distinct, places = np.unique(values, return_inverse=True)
            near = self.tolerance(distinct)
            for index in np.flatnonzero(np.diff(distinct) < near[:-1]) + 1:
                if distinct[index] - distinct[index - 1] < near[index - 1]:
                    distinct[index] = distinct[index - 1]
        return distinct[places]

    def settle_samples(self, samples: Mapping[str, Floats]) -> dict[str, Floats]:
        pooled = self.settle(np.concatenate(list(samples.values())))
        cuts = np.cumsum([len(values) for values in samples.values()])[:-1]
        return dict(zip(samples, np.split(pooled, cuts), strict=True))

    def medians(self, samples: Mapping[str, Floats]) -> dict[str, float]:
        """What the algorithms of one instance are ranked by."""
        medians = np.array([median(values) for values in self.settle_samples(samples).values()])
        return dict(zip(samples, self.settle(medians).tolist(), strict=True))


EXACT = Ties(absolute=0, least=0)


def mid_ranks(values: Sequence[float] | Floats) -> Floats:
    """Ranks from 1. Equal values share their mean rank."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right") + 1) / 2


class RankTable(NamedTuple):
    labels: list[str]
    problems: list[str]
    ranks: Floats  # a row a problem, a column a label
    instances: int

    @property
    def mean_ranks(self) -> dict[str, float]:
        """Best first."""
        means = (self.ranks.sum(axis=0) / max(1, len(self.problems))).tolist()
        return dict(sorted(zip(self.labels, means, strict=True), key=lambda item: item[1]))


def rank_problems(scores: Sequence[tuple[str, Mapping[str, float]]], labels: Sequence[str]) -> RankTable:
    """From each instance's problem and scores. A problem counts once, by its sum of ranks.

    Friedman's test allows no holes, so this keeps the algorithms and instances that make the largest block.
    """
    covered = {a: frozenset(i for i, (_, own) in enumerate(scores) if a in own) for a in labels}
    sets = [own for own in covered.values() if own]
    shared = [frozenset.intersection(*sets), *(a & b for a, b in combinations(sets, 2))] if sets[1:] else []
    block = max(dict.fromkeys(shared), key=lambda b: len(b) * sum(own >= b for own in sets), default=None)
    if not block:
        return RankTable([], [], np.empty((0, 0)), 0)
    members, by_problem = [label for label in labels if covered[label] >= block], defaultdict(list)
    for problem, own in map(scores.__getitem__, sorted(block)):
        by_problem[problem].append(mid_ranks([own[label] for label in members]))
    ranks = np.array([mid_ranks(np.sum(rows, axis=0)) for rows in by_problem.values()])
    return RankTable(members, list(by_problem), ranks, len(block))


def median(values: Floats) -> float:
    return float(quantiles(values, (0.5,))[0])


def quantiles(values: Floats, levels: Sequence[float]) -> Floats:
    """NumPy's linear quantiles along the first axis, but right for infinite values, and with NaN last."""
    ordered = np.sort(np.where(np.isnan(values), np.inf, values), axis=0)
    places = np.asarray(levels) * (len(ordered) - 1)
    weights = (places % 1).reshape(-1, *[1] * (ordered.ndim - 1))
    return between(ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)], weights)


def between(low: Floats, high: Floats, weight: Floats | float) -> Floats:
    with np.errstate(invalid="ignore"):
        mixed = low * (1 - weight) + high * weight
    return np.where((low == high) | np.isnan(mixed), high, mixed)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjusted p-values, in the order given."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()


def seeded_bits(*shape: int) -> np.ndarray:
    """The same random integers every time: NumPy keeps raw streams fixed, but not its samplers."""
    return np.random.PCG64(0).random_raw(shape)
