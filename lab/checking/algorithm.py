"""A student's algorithm: does it keep the rules of a run, and does it behave like ours?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lab import algorithms
from lab.checking.distribution import Finals, compare_distributions
from lab.checking.verdict import Remark, Verdict
from lab.checking.watchdog import Stalled, Watchdog, load_watched, watching
from lab.core.algorithm import Algorithm
from lab.core.run import Outcome, run, run_seed
from lab.core.task import BudgetSpent, Task
from lab.own_code import plugins
from lab.own_code.program import find_program
from lab.own_code.protocol import command_algorithm
from problems import Problem, catalog
from problems.errors import InputError

PROBLEMS = ("sphere", "rastrigin", "schwefel")
_PROBING_RUNS = 3


class Contestant(NamedTuple):
    algorithm: Algorithm
    options: dict[str, Any]


@dataclass(frozen=True)
class Trial:
    runs: int = 30
    population: int = 20
    iterations: int = 30
    seed: int = 0
    problems: tuple[str, ...] = ()
    dimensions: tuple[int, ...] = ()

    @property
    def ceiling(self) -> int:
        """More evaluations than any of our algorithms spends in this many iterations."""
        return (self.iterations + 1) * max(40 * self.population**2, 5_000)


class _Crash(Exception):
    pass


class _Overrun(BaseException):
    pass


class _WatchedTask(Task):
    """Notes what the shared layer would otherwise put right in silence."""

    refusals = 0  # evaluations asked for beyond the budget
    starts_outside = False
    not_finite = 0
    ceiling: int
    watchdog: Watchdog

    def evaluate(self, x: Any, origin: Any = None) -> Any:
        if self.evaluations > self.ceiling or self.refusals > 1_000:
            raise _Overrun
        asked, first = np.array(x, dtype=float), self.evaluations == 0
        try:
            values = super().evaluate(x, origin)
        except BudgetSpent:
            self.refusals += 1
            raise
        self.watchdog.reset()
        self.not_finite += int((~np.isfinite(asked)).any(axis=-1).sum())
        self.starts_outside |= first and bool(((asked < self.lower) | (asked > self.upper)).any())
        return values


def load_contestants(
    subject: str | list[str], like: str | None, settings: Sequence[str]
) -> tuple[Contestant, Contestant | None]:
    """The student's algorithm (`file.py:name`, or a command) and the reference, with --set applied."""
    reference = algorithms.get(like) if like else None
    own: dict[str, Any] = {}
    ours: dict[str, Any] = {}
    for setting in settings:
        left, equals, value = setting.partition("=")
        owner, _, name = left.strip().rpartition(".")
        if not equals or (owner and (reference is None or algorithms.lookup(owner) is not reference)):
            raise InputError(
                f"--set takes NAME=VALUE for yours, or LIKE.NAME=VALUE for ours, not {setting!r}."
            )
        (ours if owner else own)[name] = value
    if isinstance(subject, str):
        theirs = plugins.as_algorithm(load_watched(subject), plugins.split_reference(subject)[1])
    else:
        find_program(subject, Path.cwd())
        theirs = command_algorithm(subject, Path.cwd(), " ".join(subject), parameters=own)
    student = Contestant(theirs, theirs.options(own))
    return student, Contestant(reference, reference.options(ours)) if reference else None


def check_algorithm(theirs: Contestant, reference: Contestant | None, trial: Trial) -> Verdict:
    problems = [
        catalog.get(name, size) for name in trial.problems or PROBLEMS for size in trial.dimensions or (10,)
    ]
    if reference:
        reference.algorithm.check(trial.population, reference.options)
        for problem in problems:
            if refusal := reference.algorithm.refusal(problem, reference.options):
                raise InputError(f"{refusal}.")
    checks: list[Remark] = []
    try:
        checks.extend(_rules(theirs, trial))
        if reference is None:
            checks.append(Remark("distribution", "skip", "add --like NAME to compare it with one of ours."))
        else:
            pairs = [
                Finals(problem, _sample(theirs, problem, trial), _sample(reference, problem, trial))
                for problem in problems
            ]
            checks += compare_distributions(pairs, reference.algorithm.name)
    except _Crash as crash:
        checks.append(Remark("runs", "fail", str(crash)))
    except _Overrun:
        message = (
            "it goes on evaluating past its limits. Loop with `while task.next_iteration():`, and do not"
        )
        checks.append(Remark("budget", "fail", f"{message} catch BudgetSpent."))
    return Verdict(
        theirs.algorithm.name + (f" against {reference.algorithm.name}" if reference else ""), checks
    )


