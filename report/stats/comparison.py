"""A whole comparison: the tests on each instance, then rankings and pairs across problems."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from report.model import Experiment, InstanceKey
from report.stats.blocks import wilcoxon
from report.stats.ranking import Ranking, rank
from report.stats.rules import ALPHA, holm
from report.stats.samples import InstanceTests, Sample, compare_samples


@dataclass
class Pair:
    """Two algorithms over all the instances that they share, seen from a's side."""

    a: str
    b: str
    wins: int = 0  # significant, instance by instance
    ties: int = 0
    losses: int = 0
    untested: int = 0
    ahead: int = 0  # by rank alone, with no test
    behind: int = 0
    problems: int = 0
    a12: float | None = None
    r_plus: float | None = None
    r_minus: float | None = None
    p: float | None = None
    p_holm: float | None = None
    better: str | None = None  # only where significant
    note: str | None = None  # why there is no test

    def reversed(self) -> "Pair":
        a12 = None if self.a12 is None else 1 - self.a12
        counts = (self.losses, self.ties, self.wins, self.untested, self.behind, self.ahead, self.problems)
        test = (self.r_minus, self.r_plus, self.p, self.p_holm, self.better, self.note)
        return Pair(self.b, self.a, *counts, a12, *test)


@dataclass
class Comparison:
    algorithms: list[str]
    rankings: dict[str, Ranking]
    pairs: list[Pair]
    too_few_problems: bool  # even a win on every problem would fall short in Wilcoxon's test
    instances: list[InstanceTests]

    @property
    def overall(self) -> Ranking:
        return self.rankings["overall"]

    def both_ways(self) -> dict[tuple[str, str], Pair]:
        return {(view.a, view.b): view for pair in self.pairs for view in (pair, pair.reversed())}


def compare(study: Experiment, samples: Mapping[InstanceKey, Mapping[str, Sample]]) -> Comparison:
    results = [compare_samples(place, group, study.ties(place)) for place, group in samples.items()]
    labels = [label for label in study.labels if any(label in group for group in samples.values())]
    pairs = _pairs(results, labels)
    sizes = [pair.problems for pair in pairs if pair.p is not None]
    too_few = bool(sizes) and 2 * 0.5 ** max(sizes) * len(sizes) >= ALPHA
    return Comparison(labels, _rankings(study, results, labels), pairs, too_few, results)


def _rankings(study: Experiment, results: list[InstanceTests], labels: list[str]) -> dict[str, Ranking]:
    baselines = study.side("lab3")
    rankings = {"overall": rank("All", results, labels, baselines)}
    subsets = {
        f"d{dimension}": (f"D = {dimension}", [r for r in results if r.dimension == dimension])
        for dimension in study.dimensions
    }
    for key, unimodal in (("unimodal", True), ("multimodal", False)):
        subsets[key] = key.title(), [r for r in results if study.problem[r.problem].unimodal is unimodal]
    for key, (title, subset) in subsets.items():
        if 0 < len(subset) < len(results):
            rankings[key] = rank(title, subset, labels, baselines)
    overall = rankings["overall"]
    placed = set(overall.mean_ranks)
    for label in overall.left_out:
        shared = [r for r in results if all(r.ranks(each) for each in (label, *overall.mean_ranks))]
        if shared and label not in placed:
            members = [each for each in labels if all(r.ranks(each) for r in shared)]
            rankings[f"with {label}"] = rank(f"With {study.name(label)}", shared, members, baselines)
            # Others with the very same holes need no ranking of their own.
            placed.update(m for m in members if sum(r.ranks(m) for r in results) == len(shared))
    return rankings


def _pairs(results: list[InstanceTests], labels: list[str]) -> list[Pair]:
    pairs = {(a, b): Pair(a, b) for a, b in combinations(labels, 2)}
    effects: dict[tuple[str, str], dict[str, list[float]]] = {key: defaultdict(list) for key in pairs}
    for result in results:
        for duel in result.pairs:
            pair = pairs[duel.a, duel.b]
            pair.untested += duel.p is None
            pair.wins += duel.better == duel.a
            pair.losses += duel.better == duel.b
            pair.ties += duel.p is not None and duel.better is None
            rank_a, rank_b = result.algorithms[duel.a].rank, result.algorithms[duel.b].rank
            if rank_a is not None and rank_b is not None:
                pair.ahead += rank_a < rank_b
                pair.behind += rank_a > rank_b
            if duel.a12 is not None:
                effects[duel.a, duel.b][result.problem].append(duel.a12)

    for key, pair in pairs.items():
        # Raw differences have a different unit on each problem; A12 has none.
        a12 = np.array([sum(values) / len(values) for values in effects[key].values()])
        pair.problems, pair.a12 = len(a12), float(a12.mean()) if len(a12) else None
        if len(a12) < 2:
            pair.note = "No test: it needs runs of both algorithms on at least two problems."
        else:
            test = wilcoxon(a12 - 0.5)
            pair.r_plus, pair.r_minus, pair.p = test.r_plus, test.r_minus, test.p

    tested = {key: pair.p for key, pair in pairs.items() if pair.p is not None}
    for key, adjusted in zip(tested, holm(list(tested.values())), strict=True):
        pair = pairs[key]
        pair.p_holm = adjusted
        if adjusted < ALPHA:
            pair.better = pair.a if (pair.r_plus or 0) > (pair.r_minus or 0) else pair.b
    return list(pairs.values())
