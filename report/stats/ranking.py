"""Mean ranks over a set of instances, in which each problem counts once however many dimensions it has."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

from scipy.stats import rankdata

from report.stats.blocks import AgainstControl, Friedman, against_control, critical_difference, friedman
from report.stats.samples import InstanceTests


@dataclass
class Ranking:
    title: str
    mean_ranks: dict[str, float] = field(default_factory=dict)  # best first
    problems: list[str] = field(default_factory=list)
    instances: int = 0
    left_out: list[str] = field(default_factory=list)  # algorithms that lack some of these instances
    instances_left_out: int = 0
    friedman: Friedman | None = None
    note: str | None = None  # why there is no test
    critical_difference: float | None = None
    nemenyi: list[tuple[str, str]] = field(default_factory=list)  # (better, worse), where significant
    control: str | None = None
    against_control: dict[str, AgainstControl] = field(default_factory=dict)

    @property
    def significant(self) -> bool:
        return self.friedman is not None and self.friedman.significant


def rank(
    title: str, results: Sequence[InstanceTests], labels: Sequence[str], baselines: Sequence[str]
) -> Ranking:
    """Rank the largest complete part of the results."""
    covered = {label: frozenset(i for i, r in enumerate(results) if r.ranks(label)) for label in labels}
    covered = {label: places for label, places in covered.items() if places}
    if len(covered) < 2:
        return Ranking(title, note="No ranking: it needs at least two algorithms with results.")
    places = _largest_block(list(covered.values()))
    if not places:
        return Ranking(title, note="No ranking: the algorithms share no problem at the same dimension.")
    members = [label for label in covered if covered[label] >= places]

    by_problem = defaultdict(list)
    for place in sorted(places):
        by_problem[results[place].problem].append([results[place].algorithms[m].rank for m in members])
    ranks = rankdata([rankdata(rows, axis=1).sum(axis=0) for rows in by_problem.values()], axis=1)
    means = dict(sorted(zip(members, ranks.mean(axis=0).tolist(), strict=True), key=lambda item: item[1]))
    left_out = [label for label in covered if label not in members]
    ranking = Ranking(title, means, list(by_problem), len(places), left_out, len(results) - len(places))
    if len(by_problem) < 2:
        ranking.note = "No test: it needs at least two problems, and one problem's dimensions count as one."
        return ranking

    ranking.friedman = friedman(ranks)
    ranking.critical_difference = gap = critical_difference(*ranks.shape)
    ranking.control = next((label for label in means if label in baselines), next(iter(means)))
    for column, test in against_control(ranks, members.index(ranking.control)).items():
        test.significant &= ranking.significant
        ranking.against_control[members[column]] = test
    if ranking.significant:
        ranking.nemenyi = [(a, b) for a, b in combinations(means, 2) if means[b] - means[a] > gap]
    return ranking


def _largest_block(covered: list[frozenset[int]]) -> frozenset[int]:
    """Friedman's test allows no holes: choose the instances that keep most cells in a full block."""
    shared = [frozenset.intersection(*covered), *dict.fromkeys(a & b for a, b in combinations(covered, 2))]
    return max(shared, key=lambda places: len(places) * sum(own >= places for own in covered))
