"""The task: all that an algorithm knows of the problem, the budget and chance."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, Never, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from lab.core.diversity import Watching
from lab.core.state import UNLIMITED
from problems.engine.compiled import call, step
from problems.engine.memory import Indices, Matrix, Vector, address_of, new_matrix, stride_of
from problems.errors import InputError

Point: TypeAlias = np.ndarray[tuple[int], np.dtype[np.float64]]  # D coordinates
Points: TypeAlias = np.ndarray[tuple[int, int], np.dtype[np.float64]]  # n rows of D coordinates
Values: TypeAlias = Vector  # one for each of n points


class BudgetSpent(BaseException):
    """Ends a search that asks for one evaluation too many. `except Exception` does not catch it."""


class Task(Watching):
    """What a search is given. The same calls work in plain Python, on NumPy arrays, and compiled.

    The task owns the bounds, the budget, the best point and the history. A search only proposes
    points, and always minimises:

    >>> def hill_climb(task, step=0.01):
    ...     x = task.random_points(1)[0]
    ...     cost = task.evaluate(x)
    ...     while task.next_iteration():
    ...         trial = x + step * task.width * task.normals()
    ...         if (trial_cost := task.evaluate(trial)) < cost:
    ...             x, cost = trial, trial_cost
    >>> import lab, problems
    >>> lab.minimize(problems.get("sphere", 2), algorithm=hill_climb, evaluations=500, seed=0).nfev
    500
    """

    seed: int

    @property
    def max_iterations(self) -> int | None:
        return None if self._iteration_limit == UNLIMITED else self._iteration_limit

    @property
    def max_evaluations(self) -> int | None:
        return None if self._evaluation_limit == UNLIMITED else self._evaluation_limit

    @property
    def remaining(self) -> int:
        """Evaluations left; astronomically many if only iterations are limited."""
        return self._evaluation_limit - self.evaluations

    @property
    def progress(self) -> float:
        """How far the run is, from 0 to 1, by the limit that is nearer. For schedules."""
        by_iterations = max(self.iteration - 1, 0) / max(self._iteration_limit - 1, 1)
        return max(by_iterations, self.evaluations / self._evaluation_limit)

    @cached_property
    def rng(self) -> np.random.Generator:
        """A NumPy generator of this run's own."""
        return np.random.default_rng(self.seed)

    @step
    def next_iteration(self) -> bool:
        """Begin another iteration, if the limits allow one."""
        if self.iteration == self._next_sample:
            self._sample_diversity()
        if self._after_iteration:
            self._report_iteration()
        if self.iteration >= self._iteration_limit or self.evaluations >= self._evaluation_limit:
            return False
        self._iteration += 1
        return True

    @step
    def points(self, count: int) -> Points:
        """Room for this many points, as rows of zeros."""
        return self.table(count, self.dimension)

    @step
    def random_points(self, count: int) -> Points:
        """Points that are uniform in the box (the handout's equation 1)."""
        points = self.points(count)
        for i in range(count):
            points[i] = self.lower + self.width * self.uniforms()
            if self._start_taken < len(self._start):
                points[i] = self._start[self._start_taken]
                self._start_taken += 1
        return points

    @overload  # an array whose type does not give its shape
    def evaluate(self, x: np.ndarray[tuple[Never], Any], origin: ArrayLike | None = None) -> Any: ...
    @overload
    def evaluate(self, x: Point | Sequence[float], origin: ArrayLike | None = None) -> float: ...
    @overload
    def evaluate(self, x: Points | Sequence[ArrayLike], origin: ArrayLike | None = None) -> Values: ...
    def evaluate(self, x: Any, origin: ArrayLike | None = None) -> Any:
        """The value of a point, or of each row of an (n, D) array. NaN comes back as infinity.

        Coordinates outside the box are repaired first, in place. `origin` is where the point (or
        each point) came from, for the midpoint rule; by default the centre of the box.
        Past the budget this raises `BudgetSpent`, which ends the search.
        """
        if origin is None:
            evaluate, way = self._shortcut
            repairs, value = self._repairs, evaluate(id(x))
            if value == value:
                if self._repairs != repairs:
                    _write_back(way._point, x)
                return value
        return self._evaluate(x, origin, relaxed=False)

    # The rest serves the built-in algorithms, and may change.

    def probe(self, x: Vector) -> float:
        """Evaluate a point without rounding it to the grid. It is counted, but is never the best."""
        return float(self._evaluate(x, None, relaxed=True))

    def table(self, rows: int, columns: int) -> Matrix:
        return np.zeros((rows, columns))

    def vector(self, length: int) -> Vector:
        return np.zeros(length)

    def indices(self, length: int) -> Indices:
        """0, 1, …, length − 1."""
        return np.arange(length, dtype=np.int64)

    @step
    def best(self) -> float:
        return self._best if self._best == self._best else math.inf

    @step
    def is_last_evaluation(self) -> bool:
        return self.evaluations + 1 == self._evaluation_limit

    @step
    def planned_iterations(self, cost: int) -> int:
        """How many iterations of this many evaluations the run will begin from now on."""
        affordable = (self._evaluation_limit - self.evaluations + cost - 1) // cost
        return affordable if affordable < self._iteration_limit else self._iteration_limit

    @step
    def narrow(self, lower: Vector, upper: Vector) -> None:
        """Shrink the box for the rest of the run."""
        self._lower[:] = lower
        self._upper[:] = upper
        self._width[:] = upper - lower
        self._centre[:] = lower + 0.5 * self._width

    @step
    def tally(self, counter: int) -> None:
        self._tallies[counter] += 1

    @step
    def share_spent(self) -> float:
        """How much of the nearer limit has been begun or used, from 0 to 1."""
        return max(self.iteration / self._iteration_limit, self.evaluations / self._evaluation_limit)

    @step
    def given_points(self) -> int:
        """How many of the first random points the user's starting points stand in for."""
        return len(self._start)

    @cached_property
    def _shortcut(self) -> tuple[Callable[[int], float], Any]:
        from lab.core.lowering.one_point import shortcut

        return shortcut(self)

    def _evaluate(self, x: Any, origin: Any, relaxed: bool) -> Any:
        given = np.asarray(x, dtype=float)
        if given.ndim not in (1, 2) or given.shape[-1] != self.dimension:
            raise InputError(
                f"task.evaluate takes a point of {self.dimension} numbers or an (n, {self.dimension}) array,"
                f" not shape {given.shape}."
            )
        count = 1 if given.ndim == 1 else len(given)
        points, origins, values = self._room_for(count)
        points[:count] = given
        if origin is not None:
            origins[:count] = origin
        source = self._centre if origin is None else origins
        repairs = self._repairs
        places = address_of(points), count, address_of(values), address_of(source), stride_of(source)
        call(self._evaluator, address_of(self), *places, relaxed)
        if self._repairs != repairs:
            _write_back(points[0] if given.ndim == 1 else points[:count], x)
        return float(values[0]) if given.ndim == 1 else values[:count].copy()

    def _room_for(self, count: int) -> tuple[Matrix, Matrix, Vector]:
        room = self.__dict__.get("_room")
        if room is None or len(room[0]) < count:
            room = self._room = (
                new_matrix(count, self.dimension),
                new_matrix(count, self.dimension),
                np.zeros(count),
            )
        return room


def _write_back(repaired: Any, original: Any) -> None:
    if isinstance(original, list):
        original[:] = (
            repaired.tolist() if original and not isinstance(original[0], np.ndarray) else repaired.copy()
        )
    elif isinstance(original, np.ndarray) and original.flags.writeable and original.dtype.kind == "f":
        original[...] = repaired
