"""Operators, subscripts and loops, for whatever the compiler does not deal with itself."""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from lab.own_code.python.compiler.forms import LongTuple
from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library import lists
from lab.own_code.python.library.arrays import basics, indexing
from lab.own_code.python.library.arrays.basics import each, is_array, is_sequence
from lab.own_code.python.library.maths import scalars
from lab.own_code.python.primitives.memory import peek
from lab.own_code.python.primitives.values import every, fields, is_constant, is_number, member, pack, refuse
from lab.own_code.python.registry import Fixed, stands_for

_RINGS = (operator.add, operator.sub, operator.mul, operator.and_, operator.or_, operator.xor)
_RELATIONS = (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne)
_ON_NUMBERS = {
    operator.truediv: scalars.divide,
    operator.floordiv: scalars.floor_divide,
    operator.mod: scalars.remainder,
    operator.lshift: scalars.shift_left,
    operator.rshift: scalars.shift_right,
}


def _binary(function: Any) -> Callable[[Any, Any], Any]:
    on_numbers, is_relation = _ON_NUMBERS.get(function), function in _RELATIONS

    def operate(a: Any, b: Any) -> Any:
        if is_number(a) and is_number(b):
            return on_numbers(a, b)  # type: ignore[misc]
        if is_array(a) or is_array(b):
            return each(function, a, b)
        if function is operator.add and isinstance(a, list) and isinstance(b, list):
            return [*a, *b]
        if function is operator.mul and isinstance(a, list) and is_number(b):
            return lists.repeated(a, b)
        if function is operator.mul and is_number(a) and isinstance(b, list):
            return lists.repeated(b, a)
        if isinstance(a, set):
            refuse("operators on sets are not compiled. Use a list, such as [k for k in range(n) if k != i]")
        if is_relation and (
            every(isinstance(x, list) for x in (a, b))
            or every(isinstance(x, (tuple, LongTuple)) for x in (a, b))
        ):
            return lists.compare(function, a, b)
        return refuse(
            "heurlab does not compile this operator for {} and {}. Use NumPy arrays, or a loop", a, b
        )

    return operate


for _function in (*_RINGS, *_RELATIONS, *_ON_NUMBERS):
    stands_for(_function.__name__)(_binary(_function))


def square(x: Any) -> Any:
    return operator.mul(x, x)


@stands_for("pow", pow)
def power(a: Any, b: Fixed) -> Any:
    if is_number(a) and is_number(b):
        return scalars.power(a, b)
    if not (is_array(a) or is_array(b)):
        refuse("heurlab does not compile ** for {} and {}. Use NumPy arrays, or a loop", a, b)
    return each(square, a) if is_constant(b) and isinstance(b, int) and b == 2 else each(operator.pow, a, b)


def _unary(function: Any) -> Callable[[Any], Any]:
    return lambda x: each(function, x) if is_array(x) else function(x)


stands_for(operator.neg)(_unary(scalars.negative))
stands_for(operator.pos)(_unary(lambda x: operator.mul(1, x)))
stands_for(operator.invert)(_unary(scalars.invert))
stands_for(abs, operator.abs)(_unary(scalars.absolute))


@stands_for("update")
def _update(function: Any, target: Any, value: Any) -> None:
    if is_array(target) and function is not operator.matmul:
        basics.update(target, function, value)
    elif function is operator.add and not is_array(value):
        lists.extend(target, value)
    else:
        refuse("heurlab does not compile this for {} and {}. Write it as a = a + b", target, value)


def only_element(x: Any) -> Any:
    if basics.product(x.shape) != 1:
        raise NeedsPython("an array is used as one number")
    return peek(basics.flat(x), 0)


@stands_for("truth")
def _truth(x: Any) -> Any:
    if not is_array(x):
        return len(x) > 0
    if basics.product(x.shape) > 1:
        raise ValueError(
            "The truth value of an array with more than one element is ambiguous. Use a.any() or a.all()"
        )
    return only_element(x) != 0


