"""The rules that every test shares: the level, what counts as a tie, ranks, and Holm's correction."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from report.model import Floats

ALPHA = 0.05
TIE = 1e-8


def settle_ties(values: Floats, optimum: float | None = None) -> Floats:
    """Make near-equal values equal, so that rounding noise decides nothing. NaN becomes infinity.

    A value within TIE of the optimum becomes the optimum. Then, going up, a value within TIE of the
    smallest of its group becomes that one, so a chain of small steps never ties distant values.
    """
    values = np.where(np.isnan(values), np.inf, values)
    with np.errstate(over="ignore", invalid="ignore"):
        if optimum is not None:
            values = np.where(np.abs(values - optimum) < TIE, optimum, values)
        distinct, places = np.unique(values, return_inverse=True)
        for index in np.flatnonzero(np.diff(distinct) < TIE) + 1:
            if distinct[index] - distinct[index - 1] < TIE:
                distinct[index] = distinct[index - 1]
    return distinct[places]


def settle_samples(samples: Mapping[str, Floats], optimum: float | None) -> dict[str, Floats]:
    pooled = settle_ties(np.concatenate(list(samples.values())), optimum)
    return dict(zip(samples, np.split(pooled, np.cumsum([*map(len, samples.values())])[:-1]), strict=True))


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
