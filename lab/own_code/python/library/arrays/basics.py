"""Making arrays, and working on them element by element with NumPy's broadcasting."""

from typing import Any

import numpy as np

from lab.own_code.python.compiler.forms import LongTuple
from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library.heap import allocate
from lab.own_code.python.library.maths.elementary import fabs
from lab.own_code.python.primitives.memory import (
    address_of,
    array_at,
    element_of,
    is_never_filled,
    owner_of,
    peek,
    poke,
    strides_of,
    view,
)
from lab.own_code.python.primitives.values import (
    every,
    fields,
    flagged,
    is_constant,
    is_float,
    is_number,
    pick,
    refuse,
    result_of,
    simd,
    to_float,
    truncated,
    whole,
)
from lab.own_code.python.registry import Fixed, separate, stands_for

_MOST_ELEMENTS = 1e12


def is_array(x: Any) -> bool:
    return isinstance(x, np.ndarray)


def is_sequence(x: Any) -> bool:
    return isinstance(x, (list, tuple, range, LongTuple))


def product(shape: Any) -> Any:
    return shape[0] * product(shape[1:]) if shape else 1


def row_major(shape: Any) -> Any:
    return (product(shape[1:]), *row_major(shape[1:])) if len(shape) > 1 else (1,)


def element_from(dtype: Any, default: Any) -> Any:
    if dtype is None:
        return default
    if dtype in (float, np.float64, "float", "float64", "f8", "d"):
        return float
    if dtype in (int, np.int64, np.intp, "int", "int64", "i8"):
        return int
    if dtype not in (bool, np.bool_, "bool"):
        refuse(
            "heurlab compiles arrays of float, int and bool only. Leave the dtype out, or use one of these"
        )
    return bool


def as_shape(shape: Any) -> Any:
    if is_number(shape):
        return (whole(shape),)
    if not (isinstance(shape, tuple) and len(shape)):
        refuse("a shape must be a number or a tuple here. Write it as (rows, columns)")
    return tuple(whole(n) for n in shape)


def new_array(shape: Any, element: Any) -> Any:
    if not every(n >= 0 for n in shape) or not product(tuple(to_float(n) for n in shape)) < _MOST_ELEMENTS:
        raise NeedsPython("an array's size is negative, or huge")
    return array_at(allocate(product(shape), 0), element, shape, row_major(shape), True)


def is_contiguous(x: Any) -> Any:
    if x.ndim == 1:
        return strides_of(x)[0] == 1 or len(x) < 2
    return (strides_of(x)[0] == product(x.shape[1:]) or len(x) < 2) and is_contiguous(peek(x, 0))


def flat(x: Any) -> Any:
    """All elements in a row: a view, if they lie so already."""
    if x.ndim == 1:
        return x
    source = x if is_contiguous(x) else copied(x, element_of(x))
    return view(source, 0, (product(x.shape),), (1,))


def cast(x: Any, element: Any) -> Any:
    """A number as an element of an array."""
    if element is float:
        return to_float(x)
    if element is bool:
        return x != 0
    if not is_float(x):
        return whole(x)
    if not fabs(x) < 9.2e18:
        raise NeedsPython("a float does not fit into an array of ints")
    return truncated(x)


def example(x: Any) -> Any:
    """Some value of the kind that the elements of an array have."""
    if not is_array(x):
        return x
    return flagged(0.0 if element_of(x) is float else 0 if element_of(x) is int else False, True)


def listing(x: Any) -> Any:
    """The list within a tuple whose length is not fixed; anything else as it is."""
    return fields(x)[0] if isinstance(x, LongTuple) else x


def _nested_shape(given: Any) -> Any:
    x = listing(given)
    if is_number(x):
        return ()
    if is_array(x):
        return x.shape
    if not is_sequence(x):
        refuse("heurlab cannot make an array of {}", x)
    if isinstance(x, list) and is_never_filled(x):
        return (0,)
    if isinstance(x, range) or (isinstance(x, list) and result_of(_has_rows, x) is bool):
        return (len(x),)
    if len(x) == 0:
        raise NeedsPython("an array is made of an empty list of rows")
    return (len(x), *_nested_shape(x[0]))


def _leaf(given: Any) -> Any:
    """For `result_of` only: a number with the kind of all those in nested sequences."""
    x = listing(given)
    if isinstance(x, list):
        return 0.0 if is_never_filled(x) else _leaf(peek(x, 0))
    if isinstance(x, tuple):
        return _leaf(x[0]) if len(x) == 1 else pick(True, _leaf(x[0]), _leaf(x[1:]))
    if not (is_number(x) or is_array(x) or isinstance(x, range)):
        refuse("heurlab cannot make an array of {}", x)
    return 0 if isinstance(x, range) else example(x)


def _has_rows(x: Any) -> Any:
    """For `result_of` only: an int if the list holds more than numbers."""
    return False if is_number(peek(x, 0)) else 1


def _pour(out: Any, source: Any) -> Any:
    """Copy nested sequences into an array of their shape, and say whether a float was among them."""
    if is_number(source) or len(source) != len(out):
        raise NeedsPython("an array is made of rows of unequal lengths")
    if is_array(source):
        if source.ndim != out.ndim or source.shape != out.shape:
            raise NeedsPython("an array is made of rows of unequal lengths")
        fill(out, same, source)
        return element_of(source) is float
    has_float = len(out) == 0
    for i, each in enumerate(source):
        has_float |= _pour_one(out, i, each) if out.ndim == 1 else _pour(peek(out, i), each)
    return has_float


