"""How spread out the population is over a run. Measuring it draws no random number and changes no point.

The diversity is each coordinate's standard deviation over the population (with the divisor N) as a share of
the box's width, averaged over the coordinates that are not fixed. Uniform points have about 0.289.
"""

import ctypes
import math
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from lab.core.history import CHECKPOINTS
from lab.core.state import State
from problems.engine.compiled import call, step
from problems.engine.maths import sqrt, total, where
from problems.engine.memory import Matrix, Vector, address_of, matrix_at, padded

SAMPLED_ITERATIONS = (0, *CHECKPOINTS)  # completed ones; the ladder is part of the results format

# The rows of `State._diversity_room`. The width is the first one, since a search may narrow its box.
WIDTH, PER_WIDTH, FIRST, SPARE, SUMS, SQUARES = range(6)
ROOM = 6


def sample_diversity(task: State) -> int:
    """Note the diversity of the watched rows, or NaN if there are none."""
    points = matrix_at(task._watched_at, task._watched_rows, task.dimension, task._watched_stride, 0)
    value = diversity(points, task._watched_stride, task._diversity_room) if len(points) else math.nan
    task._diversity[task._diversity_length] = value
    task._diversity_length += 1
    task._next_sample = task._sampled_iterations[task._diversity_length]
    return 0


@step
def diversity(points: Matrix, stride: int, room: Matrix) -> float:
    width, per_width, first, spare = room[WIDTH], room[PER_WIDTH], room[FIRST], room[SPARE]
    sums, squares, count, dimension = room[SUMS], room[SQUARES], len(points), len(width)
    per_width[:] = where(width > 0, 1 / width, 0.0)
    sums[:] = squares[:] = 0.0
    for j in range(dimension):
        first[j] = points[0][j]
    for i in range(1, count):
        x = points[i]
        if (count - 1 - i) * stride + dimension < padded(dimension):  # whole lanes would pass the array's end
            for j in range(dimension):
                spare[j] = x[j]
            x = spare
        # Distances from a member, unlike the coordinates, keep their digits as the population contracts.
        offset = (x - first) * per_width
        sums[:] = sums + offset
        squares[:] = squares + offset**2
    variance = squares / count - (sums / count) ** 2
    return total(sqrt(abs(variance))) / max(total(width > 0), 1.0)


class Watching(State):
    """The part of a task that follows the search's population, as plain Python runs it."""

    _named: tuple[ArrayLike, ArrayLike | None] | None = None  # by plain Python; compiled code gives addresses
    _report_iteration: Callable[[], object]

    def watch(self, population: ArrayLike, values: ArrayLike | None = None) -> None:
        """Name the population, an (n, D) array or a list of points, so that its diversity is recorded.

        The task sees changes that are made to this object. If a new one takes its place, name that.
        `values` are the members' costs, which only the callback of `minimize` is shown.
        """
        self._named = population, values

    def _sample_diversity(self) -> None:
        if self._named is not None:
            points = self._named_points()
            self._watched_at, self._watched_rows = address_of(points), len(points)
            self._watched_stride = self.dimension
        call(self._diversity_sampler, address_of(self))

    def _watched(self) -> tuple[Matrix, Vector]:
        """Copies of the population and of its values, which are NaN if they were not named."""
        if self._named is not None:
            points, given = self._named_points(), self._named[1]
            values = np.array(() if given is None else given, dtype=float)
        else:
            rows, stride = self._watched_rows, self._watched_stride
            size = (rows - 1) * stride + self.dimension if rows else 0
            points = np.ndarray(
                (rows, self.dimension), float, _read(self._watched_at, size), 0, (8 * stride, 8)
            )
            values = _read(self._watched_values, rows if self._watched_values else 0)
        if values.shape != (len(points),):
            values = np.full(len(points), np.nan)
        return np.ascontiguousarray(points), values

    def _named_points(self) -> Matrix:
        assert self._named is not None
        try:
            points = np.array(self._named[0], dtype=float, ndmin=2, order="C")
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.shape[1:] == (self.dimension,):
            return points
        # A run is worth more than its diversity, so this is no error.
        warnings.warn(
            f"task.watch takes rows of {self.dimension} numbers, so no diversity is recorded.", stacklevel=2
        )
        return np.empty((0, self.dimension))


def _read(address: int, count: int) -> Vector:
    return np.frombuffer(bytearray(ctypes.string_at(address, 8 * count)))
