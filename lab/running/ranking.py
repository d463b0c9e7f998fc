"""The short ranking with which `run` ends: the report's rule for mean ranks, without SciPy or tests."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from lab.results.records import Run
from lab.study.study import Study

TIE = 1e-8

Place = tuple[str, int]  # a problem and a dimension


@dataclass(frozen=True)
class Standing:
    label: str
    mean_rank: float
    best_on: int  # problems, shared first places included
    evaluations: float  # of a run: the median over instances, as in the report


@dataclass(frozen=True)
class Ranking:
    standings: list[Standing]  # best first
    problems: int
    complete: bool  # no algorithm and no instance is left out


def rank(study: Study, runs: Iterable[Run]) -> Ranking:
    """The study's algorithms, or as many of them and of the instances as have no holes between them.

    They are ranked by median at each dimension; each problem then counts once, by its sum of ranks.
    """
    planned = {cell.key for cell in study.cells}
    places: dict[Place, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        if run[:3] in planned:
            places[run.problem, run.dimension][run.algorithm].append(run)
    covered = {
        entry.label: own
        for entry in study.algorithms
        if (own := frozenset(place for place, cells in places.items() if entry.label in cells))
    }
    block = _largest_block(list(covered.values())) if len(covered) > 1 else frozenset()
    labels = [label for label, own in covered.items() if own >= block]
    by_problem = defaultdict(list)
    for name, dimension in block:
        entry = study.problem(name)
        instance = entry.at(dimension) if entry else None
        optimum = instance.optimum if instance else None
        medians = [_median(places[name, dimension][label]) for label in labels]
        settled = [optimum if optimum is not None and abs(m - optimum) < TIE else m for m in medians]
        by_problem[name].append(_ranks(settled))
    rows = [_ranks([sum(column) for column in zip(*ranks, strict=True)]) for ranks in by_problem.values()]
    standings = [
        Standing(
            label,
            statistics.fmean(row[column] for row in rows),
            sum(row[column] == min(row) for row in rows),
            statistics.median(
                statistics.fmean(run.evaluations or 0 for run in places[place][label])
                for place in covered[label]
            ),
        )
        for column, label in enumerate(labels if rows else ())
    ]
    standings.sort(key=lambda standing: standing.mean_rank)
    return Ranking(standings, len(rows), (len(labels), len(block)) == (len(covered), len(places)))


def _largest_block(covered: list[frozenset[Place]]) -> frozenset[Place]:
    shared = [frozenset.intersection(*covered), *(a & b for a, b in combinations(covered, 2))]
    return max(dict.fromkeys(shared), key=lambda block: len(block) * sum(own >= block for own in covered))


def _median(runs: Sequence[Run]) -> float:
    """An infeasible run comes behind every feasible one, whatever its penalty."""
    median = statistics.median(math.inf if run.feasible is False else run.best for run in runs)
    return math.inf if math.isnan(median) else median


def _ranks(values: Sequence[float]) -> list[float]:
    """Mid-ranks. A value within TIE of the smallest of its group ties with it.

    >>> _ranks([2.0, 1e-9, 0.0])
    [3.0, 1.5, 1.5]
    """
    leader: dict[float, float] = {}
    first = min(values)
    for value in sorted(values):
        first = value if value - first >= TIE else first
        leader[value] = first
    tied = [leader[value] for value in values]
    return [sum(other < value for other in tied) + (tied.count(value) + 1) / 2 for value in tied]
