"""A student's version of a problem against ours: where they differ, most simply, and in what way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lab.checking import subjects
from lab.checking.diagnosis import Sampled, diagnose
from lab.checking.formulas.course import in_words
from lab.checking.subjects import Array, Subject, SubjectError, show_point
from lab.checking.verdict import Remark, Verdict
from problems import Problem, catalog
from problems.definition import Definition
from problems.errors import InputError

DIMENSIONS = (1, 2, 3, 5, 10, 20, 30)
_ACROSS_THE_BOX = 100
_AT_EACH_DISTANCE = 8
_DISTANCES = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6)  # from a centre, as shares of the box's width
_EXACT = 1e-9
_SINGLE_PRECISION = 2.0**-23
_MOST_SHRINKING_STEPS = 12


def check_problem(name: str, code: str | list[str], dimensions: Sequence[int] = (), seed: int = 0) -> Verdict:
    """The student's version of our problem: `file.py:name`, or the words of a command."""
    definition = catalog.find(name)
    if isinstance(code, list):
        return _check(definition, subjects.program_subject(code), " ".join(code), dimensions, seed)
    function = subjects.load_function(code)
    verdict = _check(definition, subjects.python_subject(function), code, dimensions, seed)
    if verdict.passed or any(check.details.get("hung") for check in verdict.checks):
        return verdict
    # Code written for lists may fail on an array, or read it otherwise, as in `x[1:] + x[:1]`.
    other = _check(definition, subjects.python_subject(function, lists=True), code, dimensions, seed)
    if _merit(other) <= _merit(verdict):
        return verdict
    message = "it was given lists, as it goes wrong on NumPy arrays. For a study, begin it with x = list(x)."
    return Verdict(other.subject, [*other.checks, Remark("argument", "warn", message)])


def _merit(verdict: Verdict) -> tuple[int, int]:
    """At how many dimensions it gave values, and at how many the right ones."""
    compared = [check for check in verdict.checks if "points" in check.details]
    return len(compared), sum(check.status == "pass" for check in compared)


def _check(definition: Definition, subject: Subject, name: str, asked: Sequence[int], seed: int) -> Verdict:
    for dimension in asked:
        if refusal := definition.refusal(dimension):
            raise InputError(f"{refusal}, not D = {dimension}. Change --dimensions.")
    sizes = [definition.fixed_dimension] if definition.fixed_dimension else sorted(set(asked or DIMENSIONS))
    checks, comparisons, last_cause = [], [], None
    for size in (size for size in sizes if not definition.refusal(size)):
        problem = catalog.get(definition.name, size)
        try:
            comparisons.append(
                _compare(problem, subject, _points(problem, np.random.default_rng([seed, size])))
            )
        except SubjectError as error:
            message = "the same error." if error.cause == last_cause else str(error)
            checks.append(Remark(f"D = {size}", "fail", message, {"dimension": size, "hung": error.hung}))
            last_cause = error.cause
            if error.hung:
                break
        else:
            checks.append(_summarise(comparisons[-1]))

    if wrong := [comparison for comparison in comparisons if comparison.differs.any()]:
        checks.append(_simplest_difference(wrong[0], subject))
        if cause := diagnose(definition, comparisons, subject):
            checks.append(cause)
        if formula := in_words(definition):
            checks.append(Remark("our formula", "skip", formula, {"latex": definition.formula}))
    return Verdict(f"{name} against {definition.name}", checks)


def _points(problem: Problem, rng: np.random.Generator) -> Array:
    """Plain points, the whole box, and near the optimum and origin, where terms show that vanish later."""
    size, width = problem.dimension, problem.upper - problem.lower
    centres = [np.zeros(size), *([] if problem.minimiser is None else [problem.minimiser])]
    groups = [np.full((1, size), value) for value in (0.0, 1.0, -1.0, 2.0, 0.5)]
    groups += [
        np.eye(size)[[0, -1]],
        np.arange(1.0, size + 1)[None],
        np.array([*centres, problem.lower, problem.upper]),
    ]
    for centre in centres:
        groups += [
            centre + distance * width * rng.uniform(-1, 1, (_AT_EACH_DISTANCE, size))
            for distance in _DISTANCES
        ]
    groups.append(problem.lower + width * rng.random((_ACROSS_THE_BOX, size)))
    return _admissible(problem, np.vstack(groups))


