"""Checks on the boxes and values that users pass in."""

import math
from typing import Any

import numpy as np

from problems.engine.memory import Vector
from problems.errors import InputError
from problems.limits import MAX_DIMENSION
from problems.scalars import whole_number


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
    array = np.asarray(value)
    if array.size == 1 and (
        array.dtype.kind in "fiub" or (hasattr(value, "__float__") and array.dtype == object)
    ):
        return float(array.item())
    hint = " If it takes many points at once, say vectorized=True." if array.size > 1 else ""
    raise InputError(f"the objective must return one real number, not {value!r:.80}.{hint}")


def many_values(values: Any, count: int) -> Vector:
    """What a vectorized objective returned for `count` points."""
    array = np.asarray(values)
    if array.dtype.kind not in "fiub" or array.size != count or array.squeeze().ndim > 1:
        raise InputError(
            f"a vectorized objective must return one real number for each of the {count} rows it is given,"
            f" not {array.dtype} values of shape {array.shape}."
        )
    return array.astype(float).reshape(count)
