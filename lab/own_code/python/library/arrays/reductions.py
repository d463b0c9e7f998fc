"""Sums, extremes and sorting, over a whole array or along an axis. Sums are taken in NumPy's order."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library.arrays.basics import (
    as_array,
    assign,
    copied,
    each,
    flat,
    is_array,
    new_array,
    product,
    row_major,
)
from lab.own_code.python.library.arrays.indexing import take, transposed
from lab.own_code.python.library.maths.elementary import INF, sqrt
from lab.own_code.python.library.operators import square
from lab.own_code.python.library.sorting import order
from lab.own_code.python.primitives.memory import element_of, peek, poke, strides_of, view
from lab.own_code.python.primitives.values import (
    flagged,
    is_constant,
    is_number,
    pick,
    refuse,
    result_of,
    to_float,
)
from lab.own_code.python.registry import Fixed, method, separate, stands_for


def offered(*names: str) -> Callable[[Any], Any]:
    """As these functions of NumPy's, and as methods of an array where it has them."""

    def register(function: Any) -> Any:
        stands_for(*(getattr(np, name) for name in names))(function)
        return method(np.ndarray, *(name for name in names if hasattr(np.ndarray, name)))(function)

    return register


def axis_of(axis: Fixed, ndim: Fixed) -> Any:
    if not (is_constant(axis) and is_number(axis) and -ndim <= axis < ndim):
        refuse("the axis must be written out, and be one that the array has")
    return axis + ndim if axis < 0 else axis


def _last(sizes: Any, axis: Fixed) -> Any:
    return (*sizes[:axis], *sizes[axis + 1 :], sizes[axis])


def lanes(x: Any, axis: Fixed) -> Any:
    """A view in which this axis is the last."""
    return view(x, 0, _last(x.shape, axis), _last(strides_of(x), axis))


def _first_lane(x: Any) -> Any:
    return x if x.ndim == 1 else _first_lane(peek(x, 0))


def _apply(out: Any, function: Any, x: Any) -> None:
    """The function takes a lane, and gives a number or a lane."""
    if out.ndim == 1 and x.ndim == 1:
        assign(out, function(x))
        return
    for i in range(len(out)):
        if out.ndim == 1:
            poke(out, i, function(peek(x, i)))
        else:
            _apply(peek(out, i), function, peek(x, i))


def reduced(function: Any, given: Any, axis: Fixed, keepdims: Any = False) -> Any:
    x = as_array((given,) if is_number(given) else given)
    if axis is None or x.ndim == 1:
        result = flagged(function(flat(x)), True)
        return np.full((1,) * x.ndim, result) if keepdims else result
    at = axis_of(axis, x.ndim)
    source = lanes(x, at)
    out = new_array(source.shape[:-1], result_of(function, _first_lane(source)))
    _apply(out, function, source)
    shape = (*x.shape[:at], 1, *x.shape[at + 1 :])
    return view(out, 0, shape, row_major(shape)) if keepdims else out


def _transformed(function: Any, element: Any, x: Any, axis: Fixed) -> Any:
    if axis is None or x.ndim == 1:
        return function(flat(x))
    out = new_array(x.shape, element)
    _apply(lanes(out, axis_of(axis, x.ndim)), function, lanes(x, axis_of(axis, x.ndim)))
    return out


def _in_turn(x: Any) -> Any:
    total = 0.0 if element_of(x) is float else 0
    for i in range(len(x)):
        total = operator.add(total, flagged(peek(x, i), False))
    return total


@separate
def _pairwise(x: Any) -> Any:
    count = len(x)
    if count < 8:
        return _in_turn(x)
    if count > 128:
        half = (count >> 4) << 3
        return _pairwise(view(x, 0, (half,), strides_of(x))) + _pairwise(x[half:])
    sums = tuple(to_float(peek(x, lane)) for lane in (0, 1, 2, 3, 4, 5, 6, 7))
    for at in range(8, count & -8, 8):
        sums = tuple(sums[lane] + to_float(peek(x, at + lane)) for lane in (0, 1, 2, 3, 4, 5, 6, 7))
    total = ((sums[0] + sums[1]) + (sums[2] + sums[3])) + ((sums[4] + sums[5]) + (sums[6] + sums[7]))
    for at in range(count & -8, count):
        total += to_float(peek(x, at))
    return total