def _admissible(problem: Problem, points: Array) -> Array:
    """On the grid, in the box and feasible: elsewhere the value is a matter of convention."""
    if problem.steps is not None:
        steps = np.where(problem.steps > 0, problem.steps, 1.0)
        points = np.where(problem.steps > 0, np.round(points / steps) * steps, points)
    points = points[((points >= problem.lower) & (points <= problem.upper)).all(axis=1)] + 0.0  # no -0
    return points[problem.feasible(points)] if len(points) else points


def _compare(problem: Problem, subject: Subject, points: Array, typical: float | None = None) -> Sampled:
    ours = problem(points)
    typical = float(np.median(np.abs(ours))) if typical is None else typical
    return Sampled(
        problem, points, ours, subject(points), _tolerance(problem, points, ours, typical), typical
    )


def _tolerance(problem: Problem, points: Array, ours: Array, typical: float) -> Array:
    """What rounding can explain: single precision, six printed digits, or a constant such as 418.9829."""
    rng = np.random.default_rng(0)
    sensitivity = np.zeros(len(points))
    for _ in range(8 if problem.steps is None else 0):
        nudged = points * (1 + 4 * _SINGLE_PRECISION * rng.uniform(-1, 1, points.shape))
        sensitivity = np.maximum(
            sensitivity, np.abs(problem(np.clip(nudged, problem.lower, problem.upper)) - ours)
        )
    # Terms that cancel at the optimum leave their own rounding behind, as Schwefel's 418.98·D does.
    cancelled = abs(problem(np.clip(0.0, problem.lower, problem.upper))) if problem.steps is None else 0.0
    floor = (
        1e-6 + 1e-5 * problem.dimension * min(1.0, typical) + 1e-6 * min(cancelled, 1e3 * problem.dimension)
    )
    return 1e-5 * np.abs(ours) + 4 * sensitivity + floor


def _summarise(comparison: Sampled) -> Remark:
    size, count = comparison.problem.dimension, len(comparison.points)
    errors = np.abs(comparison.theirs - comparison.ours)
    wrong = int(comparison.differs.sum())
    details = {
        "dimension": size,
        "points": count,
        "differing": wrong,
        "largest_difference": float(errors.max()),
    }
    if wrong:
        return Remark(f"D = {size}", "fail", f"{wrong} of {count} points differ.", details)
    relative = float((errors / np.maximum(np.abs(comparison.ours), 1.0)).max())
    rounding = f" but for rounding (up to {relative:.0e})" if relative > _EXACT else ""
    return Remark(f"D = {size}", "pass", f"all {count} points agree{rounding}.", details)


def _simplest_difference(comparison: Sampled, subject: Subject) -> Remark:
    """Start from the plainest point that differs, and make it plainer for as long as it still does."""
    problem = comparison.problem
    best = _plainest(comparison)
    assert best is not None
    for _ in range(_MOST_SHRINKING_STEPS):
        plainer = [x for x in _simplified(best.x) if _complexity(x) < _complexity(best.x)]
        points = _admissible(problem, np.array(plainer).reshape(-1, problem.dimension))
        try:
            found = _plainest(_compare(problem, subject, points, comparison.typical)) if len(points) else None
        except SubjectError:
            break
        if found is None or _complexity(found.x) >= _complexity(best.x):
            break
        best = found
    return Remark(
        "simplest point",
        "fail",
        f"at x = {show_point(best.x)}, yours gives {best.theirs:.10g} and ours {best.ours:.10g}.",
        {"x": best.x.tolist(), "yours": best.theirs, "ours": best.ours},
    )


@dataclass(frozen=True)
class _Difference:
    x: Array
    ours: float
    theirs: float


def _plainest(comparison: Sampled) -> _Difference | None:
    index = min(
        np.flatnonzero(comparison.differs), key=lambda i: _complexity(comparison.points[i]), default=None
    )
    if index is None:
        return None
    return _Difference(
        comparison.points[index], float(comparison.ours[index]), float(comparison.theirs[index])
    )


def _complexity(x: Array) -> tuple[int, float]:
    return sum(len(repr(value)) + 1 for value in x.tolist() if value), float(np.abs(x).sum())


def _simplified(x: Array) -> Iterator[Array]:
    for digits in (-2, -1, 0, 1, 2, 4):
        yield np.round(x, digits)
    half = np.arange(len(x)) < len(x) // 2
    yield from (x * half, x * ~half)
    for index, value in enumerate(x.tolist()):
        for plainer in (0.0, 1.0, abs(value), round(value / 2), round(value), round(value, 1)):
            changed = x.copy()
            changed[index] = plainer
            yield changed
