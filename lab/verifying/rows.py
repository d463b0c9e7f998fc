"""The checks that need no replay, made on every row: completeness, seed, counts, point, value, history."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lab.core.run import run_seed
from lab.results import histories
from lab.results.folder import Results
from lab.results.records import Run
from lab.results.tables import parse_point
from lab.study.entries import built_in_problem
from lab.study.study import CellKey, RunKey
from lab.verifying.findings import Check, Standing, Verification
from lab.verifying.rounding import SPREADSHEET_DIGITS, digits, explain, is_close
from problems import catalog
from problems.errors import InputError

Array = NDArray[np.float64]


@dataclass
class Stored:
    """The planned runs as the folder claims them, with what a spreadsheet rounded away put back."""

    results: Results
    rows: dict[RunKey, Run] = field(default_factory=dict)
    faulty: set[RunKey] = field(default_factory=set)  # each is named once, by its first fault
    standings: dict[RunKey, Standing] = field(default_factory=dict)  # as far as a replay has decided them
    rounded_points: set[RunKey] = field(default_factory=set)  # at D = 1 the point is a number too
    rounded: bool = False
    coarse: bool = False  # so much that a report made from the rounded values would mislead

    def fail(self, found: Verification, check: Check, message: str, key: RunKey) -> None:
        if key not in self.faulty:
            self.faulty.add(key)
            found.fail(check, message, key)

    def standing(self, key: RunKey) -> Standing:
        return Standing.FALSE if key in self.faulty else self.standings.get(key, Standing.NOT_RUN)

    def history(self, key: RunKey) -> Array | None:
        row = self.results.history_rows.get(key)
        return None if row is None else histories.decode(row)


def check_rows(results: Results, found: Verification) -> Stored:
    stored = Stored(results)
    _check_completeness(stored, found)
    ends = _history_ends(stored, found)
    values = _evaluate_points(stored, ends, found)
    seeds = {key: run_seed(results.study.seed, *key) for key in stored.rows}
    _check_column(stored, found, "seed", seeds, Check.SEED, "the study gives")
    _check_column(stored, found, "best", values, Check.VALUE, "its point gives")
    others = {key: value for key, (_, value) in ends.items() if key not in values}
    _check_column(stored, found, "best", others, Check.HISTORY, "its history ends at")
    counts = {key: count for key, (count, _) in ends.items()}
    _check_column(stored, found, "evaluations", counts, Check.COUNT, "its history ends at")
    for key, row in stored.rows.items():
        if key in ends and ends[key][1] != row.best:
            stored.fail(
                found, Check.HISTORY, f"best is {row.best!r}, but its history ends at {ends[key][1]!r}.", key
            )
        if fault := _count_fault(row, results):
            stored.fail(found, Check.COUNT, fault, key)
    _note_resaving(stored, found)
    return stored


def _check_completeness(stored: Stored, found: Verification) -> None:
    results = stored.results
    plan = {cell.key: cell.runs for cell in results.study.cells}
    records = {record.number: record for record in results.imports}
    seen: dict[RunKey, Run] = {}
    for row in results.rows:
        key = row.key
        if key in seen:
            found.fail(Check.ROW, "runs.csv has this run twice.", key)
        elif not row.imported and 1 <= row.run <= plan.get(key.cell, 0):
            stored.rows[key] = row
        elif not row.imported:
            found.fail(Check.ROW, "the study has no such run.", key)
        elif row.imported not in records or results.study.algorithm(row.algorithm):
            found.fail(Check.ROW, "it is marked as imported, but no import brought it.", key)
        else:
            found.counts.imported += 1
        seen[key] = row
    found.counts.stored = len(stored.rows)
    for failure in results.failures:
        if 1 <= failure.run <= plan.get(failure.key.cell, 0):
            found.fail(Check.MISSING, f"it failed when the student ran it: {failure.error}", failure.key)
    gaps: dict[CellKey, list[int]] = defaultdict(list)
    for key in results.missing:
        gaps[key.cell].append(key.run)
    for cell, runs in gaps.items():
        if len(runs) <= 3:
            for run in runs:
                found.fail(Check.MISSING, "runs.csv has no row for it.", (*cell, run))
        else:
            listed = ", ".join(map(str, runs[:30])) + ", ..." * (len(runs) > 30)
            found.fail(Check.MISSING, f"{len(runs):,} of {plan[cell]:,} runs have no row: {listed}.", cell)


def _history_ends(stored: Stored, found: Verification) -> dict[RunKey, tuple[int, float]]:
    ends = {}
    for key in stored.rows:
        try:
            history = stored.history(key)
            if history is not None:
                histories.decode_diversity(stored.results.history_rows[key])
        except InputError:
            stored.fail(found, Check.READABLE, "its line in histories.csv is damaged.", key)
            continue
        if history is not None:
            ends[key] = (int(history[-1, 0]), float(history[-1, 1]))
            if np.any(history[1:, 1] > history[:-1, 1]):
                stored.fail(found, Check.HISTORY, "its best value so far rises during the run.", key)
    if absent := len(stored.rows.keys() - stored.results.history_rows.keys()):
        found.leave(Check.HISTORY, f"histories.csv has no line for {absent:,} runs.")
    return ends


def _evaluate_points(
    stored: Stored, ends: dict[RunKey, tuple[int, float]], found: Verification
) -> dict[RunKey, float]:
    """The true value at each stored point of a built-in problem."""
    study = stored.results.study
    groups: dict[tuple[str, int], list[RunKey]] = defaultdict(list)
    for key in stored.rows:
        groups[key.problem, key.dimension].append(key)
    values: dict[RunKey, float] = {}
    for (name, dimension), keys in groups.items():
        entry = study.problem(name)
        instance = entry and entry.at(dimension)
        assert entry and instance  # reading study.json has made sure
        problem = None if entry.code else built_in_problem(name, dimension, study)
        box = (
            (problem.lower, problem.upper)
            if problem
            else (np.array(instance.lower), np.array(instance.upper))
        )
        for key in keys:
            row = stored.rows[key]
            point = _read_point(stored, key, box[0], box[1], found)
            if point is None or problem is None:
                continue
            value = float(problem(point))
            if key in stored.rounded_points and value != ends.get(key, (0, row.best))[1]:
                continue
            if not catalog.find(name).portable and is_close(value, row.best):
                value = row.best
            stored.rounded_points.discard(key)
            values[key] = value
            if row.feasible is not None and row.feasible != bool(problem.feasible(point)):
                stored.fail(
                    found, Check.POINT, f"feasible is {int(row.feasible)}, which its point belies.", key
                )
            if problem.steps is not None and not _on_grid(point, problem.lower, np.asarray(problem.steps)):
                stored.fail(found, Check.POINT, "its point is not on the problem's grid.", key)
    found.counts.points_evaluated = len(values)
    return values


def _read_point(stored: Stored, key: RunKey, lower: Array, upper: Array, found: Verification) -> Array | None:
    try:
        point = np.array(parse_point(stored.rows[key].x))
    except ValueError:
        point = np.empty(0)
    if len(point) != key.dimension or not {len(lower), len(upper)} <= {1, len(point)}:
        stored.fail(found, Check.READABLE, f"x does not hold {key.dimension} numbers.", key)
        return None
    if key.dimension == 1 and math.isfinite(point[0]) and digits(point[0]) <= SPREADSHEET_DIGITS:
        stored.rounded_points.add(key)
        return np.clip(point, lower, upper)
    outside = np.flatnonzero(~((lower <= point) & (point <= upper)))
    if len(outside):
        place = outside[0]
        stored.fail(
            found, Check.POINT, f"coordinate {place + 1}, {float(point[place])!r}, is outside the box.", key
        )
        return None
    return point


def _on_grid(point: Array, lower: Array, steps: Array) -> bool:
    discrete = steps > 0
    multiples = [(point - origin)[discrete] / steps[discrete] for origin in (lower, 0)]
    return any(np.allclose(each, np.round(each), rtol=0, atol=1e-6) for each in multiples)


def _check_column(
    stored: Stored, found: Verification, column: str, truth: dict[RunKey, Any], check: Check, source: str
) -> None:
    claims = {key: getattr(stored.rows[key], column) for key in truth}
    pairs = {key: (math.nan if claims[key] is None else claims[key], truth[key]) for key in truth}
    rounding = explain(pairs, growing=True)
    for key in sorted(rounding.altered):
        claim = "empty" if claims[key] is None else repr(claims[key])
        stored.fail(found, check, f"{column} is {claim}, but {source} {truth[key]!r}.", key)
    for key in rounding.excused:
        stored.rows[key] = stored.rows[key]._replace(**{column: truth[key]})
    if rounding.excused:
        stored.rounded = True
        stored.coarse |= rounding.coarse
        found.notes.append(
            f"In runs.csv, {column} is rounded in {len(rounding.excused):,} rows, as by a spreadsheet. "
            "The exact numbers were recovered, and used for the other checks."
        )


def _count_fault(row: Run, results: Results) -> str | None:
    budget, iterations = results.study.budget(row.dimension), results.study.iterations
    if not row.evaluations or row.iterations is None:
        return "its count of evaluations or of iterations is missing."
    if budget is not None and row.evaluations > budget:
        return f"it spent {row.evaluations:,} evaluations, of a budget of {budget:,}."
    if iterations is not None and row.iterations > iterations:
        return f"it made {row.iterations:,} iterations, where the study allows {iterations:,}."
    return None


def _note_resaving(stored: Stored, found: Verification) -> None:
    results = stored.results
    signs = [*results.resaved, *(f"the added column {name!r}" for name in results.foreign_columns)]
    place = {cell.key: index for index, cell in enumerate(results.study.cells)}
    ordered = dict(sorted(stored.rows.items(), key=lambda item: (place[item[0].cell], item[0].run)))
    if list(ordered) != list(stored.rows) and not results.unfinished:
        signs.append("rows in another order")
    stored.rows = ordered
    if signs:
        found.notes.append(
            f"runs.csv was saved again by another program ({', '.join(signs)}), which is no fault."
        )
    if results.unfinished:
        found.notes.append("The study was stopped before it finished.")
