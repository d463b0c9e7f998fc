"""Mean ranks over a set of instances, in which each problem counts once however many dimensions it has."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

from report.stats.blocks import AgainstControl, Friedman, against_control, critical_difference, friedman
from report.stats.rules import rank_problems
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
    covered = [label for label in labels if any(result.ranks(label) for result in results)]
    if len(covered) < 2:
        return Ranking(title, note="No ranking: it needs at least two algorithms with results.")
    scores = [(r.problem, {a: s.rank for a, s in r.algorithms.items() if s.rank}) for r in results]
    members, problems, ranks, instances = table = rank_problems(scores, labels)
    if not instances:
        return Ranking(title, note="No ranking: the algorithms share no problem at the same dimension.")
    means, left_out = table.mean_ranks, [label for label in covered if label not in members]
    ranking = Ranking(title, means, problems, instances, left_out, len(results) - instances)
    if len(problems) < 2:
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
