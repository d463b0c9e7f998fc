"""Setting a task up for one run."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lab.core import machine_code
from lab.core.history import CHECKPOINTS
from lab.core.limits import MAX_COORDINATES
from lab.core.state import UNLIMITED
from lab.core.task import BudgetSpent, Task
from problems import checks
from problems.built_in import BuiltInProblem, kernel
from problems.engine.memory import Matrix, Vector, address_of, new_matrix, new_vector
from problems.errors import InputError
from problems.problem import Problem

_CHECKPOINTS = np.array([*CHECKPOINTS, UNLIMITED], dtype=np.int64)
_SMALLEST_STAGE = 64


def set_up(
    task: Task,
    problem: Problem,
    *,
    population: int,
    iterations: int | None,
    evaluations: int | None,
    seed: int,
    rule: int,
    maximize: bool = False,
) -> Task:
    shared = machine_code.shared_layer()
    task._dimension, task._population, task.seed = problem.dimension, population, seed
    task._iteration_limit = UNLIMITED if iterations is None else iterations
    task._evaluation_limit = UNLIMITED if evaluations is None else evaluations
    task._seed_streams(seed, shared.refill)
    task._evaluator, task._rule, task._sign = shared.evaluator, rule, -1.0 if maximize else 1.0

    rows = new_matrix(8, problem.dimension)
    task._lower, task._upper, task._width, task._centre, task._best_point = rows[:5]
    task.narrow(problem.lower, problem.upper)
    if problem.steps is not None:
        rows[5:] = problem.steps, *problem._grid_limits()
        task._steps, task._first_on_grid, task._last_on_grid = rows[5:]
        task._discrete = True

    task._best = np.nan
    task._checkpoints, task._history = _CHECKPOINTS, np.empty(len(_CHECKPOINTS))
    task._tallies, task._one_value = np.zeros(4, dtype=np.int64), np.zeros(1)

    # Compiled code holds these by address only, so the task has to keep them.
    callbacks = task.__dict__["_callbacks"] = [_allocator()]
    task._allocator, task._stop, task._poll = id(callbacks[0]), id(_stop), id(_poll)
    if task.discrete or not isinstance(problem, BuiltInProblem):
        task._staging = new_matrix(max(population, _SMALLEST_STAGE), problem.dimension)
    if isinstance(problem, BuiltInProblem):
        task._kernel, task._kernel_data = kernel(problem.definition), address_of(problem.data)
        callbacks.append(problem)
    else:
        task._answers = np.zeros(len(task._staging))
        callbacks.append(_python_objective(problem, task._staging, task._answers))
        task._python_objective = id(callbacks[-1])
    return task


def _stop(_: int) -> int:
    raise BudgetSpent


def _poll(_: int) -> int:
    """Entering Python is all it takes for pending signals and waiting threads to be served."""
    return 0


def _allocator() -> Callable[[int], int]:
    blocks = []

    def allocate(doubles: int) -> int:
        if doubles > 9 * MAX_COORDINATES:  # padding makes a row of one coordinate eight long
            raise InputError(
                f"these settings need {doubles:,} numbers in one array, which is beyond the limit."
            )
        blocks.append(new_vector(doubles))
        return address_of(blocks[-1])

    return allocate


def _python_objective(problem: Problem, staging: Matrix, answers: Vector) -> Callable[[int], int]:
    """The objective gets copies, which it may keep or change."""
    function, first = problem._function, staging[0]
    store: Any = answers.data  # quicker to write to than the array

    def through_problem(count: int) -> int:
        answers[:count] = problem(staging[:count])
        return 0

    def directly(count: int) -> int:
        if count == 1:
            value = function(first.copy())
            store[0] = value if isinstance(value, float) else checks.one_value(value)
            return 0
        for i, x in enumerate(staging[:count].copy()):
            value = function(x)
            store[i] = value if isinstance(value, float) else checks.one_value(value)
        return 0

    is_plain = type(problem) is Problem and not problem._vectorized and not problem.constrained
    return directly if is_plain else through_problem
