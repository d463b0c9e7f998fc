"""One run of one algorithm on one problem."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lab.core import limits, machine_code
from lab.core.algorithm import BOUNDS, Algorithm, Options
from lab.core.setup import set_up
from lab.core.streams import run_seed
from lab.core.task import BudgetSpent, Task
from problems.engine.memory import Matrix, Vector, address_of
from problems.errors import InputError
from problems.problem import Problem
from problems.scalars import whole_number

__all__ = ["Outcome", "run", "run_seed"]

DEFAULT_ITERATIONS = 100


@dataclass(frozen=True)
class Outcome:
    x: Vector
    best: float  # NaN only if every value was
    evaluations: int
    iterations: int  # completed ones
    seconds: float
    feasible: bool
    message: str
    history: Matrix  # rows of (evaluations, best so far): at each checkpoint reached, and at the end
    counters: dict[str, int]
    repairs: int  # points that had left the box
    returned: Any  # by a plain-Python search
    # Rows of (completed iterations, diversity), if the search named its population: see `lab.core.diversity`.
    diversity: Matrix
    task: Task | None  # as the run left it, if `keep_task` was asked for


def run(
    algorithm: Algorithm,
    problem: Problem,
    *,
    population: int = 50,
    iterations: int | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    options: Options | None = None,
    maximize: bool = False,
    plain_task: Task | None = None,
    start: Matrix | None = None,
    target: float = math.nan,
    after_iteration: Callable[[Task], bool] | None = None,
    keep_task: bool = False,
) -> Outcome:
    """With a `plain_task` to work on, even a built-in search runs as plain Python, to the same bits.

    The rows of `start` stand in for the first random points. The run ends early once it reaches `target`, or
    once `after_iteration` returns True.
    """
    population = whole_number("population", population, 1, limits.MAX_POPULATION)
    if evaluations is not None:
        evaluations = whole_number("evaluations", evaluations, 1, limits.MAX_EVALUATIONS)
    elif iterations is None:
        iterations = DEFAULT_ITERATIONS
    if iterations is not None:
        iterations = whole_number("iterations", iterations, 1, limits.MAX_ITERATIONS)
    seed = whole_number("seed", seed, 0)
    options = algorithm.options(options)
    _check(algorithm, problem, population, options, maximize)

    is_compiled = algorithm.compiled and plain_task is None
    search: Any = (
        machine_code.search(algorithm.search, algorithm.settings) if is_compiled else algorithm.search
    )
    machine_code.shared_layer()
    if plain_task is None:
        algorithm.prepare()
    else:
        machine_code.plain_evaluate()
    problem.prepare()

    started = time.perf_counter()
    task = set_up(
        Task() if plain_task is None else plain_task,
        problem,
        population=population,
        iterations=iterations,
        evaluations=evaluations,
        seed=seed,
        rule=BOUNDS.native(options[BOUNDS.name], population, problem),
        maximize=maximize,
        start=start,
    )
    task._target = task._sign * target
    reporter = _reporter(task, after_iteration) if after_iteration else None
    if reporter:
        task._report_iteration, task._after_iteration = reporter, id(reporter)
    returned, cut_short = None, False
    try:
        if algorithm.settings is None:
            returned = search(task, **{name: value for name, value in options.items() if name != BOUNDS.name})
        else:
            search(address_of(task) if is_compiled else task, algorithm.native(options, population, problem))
    except BudgetSpent:
        cut_short = True
    if reporter and not cut_short:  # a search that ends by its own rule begins no further iteration
        reporter()
    return _outcome(task, algorithm, problem, time.perf_counter() - started, cut_short, returned, keep_task)


def _reporter(task: Task, after_iteration: Callable[[Task], bool]) -> Callable[..., int]:
    reported = 0

    def report(_: int = 0) -> int:
        nonlocal reported
        if task.iteration > reported:
            reported = task.iteration
            if after_iteration(task):
                task._iteration_limit = task.iteration
        return 0

    return report


def _check(algorithm: Algorithm, problem: Problem, population: int, options: Options, maximize: bool) -> None:
    algorithm.check(population, options)
    if population * problem.dimension > limits.MAX_COORDINATES:
        raise InputError(
            f"a population of {population:,} at D = {problem.dimension:,} is beyond the limit of"
            f" {limits.MAX_COORDINATES:,} coordinates."
        )
    if maximize and problem.constrained:
        raise InputError("a problem with constraints cannot be maximised; minimise its negative instead.")
    if reason := algorithm.refusal(problem, options):
        raise InputError(f"{reason}.")


def _outcome(
    task: Task,
    algorithm: Algorithm,
    problem: Problem,
    seconds: float,
    cut_short: bool,
    returned: Any,
    keep: bool,
) -> Outcome:
    if task.evaluations == 0:
        raise RuntimeError(f"{algorithm.name} ended without evaluating a point: it must call task.evaluate.")
    if task._best <= task._target:
        message = "the target is reached"
    elif task.remaining == 0:
        message = "the budget of evaluations is spent"
    elif task.iteration == task.max_iterations:
        message = "the last iteration is done"
    else:
        message = "the algorithm's own stop rule ended the run"

    noted = task._history_length
    ends_on_checkpoint = task._checkpoints[noted - 1] == task.evaluations
    history = np.empty((noted + (not ends_on_checkpoint), 2))
    history[:noted, 0], history[:noted, 1] = task._checkpoints[:noted], task._history[:noted]
    history[-1] = task.evaluations, task._best
    history[:, 1] *= task._sign
    iterations = max(task.iteration - cut_short, 0)
    return Outcome(
        x=task._best_point.copy(),
        best=task._sign * task._best,
        evaluations=task.evaluations,
        iterations=iterations,
        seconds=seconds,
        feasible=problem._ceiling is None or task._best < problem._ceiling,
        message=message,
        history=history,
        counters=dict(zip(algorithm.counters, task._tallies.tolist(), strict=False)),
        repairs=task._repairs,
        returned=returned,
        diversity=_diversity(task, iterations),
        task=task if keep else None,
    )


def _diversity(task: Task, iterations: int) -> Matrix:
    """The samples before the last iteration, and one of the population as the run left it."""
    task._sample_diversity()
    count = task._diversity_length
    if count > 1 and task._sampled_iterations[count - 2] == iterations:
        count -= 1
    rows = np.empty((count, 2))
    rows[:, 0], rows[:, 1] = task._sampled_iterations[:count], task._diversity[:count]
    rows[-1] = iterations, task._diversity[task._diversity_length - 1]
    return rows[rows[:, 1] == rows[:, 1]]