def _total(x: Any) -> Any:
    return 0.0 + _pairwise(x) if element_of(x) is float else _in_turn(x)


@offered("sum")
def array_sum(a: Any, axis: Fixed = None, *, keepdims: Any = False) -> Any:
    x = as_array((a,) if is_number(a) else a)
    is_across = axis is not None and axis_of(axis, x.ndim) < x.ndim - 1
    return reduced(_in_turn if is_across else _total, x, axis, keepdims)


def _floats(a: Any) -> Any:
    return as_array((a,) if is_number(a) else a, float)


def _count(x: Any, axis: Fixed) -> Any:
    return product(x.shape) if axis is None else x.shape[axis_of(axis, x.ndim)]


@offered("mean")
def _mean(a: Any, axis: Fixed = None, *, keepdims: Any = False) -> Any:
    x = _floats(a)
    return operator.truediv(array_sum(x, axis, keepdims=keepdims), _count(x, axis))


@offered("average")
def _average(a: Any, axis: Fixed = None, weights: Any = None) -> Any:
    if weights is None:
        return _mean(a, axis)
    x, w = _floats(a), _floats(weights)
    if w.ndim != 1 or x.ndim > 2 or (x.ndim == 2 and axis is None):
        refuse("heurlab does not compile these weights. Write it as (w * x).sum() / w.sum()")
    if len(w) != _count(x, axis) or array_sum(w) == 0.0:
        raise NeedsPython("the weights of an average do not fit")
    spread = w[:, None] if x.ndim == 2 and axis_of(axis, 2) == 0 else w
    return operator.truediv(array_sum(x * spread, axis), array_sum(w))


@offered("var")
def _variance(a: Any, axis: Fixed = None, *, ddof: Any = 0, keepdims: Any = False) -> Any:
    x = _floats(a)
    squares = each(square, x - (_mean(x) if axis is None else _mean(x, axis, keepdims=True)))
    return operator.truediv(array_sum(squares, axis, keepdims=keepdims), max(_count(x, axis) - ddof, 0))


@offered("std")
def _deviation(a: Any, axis: Fixed = None, *, ddof: Any = 0, keepdims: Any = False) -> Any:
    return each(sqrt, _variance(a, axis, ddof=ddof, keepdims=keepdims))


def _product(x: Any) -> Any:
    total = 1.0 if element_of(x) is float else 1
    for i in range(len(x)):
        total = operator.mul(total, flagged(peek(x, i), False))
    return total


def _place_of(beats: Any) -> Callable[[Any], int]:
    @separate
    def place(x: Any) -> int:
        """The first that beats all others, or the first NaN."""
        if len(x) == 0:
            raise ValueError("an empty array has no smallest or largest element")
        at, best = 0, peek(x, 0)
        for i in range(len(x)):
            value = peek(x, i)
            if value != value:
                return i
            at, best = pick(beats(value, best), i, at), pick(beats(value, best), value, best)
        return at

    return place


_lowest, _highest = _place_of(operator.lt), _place_of(operator.gt)


def _count_nonzero(x: Any) -> int:
    count = 0
    for i in range(len(x)):
        count += bool(peek(x, i))
    return count


def _median(x: Any) -> Any:
    if len(x) == 0:
        raise NeedsPython("the median of nothing is taken")
    ordered, middle = _sorted(x), len(x) >> 1
    if ordered[-1] != ordered[-1]:
        return to_float(ordered[-1])
    return (
        to_float(ordered[middle])
        if len(x) & 1
        else (to_float(ordered[middle - 1]) + to_float(ordered[middle])) / 2
    )


def _reduction(function: Any, *names: str) -> None:
    @offered(*names)
    def reduction(a: Any, axis: Fixed = None, *, keepdims: Any = False) -> Any:
        return reduced(function, a, axis, keepdims)


_reduction(_product, "prod")
_reduction(_lowest, "argmin")
_reduction(_highest, "argmax")
_reduction(lambda x: peek(x, _lowest(x)), "min", "amin")
_reduction(lambda x: peek(x, _highest(x)), "max", "amax")
_reduction(lambda x: peek(x, _highest(x)) - peek(x, _lowest(x)), "ptp")
_reduction(lambda x: _count_nonzero(x) > 0, "any")
_reduction(lambda x: _count_nonzero(x) == len(x), "all")
_reduction(_count_nonzero, "count_nonzero")
_reduction(_median, "median")