def _run(
    contestant: Contestant,
    problem: Problem,
    trial: Trial,
    number: int,
    task: _WatchedTask | None,
    **limits: Any,
) -> Outcome:
    algorithm, options = contestant
    # Users' code is labelled apart, so that the two samples are independent whatever it is called.
    seed = run_seed(
        trial.seed, "ours" if algorithm.settings else "yours", problem.name, problem.dimension, number
    )
    try:
        algorithm.prepare()  # our compiling is not the student's time
        problem.prepare()
        with watching() as watchdog:
            if task is not None:
                task.ceiling, task.watchdog = trial.ceiling, watchdog
            return run(
                algorithm,
                problem,
                population=trial.population,
                seed=seed,
                options=options,
                plain_task=task,
                **limits,
            )
    except (Exception, SystemExit, Stalled) as error:
        raise _Crash(
            f"on {problem.name} at D = {problem.dimension}: {plugins.describe_error(error)}"
        ) from None


def _sample(contestant: Contestant, problem: Problem, trial: Trial) -> list[Outcome]:
    ours = contestant.algorithm.settings is not None
    return [
        _run(contestant, problem, trial, n, None if ours else _WatchedTask(), iterations=trial.iterations)
        for n in range(trial.runs)
    ]


def _rules(theirs: Contestant, trial: Trial) -> Iterator[Remark]:
    # Uneven sides, far from 0 and from every course box, show up bounds that are built in or shared.
    size = trial.dimensions[0] if trial.dimensions else 10
    box = [(1000.0 * (i + 1), 1000.0 * (i + 1) + 10 * (i + 1)) for i in range(size)]
    centre = np.array([0.7 * low + 0.3 * high for low, high in box])
    problem = Problem(
        lambda x: 1 + ((x - centre) ** 2).sum(axis=1), box, name="a moved sphere", vectorized=True
    )

    def watched(number: int, **limits: int) -> tuple[Outcome, _WatchedTask]:
        task = _WatchedTask()
        return _run(theirs, problem, trial, number, task, **limits), task

    outcomes, tasks = zip(
        *(watched(n, iterations=trial.iterations) for n in range(_PROBING_RUNS)), strict=True
    )
    budget = 3 * trial.population + 7
    limited, limited_task = watched(0, evaluations=budget)
    yield _budget(outcomes[0], limited, limited_task, trial.iterations, budget)
    yield _bounds(outcomes, tasks)
    yield _determinism(outcomes, watched(0, iterations=trial.iterations)[0])
    yield _honesty(outcomes, problem)


def _budget(free: Outcome, limited: Outcome, task: _WatchedTask, iterations: int, budget: int) -> Remark:
    details = {"budget": budget, "evaluations": limited.evaluations, "iterations": free.iterations}
    if task.refusals > 1:
        message = "it goes on after the budget is spent. Do not catch BudgetSpent, as a bare `except:` does."
        return Remark("budget", "fail", message, details)
    if free.iterations != iterations:
        message = f"it did {free.iterations} of {iterations} iterations. Is that its stop rule?"
        return Remark("budget", "warn", message, details)
    if limited.evaluations < budget:
        return Remark(
            "budget", "warn", f"it used only {limited.evaluations} of {budget} evaluations.", details
        )
    return Remark(
        "budget", "pass", f"it ends after {iterations} iterations, and after {budget} evaluations.", details
    )


def _bounds(outcomes: Sequence[Outcome], tasks: Sequence[_WatchedTask]) -> Remark:
    share = sum(outcome.repairs for outcome in outcomes) / sum(outcome.evaluations for outcome in outcomes)
    details = {"share_outside": share}
    if any(task.starts_outside for task in tasks):
        return Remark(
            "bounds", "fail", "it starts outside the box. Use each coordinate's own bounds.", details
        )
    if count := sum(task.not_finite for task in tasks):
        return Remark("bounds", "fail", f"{count} points had a coordinate that is NaN or infinite.", details)
    if share > 0.9:
        return Remark("bounds", "fail", f"{share:.0%} of its points lie outside the box.", details)
    message = f"{share:.0%} of its points left the box, and were moved back before they were evaluated."
    return Remark(
        "bounds", "pass", message if any(o.repairs for o in outcomes) else "no point left the box.", details
    )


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
