"""NumPy's functions that make arrays, change their shape, or work element by element."""

import math
import operator
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from lab.own_code.python.compiler.kinds import Number
from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library import operators
from lab.own_code.python.library.arrays.basics import (
    as_array,
    as_shape,
    assign,
    copied,
    each,
    element_from,
    example,
    fits,
    flat,
    full,
    is_array,
    is_contiguous,
    new_array,
    operand,
    product,
    row_major,
    shape_of,
)
from lab.own_code.python.library.arrays.indexing import nonzero, transposed
from lab.own_code.python.library.arrays.reductions import axis_of, lanes, offered
from lab.own_code.python.library.maths import elementary, scalars
from lab.own_code.python.primitives.memory import element_of, poke, strides_of, view
from lab.own_code.python.primitives.values import (
    count_up,
    exactly_rounded,
    flagged,
    is_bool,
    is_float,
    is_number,
    pick,
    refuse,
    result_of,
    to_float,
    whole,
)
from lab.own_code.python.registry import Fixed, attribute, method, stands_for

# Making

stands_for(np.full)(lambda shape, fill_value, dtype=None: full(shape, fill_value, dtype))
stands_for(np.zeros, np.empty)(lambda shape, dtype=None: full(shape, 0, element_from(dtype, float)))
stands_for(np.ones)(lambda shape, dtype=None: full(shape, 1, element_from(dtype, float)))
stands_for(np.zeros_like, np.empty_like)(lambda a, dtype=None: np.full_like(a, 0, dtype))
stands_for(np.ones_like)(lambda a, dtype=None: np.full_like(a, 1, dtype))
stands_for(np.asarray, np.asanyarray)(lambda a, dtype=None: np.array(a, dtype, copy=None))
stands_for(np.atleast_1d)(lambda a: as_array((a,) if is_number(a) else a))
stands_for(np.atleast_2d)(lambda a: _at_least_rows(a))
stands_for(np.isscalar)(lambda x: is_number(x))
stands_for(np.ndim)(lambda a: len(shape_of(operand(a))))
stands_for(np.shape)(lambda a: shape_of(operand(a)))
offered("copy")(lambda a: copied(a))
method(np.ndarray, "astype")(lambda x, dtype: copied(x, dtype))
method(np.ndarray, "fill")(lambda x, value: assign(x, value))
method(np.ndarray, "item")(lambda x: flagged(operators.only_element(x), False))
method(Number, "copy")(lambda x: x)
attribute(np.ndarray, "T")(lambda x: transposed(x))
attribute(np.ndarray, "dtype")(lambda x: element_of(x))
stands_for(np.size)(attribute(np.ndarray, "size")(lambda x: product(shape_of(operand(x)))))


@stands_for(np.array)
def _array(object: Any, dtype: Any = None, *, copy: Any = True) -> Any:
    if is_number(object):  # NumPy's array of no dimensions acts as its number does
        return full(1, object, dtype)[0]
    return copied(object, dtype) if copy else as_array(object, dtype)


@stands_for(np.full_like)
def _full_like(a: Any, fill_value: Any, dtype: Any = None) -> Any:
    x = as_array(a, dtype if not is_array(a) else None)
    return full(x.shape, fill_value, element_from(dtype, element_of(x)))


def _at_least_rows(a: Any) -> Any:
    x = as_array((a,) if is_number(a) else a)
    return x[None] if x.ndim == 1 else x


@method(np.ndarray, "tolist")
def to_list(x: Any) -> Any:
    items = []
    for each_one in x:
        items.append(flagged(each_one, False) if x.ndim == 1 else to_list(each_one))
    return items


@stands_for(np.arange)
def _arange(start: Any, stop: Any = None, step: Any = 1, dtype: Any = None) -> Any:
    if stop is None:
        return _arange(0, start, step, dtype)
    if not (is_float(start) or is_float(stop) or is_float(step)):
        return copied(range(start, stop, step), dtype)
    if element_from(dtype, float) is not float or step == 0:
        raise NeedsPython("np.arange is given unusual limits")
    first = to_float(start)
    out = new_array((max(math.ceil((to_float(stop) - first) / to_float(step)), 0),), float)
    for i in range(len(out)):
        poke(out, i, first + step if i == 1 else first + i * ((first + step) - first))
    return out


@stands_for(np.linspace)
def _linspace(start: Any, stop: Any, num: Any = 50, endpoint: Any = True) -> Any:
    out, first = new_array((whole(num),), float), to_float(start)
    gaps, width = len(out) - (1 if endpoint else 0), to_float(stop) - first
    for i in range(len(out)):
        poke(out, i, first if gaps == 0 else to_float(stop) if i == gaps else i * (width / gaps) + first)
    return out