def _running(function: Any) -> Callable[..., Any]:
    def along(x: Any) -> Any:
        out = copied(x, float if element_of(x) is float else int)
        for i in range(1, len(x)):
            poke(out, i, function(peek(out, i - 1), peek(out, i)))
        return out

    def running(a: Any, axis: Fixed = None) -> Any:
        x = as_array(a)
        return _transformed(along, float if element_of(x) is float else int, x, axis)

    return running


cumulative_sum = offered("cumsum")(_running(operator.add))
offered("cumprod")(_running(operator.mul))


def _precedes(a: Any, b: Any) -> Any:
    return a < b or (b != b and a == a)  # NaN comes last


def _places(x: Any) -> Any:
    return order(x, _precedes)


def _sorted(x: Any) -> Any:
    return take(x, _places(x))


@offered("argsort")
def _argsort(a: Any, axis: Fixed = -1, kind: Any = None, *, stable: Any = None) -> Any:
    """NumPy leaves the order of ties open, and it differs between processors. Here they keep theirs."""
    return _transformed(_places, int, as_array(a, _plain_element(a)), axis)


def _plain_element(a: Any) -> Any:
    return None if is_array(a) else float


@stands_for(np.sort)
def _sort(a: Any, axis: Fixed = -1, kind: Any = None, *, stable: Any = None) -> Any:
    x = as_array(a)
    return _transformed(_sorted, element_of(x), x, axis)


@method(np.ndarray, "sort")
def _sort_in_place(x: Any, axis: Fixed = -1, kind: Any = None) -> None:
    assign(x, _sort(x, axis))


@offered("unique")
def _unique(a: Any) -> Any:
    ordered, count = _sorted(flat(as_array(a))), 0
    for value in ordered:
        if count == 0 or _precedes(peek(ordered, count - 1), value):
            poke(ordered, count, value)
            count += 1
    return ordered[:count]


def place_among(ordered: Any, value: Any, after_equals: bool) -> int:
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) >> 1
        if (
            not _precedes(value, peek(ordered, middle))
            if after_equals
            else _precedes(peek(ordered, middle), value)
        ):
            low = middle + 1
        else:
            high = middle
    return low


@offered("searchsorted")
def _searchsorted(a: Any, v: Any, side: str = "left") -> Any:
    ordered = as_array(a)
    return each(lambda value: place_among(ordered, value, side == "right"), v)


@stands_for("matmul", np.matmul)
def _matmul(a: Any, b: Any) -> Any:
    """BLAS adds in an order that depends on the processor. This does not."""
    x, y = as_array(a), as_array(b)
    if x.ndim > 2 or y.ndim > 2:
        refuse("heurlab multiplies vectors and matrices only. Use a loop for the rest")
    if x.shape[-1] != len(y):
        raise ValueError(f"shapes {x.shape} and {y.shape} not aligned")
    if x.ndim == 1:
        return flagged(_total(x * y), True) if y.ndim == 1 else _matmul(transposed(y), x)
    out = new_array(
        x.shape[:1] + y.shape[1:], int if element_of(x) is not float and element_of(y) is not float else float
    )
    for i in range(len(x)):
        out[i] = _matmul(peek(x, i), y)
    return out


@offered("dot")
def _dot(a: Any, b: Any) -> Any:
    if is_number(a) or is_number(b):
        return each(operator.mul, a, b)
    if is_array(a) and is_array(b) and element_of(a) is bool and element_of(b) is bool:
        refuse("heurlab does not compile the product of two masks. Write (a & b).any()")
    return _matmul(a, b)


@stands_for(np.linalg.norm)
def _norm(x: Any, ord: Fixed = None, axis: Fixed = None, keepdims: Any = False) -> Any:
    values = _floats(x)
    if ord is not None and axis is None and values.ndim > 1:
        refuse("heurlab does not compile this norm of a matrix")
    if ord is None or ord == 2:
        return each(sqrt, array_sum(each(square, values), axis, keepdims=keepdims))
    if ord == 1:
        return array_sum(abs(values), axis, keepdims=keepdims)
    if ord != INF:
        refuse("heurlab compiles the norms 1, 2 and inf, written out. Write this one as a sum")
    return np.max(abs(values), axis, keepdims=keepdims)
