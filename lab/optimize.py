"""`lab.minimize`: one call as the way in."""

import math
import secrets
from collections.abc import Callable, Mapping
from typing import Any

from scipy.optimize import OptimizeResult

from lab import algorithms
from lab.core.algorithm import Algorithm
from lab.core.run import run
from problems.errors import InputError
from problems.problem import Box, Objective, Problem
from problems.scalars import truth


def minimize(
    problem: Problem | Objective,
    bounds: "Box | None" = None,
    *,
    algorithm: str | Callable[..., object] = "soma",
    population: int = 50,
    iterations: int | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    options: Mapping[str, Any] | None = None,
    vectorized: bool = False,
    maximize: bool = False,
) -> OptimizeResult:
    """Minimise a `Problem`, or any function within `bounds`, one (low, high) pair a variable.

    `algorithm` is a name from `heurlab list` or a function of a `lab.Task`; `options` sets its
    parameters. A `vectorized` function takes an (n, D) array. With neither limit, a run has 100
    iterations; with both, the first one reached ends it. Without a `seed`, one is drawn.

    The result has `x`, `fun`, `nfev`, `nit`, `success`, `message`, `feasible`, `seed` and
    `history`: rows of (evaluations, best so far). `rco` adds its counts `singular` and `outside`.

    >>> r = minimize(lambda x: sum((x - 1) ** 2), [(-5, 5)] * 3, algorithm="de", evaluations=5000, seed=0)
    >>> r.nfev, r.x.round(3).tolist()
    (5000, [1.0, 1.0, 1.0])
    """
    seed = secrets.randbits(32) if seed is None else seed
    maximize = truth("maximize", maximize)
    outcome = run(
        _algorithm(algorithm),
        _problem(problem, bounds, vectorized, maximize),
        population=population,
        iterations=iterations,
        evaluations=evaluations,
        seed=seed,
        options=options,
        maximize=maximize,
    )
    failure = None
    if math.isnan(outcome.best):
        failure = "the objective gave NaN at every point"
    elif not outcome.feasible:
        failure = "no feasible point was found"
    return OptimizeResult(
        x=outcome.x,
        fun=outcome.best,
        nfev=outcome.evaluations,
        nit=outcome.iterations,
        success=failure is None,
        message=failure or outcome.message,
        feasible=outcome.feasible,
        seed=seed,
        history=outcome.history,
        **outcome.counters,
    )


def _algorithm(algorithm: str | Callable[..., object]) -> Algorithm:
    if callable(algorithm):
        return Algorithm.from_function(algorithm, getattr(algorithm, "__name__", "search"))
    return algorithms.get(algorithm)


def _problem(problem: Problem | Objective, bounds: "Box | None", vectorized: bool, maximize: bool) -> Problem:
    if not isinstance(problem, Problem):
        if isinstance(problem, str):
            raise InputError(
                f"minimize takes a problem, not its name: use problems.get({problem!r}, dimension)."
            )
        if bounds is None:
            raise InputError(
                "a function needs bounds, one (low, high) pair a variable, such as [(-5, 5)] * 3."
            )
        return Problem(problem, bounds, vectorized=vectorized)
    if bounds is not None:
        problem = problem._within(bounds)
    if maximize:  # what is known of the minimum says nothing of the maximum
        problem = problem._within(list(zip(problem.lower, problem.upper, strict=True)))
        problem.lower_bound = None
    return problem
