"""`lab.minimize`: one call as the way in."""

import difflib
import math
import secrets
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Never

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from lab import algorithms
from lab.core.algorithm import Algorithm
from lab.core.run import run
from lab.optimize import posing, starting
from lab.optimize.constraints import Constraint, with_constraints
from lab.optimize.results import Callback, Progress, final_result
from lab.optimize.workers import MapLike, on_workers
from lab.own_code.python import compiled_algorithm, compiled_problem
from problems.problem import Box, Objective, Problem
from problems.scalars import finite_number, truth

DEFAULT_POPULATION = 50
Seed = int | np.random.Generator | np.random.SeedSequence | np.random.RandomState

# What to write for those arguments of SciPy's differential_evolution that have another form here.
_INSTEAD = {
    "maxiter": "iterations=",
    "popsize": "population=, which counts all members and is not multiplied by D",
    "rng": "seed=",
    "init": "x0=, which also takes a whole population",
    "strategy": 'algorithm="de", options={"strategy": "best/1/bin"}',
    "mutation": 'algorithm="de", options={"f": 0.5}',
    "recombination": 'algorithm="de", options={"cr": 0.7}',
    "tol": "target=, or a callback that stops the run",
    "atol": "target=, or a callback that stops the run",
    "disp": "a callback that prints",
    "polish": "scipy.optimize.minimize on the result's x",
    "method": "algorithm=",
}


def minimize(
    problem: Problem | Objective,
    bounds: "Box | None" = None,
    *,
    algorithm: str | Callable[..., object] = "soma",
    population: int | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    seed: Seed | None = None,
    options: Mapping[str, object] | None = None,
    vectorized: bool = False,
    maximize: bool = False,
    args: tuple[object, ...] = (),
    x0: ArrayLike | None = None,
    callback: Callback | None = None,
    target: float | None = None,
    integrality: ArrayLike | None = None,
    constraints: Constraint | Sequence[Constraint] | None = (),
    workers: int | MapLike = 1,
    compile: bool = False,
    **unknown: Never,
) -> OptimizeResult:
    """Minimise a `Problem`, or any function within `bounds`, one (low, high) pair a variable.

    algorithm, options
        A name from `heurlab list` or a function of a `lab.Task`, and its parameters.
    population
        By default 50, or the number of points in `x0`.
    iterations, evaluations, target
        The run ends at the first of these that it reaches. With neither limit, it has 100 iterations.
    seed
        A whole number, or a NumPy generator to draw one from. Without a seed, a new one is drawn.
    vectorized
        The function takes an (n, D) array with a point in each row. SciPy passes the transpose.
    args
        Further arguments of the function: it is called as `f(x, *args)`.
    x0
        A point that joins the first population, or an (n, D) array that is the first population.
    callback
        Called after each iteration, as `callback(intermediate_result)` if its parameter has that name, and
        otherwise as `callback(x, convergence)`. It ends the run by returning True or raising StopIteration.
    integrality
        For each variable, whether it takes whole values only.
    constraints
        SciPy's `LinearConstraint`, `NonlinearConstraint` or `Bounds`, or a list of them.
    workers
        How many processes evaluate the function (−1 for one a core), or a function like `map`.
    compile
        Turn your function, and your algorithm if it is your own, into machine code, in about a second.
        What cannot be compiled runs as plain Python, with a warning that says why.

    The result has SciPy's fields, and `feasible`, `seed`, `history` and `diversity`.

    >>> r = minimize(lambda x: sum((x - 1) ** 2), [(-5, 5)] * 3, algorithm="de", evaluations=5000, seed=0)
    >>> r.nfev, r.x.round(3).tolist()
    (5000, [1.0, 1.0, 1.0])
    """
    _refuse(unknown)
    method, maximize = _algorithm(algorithm), truth("maximize", maximize)
    given = posing.pose(problem, bounds, args, truth("vectorized", vectorized), maximize)
    posed = given if integrality is None else posing.with_integers(given, integrality, method)
    start = None if x0 is None else starting.points(x0, given, posed, method, population)
    if population is None:
        population = len(start) if start is not None and len(start) > 1 else DEFAULT_POPULATION
    goal = math.nan if target is None else finite_number("target", target)
    seed = _whole_seed(seed)
    if truth("compile", compile):
        method, posed = _compiled(method, options, posed, is_watched=x0 is not None or callback is not None)

    with on_workers(posed, workers, method) as posed:
        posed = with_constraints(posed, constraints)
        progress = None if callback is None else Progress(callback, posed)
        outcome = run(
            method,
            posed,
            population=population,
            iterations=iterations,
            evaluations=evaluations,
            seed=seed,
            options=options,
            maximize=maximize,
            plain_task=starting.task_for(method, start),
            start=start,
            target=goal,
            after_iteration=progress,
            keep_task=True,
        )
    starting.note_unused(outcome, method)
    return final_result(outcome, posed, seed, progress)


def _compiled(
    algorithm: Algorithm, options: Mapping[str, object] | None, problem: Problem, is_watched: bool
) -> tuple[Algorithm, Problem]:
    problem, on_problem = compiled_problem(problem)
    if is_watched and algorithm.settings is None:
        on_algorithm: str | None = f"With x0 or a callback, {algorithm.name} runs as plain Python."
    else:
        algorithm, on_algorithm = compiled_algorithm(algorithm, options)
    for note in filter(None, (on_algorithm, on_problem)):
        warnings.warn(note, stacklevel=3)
    return algorithm, problem


def _refuse(unknown: Mapping[str, object]) -> None:
    for name in unknown:
        near = difflib.get_close_matches(name, minimize.__kwdefaults__ or (), n=1)
        remedy = _INSTEAD.get(name) or (
            f"{near[0]}=" if near else "options={…} for an algorithm's parameters"
        )
        raise TypeError(f"minimize has no argument {name!r}. Use {remedy}.")


def _algorithm(algorithm: str | Callable[..., object]) -> Algorithm:
    if callable(algorithm):
        return Algorithm.from_function(algorithm, getattr(algorithm, "__name__", "search"))
    return algorithms.get(algorithm)


def _whole_seed(seed: Seed | None) -> int:
    """The number that the result reports, and that repeats the run."""
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**32, dtype=np.int64))
    if isinstance(seed, np.random.Generator | np.random.SeedSequence | np.random.BitGenerator):
        return int(np.random.default_rng(seed).integers(2**32))
    return secrets.randbits(32) if seed is None else seed
