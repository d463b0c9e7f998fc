"""The user's starting points, `x0`."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lab.core.algorithm import Algorithm
from lab.core.run import Outcome
from lab.core.task import Task
from problems.engine.memory import Matrix
from problems.errors import InputError
from problems.problem import Problem
from problems.scalars import whole_number


def points(
    x0: ArrayLike, given: Problem, searched: Problem, algorithm: Algorithm, population: int | None
) -> Matrix:
    """`x0` as rows. They must lie in the `given` box, and are moved into the one that is searched."""
    try:
        rows = np.array(x0, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError(f"x0 must be numbers, not {x0!r:.80}.") from None
    if rows.shape[1:] != (given.dimension,) or not len(rows):
        raise InputError(
            f"x0 must be a point of {given.dimension} numbers or an (n, {given.dimension}) array,"
            f" not shape {np.shape(x0)}."
        )
    for i, j in np.argwhere(~((rows >= given.lower) & (rows <= given.upper)))[:1]:
        raise InputError(
            f"x0 must lie within the bounds, but variable {j + 1} is {rows[i, j]}, and its bounds are"
            f" ({given.lower[j]}, {given.upper[j]})."
        )
    if len(rows) > (most := algorithm.most_given_points):
        takes = f"at most {most:,} starting point{'s' * (most > 1)}" if most else "no starting point"
        raise InputError(
            f"{algorithm.name} takes {takes}, and x0 has {len(rows):,}. Choose another algorithm."
        )
    if population is not None and len(rows) > whole_number("population", population, 1):
        raise InputError(f"x0 has {len(rows):,} points, more than the population. Leave population out.")
    return np.clip(rows, searched.lower, searched.upper)


class _MustTakeStart(Task):
    def evaluate(self, x: Any, origin: Any = None) -> Any:
        if not self._start_taken:
            raise InputError(
                "x0 reaches your algorithm through task.random_points, but it evaluates a point before it"
                " has called that. Start from task.random_points(n), or leave x0 out."
            )
        return super().evaluate(x, origin)


def task_for(algorithm: Algorithm, start: Matrix | None) -> Task | None:
    """A task that does not let an own algorithm ignore x0; None where the usual one will do."""
    return _MustTakeStart() if start is not None and algorithm.settings is None else None


def note_unused(outcome: Outcome, algorithm: Algorithm) -> None:
    if (task := outcome.task) and task._start_taken < task.given_points():
        warnings.warn(
            f"{algorithm.name} took only {task._start_taken} of the {task.given_points()} points of x0.",
            stacklevel=3,
        )
