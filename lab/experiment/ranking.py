"""The short ranking with which `run` ends: the report's rule for mean ranks, without SciPy or tests."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lab.experiment.records import Run
from lab.experiment.study import Study

TIE = 1e-8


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
    instances_left_out: int  # because some algorithm has no runs there


def rank(study: Study, runs: Iterable[Run]) -> Ranking:
    """The study's algorithms, on the instances where all of them have runs.

    They are ranked by median at each dimension; each problem then counts once, by its sum of ranks.
    """
    planned = {cell.key for cell in study.cells}
    places: dict[tuple[str, int], dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        if run[:3] in planned:
            places[run.problem, run.dimension][run.algorithm].append(run)
    labels = [
        entry.label for entry in study.algorithms if any(entry.label in each for each in places.values())
    ]
    shared = {place: cells for place, cells in places.items() if len(cells) == len(labels)}
    by_problem = defaultdict(list)
    for (name, dimension), cells in shared.items():
        entry = study.problem(name)
        instance = entry.at(dimension) if entry else None
        optimum = instance.optimum if instance else None
        medians = [_median(cells[label]) for label in labels]
        settled = [optimum if optimum is not None and abs(m - optimum) < TIE else m for m in medians]
        by_problem[name].append(_ranks(settled))
    rows = [_ranks([sum(column) for column in zip(*ranks, strict=True)]) for ranks in by_problem.values()]
    standings = [
        Standing(
            label,
            statistics.fmean(row[column] for row in rows),
            sum(row[column] == min(row) for row in rows),
            statistics.median(
                statistics.fmean(run.evaluations or 0 for run in cells[label])
                for cells in places.values()
                if label in cells
            ),
        )
        for column, label in enumerate(labels if rows else ())
    ]
    standings.sort(key=lambda standing: standing.mean_rank)
    return Ranking(standings, len(rows), len(places) - len(shared))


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
