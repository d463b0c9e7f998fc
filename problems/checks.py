"""Checks on the boxes and values that users pass in."""

import math
from collections.abc import Mapping, Set
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.engine.memory import Vector
from problems.errors import InputError
from problems.limits import MAX_DIMENSION
from problems.scalars import whole_number

_BOOL = np.dtype(bool)


def box(bounds: Any) -> tuple[Vector, Vector]:
    """Lower and upper limits from (low, high) pairs, or from a `scipy.optimize.Bounds`."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    try:
        pairs = np.array(bounds, dtype=float)
    except (TypeError, ValueError):
        pairs = np.empty(0)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
        raise InputError("bounds must be one (low, high) pair of numbers a variable, such as [(-5, 5)] * 3.")
    whole_number("the dimension", len(pairs), 1, MAX_DIMENSION)
    for variable, (low, high) in enumerate(pairs.tolist(), start=1):
        if not math.isfinite(high - low):
            raise InputError(
                f"variable {variable} has bounds ({low}, {high}); they and their gap must be finite."
            )
        if low > high:
            raise InputError(
                f"variable {variable} has reversed bounds ({low}, {high}); put the lower one first."
            )
    return pairs[:, 0].copy(), pairs[:, 1].copy()


def per_variable(name: str, values: Any, dimension: int) -> Vector:
    """One finite number a variable; a single number stands for all."""
    try:
        vector = np.broadcast_to(np.asarray(values, dtype=float), dimension).copy()
    except (TypeError, ValueError):
        raise InputError(f"{name} must be one number, or {dimension} numbers: one a variable.") from None
    if not np.isfinite(vector).all():
        raise InputError(f"{name} must be finite numbers.")
    return vector


def one_value(value: Any) -> float:
    """What an objective returned for one point, as a float."""
    array = _numbers(value)
    if array is not None and array.size == 1:
        return float(array.item())
    hint = ""
    if array is not None and array.size > 1:
        hint = " If it takes many points at once, say vectorized=True."
    elif isinstance(value, tuple):
        hint = " Return the value alone, without a gradient."
    raise InputError(f"the objective must return one real number, not {value!r:.80}.{hint}")


def many_values(values: Any, count: int) -> Vector:
    """What a vectorized objective returned for `count` points."""
    array = _numbers(values)
    if array is None or array.size != count or array.squeeze().ndim > 1:
        returned = f"{values!r:.80}" if array is None else f"an array of shape {array.shape}"
        raise InputError(
            f"a vectorized objective must return one real number for each of the {count} rows it is given,"
            f" not {returned}. Each row is a point; if yours takes columns, as SciPy's do, pass"
            " lambda X: f(X.T)."
        )
    return array.astype(float).reshape(count)


def constraint_values(values: Any, name: str = "constraints", switches: bool = False) -> NDArray[Any]:
    """What a function of constraints returned for one point."""
    parts = values if isinstance(values, list | tuple) else [values]
    if not switches and any(isinstance(p, bool) or getattr(p, "dtype", None) == _BOOL for p in parts):
        raise InputError(
            f"{name} must return numbers that say how far a point is from feasible, not True or False."
            " For x[0] >= 2, a function that is at most 0 where feasible returns 2 - x[0]."
        )
    if (array := _numbers(values)) is None:
        raise InputError(
            f"{name} must return a number or a flat list of numbers, not {values!r:.80}."
            " Join numbers and arrays with np.hstack."
        )
    return array


def _numbers(value: Any) -> NDArray[Any] | None:
    """Real numbers as an array, with NaN for those that are masked; None for anything else."""
    try:
        array = np.asarray(value)
    except Exception:  # ragged, or a tensor that will not become an array
        array = None
    if array is not None and array.dtype.kind in "fiub":
        return np.where(value.mask, np.nan, array) if isinstance(value, np.ma.MaskedArray) else array
    if array is None or array.dtype == object:
        with suppress(TypeError, ValueError, RuntimeError):
            return np.array(float(value))
        with suppress(TypeError, ValueError, RuntimeError):
            if not isinstance(value, Mapping | Set):
                return np.array([float(each) for each in value])
    return None
