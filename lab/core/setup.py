"""Setting a task up for one run."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lab.core import diversity, machine_code
from lab.core.history import CHECKPOINTS
from lab.core.limits import MAX_COORDINATES
from lab.core.state import UNLIMITED
from lab.core.task import BudgetSpent, Task
from problems import checks
from problems.engine.memory import Matrix, Vector, address_of, new_matrix, new_vector
from problems.errors import InputError
from problems.problem import Problem

_CHECKPOINTS = np.array([*CHECKPOINTS, UNLIMITED], dtype=np.int64)
_SAMPLED_ITERATIONS = np.array([*diversity.SAMPLED_ITERATIONS, UNLIMITED, UNLIMITED], dtype=np.int64)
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
    start: Matrix | None = None,
) -> Task:
    shared = machine_code.shared_layer()
    task._dimension, task._population, task.seed = problem.dimension, population, seed
    task._iteration_limit = UNLIMITED if iterations is None else iterations
    task._evaluation_limit = UNLIMITED if evaluations is None else evaluations
    task._seed_streams(seed, shared.refill)
    task._evaluator, task._rule, task._sign = shared.evaluator, rule, -1.0 if maximize else 1.0

    rows = new_matrix(8 + diversity.ROOM, problem.dimension)
    task._lower, task._upper, task._width, task._centre, task._best_point = rows[:5]
    task.narrow(problem.lower, problem.upper)
    task._discrete, task._objective_moves_points = problem.steps is not None, problem._moves_points
    if problem.steps is not None:
        rows[5:8] = problem.steps, *problem._grid_limits()
    if task.discrete or problem._moves_points:
        task._steps, task._first_on_grid, task._last_on_grid = rows[5:8]

    rows[8 + diversity.WIDTH] = task.width
    task._diversity_room, task._diversity_sampler = rows[8:], shared.diversity_sampler
    task._sampled_iterations, task._diversity = _SAMPLED_ITERATIONS, np.empty(len(_SAMPLED_ITERATIONS))

    task._start = rows[:0] if start is None else new_matrix(*start.shape)
    if start is not None:
        task._start[:] = start

    task._best = task._target = np.nan
    task._checkpoints, task._history = _CHECKPOINTS, np.empty(len(_CHECKPOINTS))
    task._tallies, task._one_value = np.zeros(4, dtype=np.int64), np.zeros(1)

    # Compiled code holds these by address only, so the task has to keep them.
    callbacks = task.__dict__["_callbacks"] = [_allocator()]
    task._allocator, task._stop, task._poll = id(callbacks[0]), id(_stop), id(_poll)
    kernel = problem._kernel() or _jitted_kernel(problem, callbacks)
    if task.discrete or kernel is None:
        task._staging = new_matrix(max(population, _SMALLEST_STAGE), problem.dimension)
    if kernel is not None:
        task._kernel, task._kernel_data = kernel
        callbacks.append(problem)
    else:
        task._answers = np.zeros(len(task._staging))
        callbacks.append(_python_objective(problem, task._staging, task._answers))
        task._python_objective = id(callbacks[-1])
    return task


def _jitted_kernel(problem: Problem, kept: list[Any]) -> tuple[int, int] | None:
    if not (_is_one_function(problem) and hasattr(problem._function, "get_call_template")):
        return None
    from lab.core.lowering import jitted

    if (found := jitted.kernel(problem._function, problem.dimension)) is None:
        return None
    kept.append(found[1])
    return found[0], address_of(found[1])


def _is_one_function(problem: Problem) -> bool:
    return type(problem) is Problem and not problem._vectorized and not problem.constrained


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
    is_first = True

    def through_problem(count: int) -> int:
        nonlocal is_first
        points = staging[:count]
        problem._move(points)
        # A function that reads points from the columns, as SciPy's do, cannot be told in a square batch.
        head = min(8, count - 1) if is_first and problem._vectorized and count == problem.dimension else 0
        if head:
            answers[:head] = problem(points[:head])
        answers[head:count] = problem(points[head:])
        is_first &= count == 1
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

    return directly if _is_one_function(problem) else through_problem
