"""What the statistics say, in words: a few findings for the first page, and the rest for the comparison."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from report.findings import sentences
from report.findings.sentences import Finding, leaders, names, paragraphs
from report.model import Experiment
from report.numbers import count, fixed, listing, plural
from report.stats.analysis import Statistics
from report.stats.comparison import Comparison, Pair
from report.stats.rules import ALPHA
from report.stats.sweeps import SweepResult

_SHORT = 230  # characters: about two lines


def headlines(study: Experiment, statistics: Statistics, sweeps: Sequence[SweepResult] = ()) -> list[Finding]:
    final = statistics.final
    lab3 = list(_against_lab3(study, final, brief=True))
    # If the problems are too few, the comparison with Lab 3 has said so.
    limits = sentences.limits(study, replace(final, too_few_problems=final.too_few_problems and not lab3))
    return paragraphs(
        {
            "Scope": [*sentences.scope(study), *_further_settings(study)],
            "Ranking": ()
            if sweeps and not study.labels[1:]
            else islice(sentences.ranking(study, final.overall), 2),
            "Ties": _ties(study, statistics),
            f"{study.lab4} against {study.lab3}": lab3,
            "Sweep": [result.finding for result in sweeps[:3] if result.settings],
            "Cost": _cost(study, statistics),
            "Limits": [*limits, *_flattered(study)],
        }
    )


def details(study: Experiment, statistics: Statistics) -> dict[str, list[Finding]]:
    """By the suffix of the comparison's tables."""
    found = {}
    for suffix, comparison in (("", statistics.final), ("-equal", statistics.equal)):
        if comparison:
            lab3 = [*_against_lab3(study, comparison), *sentences.records_against_lab3(study, comparison)]
            found[suffix] = paragraphs(
                {
                    "Overall ranking": sentences.ranking(study, comparison.overall),
                    "By kind and dimension": sentences.subsets(study, comparison),
                    "Problem by problem": sentences.records(study, comparison),
                    f"{study.lab4} against {study.lab3}": lab3,
                }
            )
    return found


def _against_lab3(study: Experiment, comparison: Comparison, *, brief: bool = False) -> Iterator[str]:
    pairs = comparison.both_ways()
    shared = [pairs[a, b] for a in study.side("lab4") for b in study.side("lab3") if (a, b) in pairs]
    tested = [pair for pair in shared if pair.p is not None]
    hopeless = [pair for pair in tested if _is_hopeless(pair, comparison)]
    few = f"only {plural(max((pair.problems for pair in hopeless), default=0), 'problem')}"
    full = " ".join(sentences.against_lab3(study, comparison))
    if tested and len(hopeless) == len(tested):
        yield (
            f"With {few}, Wilcoxon's test across problems could not have found a significant difference, "
            "whatever the results."
        )
        if brief:
            yield from sentences.records_against_lab3(study, comparison)
        return
    if brief and tested and len(full) > _SHORT:
        better, worse = (sum(pair.better == getattr(pair, side) for pair in tested) for side in "ab")
        yield (
            f"Of {plural(len(tested), 'pair')} that Wilcoxon's test compares across problems, {study.lab4} "
            f"is significantly better in {better} and significantly worse in {worse}."
        )
        beaten = {a: {pair.b for pair in tested if pair.better == a} for a in study.side("lab4")}
        if best := [label for label, own in beaten.items() if own >= set(study.side("lab3"))]:
            yield f"{names(study, best)} {'beat' if best[1:] else 'beats'} every algorithm of {study.lab3}."
    elif full:
        yield full
    if hopeless:
        yield f"For {plural(len(hopeless), 'pair')}, with {few} in common, it could not have found any."


def _is_hopeless(pair: Pair, comparison: Comparison) -> bool:
    """Even a win on every problem would fall short, once Holm's correction counts the pairs with no more."""
    rivals = sum(other.p is not None and other.problems <= pair.problems for other in comparison.pairs)
    return comparison.too_few_problems or 2 * 0.5**pair.problems * rivals >= ALPHA


def _cost(study: Experiment, statistics: Statistics) -> Iterator[str]:
    yield from sentences.cost(study, statistics)
    if statistics.equal and (best := leaders(ranking := statistics.equal.overall)):
        budgets = set(statistics.equal_budgets.values())
        where = f"At {count(min(budgets))} evaluations each" if len(budgets) == 1 else "At equal evaluations"
        if len(best) == len(ranking.mean_ranks):
            yield f"{where}, all have the same mean rank."
        else:
            mean = fixed(ranking.mean_ranks[best[0]])
            yield f"{where}, the best mean rank goes to {names(study, best)} ({mean})."


def _ties(study: Experiment, statistics: Statistics) -> Iterator[str]:
    if decided := statistics.decided_by_ties:
        problems = list(dict.fromkeys(study.problem_name(instance.problem) for instance in decided))
        yield (
            f"On {plural(len(decided), 'instance')} ({listing(problems, 3)}), the tie rule decided a rank or "
            "a test: values that differ only in their last digits, or that have all reached the optimum, "
            "count as equal."
        )


def _further_settings(study: Experiment) -> Iterator[str]:
    cells = [
        cell
        for sweep in study.sweeps
        for cell in sweep.experiment.cells
        if cell.algorithm not in study.labels
    ]
    if cells:
        settings, runs = len({cell.algorithm for cell in cells}), sum(len(cell.values) for cell in cells)
        yield f"Sweeping adds {plural(settings, 'further setting')}, in {plural(runs, 'run')}."


def _flattered(study: Experiment) -> Iterator[str]:
    chosen = [
        sweep.shown for sweep in study.sweeps if sweep.shown in sweep.settings and len(sweep.settings) > 1
    ]
    if chosen and study.labels[1:]:
        yield (
            f"Only the best setting of a sweep, {names(study, chosen)}, is compared with the others. It was "
            "chosen on these same runs, which flatters it."
        )
    elif any(len(sweep.settings) > 1 for sweep in study.sweeps):
        yield "The best setting of a sweep was chosen on these same runs, which flatters it."
