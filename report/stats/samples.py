"""The tests on one instance, where each algorithm has a sample of runs."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from scipy import stats

from report.model import Floats, InstanceKey
from report.stats.exact import rank_sum_p
from report.stats.rules import (
    ALPHA,
    EXACT,
    Ties,
    between,
    holm,
    median,
    mid_ranks,
    quantiles,
    seeded_bits,
)

RESAMPLES = 2000
FEWEST_RUNS = 5  # for a bootstrap interval, and for Kruskal-Wallis's chi-squared approximation
_SMALL_SAMPLE = 8  # SciPy's own limit for the exact test
_FEW_UNTIED = 20


@dataclass(frozen=True, eq=False)
class Sample:
    """The final values of an algorithm's runs or, for want of them, their averages."""

    values: Floats
    deterministic: bool = False
    mean: float | None = None
    median: float | None = None


@dataclass
class Standing:
    """How one algorithm did on one instance."""

    runs: int
    score: float | None = None  # what it is ranked by
    rank: float | None = None
    best: bool = False
    median_interval: tuple[float, float] | None = None
    wins: int = 0
    ties: int = 0
    losses: int = 0


@dataclass
class Duel:
    a: str
    b: str
    test: str | None = None
    a12: float | None = None  # the chance that a run of a ends lower than one of b, ties counting half
    p: float | None = None
    p_holm: float | None = None
    better: str | None = None  # only where significant
    note: str | None = None  # why there is no test


@dataclass
class KruskalWallis:
    algorithms: list[str]
    h: float | None = None
    p: float | None = None
    note: str | None = None


@dataclass
class InstanceTests:
    problem: str
    dimension: int
    ranked_by: str
    algorithms: dict[str, Standing]
    kruskal_wallis: KruskalWallis
    pairs: list[Duel]
    too_few_runs: bool  # even samples that do not overlap would fall short of significance

    @property
    def instance(self) -> InstanceKey:
        return InstanceKey(self.problem, self.dimension)

    def ranks(self, label: str) -> bool:
        return label in self.algorithms and self.algorithms[label].rank is not None


def compare_samples(instance: InstanceKey, samples: Mapping[str, Sample], ties: Ties) -> InstanceTests:
    settled = ties.settle_samples({label: sample.values for label, sample in samples.items()})
    # Rank tests see only the order, and this keeps infinities away from them.
    distinct = np.unique(np.concatenate(list(settled.values())))
    order = {label: np.searchsorted(distinct, values).astype(float) for label, values in settled.items()}

    standings = {
        label: Standing(len(sample.values), median_interval=median_interval(sample.values))
        for label, sample in samples.items()
    }
    ranked_by = _rank(standings, samples, settled, ties)
    duels = _duels(samples, order)
    tested = [duel for duel in duels if duel.p is not None]
    for duel in tested:
        for label in (duel.a, duel.b):
            standings[label].wins += duel.better == label
            standings[label].ties += duel.better is None
            standings[label].losses += duel.better not in (label, None)
    lowest_p = min((_lowest_p(len(order[duel.a]), len(order[duel.b])) for duel in tested), default=0.0)
    too_few = lowest_p * len(tested) >= ALPHA
    return InstanceTests(*instance, ranked_by, standings, _kruskal_wallis(order), duels, too_few)


def is_decided_by_ties(result: InstanceTests, samples: Mapping[str, Sample], ties: Ties) -> bool:
    """Whether a rank or a verdict would be another if only identical values tied."""
    averages = [
        each for sample in samples.values() for each in (sample.mean, sample.median) if each is not None
    ]
    values = np.concatenate([averages, *(sample.values for sample in samples.values())])
    if np.array_equal(ties.settle(values), EXACT.settle(values)):
        return False

    def outcome(tests: InstanceTests) -> list[object]:
        return [*(each.rank for each in tests.algorithms.values()), *(duel.better for duel in tests.pairs)]

    return outcome(result) != outcome(compare_samples(result.instance, samples, EXACT))


def median_interval(values: Floats) -> tuple[float, float] | None:
    """The percentile bootstrap's 95% interval for the median."""
    if len(values) < FEWEST_RUNS:
        return None
    ordered = np.sort(np.where(np.isnan(values), np.inf, values))
    low, high = _resampled_middles(len(values))
    ends = quantiles(between(ordered[low], ordered[high], 0.5), (ALPHA / 2, 1 - ALPHA / 2))
    return float(ends[0]), float(ends[1])


