"""Subscripts of arrays. Numbers and slices give views; arrays, lists and masks give copies."""

from typing import Any

from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library.arrays.basics import (
    as_array,
    assign,
    cast,
    each,
    flat,
    full,
    is_array,
    is_sequence,
    new_array,
)
from lab.own_code.python.primitives.memory import element_of, is_never_filled, peek, poke, strides_of, view
from lab.own_code.python.primitives.values import (
    every,
    fields,
    instruction,
    is_bool,
    is_number,
    pick,
    refuse,
    whole,
)
from lab.own_code.python.registry import Fixed, separate


def position(index: Any, length: int, axis: Fixed) -> Any:
    if is_bool(index):
        raise NeedsPython("a truth value is used as an array's index")
    i = whole(index)
    if instruction("icmp ult", i, length):
        return i
    if not instruction("icmp ult", i + length, length):
        _out_of_bounds(i, axis, length)
    return i + length


def _out_of_bounds(index: int, axis: int, length: int) -> None:
    raise IndexError(f"index {index} is out of bounds for axis {axis} with size {length}")


def _limit(given: Any, default: int, length: int, lowest: int) -> Any:
    if given is None:
        return default
    i = whole(given)
    i = pick(i < 0, i + length, i)
    return pick(i < lowest, lowest, pick(i > length + lowest, length + lowest, i))


def span(index: Any, length: int) -> tuple[Any, Any, Any]:
    """A slice's start, its step and how many items it takes."""
    start, stop, step = fields(index)
    if step is None:
        first = _limit(start, 0, length, 0)
        count = _limit(stop, length, length, 0) - first
        return first, 1, pick(count > 0, count, 0)
    if step == 0:
        raise ValueError("slice step cannot be zero")
    lowest = pick(step < 0, -1, 0)
    first = _limit(start, pick(step < 0, length - 1, 0), length, lowest)
    return (
        first,
        whole(step),
        len(range(first, _limit(stop, pick(step < 0, -1, length), length, lowest), step)),
    )


def _basic(x: Any, index: Any, axis: Fixed, original: Fixed) -> Any:
    """The view that the numbers and slices of an index give. An axis that an array indexes is left whole."""
    if not index:
        return x
    first, rest, shape, strides = index[0], index[1:], x.shape, strides_of(x)
    if first is None:
        wider = view(x, 0, (*shape[:axis], 1, *shape[axis:]), (*strides[:axis], 1, *strides[axis:]))
        return _basic(wider, rest, axis + 1, original)
    if first is ...:
        skipped = x.ndim - axis - len(tuple(each for each in rest if each is not None))
        return _basic(x, rest, axis + skipped, original + skipped)
    if axis >= x.ndim:
        raise NeedsPython("an array is given too many indices")
    if is_number(first):
        offset = position(first, shape[axis], original) * strides[axis]
        lower = view(x, offset, shape[:axis] + shape[axis + 1 :], strides[:axis] + strides[axis + 1 :])
        return _basic(lower, rest, axis, original + 1)
    if isinstance(first, slice):
        start, step, count = span(first, shape[axis])
        stride = strides[axis] if fields(first)[2] is None else strides[axis] * step
        x = view(
            x,
            start * strides[axis],
            (*shape[:axis], count, *shape[axis + 1 :]),
            (*strides[:axis], stride, *strides[axis + 1 :]),
        )
    return _basic(x, rest, axis + 1, original + 1)


def _is_advanced(index: Any) -> bool:
    return is_array(index) or is_sequence(index)


def _as_index(index: Any) -> Any:
    found = as_array(index, int if isinstance(index, list) and is_never_filled(index) else None)
    if element_of(found) is float:
        raise NeedsPython("floats are used as indices")
    return found


@separate
def nonzero(mask: Any) -> Any:
    places, count = new_array((len(mask) + 1,), int), 0
    for i in range(len(mask)):
        poke(places, count, i)
        count += peek(mask, i) != 0
    return view(places, 0, (whole(count),), (1,))


def _positions(index: Any, length: int) -> Any:
    if element_of(index) is not bool:
        return index
    if len(index) != length:
        raise IndexError(
            f"boolean index did not match indexed array; size of axis is {length}, not {len(index)}"
        )
    return nonzero(index)


def transposed(x: Any) -> Any:
    return view(x, 0, x.shape[::-1], strides_of(x)[::-1])


