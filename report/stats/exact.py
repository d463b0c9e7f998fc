"""Exact two-sided p-values for tied ranks.

SciPy's exact methods assume no ties, its normal approximations overstate small or heavily tied samples
(3 equal runs against 3 others get p = 0.047, where 0.1 is right), and its permutation method is slow.
"""

from functools import lru_cache

import numpy as np
from scipy.stats import hypergeom

from report.model import Floats

_MOST_WORK = 5e7


def rank_sum_p(ranks: Floats, size: int) -> float | None:
    """For the first `size` of the pooled mid-`ranks` against the rest. None if too large to count."""
    doubled = np.rint(2 * ranks).astype(np.int64)
    sample = doubled[:size] if 2 * size <= len(doubled) else doubled[size:]
    distribution = _rank_sums(tuple(np.sort(doubled).tolist()), len(sample))
    if distribution is None:
        return None
    sums, chances = distribution
    centre = len(sample) * (len(doubled) + 1)
    return min(1.0, float(chances[np.abs(sums - centre) >= abs(sample.sum() - centre)].sum()))


@lru_cache(maxsize=32)
def _rank_sums(ranks: tuple[int, ...], size: int) -> tuple[np.ndarray, Floats] | None:
    """Every sum of `size` of the ranks, with its chance. The largest group of ties needs no counting."""
    common = int(np.bincount(ranks).argmax())
    others = [rank for rank in ranks if rank != common]
    most = min(size, len(others))
    width = sum(others[len(others) - most :]) + 1
    if len(others) * most * width > _MOST_WORK:
        return None
    ways = np.zeros((most + 1, width))  # by how many of the others are taken, and by their sum
    ways[0, 0] = 1
    for rank in others:
        ways[1:, rank:] += ways[:-1, : width - rank].copy()
    taken, sums = np.nonzero(ways)
    share = hypergeom.pmf(np.arange(most + 1), len(ranks), len(others), size) / ways.sum(axis=1)
    return sums + (size - taken) * common, ways[taken, sums] * share[taken]


def signed_rank_p(ranks: Floats, positive: np.ndarray) -> float:
    """For the mid-`ranks` of the differences that are not zero, when each sign is a coin toss."""
    doubled = np.rint(2 * ranks).astype(np.int64)
    total = int(doubled.sum())
    chances = np.zeros(total + 1)
    chances[0] = 1
    for rank in doubled:
        chances[rank:] += chances[: total + 1 - rank].copy()
        chances /= 2
    observed = int(doubled[positive].sum())
    return min(1.0, 2 * float(chances[: min(observed, total - observed) + 1].sum()))