@lru_cache(maxsize=64)
def _resampled_middles(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Where the middle of each resample lies in the sorted sample: the same for all samples of a size."""
    draws = seeded_bits(RESAMPLES, size)
    draws %= np.uint64(size)
    draws.sort(axis=1)
    return draws[:, (size - 1) // 2].astype(int), draws[:, size // 2].astype(int)


def _rank(
    standings: dict[str, Standing],
    samples: Mapping[str, Sample],
    settled: Mapping[str, Floats],
    ties: Ties,
) -> str:
    """Rank by the median, or all by the mean beside a summary: a mean is never set against a median."""
    by_mean = any(not len(sample.values) and sample.mean is not None for sample in samples.values())
    scores = {}
    for label, sample in samples.items():
        if not len(sample.values):
            score = sample.mean if by_mean else sample.median
        elif by_mean:
            with np.errstate(over="ignore", invalid="ignore"):
                score = float(settled[label].mean())
        else:
            score = median(settled[label])
        if score is not None:
            scores[label] = score
    tied = ties.settle(np.array(list(scores.values())))
    for label, value, rank in zip(scores, tied.tolist(), mid_ranks(tied).tolist(), strict=True):
        standing = standings[label]
        standing.score, standing.rank = value, rank
        standing.best = len(tied) > 1 and value == min(tied.tolist()) and value < math.inf
    return "mean" if by_mean else "median"


def _duels(samples: Mapping[str, Sample], order: Mapping[str, Floats]) -> list[Duel]:
    duels = [Duel(a, b) for a, b in combinations(samples, 2)]
    by_sizes = defaultdict(list)
    for duel in duels:
        a, b = order[duel.a], order[duel.b]
        if not len(a) or not len(b):
            duel.note = "No test: a summary has no runs to test."
        elif min(len(a), len(b)) > 1:
            by_sizes[len(a), len(b)].append(duel)
        else:
            lower, higher = int((a[:, None] < b).sum()), int((a[:, None] > b).sum())
            duel.a12 = 0.5 + (lower - higher) / (2 * len(a) * len(b))
            single = duel.a if len(a) == 1 else duel.b
            if samples[single].deterministic and len(a) != len(b):
                duel.test = "sign"
                duel.p = float(stats.binomtest(lower, lower + higher).pvalue) if lower + higher else 1.0
            else:
                duel.note = "No test: a single run shows no variation."
    for batch in by_sizes.values():
        _mann_whitney(batch, np.array([order[d.a] for d in batch]), np.array([order[d.b] for d in batch]))

    tested = {index: duel.p for index, duel in enumerate(duels) if duel.p is not None}
    for index, adjusted in zip(tested, holm(list(tested.values())), strict=True):
        duel = duels[index]
        duel.p_holm = adjusted
        if adjusted < ALPHA and duel.a12 is not None:
            duel.better = duel.a if duel.a12 > 0.5 else duel.b
    return duels


def _mann_whitney(duels: list[Duel], a: Floats, b: Floats) -> None:
    m, n = a.shape[1], b.shape[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        result = stats.mannwhitneyu(a, b, axis=1, method="asymptotic")
    for duel, pooled, u, p in zip(duels, np.hstack([a, b]), result.statistic, result.pvalue, strict=True):
        duel.test, duel.a12, duel.p = "mann-whitney", 1 - float(u) / (m * n), float(p)
        untied = m + n - np.bincount(pooled.astype(int)).max()
        if untied == 0:
            duel.p = 1.0
        elif min(m, n) <= _SMALL_SAMPLE or untied <= _FEW_UNTIED:
            exact = rank_sum_p(mid_ranks(pooled), m)
            if exact is not None:
                duel.test, duel.p = "mann-whitney, exact", exact


def _lowest_p(m: int, n: int) -> float:
    return 2 * 0.5 ** max(m, n) if min(m, n) == 1 else 2 / math.comb(m + n, m)


def _kruskal_wallis(order: Mapping[str, Floats]) -> KruskalWallis:
    groups = {label: values for label, values in order.items() if len(values) >= FEWEST_RUNS}
    if len(groups) < 2:
        return KruskalWallis([], note=f"No test: it needs two algorithms with {FEWEST_RUNS} runs or more.")
    if np.ptp(np.concatenate(list(groups.values()))) == 0:
        return KruskalWallis(list(groups), note="No test: all runs are tied.")
    result = stats.kruskal(*groups.values())
    return KruskalWallis(list(groups), max(0.0, float(result.statistic)), float(result.pvalue))
