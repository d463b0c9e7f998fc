"""The tests across problems, after Demšar (2006). A row of their input is one problem."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import stats

from report.model import Floats
from report.stats.exact import signed_rank_p
from report.stats.rules import ALPHA, holm, mid_ranks, seeded_bits

SHUFFLES = 4999
_MOST_EXACT = 200


@dataclass
class Friedman:
    chi_squared: float
    p_chi_squared: float
    iman_davenport: float | None  # None where all problems agree, which makes F infinite
    p_iman_davenport: float | None
    p_permutation: float
    significant: bool


@dataclass
class AgainstControl:
    z: float  # positive where the algorithm ranks better than the control
    p: float
    p_holm: float
    significant: bool


@dataclass
class Wilcoxon:
    r_plus: float
    r_minus: float
    p: float


def friedman(ranks: Floats) -> Friedman:
    """Friedman's test on mid-ranks, without a correction for ties, and Iman and Davenport's F.

    With few problems or algorithms F rejects too often, so a permutation test must agree with it.
    """
    n, k = ranks.shape
    spread = _spread(ranks.sum(axis=0), n, k)
    chi_squared = float(12 * spread / (n * k * (k + 1)))
    p_chi_squared = float(stats.chi2.sf(chi_squared, k - 1))
    f = p_f = None
    if (rest := n * (k - 1) - chi_squared) > 1e-9:
        f = (n - 1) * chi_squared / rest
        p_f = float(stats.f.sf(f, k - 1, (k - 1) * (n - 1)))
    sums = sum(row[shuffles] for row, shuffles in zip(ranks, _shuffles(n, k), strict=True))
    p_permutation = (1 + int((_spread(sums, n, k) >= spread).sum())) / (1 + SHUFFLES)
    return Friedman(chi_squared, p_chi_squared, f, p_f, p_permutation, max(p_permutation, p_f or 0) < ALPHA)


def critical_difference(n: int, k: int) -> float:
    """The least difference of mean ranks that Nemenyi's test finds significant."""
    return _studentized_range(k) / math.sqrt(2) * _standard_error(n, k)


def against_control(ranks: Floats, control: int) -> dict[int, AgainstControl]:
    """Each other column against the control's, with Holm's correction."""
    means = ranks.mean(axis=0)
    others = [column for column in range(len(means)) if column != control]
    z = (means[control] - means[others]) / _standard_error(*ranks.shape)
    p = (2 * stats.norm.sf(np.abs(z))).tolist()
    return {
        column: AgainstControl(float(z[index]), p[index], adjusted, adjusted < ALPHA)
        for index, (column, adjusted) in enumerate(zip(others, holm(p), strict=True))
    }


def wilcoxon(differences: Floats) -> Wilcoxon:
    """The signed-rank test. The ranks of zero differences are split evenly between the two sums."""
    differences = np.round(differences, 12)  # or rounding noise would break ties
    ranks = mid_ranks(np.abs(differences))
    signed = differences != 0
    r_plus = float(ranks[differences > 0].sum() + ranks[~signed].sum() / 2)
    if len(ranks) <= _MOST_EXACT:
        p = signed_rank_p(ranks[signed], differences[signed] > 0)
    else:
        p = float(stats.wilcoxon(differences, zero_method="zsplit").pvalue)
    return Wilcoxon(r_plus, float(ranks.sum()) - r_plus, p)


def _spread(rank_sums: Floats | int, n: int, k: int) -> Floats:
    return np.square(rank_sums - n * (k + 1) / 2).sum(axis=-1)


def _standard_error(n: int, k: int) -> float:
    return math.sqrt(k * (k + 1) / (6 * n))


@lru_cache(maxsize=8)
def _shuffles(n: int, k: int) -> np.ndarray:
    return seeded_bits(n, SHUFFLES, k).argsort(axis=-1).astype(np.int16)


@lru_cache(maxsize=64)
def _studentized_range(k: int) -> float:
    return float(stats.studentized_range.ppf(1 - ALPHA, k, np.inf))
