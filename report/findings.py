"""The first page: sentences computed from the statistics.

"Significantly" appears only where a test says so. Everything else is worded as a description.
"""

from collections import defaultdict
from collections.abc import Iterator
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


def find(study: Experiment, statistics: Statistics) -> list[Finding]:
    final, equal = statistics.final, statistics.equal
    topics = {
        "Scope": _scope(study),
        "Overall ranking": _ranking(final.overall),
        "Problem by problem": _records(final),
        "Lab 4 against Lab 3": [*_against_lab3(study, final), *_records_against_lab3(study, final)],
        "Cost": _cost(statistics),
        "At equal evaluations": [*_ranking(equal.overall), *_against_lab3(study, equal)] if equal else [],
        "By kind and dimension": _subsets(final),
        "Limits": _limits(study, final),
    }
    return [Finding(topic, text) for topic, sentences in topics.items() if (text := " ".join(sentences))]


def _names(labels: list[str]) -> str:
    return listing(labels, _MOST_NAMES)


def _scope(study: Experiment) -> Iterator[str]:
    problems = {instance.problem for instance in study.grid}
    runs = sum(len(cell.values) for cell in study.cells)
    yield (
        f"The study has {plural(len(study.labels), 'algorithm')} on {plural(len(problems), 'problem')} at "
        f"D = {listing(study.dimensions, 8)}" + (f", in {plural(runs, 'run')}." if runs else ".")
    )
    if imported := [label for label in study.labels if label in study.imported]:
        yield f"The results of {_names(imported)} were imported, not run here."
    if shifted := sum(study.problem[name].shifted for name in problems):
        yield f"The optimum is shifted on {plural(shifted, 'problem')}."


def _leaders(ranking: Ranking) -> list[str]:
    return [label for label, mean in ranking.mean_ranks.items() if mean == min(ranking.mean_ranks.values())]


def _ranking(ranking: Ranking) -> Iterator[str]:
    if ranking.mean_ranks:
        leaders, best = _leaders(ranking), fixed(min(ranking.mean_ranks.values()))
        rest = [f"{a} ({fixed(mean)})" for a, mean in ranking.mean_ranks.items() if a not in leaders]
        over = f"Over {plural(len(ranking.problems), 'problem')}"
        if rest:
            yield (
                f"{over}, the best mean rank goes to {_names(leaders)} ({best}), followed by "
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
        rest_of_it = f", and is not told apart from {_names(close)}." if close else "."
        yield f"By Nemenyi's test, {leader} ranks significantly better than {_names(beaten)}{rest_of_it}"
    else:
        yield "Nemenyi's test tells no pair apart."


def _records(comparison: Comparison) -> Iterator[str]:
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
            yield f"The most wins, {count(most)} each, went to {_names(winners)}."
        else:
            _, ties, losses = totals[winners[0]]
            yield (
                f"The most wins went to {winners[0]}: {count(most)} won, {count(ties)} tied and "
                f"{count(losses)} lost."
            )


def _against_lab3(study: Experiment, comparison: Comparison) -> Iterator[str]:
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
            f"{word} than {_names(names)}" for word, names in (("better", better), ("worse", worse)) if names
        ]
        if parts:
            outcomes[", and ".join(parts)].append(label)
    clauses = [
        f"{_names(labels)} {'is' if len(labels) == 1 else 'are'} significantly {outcome}"
        for outcome, labels in outcomes.items()
    ]
    undecided = sum(pair.better is None for pair in tested)
    if clauses:
        more = "; the table has the rest" * (len(clauses) > _MOST_SENTENCES)
        yield f"By Wilcoxon's test across problems, {'; '.join(clauses[:_MOST_SENTENCES])}{more}."
        if undecided:
            yield (
                f"It finds no significant difference in the other {plural(undecided, 'pair')} of "
                "Lab 4 and Lab 3."
            )
    elif tested:
        baselines = _names(list(dict.fromkeys(pair.b for pair in tested)))
        yield (
            "Wilcoxon's test across problems finds no Lab 4 algorithm significantly different from "
            f"{baselines}."
        )
    if untested := [pair for pair in shared if pair.p is None]:
        ahead, behind = sum(pair.ahead for pair in untested), sum(pair.behind for pair in untested)
        yield (
            f"For {plural(len(untested), 'pair')} of Lab 4 and Lab 3 there is no test across problems, as it "
            "needs runs of both on two problems or more."
        )
        if ahead + behind:
            yield (
                f"There, by rank alone, Lab 4 is ahead in {plural(ahead, 'comparison')} and behind "
                f"in {behind}."
            )