def _offsets(x: Any, index: Any) -> Any:
    """Where the elements lie that one array an axis, or one mask for all, picks out."""
    if len(index) == 1:
        if index[0].shape != x.shape:
            raise NeedsPython("a mask does not have its array's shape")
        return _all_offsets(x.shape, strides_of(x))[nonzero(flat(index[0]))]
    shape, strides = x.shape, strides_of(x)
    return each(
        lambda i, j: position(i, shape[0], 0) * strides[0] + position(j, shape[1], 1) * strides[1],
        _positions(index[0], shape[0]),
        _positions(index[1], shape[1]),
    )


def _all_offsets(shape: Any, strides: Any) -> Any:
    inner = _all_offsets(shape[1:], strides[1:]) if len(shape) > 1 else full(1, 0)
    offsets = new_array((shape[0] * len(inner),), int)
    for i in range(shape[0]):
        for j in range(len(inner)):
            poke(offsets, i * len(inner) + j, i * strides[0] + peek(inner, j))
    return offsets


def _resolve(x: Any, index: Any) -> tuple[Any, Any, bool]:
    """An array, the positions on its first axis that an advanced index picks, and whether it was transposed.

    Where it picks single elements, the array is all of the memory and the positions are unchecked offsets.
    """
    picks = tuple(_as_index(each) for each in index if _is_advanced(each))
    axes = tuple(each for each in index if not is_number(each))
    is_first = _is_advanced(axes[0])
    if (
        len(index) > 1
        and (x.ndim > 2 or not every(each is not None for each in index))
        and not (
            len(picks) == 1
            and _is_advanced(index[0])
            and every(isinstance(each, slice) for each in index[1:])
        )
    ):
        refuse("heurlab does not compile this mixture of indices. Index in two steps")
    base = _basic(x, index, 0, 0)
    if len(picks) == 2 or (element_of(picks[0]) is bool and picks[0].ndim > 1):
        if len(picks) == 1 and picks[0].ndim != base.ndim:
            refuse("heurlab does not compile this mask. Give it the array's shape")
        return view(base, 0, (-1,), (1,)), _offsets(base, picks), False
    if is_first or base.ndim == 1:
        return base, _positions(picks[0], len(base)), False
    if picks[0].ndim > 1:
        refuse("heurlab does not compile this mixture of indices. Index in two steps")
    return transposed(base), _positions(picks[0], base.shape[1]), True


def _place(x: Any, index: Any) -> Any:
    return index if len(x) < 0 else position(index, len(x), 0)


@separate
def take(x: Any, places: Any) -> Any:
    out = new_array(places.shape + x.shape[1:], element_of(x))
    rows = flat(places)
    target = view(out, 0, (len(rows), *x.shape[1:]), strides_of(out)[places.ndim - 1 :])
    for i in range(len(rows)):
        if x.ndim == 1:
            poke(target, i, peek(x, _place(x, peek(rows, i))))
        else:
            assign(peek(target, i), peek(x, _place(x, peek(rows, i))))
    return out


@separate
def _put(x: Any, places: Any, value: Any) -> None:
    values = new_array(places.shape + x.shape[1:], element_of(x))
    assign(values, value)
    rows = flat(places)
    source = view(values, 0, (len(rows), *x.shape[1:]), strides_of(values)[places.ndim - 1 :])
    for i in range(len(rows)):
        _place(x, peek(rows, i))  # nothing is written if one is wrong
    for i in range(len(rows)):
        if x.ndim == 1:
            poke(x, _place(x, peek(rows, i)), peek(source, i))
        else:
            assign(peek(x, _place(x, peek(rows, i))), peek(source, i))


def get(x: Any, index: Any) -> Any:
    if is_number(index):
        return peek(x, position(index, len(x), 0))
    every_index = index if isinstance(index, tuple) else (index,)
    if every(not _is_advanced(each) for each in every_index):
        found = _basic(x, every_index, 0, 0)
        return found if found.ndim else peek(found, 0)
    base, places, is_transposed = _resolve(x, every_index)
    return transposed(take(base, places)) if is_transposed else take(base, places)


def put(x: Any, index: Any, value: Any) -> None:
    every_index = index if isinstance(index, tuple) else (index,)
    if every(not _is_advanced(each) for each in every_index):
        target = _basic(x, every_index, 0, 0)
        if target.ndim:
            assign(target, value)
        elif is_number(value):
            poke(target, 0, cast(value, element_of(x)))
        else:
            raise NeedsPython("one element of an array is set to a sequence")
        return
    base, places, is_transposed = _resolve(x, every_index)
    if is_transposed:
        _put(base, places, transposed(full((base.shape[1], len(places)), value, element_of(x))))
    else:
        _put(base, places, value)
