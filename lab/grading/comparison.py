"""The class as a whole: each student's algorithms beside ours, and the commonest slips."""

import hashlib
import json
import statistics
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lab import __version__
from lab.assignments.assignment import Assignment
from lab.assignments.review import Piece
from lab.checking.assessment import SLIPS
from lab.files.writing import write_file
from lab.grading.examination import instance_name
from lab.grading.scoring import Grade
from lab.running.api import run_study
from report.stats.rules import ALPHA, Ties, holm

_OUR_RUNS = 10  # enough for a difference to survive Holm's correction over the 43 instances of Lab 4

Values = dict[str, list[float]]  # the runs' best values, by `instance_name`


@dataclass(frozen=True)
class Beside:
    """On how many instances a student's algorithm ends better than ours, or worse."""

    better: int
    alike: int
    worse: int
    evaluations: float  # of a run, as a multiple of ours


def compare_with_ours(
    grades: Sequence[Grade], assignment: Assignment, cache: Path, workers: int | None
) -> dict[tuple[str, str], Beside]:
    """By the student and the algorithm's name in the assignment. Only true runs are compared."""
    found = {}
    for name in assignment.write:
        theirs = [(each, values) for each in grades if (values := each.examination.values.get(name))]
        if theirs:
            ours, cost = _our_runs(assignment, name, cache, workers)
        for each, values in theirs:
            signs = _differences(values, ours)
            label = next(piece.label for piece in _pieces(each) if piece.name == name)
            spent = next((ran.evaluations for ran in each.examination.ran if ran.label == label), None)
            found[each.submission.student, name] = Beside(signs[-1], signs[0], signs[1], (spent or 0) / cost)
    return found


def commonest_slips(grades: Sequence[Grade]) -> list[tuple[str, list[Grade]]]:
    """Each slip that `check` named, or else each broken rule, with the students who made it."""
    found: dict[str, dict[str, Grade]] = {}
    for each in grades:
        for piece in _pieces(each):
            for rule in piece.assessment.rules if piece.assessment and piece.assessment.share else ():
                if rule.status == "fail":
                    slip = SLIPS.get(rule.slip or "", f"the rule '{rule.rule}' is broken")
                    found.setdefault(f"{piece.family}: {slip}", {})[each.submission.student] = each
    return sorted(((slip, list(who.values())) for slip, who in found.items()), key=lambda pair: -len(pair[1]))


def _pieces(grade: Grade) -> list[Piece]:
    return grade.examination.review.pieces if grade.examination.review else []


def _our_runs(assignment: Assignment, name: str, cache: Path, workers: int | None) -> tuple[Values, float]:
    key = hashlib.sha256(repr((__version__, assignment.work, name)).encode()).hexdigest()[:16]
    path = cache / f"ours-{key}.json"
    with suppress(OSError, ValueError):
        values, cost = json.loads(path.read_text(encoding="utf-8"))
        return values, cost
    sizes, wanted = assignment.sizes, assignment.write[name]
    per_dimension = sizes.evaluations_per_dimension
    frame = run_study(
        algorithms=[{"name": wanted.like, "options": wanted.options}],
        problems=[entry.name for entry in sizes.problems],
        dimensions=sizes.dimensions,
        runs=_OUR_RUNS,
        population=sizes.population,
        iterations=sizes.iterations,
        evaluations=f"{per_dimension}D" if per_dimension else sizes.evaluations,
        shift=sizes.shift,
        workers=workers,
        quiet=True,
    )
    values = {
        instance_name(*where): list(runs["best"]) for where, runs in frame.groupby(["problem", "dimension"])
    }
    cost = float(statistics.median(frame["evaluations"]))
    write_file(path, json.dumps([values, cost]))
    return values, cost


def _differences(theirs: Values, ours: Values) -> Counter[int]:
    """Mann-Whitney tests with Holm's correction: -1 where theirs are lower, 1 where higher, else 0."""
    from scipy.stats import mannwhitneyu

    directions, p_values = [], []
    for instance in theirs.keys() & ours.keys():
        count = len(theirs[instance])
        pooled = Ties().settle(np.array(theirs[instance] + ours[instance]))
        test = mannwhitneyu(pooled[:count], pooled[count:])
        directions.append(1 if 2 * test.statistic > count * len(ours[instance]) else -1)
        p_values.append(float(np.nan_to_num(test.pvalue, nan=1.0)))
    return Counter(sign * (p < ALPHA) for sign, p in zip(directions, holm(p_values), strict=True))