@stands_for("contains")
def _contains(whole: Any, item: Any) -> Any:
    if isinstance(whole, set):
        return item in fields(whole)[0]
    return bool((whole == item).any()) if is_array(whole) else lists.find(whole, item) >= 0


@stands_for("subscript")
def _subscript(whole: Any, index: Any) -> Any:
    if is_array(whole):
        return indexing.get(whole, index)
    if isinstance(whole, list):
        return lists.get(whole, index)
    if isinstance(whole, LongTuple) and isinstance(index, slice):
        return pack(LongTuple, lists.get(basics.listing(whole), index))
    if whole is np.r_ and isinstance(index, tuple):
        return np.hstack(index)
    if not (is_sequence(whole) and is_number(index)):
        refuse("heurlab cannot index {} with {}", whole, index)
    return item(whole, lists.position(index, len(whole), "tuple index out of range"))


@stands_for("set_subscript")
def _set_subscript(whole: Any, index: Any, value: Any) -> None:
    if is_array(whole):
        indexing.put(whole, index, value)
    elif isinstance(whole, list):
        lists.put(whole, index, value)
    else:
        refuse("the items of {} cannot be set", whole)


# A loop asks `has` and then `item` for 0, 1, 2, … A `filter` is a generator whose items are listed already.


@stands_for("has")
def has(whole: Any, k: int) -> Any:
    if is_array(whole) or is_sequence(whole):
        return k < len(whole)
    if isinstance(whole, zip):
        parts, strict = fields(whole)
        if strict and not (every(has(x, k) for x in parts) or every(not has(x, k) for x in parts)):
            raise NeedsPython("what is zipped has unequal lengths")
        return every(has(x, k) for x in parts)
    if isinstance(whole, reversed):
        source, length = fields(whole)
        return 0 <= length - 1 - k < len(source)
    if isinstance(whole, set):
        refuse("the order of a set is not compiled. Use a list, such as [k for k in range(n) if k != i]")
    if not isinstance(whole, (enumerate, map, filter)):
        refuse("heurlab cannot go through {}. Use a list", whole)
    return has(fields(whole)[0], k)


@stands_for("item")
def item(whole: Any, k: int) -> Any:
    if is_array(whole) or isinstance(whole, list):
        return peek(whole, k)
    if isinstance(whole, tuple):
        return member(whole, k)
    parts = fields(whole)
    if isinstance(whole, range):
        return parts[0] + k * parts[1]
    if isinstance(whole, zip):
        return tuple(item(x, k) for x in parts[0])
    if isinstance(whole, reversed):
        return item(parts[0], parts[1] - 1 - k)
    if isinstance(whole, enumerate):
        return parts[1] + k, item(parts[0], k)
    return parts[1](*item(parts[0], k)) if isinstance(whole, map) else item(parts[0], k)


@stands_for("exactly")
def _exactly(whole: Any, count: int) -> Any:
    items = whole if is_array(whole) or is_sequence(whole) else lists.listed(whole)
    if len(items) > count:
        raise ValueError(f"too many values to unpack (expected {count})")
    if len(items) < count:
        raise ValueError(f"not enough values to unpack (expected {count}, got {len(items)})")
    return items


def _lazily(source: Any) -> Any:
    if isinstance(source, filter):
        refuse("heurlab does not compile a generator here. Build a list, with [ ] around the comprehension")
    return source


@stands_for(zip)
def _zip(*sources: Any, strict: Any = False) -> Any:
    return pack(zip, tuple(_lazily(x) for x in sources), strict)


@stands_for(enumerate)
def _enumerate(iterable: Any, start: Any = 0) -> Any:
    return pack(enumerate, _lazily(iterable), operator.index(start))


@stands_for(reversed)
def _reversed(source: Any) -> Any:
    return pack(reversed, source, len(source))


@stands_for(map)
def _map(function: Any, *sources: Any) -> Any:
    return pack(map, _zip(*sources), function)
