"""A function, its box, and what is known of its minimum."""

import copy
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self, SupportsFloat, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from problems import checks
from problems import constraints as rules
from problems.engine.memory import Matrix, Vector
from problems.errors import InputError
from problems.position_error import PositionErrors, position_errors
from problems.scalars import finite_number, truth

if TYPE_CHECKING:
    from scipy.optimize import Bounds

Objective: TypeAlias = Callable[[Vector], SupportsFloat | Vector]  # of a point or, if vectorized, of rows
Box: TypeAlias = "ArrayLike | Bounds"  # one (low, high) pair a variable

LOWER_BOUND_MARGIN = 0.1  # RCO's paper finds a bound just below the minimum better than the minimum itself


class Problem:
    """Something to minimise. Call it with a point for a float, or with an (n, D) array for n values.

    `bounds` is one (low, high) pair a variable. `steps` makes variables discrete: each is then a
    multiple of its step (0 for a continuous one). `constraints(x)` returns numbers that are at most
    0 where x is feasible; elsewhere the problem's value is 1e100 · (1 + their excess).
    `lower_bound` is a value that the function never goes below, which `rco` needs.

    >>> bowl = Problem(lambda x: sum(x * x), [(-5, 5)] * 2, optimum=0)
    >>> bowl([3, 4])
    25.0
    """

    shifted = False
    _zero = -0.0  # as the first value of a grid, for stored runs' sake; adding −0.0 changes nothing
    _moves_points = False  # whether `_move` does anything

    def __init__(
        self,
        function: Objective,
        bounds: Box,
        *,
        name: str | None = None,
        optimum: float | None = None,
        minimiser: ArrayLike | None = None,
        steps: ArrayLike | None = None,
        constraints: Callable[[Vector], ArrayLike] | None = None,
        lower_bound: float | None = None,
        vectorized: bool = False,
    ) -> None:
        if not callable(function):
            raise InputError(f"the objective must be a function or a Problem, not {function!r:.80}.")
        if constraints is not None and not callable(constraints):
            raise InputError(
                "constraints must be one function that returns numbers, at most 0 where feasible."
                " SciPy's constraint objects go to minimize(…, constraints=…)."
            )
        self._function, self._constraints = function, constraints
        self._vectorized = truth("vectorized", vectorized)
        self._ceiling = None if constraints is None else rules.CEILING
        self.name: str = name or str(getattr(function, "__name__", "problem"))
        self._set_box(bounds, steps)
        self.optimum = None if optimum is None else finite_number("optimum", optimum)
        self.minimiser = (
            None if minimiser is None else checks.per_variable("minimiser", minimiser, self.dimension)
        )
        self.lower_bound = None if lower_bound is None else finite_number("lower_bound", lower_bound)
        if self.lower_bound is None and self.optimum is not None:
            self.lower_bound = self.optimum - LOWER_BOUND_MARGIN

    @property
    def dimension(self) -> int:
        return len(self.lower)

    @property
    def constrained(self) -> bool:
        return self._ceiling is not None

    @overload
    def __call__(self, x: Sequence[float]) -> float: ...
    @overload
    def __call__(self, x: ArrayLike) -> Any: ...  # an array's type does not tell a point from rows
    def __call__(self, x: ArrayLike) -> float | Vector:
        try:
            points = np.asarray(x, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{self.name} takes numbers, not {x!r:.80}.") from None
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            raise InputError(
                f"{self.name} takes a point of {self.dimension} numbers or an (n, {self.dimension}) array,"
                f" not shape {points.shape}."
            )
        return self._values(points) if points.ndim == 2 else float(self._values(points[None])[0])

    def feasible(self, x: ArrayLike) -> Any:
        """Whether the point, or each point, meets the constraints."""
        if self._ceiling is None:
            return True if np.ndim(x) == 1 else np.ones(np.shape(x)[0], dtype=bool)
        return self(x) < self._ceiling

    def position_errors(self, x: ArrayLike) -> PositionErrors:
        """The distance to the minimiser: absolute (`rms`), relative to it (`rmrs`), to the box (`rmrrs`)."""
        if self.minimiser is None:
            raise InputError(f"the minimiser of {self.name} at D = {self.dimension} is not known.")
        return position_errors(
            checks.per_variable("x", x, self.dimension), self.minimiser, self.upper - self.lower
        )

    def prepare(self) -> None:
        """Do now whatever the first evaluation would have to wait for."""

    def __repr__(self) -> str:
        return f"<Problem {self.name}, D = {self.dimension}{', shifted' if self.shifted else ''}>"

    def _kernel(self) -> tuple[int, int] | None:
        """The addresses of machine code that evaluates rows and of its data, if there is any."""
        return None

    def _move(self, points: Matrix) -> None:
        """Before a run evaluates them, move points to where they meet equality constraints."""

    def _values(self, points: Matrix) -> Vector:
        if self._vectorized:
            values = checks.many_values(self._function(points.copy()), len(points))
        else:
            values = np.array([checks.one_value(self._function(x)) for x in points.copy()], dtype=float)
        if self._constraints is not None:
            for i, x in enumerate(points.copy()):
                violation = float(np.maximum(checks.constraint_values(self._constraints(x)), 0.0).sum())
                values[i] = rules.score(values[i], violation, rules.CEILING)
        return values

    def _within(self, bounds: Box, steps: Vector | None = None) -> Self:
        """The same function on another box, where its optimum is no longer known."""
        other = copy.copy(self)
        other._set_box(bounds, self.steps if steps is None else steps)
        if other.dimension != self.dimension:
            raise InputError(
                f"{self.name} has {self.dimension} variables, but the bounds have {other.dimension}."
            )
        other.optimum = other.minimiser = None
        return other

    def _set_box(self, bounds: Box, steps: ArrayLike | None) -> None:
        self.lower, self.upper = checks.box(bounds)
        self.lower.flags.writeable = self.upper.flags.writeable = False
        self.steps: Vector | None = None
        steps = checks.per_variable("steps", 0 if steps is None else steps, self.dimension)
        if not steps.any():
            return
        if (steps < 0).any():
            raise InputError("steps must not be negative; 0 makes a variable continuous.")
        self.steps = steps
        first, last = self._grid_limits()
        for variable in np.flatnonzero(first > last)[:1]:
            raise InputError(
                f"variable {variable + 1} has no multiple of its step {steps[variable]} in its bounds."
            )

    def _on_grid(self, points: Matrix) -> Matrix:
        """The points as a run hands them to the objective."""
        if self.steps is None:
            return points
        steps = np.where(self.steps > 0, self.steps, 1.0)
        return np.where(
            self.steps > 0, np.clip(np.floor(points / steps + 0.5) * steps, *self._grid_limits()), points
        )

    def _grid_limits(self) -> tuple[Vector, Vector]:
        """Each variable's first and last value on the grid."""
        assert self.steps is not None
        steps = np.where(self.steps > 0, self.steps, 1.0)
        slack = 1e-9  # 0.3 / 0.1 is just under 3
        first = np.maximum(np.ceil(self.lower / steps - slack) * steps, self.lower)
        last = np.minimum(np.floor(self.upper / steps + slack) * steps, self.upper)
        return np.where(self.steps > 0, first + self._zero, self.lower), np.where(
            self.steps > 0, last, self.upper
        )
