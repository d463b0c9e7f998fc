"""Checks on the numbers and boxes that users pass in."""

import math
import numbers
from typing import Any

import numpy as np

from problems.engine.memory import Vector
from problems.errors import InputError
from problems.limits import MAX_DIMENSION


def whole_number(name: str, value: object, low: int, high: int | None = None) -> int:
    """The value as an int. A float such as 1e4 is taken if it is whole."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not _is_whole(value):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    whole = int(value)  # type: ignore[call-overload]
    if whole < low or (high is not None and whole > high):
        allowed = f"at least {low:,}" if high is None else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be {allowed}, not {whole:,}.")
    return int(whole)


def truth(name: str, value: object) -> bool:
    """A switch. Text is refused, because "false" and "no" would count as true."""
    if not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def finite_or_none(name: str, value: Any) -> float | None:
    if value is not None and not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return None if value is None else float(value)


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


def _is_whole(value: Any) -> bool:
    return isinstance(value, numbers.Integral) or float(value).is_integer()
