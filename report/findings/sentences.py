"""Sentences computed from the statistics.

"Significantly" appears only where a test says so. Everything else is worded as a description.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from report.model import Experiment
from report.numbers import count, fixed, listing, p_value, plural
from report.stats.analysis import Statistics
from report.stats.budgets import EQUAL_WITHIN
from report.stats.comparison import Comparison
from report.stats.ranking import Ranking

_MOST_NAMES = 5
_MOST_SENTENCES = 5


class Finding(NamedTuple):
    topic: str
    text: str


def paragraphs(topics: Mapping[str, Iterable[str]]) -> list[Finding]:
    return [Finding(topic, text) for topic, sentences in topics.items() if (text := " ".join(sentences))]


def names(study: Experiment, labels: list[str]) -> str:
    return listing(study.names_of(labels), _MOST_NAMES)


def scope(study: Experiment) -> Iterator[str]:
    problems = {instance.problem for instance in study.grid}
    runs = sum(len(cell.values) for cell in study.cells)
    yield (
        f"The study has {plural(len(study.labels), 'algorithm')} on {plural(len(problems), 'problem')} at "
        f"D = {listing(study.dimensions, 8)}" + (f", in {plural(runs, 'run')}." if runs else ".")
    )
    if imported := [label for label in study.labels if label in study.imported]:
        yield f"The results of {names(study, imported)} were imported, not run here."
    if shifted := sum(study.problem[name].shifted for name in problems):
        yield f"The optimum is shifted on {plural(shifted, 'problem')}."


def leaders(ranking: Ranking) -> list[str]:
    return [label for label, mean in ranking.mean_ranks.items() if mean == min(ranking.mean_ranks.values())]


def ranking(study: Experiment, ranking: Ranking) -> Iterator[str]:
    if ranking.mean_ranks:
        first, best = leaders(ranking), fixed(min(ranking.mean_ranks.values()))
        rest = [
            f"{study.name(a)} ({fixed(mean)})" for a, mean in ranking.mean_ranks.items() if a not in first
        ]
        over = f"Over {plural(len(ranking.problems), 'problem')}"
        if rest:
            yield (
                f"{over}, the best mean rank goes to {names(study, first)} ({best}), followed by "
                f"{listing(rest[:2])}."
            )
        else:
            yield f"{over}, all algorithms have the same mean rank."
    test = ranking.friedman
    if test is None:
        yield ranking.note or ""
        return
    p = max(test.p_permutation, test.p_iman_davenport or 0)
    evidence = "p < 0.001" if p < 0.001 else f"p = {p_value(p)}"
    if not test.significant:
        yield f"Friedman's test finds no significant difference ({evidence}), so this order may be chance."
        return
    yield f"Friedman's test finds that the algorithms differ ({evidence})."
    leader, *others = ranking.mean_ranks
    beaten = [worse for better, worse in ranking.nemenyi if better == leader]
    close = [label for label in others if label not in beaten]
    if beaten:
        rest_of_it = f", and is not told apart from {names(study, close)}." if close else "."
        yield (
            f"By Nemenyi's test, {study.name(leader)} ranks significantly better than "
            f"{names(study, beaten)}{rest_of_it}"
        )
    else:
        yield "Nemenyi's test tells no pair apart."


def records(study: Experiment, comparison: Comparison) -> Iterator[str]:
    totals: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0])
    for (label, _), pair in comparison.both_ways().items():
        for place, amount in enumerate((pair.wins, pair.ties, pair.losses)):
            totals[label][place] += amount
    tests = sum(map(sum, totals.values())) // 2
    decided = sum(wins for wins, _, _ in totals.values())
    if not tests:
        return
    yield (
        f"Of {plural(tests, 'pairwise test')} on single instances, {count(decided)} found a "
        "significant difference."
    )
    if decided:
        most = max(wins for wins, _, _ in totals.values())
        winners = [label for label, (wins, _, _) in totals.items() if wins == most]
        if len(winners) > 1:
            yield f"The most wins, {count(most)} each, went to {names(study, winners)}."
        else:
            _, ties, losses = totals[winners[0]]
            yield (
                f"The most wins went to {study.name(winners[0])}: {count(most)} won, {count(ties)} tied "
                f"and {count(losses)} lost."
            )


def against_lab3(study: Experiment, comparison: Comparison) -> Iterator[str]:
    pairs = comparison.both_ways()
    shared = [pairs[a, b] for a in study.side("lab4") for b in study.side("lab3") if (a, b) in pairs]
    if not shared:
        return
    tested = [pair for pair in shared if pair.p is not None]
    outcomes: dict[str, list[str]] = defaultdict(list)
    for label in study.side("lab4"):
        better = [pair.b for pair in tested if pair.a == label and pair.better == label]
        worse = [pair.b for pair in tested if pair.a == label and pair.better == pair.b]
        parts = [
            f"{word} than {names(study, who)}" for word, who in (("better", better), ("worse", worse)) if who
        ]
        if parts:
            outcomes[", and ".join(parts)].append(label)
    clauses = [
        f"{names(study, labels)} {'is' if len(labels) == 1 else 'are'} significantly {outcome}"
        for outcome, labels in outcomes.items()
    ]
    undecided = sum(pair.better is None for pair in tested)
    if clauses:
        more = "; the table has the rest" * (len(clauses) > _MOST_SENTENCES)
        yield f"By Wilcoxon's test across problems, {'; '.join(clauses[:_MOST_SENTENCES])}{more}."
        if undecided:
            yield (
                f"It finds no significant difference in the other {plural(undecided, 'pair')} of "
                f"{study.lab4} and {study.lab3}."
            )
    elif tested:
        baselines = names(study, list(dict.fromkeys(pair.b for pair in tested)))
        yield (
            f"Wilcoxon's test across problems finds no {study.lab4} algorithm significantly different from "
            f"{baselines}."
        )
    if untested := [pair for pair in shared if pair.p is None]:
        ahead, behind = sum(pair.ahead for pair in untested), sum(pair.behind for pair in untested)
        yield (
            f"For {plural(len(untested), 'pair')} of {study.lab4} and {study.lab3} there is no test across "
            "problems, as it needs runs of both on two problems or more."
        )
        if ahead + behind:
            yield (
                f"There, by rank alone, {study.lab4} is ahead in {plural(ahead, 'comparison')} and behind "
                f"in {behind}."
            )


def records_against_lab3(study: Experiment, comparison: Comparison) -> Iterator[str]:
    pairs, found = comparison.both_ways(), []
    for label in study.side("lab4"):
        own = [pairs[label, baseline] for baseline in study.side("lab3") if (label, baseline) in pairs]
        record = sum(p.wins for p in own), sum(p.ties for p in own), sum(p.losses for p in own)
        if any(record):
            found.append(f"{study.name(label)} {'/'.join(map(str, record))}")
    if found:
        yield f"On single instances, the wins/ties/losses against {study.lab3} are {listing(found, 6)}."


def cost(study: Experiment, statistics: Statistics) -> Iterator[str]:
    if statistics.unequal:
        yield "The results above were not reached at equal cost."
        usual = {label: n for label, n in statistics.evaluations.items() if label not in statistics.short}
        for spent in (usual, statistics.evaluations):
            most, least = max(spent.values(), default=1), min(spent.values(), default=1)
            if (ratio := most / least) >= EQUAL_WITHIN:
                frugal = [label for label, amount in spent.items() if amount == least]
                yield (
                    f"A run of {study.name(max(spent, key=spent.__getitem__))} spends {count(most)} "
                    f"evaluations, {fixed(ratio, 1) if ratio < 10 else count(ratio)} times the "
                    f"{count(least)} of {names(study, frugal)}."
                )
                break
    if statistics.equal_note and len(statistics.final.algorithms) > 1:
        yield statistics.equal_note


def subsets(study: Experiment, comparison: Comparison) -> Iterator[str]:
    led: dict[str, list[str]] = defaultdict(list)
    for key, ranking in comparison.rankings.items():
        if (
            key != "overall"
            and not key.startswith("with ")
            and len(leaders(ranking)) < len(ranking.mean_ranks)
        ):
            led[names(study, leaders(ranking))].append(key)
    clauses = []
    for who, keys in led.items():
        kinds, sizes = [k for k in keys if k.endswith("modal")], [k[1:] for k in keys if k.startswith("d")]
        places = [f"on the {listing(kinds)} problems"] if kinds else []
        places += [f"at D = {listing(sizes, 6)}"] if sizes else []
        clauses.append(f"{who} {', and '.join(places)}")
    if clauses:
        yield f"The best mean rank goes to {'; to '.join(clauses[:6])}. This is a description, not a test."


def limits(study: Experiment, comparison: Comparison) -> Iterator[str]:
    overall = comparison.overall
    if overall.left_out:
        yield (
            f"The overall ranking leaves out {names(study, overall.left_out)}, for want of results on "
            "some instances."
        )
    if overall.instances_left_out:
        yield (
            f"The overall ranking leaves out {plural(overall.instances_left_out, 'instance')} that "
            "some algorithms lack."
        )
    if summaries := list(dict.fromkeys(cell.algorithm for cell in study.cells if not len(cell.values))):
        yield (
            f"Results of {names(study, summaries)} that came as summaries are ranked by their averages, "
            "and left out of the tests that need runs."
        )
    single = (c.algorithm for c in study.cells if len(c.values) == 1)
    if lonely := [label for label in dict.fromkeys(single) if not study.algorithm[label].deterministic]:
        yield f"Where there is a single run of {names(study, lonely)}, it cannot be tested on that instance."
    if weak := sum(result.too_few_runs for result in comparison.instances):
        yield f"On {plural(weak, 'instance')} the runs are too few for any pair to reach significance."
    if comparison.too_few_problems:
        yield "The problems are too few for any pair to reach significance in Wilcoxon's test."
    if infeasible := sum(len(cell.infeasible) for cell in study.cells):
        yield f"Runs that ended infeasible ({count(infeasible)}) rank behind all feasible ones."
    for kind, text in (("failed", "failed"), ("missing", "did not take place")):
        if runs := sum(gap.runs for gap in study.gaps if gap.kind == kind):
            yield f"Of the planned runs, {count(runs)} {text}; the statistics use the others."