@stands_for(np.eye, np.identity)
def _eye(n: Any, *, dtype: Any = None) -> Any:
    out = full((n, n), 0, element_from(dtype, float))
    _fill_diagonal(out, 1)
    return out


@stands_for(np.fill_diagonal)
def _fill_diagonal(a: Any, val: Any) -> None:
    for i in range(min(a.shape)):
        a[i, i] = val + 0


# Shapes


@offered("ravel")
def _ravel(a: Any) -> Any:
    x = as_array(a)
    return flat(x if is_contiguous(x) else copied(x))


method(np.ndarray, "flatten")(lambda x: flat(copied(x)))
offered("transpose")(lambda a: transposed(as_array(a)))


@offered("reshape")
def _reshape(a: Any, *shape: Any) -> Any:
    source, wanted = flat(as_array(a)), as_shape(shape[0] if len(shape) == 1 else shape)
    rest = product(tuple(pick(n < 0, 1, n) for n in wanted))
    final = tuple(pick(n < 0, len(source) // max(rest, 1), n) for n in wanted)
    if product(final) != len(source) or sum(tuple(int(n < 0) for n in wanted)) > 1:
        raise ValueError(f"cannot reshape array of size {len(source)} into shape {wanted}")
    return view(source, 0, final, tuple(n * strides_of(source)[0] for n in row_major(final)))


@stands_for(np.expand_dims)
def _expand_dims(a: Any, axis: Fixed) -> Any:
    x = as_array(a)
    at, strides = axis_of(axis, x.ndim + 1), strides_of(x)
    return view(x, 0, (*x.shape[:at], 1, *x.shape[at:]), (*strides[:at], 1, *strides[at:]))


def _swapped(x: Any, axis: Fixed) -> Any:
    """A view in which this axis has changed places with the first."""
    if axis == 0:
        return x
    shape, strides = x.shape, strides_of(x)
    order = (axis, *count_up(x.ndim)[1:axis], 0, *count_up(x.ndim)[axis + 1 :])
    return view(x, 0, tuple(shape[i] for i in order), tuple(strides[i] for i in order))


def _widest(parts: Any) -> Any:
    """For `result_of` only."""
    if isinstance(parts, tuple) and len(parts) > 1:
        return pick(True, _widest(parts[:1]), _widest(parts[1:]))
    return example(operand(parts[0]))


def _joined(parts: Any, shaped: Any, axis: Fixed) -> Any:
    """`shaped` makes of each part an array of the result's dimensions."""
    first, length = shaped(parts[0]), 0
    at = axis_of(axis, first.ndim)
    for part in parts:
        piece = _swapped(shaped(part), at)
        if piece.ndim != first.ndim or piece.shape[1:] != _swapped(first, at).shape[1:]:
            raise NeedsPython("arrays of unequal shapes are joined")
        length += len(piece)
    out, done = new_array((*first.shape[:at], length, *first.shape[at + 1 :]), result_of(_widest, parts)), 0
    for part in parts:
        piece = _swapped(shaped(part), at)
        assign(_swapped(out, at)[done : done + len(piece)], piece)
        done += len(piece)
    return out


@stands_for(np.concatenate)
def _concatenate(arrays: Any, axis: Fixed = 0) -> Any:
    return _joined(arrays, np.ravel, 0) if axis is None else _joined(arrays, as_array, axis)


@stands_for(np.stack)
def _stack(arrays: Any, axis: Fixed = 0) -> Any:
    return _joined(arrays, lambda x: _expand_dims(x, axis), axis)


@stands_for(np.hstack)
def _hstack(arrays: Any) -> Any:
    return _joined(arrays, np.atleast_1d, 0 if np.atleast_1d(arrays[0]).ndim == 1 else 1)


stands_for(np.vstack)(lambda arrays: _joined(arrays, _at_least_rows, 0))
stands_for(np.column_stack)(lambda arrays: _joined(arrays, _as_columns, 1))


def _as_columns(a: Any) -> Any:
    x = as_array(a)
    return x[:, None] if x.ndim == 1 else x


@stands_for(np.append)
def _append(arr: Any, values: Any, axis: Fixed = None) -> Any:
    return _concatenate((np.atleast_1d(arr), np.atleast_1d(values)), axis)


@offered("take")
def _take(a: Any, indices: Any, axis: Fixed = None) -> Any:
    x = as_array(a)
    if isinstance(indices, tuple):
        return _take(x, as_array(indices), axis)
    if axis is None or axis_of(axis, x.ndim) == 0:
        return (flat(x) if axis is None else x)[indices]
    return x[:, indices] if x.ndim == 2 else refuse("heurlab does not compile this np.take. Use an index")


@stands_for(np.delete)
def _delete(arr: Any, obj: Any, axis: Fixed = None) -> Any:
    x = as_array(arr)
    kept = full(product(x.shape) if axis is None else x.shape[axis], True)
    kept[obj if is_number(obj) else as_array(obj)] = False
    return _take(x, nonzero(kept), axis)


@stands_for(np.tile)
def _tile(a: Any, reps: Any) -> Any:
    times = as_shape(reps)
    x = _at_least_rows(a) if len(times) == 2 else np.atleast_1d(a)
    if x.ndim != len(times) or x.ndim > 2:
        refuse("heurlab does not compile this np.tile. Give it one count for each axis")
    columns = np.arange(times[-1] * x.shape[-1]) % x.shape[-1]
    return x[columns] if x.ndim == 1 else copied(x[np.arange(times[0] * len(x)) % len(x)][:, columns])


@offered("repeat")
def _repeat(a: Any, repeats: Any, axis: Fixed = None) -> Any:
    x = np.atleast_1d(a)
    length = product(x.shape) if axis is None else x.shape[axis]
    return _take(x, operator.floordiv(np.arange(length * whole(repeats)), repeats), axis)


@stands_for(np.roll)
def _roll(a: Any, shift: Any, axis: Fixed = None) -> Any:
    x = as_array(a)
    length = product(x.shape) if axis is None else x.shape[axis]
    return _take(x, operator.mod(np.arange(length) - whole(shift), length), axis).reshape(x.shape)


def _vector(a: Any) -> Any:
    x = as_array(a)
    return (
        x if x.ndim == 1 else refuse("heurlab compiles this function for one row only. Use slices, or a loop")
    )


stands_for(np.flip)(lambda m: _vector(m)[::-1])
stands_for(np.diff)(lambda a: _vector(a)[1:] - _vector(a)[:-1])
stands_for(np.outer)(lambda a, b: _ravel(a)[:, None] * _ravel(b))
stands_for(np.flatnonzero)(lambda a: nonzero(_ravel(a)))


@stands_for(np.setdiff1d)
def _setdiff1d(ar1: Any, ar2: Any) -> Any:
    values, unwanted = np.unique(ar1), np.atleast_1d(ar2)
    return values[each(lambda value: value not in unwanted, values)]


@offered("nonzero")
def _nonzero(a: Any) -> Any:
    x = as_array(a)
    places = nonzero(flat(x))
    if x.ndim > 2:
        refuse("heurlab compiles this for one or two dimensions")
    return (places,) if x.ndim == 1 else (places // x.shape[1], places % x.shape[1])


@stands_for(np.array_equal)
def _array_equal(a1: Any, a2: Any) -> bool:
    x, y = as_array(a1), as_array(a2)
    return x.ndim == y.ndim and x.shape == y.shape and bool((x == y).all())


# Element by element


def _picked(condition: Any, a: Any, b: Any) -> Any:
    if is_float(a) or is_float(b):
        return pick(condition, to_float(a), to_float(b))
    return pick(condition, a, b) if is_bool(a) and is_bool(b) else pick(condition, whole(a), whole(b))


def _lesser(a: Any, b: Any) -> Any:
    return _picked((a < b) | (a != a), a, b)


def _greater(a: Any, b: Any) -> Any:
    return _picked((a > b) | (a != a), a, b)


def _clipped(x: Any, low: Any, high: Any) -> Any:
    x = _picked((x < low) | (low != low), low, x)
    return _picked((x > high) | (high != high), high, x)


def _sign(x: Any) -> Any:
    return _picked(x != x, x, int(x > 0) - int(x < 0))


def _is_close(a: Any, b: Any, rtol: Any, atol: Any) -> Any:
    return (a == b) | ((abs(a - b) <= atol + rtol * abs(b)) & (abs(b) < math.inf))


def _into(out: Any, result: Any) -> Any:
    if out is None:
        return result
    if element_of(out) is not float and element_of(result) is float:
        raise NeedsPython("floats are written into an array of ints")
    assign(out, result)
    return out


@stands_for(np.where)
def _where(condition: Any, *choices: Any) -> Any:
    return each(_chosen, each(bool, condition), choices[0], choices[1]) if choices else _nonzero(condition)


def _chosen(condition: Any, a: Any, b: Any) -> Any:
    return _picked(condition, a, b)


@offered("clip")
def _clip(
    a: Any, a_min: Any = None, a_max: Any = None, out: Any = None, *, min: Any = None, max: Any = None
) -> Any:
    low, high = a_min if min is None else min, a_max if max is None else max
    if low is None or high is None:
        return _into(out, each(_lesser, a, high) if low is None else each(_greater, a, low))
    return _into(out, each(_clipped, a, low, high))


@offered("round", "around")
def _round(a: Any, decimals: Any = 0) -> Any:
    return each(lambda x: scalars.rounded(x, decimals), a)


@stands_for(np.isclose)
def _isclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    return each(lambda x, y: _is_close(to_float(x), to_float(y), rtol, atol), a, b)


stands_for(np.allclose)(lambda a, b, rtol=1e-5, atol=1e-8: bool(np.all(_isclose(a, b, rtol, atol))))


@stands_for(np.power)
def _power(x1: Any, x2: Fixed) -> Any:
    return operators.power(operand(x1), x2 if is_number(x2) else operand(x2))


def _ufunc(function: Any, *names: str) -> None:
    def unary(x: Any, out: Any = None) -> Any:
        return _into(out, each(function, x))

    def binary(x1: Any, x2: Any, out: Any = None) -> Any:
        return _into(out, each(function, x1, x2))

    for real in (getattr(np, name) for name in names):
        stands_for(real)(unary if real.nin == 1 else binary)


def _of_float(function: Callable[[float], float]) -> Callable[[Any], float]:
    return lambda x: function(to_float(x))


def _rounding(name: str) -> Callable[[Any], Any]:
    return lambda x: exactly_rounded(name, x) if is_float(x) or name == "rint" else x


for _name in scalars.FUNCTIONS:
    _ufunc(_of_float(getattr(elementary, _name)), _name)
for _name in ("floor", "ceil", "trunc", "rint"):
    _ufunc(_rounding(_name), _name)
for _name, _function in {
    "add": operator.add, "subtract": operator.sub, "multiply": operator.mul, "divide": operator.truediv,
    "floor_divide": operator.floordiv, "mod": operator.mod, "less": operator.lt, "less_equal": operator.le,
    "greater": operator.gt, "greater_equal": operator.ge, "equal": operator.eq, "not_equal": operator.ne,
    "negative": scalars.negative, "absolute": scalars.absolute, "square": operators.square, "sign": _sign,
    "minimum": _lesser, "maximum": _greater, "copysign": math.copysign, "arctan2": math.atan2,
    "isnan": math.isnan, "isinf": math.isinf, "isfinite": math.isfinite, "radians": math.radians,
    "degrees": math.degrees, "deg2rad": math.radians, "rad2deg": math.degrees, "hypot": math.hypot,
}.items():  # fmt: skip
    _ufunc(_function, _name)
_ufunc(lambda x: x == 0, "logical_not")
_ufunc(lambda a, b: (a != 0) & (b != 0), "logical_and")
_ufunc(lambda a, b: (a != 0) | (b != 0), "logical_or")
_ufunc(lambda a, b: (a != 0) ^ (b != 0), "logical_xor")
_ufunc(lambda x: elementary.power(2.0, to_float(x)), "exp2")


@stands_for(np.apply_along_axis)
def _apply_along_axis(func1d: Any, axis: Fixed, arr: Any, *args: Any) -> Any:
    x = as_array(arr)
    if x.ndim != 2:
        refuse("heurlab compiles np.apply_along_axis for a table only. Use a loop")
    results = copied([func1d(lane, *args) for lane in lanes(x, axis_of(axis, 2))])
    return transposed(results) if axis_of(axis, 2) == 0 else results


@stands_for(np.copyto)
def _copy_to(dst: Any, src: Any) -> None:
    _into(dst, operand(src))


@stands_for(np.broadcast_to)
def _broadcast_to(array: Any, shape: Any) -> Any:
    x, wanted = np.atleast_1d(array), as_shape(shape)
    if x.ndim > len(wanted) or not fits(x.shape, wanted):
        raise NeedsPython("an array cannot be broadcast to a shape")
    own = tuple(pick(x.shape[i] == 1, 0, strides_of(x)[i]) for i in count_up(x.ndim))
    return view(x, 0, wanted, (0,) * (len(wanted) - x.ndim) + own)


@stands_for(np.nan_to_num)
def _nan_to_num(
    x: Any, *, nan: Any = 0.0, posinf: Any = sys.float_info.max, neginf: Any = -sys.float_info.max
) -> Any:
    def finite(v: Any) -> Any:
        return (
            to_float(nan if v != v else posinf if v == math.inf else neginf if v == -math.inf else v)
            if is_float(v)
            else v
        )

    return each(finite, x)


@stands_for(np.isin)
def _isin(element: Any, test_elements: Any) -> Any:
    among = np.atleast_1d(test_elements)
    return each(lambda value: value in among, element)


stands_for(np.fromiter)(lambda iter, dtype: copied(list(iter), dtype))
stands_for(np.argwhere)(lambda a: np.column_stack(_nonzero(a)))
stands_for(np.inner)(lambda a, b: _vector(a) @ _vector(b))
