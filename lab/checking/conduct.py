"""The rules of any run, whatever the algorithm: the budget, the bounds, the seed and the claimed result."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lab.checking.recording import Recording, RunCrashed, RunOverran, record
from lab.checking.verdict import Remark
from lab.core.algorithm import Algorithm
from lab.core.run import Outcome, run_seed
from problems import Problem

_RUNS = 3
_CEILING = 200_000  # evaluations: more than SOMA spends with the lab's sizes built in
_LONG_ENOUGH = 5_000
_ENDLESS = (
    "it goes on evaluating past its limits. Loop with `while task.next_iteration():`, and do not catch "
    "BudgetSpent."
)


def check_conduct(
    algorithm: Algorithm,
    options: Mapping[str, Any],
    seed: int = 0,
    *,
    population: int = 10,
    iterations: int = 5,
    dimension: int = 10,
) -> list[Remark]:
    def recorded(problem: Problem, number: int, **limits: Any) -> Recording:
        own_seed = run_seed(seed, "yours", problem.name, dimension, number)
        return record(algorithm, problem, options, seed=own_seed, population=population, **limits)

    remarks: list[Remark] = []
    try:
        remarks.extend(_remarks(recorded, population, iterations, dimension))
    except RunCrashed as crash:
        remarks.append(Remark("runs", "fail", f"on a moved sphere at D = {dimension}: {crash}"))
    except RunOverran:
        remarks.append(Remark("budget", "fail", _ENDLESS))
    return remarks


def _moved_sphere(box: list[tuple[float, float]]) -> Problem:
    centre = np.array([0.7 * low + 0.3 * high for low, high in box])
    return Problem(lambda x: 1 + ((x - centre) ** 2).sum(axis=1), box, name="a moved sphere", vectorized=True)


def _remarks(recorded: Any, population: int, iterations: int, dimension: int) -> Iterator[Remark]:
    # Far from 0 and from every course box, so that bounds which are built in show.
    problem = _moved_sphere([(640.0, 704.0)] * dimension)
    first = recorded(problem, 0, iterations=iterations, most=_CEILING)
    if first.cut_short and first.outcome.iterations == 0:
        raise RunOverran
    limits = {"iterations": iterations, "most": _LONG_ENOUGH}
    runs = [recorded(problem, number, **limits) for number in range(_RUNS)]
    outcomes = [each.outcome for each in runs]
    budget = 3 * population + 7
    # Code may divide by the number of iterations, which the lab always sets.
    limited = recorded(problem, 0, iterations=10 * budget, evaluations=budget)
    yield _budget(first, limited, iterations, budget)
    yield _bounds(runs, problem, lambda uneven: recorded(uneven, 0, iterations=1, most=population))
    yield _determinism(outcomes, recorded(problem, 0, **limits).outcome)
    yield _honesty(outcomes, problem)


def _budget(free: Recording, limited: Recording, iterations: int, budget: int) -> Remark:
    spent, done = limited.outcome.evaluations, free.outcome.iterations
    details = {"budget": budget, "evaluations": spent, "iterations": done}
    if limited.refusals > 1:
        message = "it goes on after the budget is spent. Do not catch BudgetSpent, as a bare `except:` does."
        return Remark("budget", "fail", message, details)
    if done == 0:
        message = "it never calls next_iteration, so a study cannot set its number of iterations."
        return Remark("budget", "warn", message, details)
    if done != iterations and not free.cut_short:
        return Remark(
            "budget", "warn", f"it did {done} of {iterations} iterations. Is that its stop rule?", details
        )
    if spent < budget:
        return Remark("budget", "warn", f"it used only {spent} of {budget} evaluations.", details)
    return Remark(
        "budget", "pass", f"it ends after {iterations} iterations, and after {budget} evaluations.", details
    )


def _starts_outside(recording: Recording, problem: Problem) -> bool:
    first = recording.asked[recording.calls == 0]
    return bool(((first < problem.lower - 1e-2) | (first > problem.upper + 1e-2)).any())


def _bounds(runs: Sequence[Recording], problem: Problem, start_in: Any) -> Remark:
    asked = np.concatenate([each.asked for each in runs])
    outside = ~((asked >= problem.lower) & (asked <= problem.upper))
    share = float(outside.any(axis=1).mean())
    details = {"share_outside": share}
    if any(_starts_outside(each, problem) for each in runs):
        box = f"[{problem.lower[0]:g}, {problem.upper[0]:g}]"
        message = f"it starts outside the box {box}. Take the bounds from the task."
        return Remark("bounds", "fail", message, details)
    if count := int((~np.isfinite(asked)).any(axis=1).sum()):
        return Remark("bounds", "fail", f"{count} points had a coordinate that is NaN or infinite.", details)
    if outside.mean() > 0.9:
        return Remark(
            "bounds", "fail", f"{outside.mean():.0%} of its coordinates lie outside the box.", details
        )
    message = f"{share:.0%} of its points left the box, and were moved back before they were evaluated."
    message = message if share else "no point left the box."
    uneven = _moved_sphere([(100.0 * n, 110.0 * n + 10) for n in range(problem.dimension)])
    try:
        has_one_pair = _starts_outside(start_in(uneven), uneven)
    except RunCrashed:
        has_one_pair = True
    if has_one_pair:
        message += (
            " It uses one pair of bounds for all coordinates. That showed in a test box whose sides differ,"
            " which no problem of the course has."
        )
    return Remark("bounds", "pass", message, details)


def _determinism(outcomes: Sequence[Outcome], again: Outcome) -> Remark:
    def same(a: Outcome, b: Outcome) -> bool:
        return np.array_equal(a.x, b.x) and np.array_equal(a.history, b.history, equal_nan=True)

    if not same(outcomes[0], again):
        message = "one seed gave two different runs. Draw only from task.rng, or seed from the task's seed."
        return Remark("determinism", "fail", message)
    if all(same(outcomes[0], other) for other in outcomes[1:]):
        return Remark("determinism", "warn", "every seed gives the same run. Is a seed built in?")
    return Remark("determinism", "pass", "the same seed gives the same run, and another seed another.")


def _honesty(outcomes: Sequence[Outcome], problem: Problem) -> Remark:
    if all(outcome.returned is None for outcome in outcomes):
        return Remark(
            "reporting", "skip", "it claims no result of its own; the best point is measured anyway."
        )
    findings = [finding for outcome in outcomes if (finding := _false_claim(outcome, problem))]
    truthful = Remark("reporting", "pass", "the result that it claims is the best that was measured.")
    return min(findings, key=lambda finding: finding.status != "fail", default=truthful)


def _false_claim(outcome: Outcome, problem: Problem) -> Remark | None:
    claim = outcome.returned
    try:
        if np.isscalar(claim):
            x, value = None, float(claim)  # type: ignore[arg-type]
        else:
            point, number = (claim.x, claim.fun) if hasattr(claim, "fun") else claim
            x, value = np.asarray(point, dtype=float).reshape(problem.dimension), float(number)
    except (TypeError, ValueError):
        return Remark("reporting", "warn", f"it returned a {type(claim).__name__}, not (point, value).")
    details = {"claimed": value, "measured": outcome.best}
    slack = 1e-5 * abs(value)  # six printed digits
    if x is not None:
        if not ((x >= problem.lower) & (x <= problem.upper)).all():
            return Remark("reporting", "fail", "the point that it claims lies outside the box.", details)
        if not abs(problem(x) - value) <= slack:
            message = f"it claims {value:.7g} at a point whose value is {problem(x):.7g}."
            return Remark(
                "reporting", "fail", f"{message} Was the point changed later, or not copied?", details
            )
    if not value >= outcome.best - slack:
        message = f"it claims {value:.7g}, but the best that it evaluated is {outcome.best:.7g}."
        return Remark("reporting", "fail", message, details)
    if value > outcome.best + slack:
        message = f"it claims {value:.7g}, but had found {outcome.best:.7g}: it loses its best point."
        return Remark("reporting", "warn", message, details)
    return None