def _pour_one(out: Any, i: int, x: Any) -> Any:
    poke(out, i, cast(x, element_of(out)))
    return is_float(x)


@separate
def copied(x: Any, dtype: Any = None) -> Any:
    """`np.array`."""
    if is_number(x):
        refuse("heurlab does not compile an array of one bare number. Use the number itself")
    out = new_array(_nested_shape(x), element_from(dtype, result_of(_leaf, x)))
    if not _pour(out, x) and dtype is None and element_of(out) is float:
        raise NeedsPython(
            "a list that may hold floats has only ints when it becomes an array. Write 0.0 for 0"
        )
    return out


def as_array(x: Any, dtype: Any = None) -> Any:
    """`np.asarray`."""
    return x if is_array(x) and element_from(dtype, element_of(x)) is element_of(x) else copied(x, dtype)


def operand(x: Any) -> Any:
    return flagged(x, True) if is_number(x) else as_array(x)


def same(x: Any) -> Any:
    return x


def shape_of(x: Any) -> Any:
    return x.shape if is_array(x) else ()


def broadcast(shapes: Any) -> Any:
    return shapes[0] if len(shapes) == 1 else _broadcast_two(shapes[0], broadcast(shapes[1:]), shapes)


def _broadcast_two(a: Any, b: Any, shapes: Any) -> Any:
    if not a or not b:
        return a + b
    if a[-1] != b[-1] and a[-1] != 1 and b[-1] != 1:
        _mismatch(shapes)
    return (*_broadcast_two(a[:-1], b[:-1], shapes), pick(a[-1] == 1, b[-1], a[-1]))


def _mismatch(shapes: Any) -> None:
    raise ValueError("operands could not be broadcast together with shapes " + _listed(shapes))


def _listed(shapes: Any) -> Any:
    return f"{shapes[0]} " + _listed(shapes[1:]) if shapes else ""


def _part(x: Any, i: int, ndim: Fixed) -> Any:
    """What an operand has for position i of a result with so many dimensions."""
    return peek(x, pick(len(x) == 1, 0, i)) if is_array(x) and x.ndim == ndim else x


def fill(out: Any, function: Any, *operands: Any) -> None:
    """Set each element to the function of the operands' elements, in order. Their shapes must fit."""
    element = element_of(out)
    if out.ndim > 1:
        for i in range(len(out)):
            fill(peek(out, i), function, *(_part(x, i, out.ndim) for x in operands))
    elif every(len(x) == len(out) for x in operands if is_array(x)):
        for i in simd(len(out)):
            poke(out, i, cast(function(*(peek(x, i) if is_array(x) else x for x in operands)), element))
    else:
        for i in range(len(out)):
            poke(out, i, cast(function(*(_part(x, i, 1) for x in operands)), element))


@separate
def _mapped(function: Any, *operands: Any) -> Any:
    shape = broadcast(tuple(shape_of(x) for x in operands))
    out = new_array(shape, result_of(function, *(example(x) for x in operands)))
    fill(out, function, *operands)
    return out


@stands_for("each")
def each(function: Any, *given: Any) -> Any:
    """A ufunc. The function gets NumPy's numbers."""
    operands = tuple(operand(x) for x in given)
    if every(is_number(x) for x in operands):
        return flagged(function(*operands), True)
    if every(not is_float(example(x)) for x in operands):
        return _mapped(function, *(_settled(x) for x in operands))
    return _mapped(function, *operands)


def _settled(x: Any) -> Any:
    return flagged(whole(x), True) if is_number(x) and not is_constant(is_float(x)) else x


def fitted(target: Any, value: Any) -> Any:
    """A value that is about to be written over an array: of a shape that fits, and out of harm's way."""
    if is_number(value):
        return value
    source = value if is_array(value) else copied(value, float if element_of(target) is float else None)
    if source.ndim > target.ndim:
        if len(source) != 1:
            _misfit(source.shape, target.shape)
        return fitted(target, peek(source, 0))
    if not fits(source.shape, target.shape):
        _misfit(source.shape, target.shape)
    if owner_of(source) == owner_of(target) and not _lie_apart(source, target):
        return copied(source)
    return source


def _lie_apart(a: Any, b: Any) -> Any:
    if a.ndim > 1 or b.ndim > 1 or strides_of(a)[0] != 1 or strides_of(b)[0] != 1:
        return False
    return address_of(a) + 8 * len(a) <= address_of(b) or address_of(b) + 8 * len(b) <= address_of(a)


def fits(shape: Any, target: Any) -> Any:
    return not shape or ((shape[-1] == target[-1] or shape[-1] == 1) and fits(shape[:-1], target[:-1]))


def _misfit(shape: Any, target: Any) -> None:
    raise ValueError(f"could not broadcast input array from shape {shape} into shape {target}")


@separate
def assign(target: Any, value: Any) -> None:
    fill(target, same, fitted(target, value))


@separate
def update(target: Any, function: Any, value: Any) -> None:
    """`target += value`, and its like."""
    other = fitted(target, operand(value))
    if element_of(target) is not float and (
        is_float(example(other))
        or result_of(function, example(target), _settled(example(other))) is not element_of(target)
    ):
        raise NeedsPython("an array of ints is updated with floats")
    fill(target, function, target, other)


def full(shape: Any, value: Any, dtype: Any = None) -> Any:
    given = operand(value)
    if dtype is None and is_number(given) and not is_constant(is_float(given)):
        return full(shape, to_float(given)) if is_float(given) else full(shape, whole(given))
    out = new_array(as_shape(shape), element_from(dtype, element_of(given)))
    assign(out, given)
    return out
