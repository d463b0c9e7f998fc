"""SciPy's constraints as a problem that every algorithm can minimise.

Infeasible points are ranked behind feasible ones (see `problems.constraints`). No random point meets an
equality, so Newton's method first moves each point onto the equalities, and the search goes on from there.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from lab.optimize.posing import Wrapper
from problems import checks
from problems.constraints import CEILING
from problems.engine.memory import Matrix, Vector
from problems.errors import InputError
from problems.problem import Problem

Constraint: TypeAlias = (
    LinearConstraint | NonlinearConstraint | Bounds | Mapping[str, Any] | Callable[[Vector], ArrayLike]
)

# Both are shares of the value that an equality asks for, or absolute where that is below 1.
EQUALITY_TOLERANCE = 1e-8
_NEWTON_AIM = 1e-13
_NEWTON_STEPS, _FRUITLESS_STEPS = 40, 3
_DIFFERENCE = 2.0**-26  # about the root of a double's precision


@dataclass(frozen=True)
class _Limited:
    """low ≤ values(x) ≤ high, for each of several values."""

    values: Callable[[Matrix], Matrix]  # a row for each point
    low: Vector
    high: Vector
    slopes: Matrix | None  # if it is linear

    @property
    def is_equality(self) -> NDArray[np.bool_]:
        return (self.low == self.high) & np.isfinite(self.low)

    @property
    def scale(self) -> Vector:
        return np.where(self.is_equality, np.maximum(abs(self.low), 1.0), 1.0)

    def excess(self, points: Matrix) -> Matrix:
        """How far each value lies outside its limits; NaN where it is NaN."""
        values = self.values(points)
        nearest = np.clip(values, self.low, self.high)
        return abs(np.subtract(values, nearest, out=np.zeros_like(values), where=values != nearest))

    def misses(self, points: Matrix) -> Matrix:
        """By how much, and to which side, each point misses the equalities."""
        equal = self.is_equality
        return (self.values(points)[:, equal] - self.low[equal]) / self.scale[equal]


class Constrained(Wrapper):
    """As in SciPy, the objective is not called at infeasible points, where it may be undefined."""

    def __init__(self, inner: Problem, limited: list[_Limited]) -> None:
        super().__init__(inner)
        self._limited, self._equalities = limited, [each for each in limited if each.is_equality.any()]
        self._ceiling = inner._ceiling or CEILING
        # How far each variable may be moved: not at all if it lies on a grid.
        self._reach = (self.upper - self.lower) * (True if self.steps is None else self.steps == 0)
        self._moves_points = bool(self._equalities) and bool(self._reach.any())

    def excesses(self, x: Vector) -> list[Vector]:
        return [each.excess(x[None])[0] for each in self._limited]

    def _values(self, points: Matrix) -> Vector:
        violation = np.zeros(len(points))
        for each in self._limited:
            excess = each.excess(points)
            excess[excess <= EQUALITY_TOLERANCE * each.scale * each.is_equality] = 0.0
            violation += excess.sum(axis=1)
        values = CEILING * (1 + np.minimum(violation, CEILING))
        if (feasible := violation == 0).any():
            values[feasible] = self._inner(points[feasible])
        return values

    def _move(self, points: Matrix) -> None:
        """Leave each point at the nearest to the equalities that its steps have come."""
        if not self._moves_points:
            return
        rows, x = np.arange(len(points)), points.copy()
        least, fruitless = np.full(len(x), np.inf), np.zeros(len(x), dtype=int)
        for _ in range(_NEWTON_STEPS):
            misses = [each.misses(x) for each in self._equalities]
            miss = abs(np.hstack(misses)).max(axis=1)
            nearer = miss < least[rows]
            fruitless[rows] += ~(miss < 0.99 * least[rows])
            points[rows[nearer]], least[rows[nearer]] = x[nearer], miss[nearer]
            going = (miss > _NEWTON_AIM) & (miss < np.inf) & (fruitless[rows] < _FRUITLESS_STEPS)
            if not going.any():
                return
            rows, x, misses = rows[going], x[going], [each[going] for each in misses]
            slopes = [self._slopes(each, x, at) for each, at in zip(self._equalities, misses, strict=True)]
            x = self._newton_step(x, np.hstack(misses), np.concatenate(slopes, axis=1))

    def _slopes(self, limited: _Limited, x: Matrix, misses: Matrix) -> NDArray[np.float64]:
        """By point, equality and variable. Differences are taken towards the middle of the box."""
        slopes = np.zeros((*misses.shape, self.dimension))
        if limited.slopes is not None:
            return slopes + (limited.slopes / limited.scale[:, None])[limited.is_equality]
        for j in np.flatnonzero(self._reach):
            reach, moved = self._reach[j], x.copy()
            size = np.minimum(_DIFFERENCE * np.maximum(abs(x[:, j]), min(reach, 1.0)), reach / 2)
            change = np.copysign(size, self.lower[j] + reach / 2 - x[:, j])
            moved[:, j] += change
            slopes[:, :, j] = (limited.misses(moved) - misses) / change[:, None]
        return np.where(np.isfinite(slopes), slopes, 0.0)

    def _newton_step(self, x: Matrix, misses: Matrix, slopes: NDArray[np.float64]) -> Matrix:
        """The shortest step, in widths of the box, that pushes no variable through its wall."""
        reach = np.tile(self._reach, (len(x), 1))
        while True:
            step = -reach * (np.linalg.pinv(slopes * reach[:, None]) @ misses[:, :, None])[:, :, 0]
            blocked = ((step < 0) & (x <= self.lower)) | ((step > 0) & (x >= self.upper))
            if not blocked.any():
                return np.clip(x + np.nan_to_num(step), self.lower, self.upper)
            reach[blocked] = 0.0


def with_constraints(problem: Problem, constraints: Constraint | Sequence[Constraint] | None) -> Problem:
    listed = (
        constraints if isinstance(constraints, list | tuple) else [] if constraints is None else [constraints]
    )
    if not listed:
        return problem
    names = ["constraints"] if len(listed) == 1 else [f"constraints[{i}]" for i in range(len(listed))]
    return Constrained(
        problem, [_read(each, name, problem) for each, name in zip(listed, names, strict=True)]
    )


def _read(given: Any, name: str, problem: Problem) -> _Limited:
    slopes = None
    if isinstance(given, Bounds | LinearConstraint):
        matrix: Any = np.eye(problem.dimension) if isinstance(given, Bounds) else given.A
        slopes = np.array(matrix.toarray() if sparse.issparse(matrix) else matrix, dtype=float)
        if slopes.shape[1] != problem.dimension or not np.isfinite(slopes).all():
            raise InputError(
                f"the matrix of {name} must hold finite numbers in {problem.dimension} columns;"
                f" its shape is {slopes.shape}."
            )
        values, limits = lambda points: np.einsum("nd,md->nm", points, slopes), (given.lb, given.ub)
    elif isinstance(given, NonlinearConstraint):
        values, limits = _by_rows(given.fun, name), (given.lb, given.ub)
    elif isinstance(given, Mapping) and given.get("type") in ("eq", "ineq") and callable(given.get("fun")):
        values = _by_rows(lambda x: given["fun"](x, *given.get("args", ())), name, switches=False)
        limits = 0, 0 if given["type"] == "eq" else np.inf
    elif callable(given):
        values, limits = _by_rows(given, name, switches=False), (-np.inf, 0)
    else:
        raise InputError(
            f"{name} must be a LinearConstraint, NonlinearConstraint or Bounds of scipy.optimize, or a"
            f" function whose values are at most 0 where feasible, not {given!r:.80}."
        )
    count = values(_some_point(problem)[None]).shape[1]
    try:
        low, high = (np.broadcast_to(np.asarray(each, dtype=float), count) for each in limits)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} has {count} values, so lb and ub must each be 1 or {count} numbers."
        ) from None
    if not (low <= high).all():
        raise InputError(f"{name} can never be met: each lb must be a number that is at most its ub.")
    return _Limited(values, low, high, slopes)


def _by_rows(
    function: Callable[[Vector], Any], name: str, switches: bool = True
) -> Callable[[Matrix], Matrix]:
    """True and False mean something only between limits of the user's own."""
    counts: set[int] = set()

    def values(points: Matrix) -> Matrix:
        rows = [checks.constraint_values(function(x), name, switches).ravel() for x in points.copy()]
        counts.update(map(len, rows))
        if len(counts) > 1:
            raise InputError(
                f"{name} must always return as many numbers, not {min(counts)} and then {max(counts)}."
            )
        return np.array(rows, dtype=float)

    return values


def _some_point(problem: Problem) -> Vector:
    """One that a search could try. The centre would not do: a function is often undefined at 0."""
    return problem._on_grid(np.random.default_rng(0).uniform(problem.lower, problem.upper))
