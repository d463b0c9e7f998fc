"""The short ranking with which `run` ends: the report's mean ranks, without its tests."""

import math
from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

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


def rank(study: Study, runs: Iterable[Run]) -> Leaderboard:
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
        medians = [rules.median(values) for values in rules.settle_samples(samples, optimum).values()]
        scores.append((name, dict(zip(cells, rules.settle_ties(np.array(medians), optimum), strict=True))))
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