def _records_against_lab3(study: Experiment, comparison: Comparison) -> Iterator[str]:
    pairs, records = comparison.both_ways(), []
    for label in study.side("lab4"):
        own = [pairs[label, baseline] for baseline in study.side("lab3") if (label, baseline) in pairs]
        record = sum(p.wins for p in own), sum(p.ties for p in own), sum(p.losses for p in own)
        if any(record):
            records.append(f"{label} {'/'.join(map(str, record))}")
    if records:
        yield f"On single instances, the wins/ties/losses against Lab 3 are {listing(records, 6)}."


def _cost(statistics: Statistics) -> Iterator[str]:
    if statistics.unequal:
        yield "The results above were not reached at equal cost."
        usual = {label: n for label, n in statistics.evaluations.items() if label not in statistics.short}
        for spent in (usual, statistics.evaluations):
            most, least = max(spent.values(), default=1), min(spent.values(), default=1)
            if (ratio := most / least) >= EQUAL_WITHIN:
                frugal = [label for label, amount in spent.items() if amount == least]
                yield (
                    f"A run of {max(spent, key=spent.__getitem__)} spends {count(most)} evaluations, "
                    f"{fixed(ratio, 1) if ratio < 10 else count(ratio)} times the {count(least)} of "
                    f"{_names(frugal)}."
                )
                break
    if statistics.equal_note and len(statistics.final.algorithms) > 1:
        yield statistics.equal_note


def _subsets(comparison: Comparison) -> Iterator[str]:
    led: dict[str, list[str]] = defaultdict(list)
    for key, ranking in comparison.rankings.items():
        if (
            key != "overall"
            and not key.startswith("with ")
            and len(_leaders(ranking)) < len(ranking.mean_ranks)
        ):
            led[_names(_leaders(ranking))].append(key)
    clauses = []
    for leaders, keys in led.items():
        kinds, sizes = [k for k in keys if k.endswith("modal")], [k[1:] for k in keys if k.startswith("d")]
        places = [f"on the {listing(kinds)} problems"] if kinds else []
        places += [f"at D = {listing(sizes, 6)}"] if sizes else []
        clauses.append(f"{leaders} {', and '.join(places)}")
    if clauses:
        yield f"The best mean rank goes to {'; to '.join(clauses[:6])}. This is a description, not a test."


def _limits(study: Experiment, comparison: Comparison) -> Iterator[str]:
    overall = comparison.overall
    if overall.left_out:
        yield (
            f"The overall ranking leaves out {_names(overall.left_out)}, for want of results on "
            "some instances."
        )
    if overall.instances_left_out:
        yield (
            f"The overall ranking leaves out {plural(overall.instances_left_out, 'instance')} that "
            "some algorithms lack."
        )
    if summaries := list(dict.fromkeys(cell.algorithm for cell in study.cells if not len(cell.values))):
        yield (
            f"Results of {_names(summaries)} that came as summaries are ranked by their averages, "
            "and left out of the tests that need runs."
        )
    single = (c.algorithm for c in study.cells if len(c.values) == 1)
    if lonely := [label for label in dict.fromkeys(single) if not study.algorithm[label].deterministic]:
        yield f"Where there is a single run of {_names(lonely)}, it cannot be tested on that instance."
    if weak := sum(result.too_few_runs for result in comparison.instances):
        yield f"On {plural(weak, 'instance')} the runs are too few for any pair to reach significance."
    if comparison.too_few_problems:
        yield "The problems are too few for any pair to reach significance in Wilcoxon's test."
    if infeasible := sum(len(cell.infeasible) for cell in study.cells):
        yield f"Runs that ended infeasible ({count(infeasible)}) rank behind all feasible ones."
    for kind, text in (("failed", "failed"), ("missing", "did not take place")):
        if runs := sum(gap.runs for gap in study.gaps if gap.kind == kind):
            yield f"Of the planned runs, {count(runs)} {text}; the statistics use the others."
