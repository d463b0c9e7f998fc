"""All the statistics of a study, and their form as JSON."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from report.model import CellResults, Experiment, InstanceKey
from report.numbers import listing, plural
from report.stats import budgets
from report.stats.comparison import Comparison, compare
from report.stats.rules import ALPHA, TIE, Floats, RankTable, rank_problems
from report.stats.samples import Sample, is_decided_by_ties


@dataclass
class Statistics:
    final: Comparison
    evaluations: dict[str, float]
    unequal: bool
    equal: Comparison | None  # at equal evaluations
    equal_budgets: dict[InstanceKey, int]
    equal_note: str | None  # who is left out of that comparison, or why there is none
    short: list[str]  # left out of it somewhere, for runs that end far too early
    decided_by_ties: list[InstanceKey]


def analyse(study: Experiment) -> Statistics:
    samples = {
        instance: {label: sample_of(study, cell) for label, cell in cells.items()}
        for instance, cells in study.grid.items()
    }
    spent, grid = budgets.typical_evaluations(study), budgets.without_short_runs(study)
    short = Counter(cell.algorithm for cell in study.cells if cell.algorithm not in grid[cell.instance])
    counts, cut = budgets.at_equal_evaluations(study, grid) if budgets.is_unequal(grid) else ({}, {})
    notes = [_short_note(study, short)] if short else []
    if not cut and (budgets.is_unequal(grid) or len(spent) < 2):
        notes.append("There is no comparison at equal evaluations: it needs the histories of two algorithms.")
    elif not cut:
        whose = "All algorithms" if len(spent) == len(study.labels) else "The algorithms whose cost is known"
        notes.append(
            f"{'The others' if short else whose} spent the same number of evaluations, to within 5%, so one "
            "comparison is enough."
        )
    final = compare(study, samples)
    return Statistics(
        final=final,
        evaluations=spent,
        unequal=budgets.is_unequal(study.grid),
        equal=compare(study, cut) if cut else None,
        equal_budgets=counts,
        equal_note=" ".join(notes) or None,
        short=list(short),
        decided_by_ties=[
            result.instance
            for result in final.instances
            if is_decided_by_ties(result, samples[result.instance], study.ties(result.instance))
        ],
    )


def _short_note(study: Experiment, short: Counter[str]) -> str:
    cells = Counter(cell.algorithm for cell in study.cells)
    names = [
        study.name(label) + f" (on {plural(count, 'instance')})" * (count < cells[label])
        for label, count in short.items()
    ]
    return (
        f"Runs of {listing(names, 5)} spent less than half of the usual evaluations (one population an "
        "iteration, or the budget). They are left out at equal evaluations, or all would be cut as short."
    )


def as_record(study: Experiment, statistics: Statistics, findings: Sequence[str]) -> dict[str, object]:
    """The content of statistics.json."""
    return {
        "format": 1,
        "alpha": ALPHA,
        "tie_threshold": TIE,
        "lab3": study.side("lab3"),
        "lab4": study.side("lab4"),
        "findings": findings,
        "evaluations": statistics.evaluations,
        "final": statistics.final,
        "equal_evaluations": statistics.equal,
        "equal_evaluations_note": statistics.equal_note,
        "equal_evaluations_budgets": [
            {**instance._asdict(), "evaluations": count}
            for instance, count in statistics.equal_budgets.items()
        ],
    }


def sample_of(study: Experiment, cell: CellResults) -> Sample:
    values = cell.values.copy()
    values[list(cell.infeasible)] = np.inf  # behind every feasible run, whatever the penalty
    averages, optimum = [cell.summary.mean, cell.summary.median], study.optimum(cell.instance)
    if cell.imported and optimum is not None and study.problem[cell.instance.problem].optimum_proven:
        # Rounding or single precision can undershoot the optimum, which is no win over reaching it.
        values = np.maximum(values, optimum)
        averages = [None if average is None else max(average, optimum) for average in averages]
    return Sample(values, study.algorithm[cell.algorithm].deterministic, *averages)


def runs_on(study: Experiment, instance: InstanceKey) -> dict[str, Floats]:
    """The values that the tests start from, by label. Ties are not settled yet."""
    return {
        label: sample_of(study, cell).values
        for label, cell in study.grid[instance].items()
        if len(cell.values)
    }


def ranks_alone(study: Experiment) -> RankTable:
    """The overall ranking of the algorithms that have runs, without the cost of any test."""
    samples = {instance: runs for instance in study.grid if (runs := runs_on(study, instance))}
    scores = [(instance.problem, study.ties(instance).medians(runs)) for instance, runs in samples.items()]
    return rank_problems(scores, study.labels)
