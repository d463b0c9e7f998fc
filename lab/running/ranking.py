"""The short ranking with which `run` ends: the report's mean ranks, without its tests."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from lab.results.folder import Results
from lab.results.records import Run
from lab.study.study import Study
from report.stats import rules


class Placing(NamedTuple):
    label: str
    mean_rank: float
    best_on: int  # problems, shared first places included
    evaluations: float  # of a run: the median over instances, as in the report


class Leaderboard(NamedTuple):
    standings: list[Placing]  # best first
    problems: int
    complete: bool  # no algorithm and no instance is left out


def units_of(results: Results) -> dict[tuple[str, int], float]:
    """For `Ties.unit`: the size of a random point's value, where it is tiny and the optimum is 0."""
    own = {
        (p.name, i.dimension) for p in results.study.problems if p.code for i in p.instances if i.optimum == 0
    }
    first = defaultdict(list)
    for key, history in results.histories.items() if own else ():
        if key[1:3] in own and math.isfinite(history[0, 1]):
            first[key.problem, key.dimension].append(history[0, 1])
    sizes = {instance: median(values) for instance, values in first.items()}
    return {key: 10.0 ** math.floor(math.log10(size)) for key, size in sizes.items() if 1e-290 < size < 0.01}


def rank(study: Study, runs: Iterable[Run], units: Mapping[tuple[str, int], float]) -> Leaderboard:
    planned = {cell.key for cell in study.cells}
    instances: dict[tuple[str, int], dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        if run[:3] in planned:
            instances[run.problem, run.dimension][run.algorithm].append(run)
    scores, spent = [], defaultdict(list)
    for (name, dimension), cells in instances.items():
        instance = entry.at(dimension) if (entry := study.problem(name)) else None
        optimum = instance.optimum if instance else None
        samples = {
            label: np.array([math.inf if run.feasible is False else run.best for run in own])
            for label, own in cells.items()
        }
        scores.append((name, rules.Ties(optimum, units.get((name, dimension), 1.0)).medians(samples)))
        for label, own in cells.items():
            spent[label].append(fmean(run.evaluations or 0 for run in own))
    table = rules.rank_problems(scores, [entry.label for entry in study.algorithms])
    wins = (table.ranks == table.ranks.min(axis=1, keepdims=True, initial=math.inf)).sum(axis=0)
    standings = [
        Placing(label, mean, int(wins[table.labels.index(label)]), median(spent[label]))
        for label, mean in table.mean_ranks.items()
    ]
    complete = (len(table.labels), table.instances) == (len(spent), len(scores))
    return Leaderboard(standings, len(table.problems), complete)
