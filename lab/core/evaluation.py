"""The one way from an algorithm to the objective: bounds, grid, budget, NaN, best and history."""

import math

from lab.core.bounds import all_inside, is_outside, repair, round_to_grid
from lab.core.callbacks import RAISED, call_python
from lab.core.state import State
from problems.engine.compiled import call, step
from problems.engine.maths import where
from problems.engine.memory import Matrix, Vector, address_of, matrix_at, padded, stride_of, values_of

POLL_INTERVAL = 1024  # evaluations between two chances for Python to handle Ctrl-C and other threads


def evaluate_rows(
    task: State, address: int, count: int, results: int, origins_at: int, origin_stride: int, relaxed: int
) -> int:
    """Repair and evaluate as many padded rows as the budget allows. Returns 0, or RAISED.

    A relaxed point is not rounded to the grid; it is counted, but cannot become the best.
    """
    allowed = task._evaluation_limit - task.evaluations
    points = matrix_at(address, count, task.dimension, padded(task.dimension), results)[:allowed]
    origins = matrix_at(origins_at, count, task.dimension, origin_stride, 0)
    if len(points) < 2 or not all_inside(points, task.lower, task.upper):
        for i in range(len(points)):
            if is_outside(task, points[i]):
                repair(task, points[i], origins[i])
                task._repairs += 1

    staged = task.discrete or task._python_objective
    done = 0
    while done < len(points):
        batch = points[done : done + (len(task._staging) if staged else POLL_INTERVAL)]
        values = values_of(batch)
        if staged:
            batch = stage(task, batch, relaxed)
        if task._python_objective:
            if call_python(task._python_objective, len(batch)) == RAISED:
                return RAISED
            for i in range(len(batch)):
                values[i] = task._answers[i]
            if task._objective_moves_points:
                adopt(task, points[done : done + len(batch)], batch)
        else:
            rows, room = address_of(batch), address_of(values)
            if call(task._kernel, task._kernel_data, rows, len(batch), stride_of(batch), room) == RAISED:
                return RAISED
        note(task, batch, values, relaxed)
        done += len(batch)
        if task._best <= task._target:
            task._evaluation_limit = task.evaluations
            break
        if task.evaluations >= task._next_poll:
            task._next_poll = task.evaluations + POLL_INTERVAL
            if call_python(task._poll, 0) == RAISED:
                return RAISED
    return 0 if done == count else call_python(task._stop, 0)


@step
def stage(task: State, batch: Matrix, relaxed: int) -> Matrix:
    """Copies for the objective. The algorithm keeps its unrounded points, so that small steps add up."""
    copies = task._staging[: len(batch)]
    for i in range(len(batch)):
        copies[i] = batch[i]
        if task.discrete and not relaxed:
            round_to_grid(task, copies[i])
    return copies


@step
def adopt(task: State, points: Matrix, moved: Matrix) -> None:
    """The algorithm goes on from where the objective has put its points, as after any other repair."""
    for i in range(len(points)):
        points[i] = where(task._steps > 0, points[i], moved[i])
    task._repairs += len(points)


@step
def note(task: State, batch: Matrix, values: Vector, relaxed: int) -> None:
    """Count the evaluations, keep the best and the history, and leave the algorithm values to minimise."""
    best, evaluations, sign = task._best, task.evaluations, task._sign
    checkpoint = task._checkpoints[task._history_length]
    winner = -1
    for i in range(len(batch)):
        value = sign * values[i]
        if not value >= best:  # better, or one of the two is NaN
            is_number = value == value
            if (is_number or evaluations == 0) and not relaxed:
                best, winner = value, i
            if not is_number:
                value = math.inf
        values[i] = value
        evaluations += 1
        if evaluations == checkpoint:
            task._history[task._history_length] = best
            task._history_length += 1
            checkpoint = task._checkpoints[task._history_length]
    if winner >= 0:
        task._best_point[:] = batch[winner]
    task._best, task._evaluations = best, evaluations
