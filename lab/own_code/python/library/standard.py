"""Python's built-in functions, and a few from the standard library."""

import bisect
import copy
import functools
import heapq
import itertools
import logging
import math
import operator
import statistics
import struct
import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library import lists
from lab.own_code.python.library.arrays.basics import copied, is_array
from lab.own_code.python.library.maths import elementary, scalars
from lab.own_code.python.primitives.memory import address_of, owner_of
from lab.own_code.python.primitives.values import (
    ask,
    attribute_of,
    cloned,
    flagged,
    from_bits,
    has_fields,
    in_python,
    is_constant,
    is_float,
    is_number,
    is_numpy,
    pick,
    refuse,
    to_float,
)
from lab.own_code.python.registry import Fixed, method, stands_for

for _effect in (
    print,
    warnings.warn,
    time.sleep,
    logging.debug,
    logging.info,
    logging.warning,
    logging.error,
):
    in_python(_effect)
stands_for("nothing")(lambda: None)


def _bits_of(clock: Callable[[], float]) -> int:
    return int(struct.unpack("q", struct.pack("d", clock()))[0])


def _clock(clock: Callable[[], float]) -> Callable[[], Any]:
    def read() -> int:
        return _bits_of(clock)

    return lambda: from_bits(ask(read))


for _real in (time.time, time.perf_counter, time.monotonic, time.process_time):
    stands_for(_real)(_clock(_real))


@stands_for(sys.exit)
def _exit(*status: Any) -> None:
    raise SystemExit(*status)


def _one_number(x: Any) -> Any:
    if is_array(x):
        refuse("an array is used as one number. Take its element, as in x[0]")
    return x


@stands_for(float)
def _float(x: Any = 0.0) -> Any:
    return to_float(_one_number(x))


@stands_for(int)
def _int(x: Any = 0) -> Any:
    return scalars.integer(_one_number(x))


@stands_for(bool)
def _bool(x: Any = False) -> bool:
    return not not x  # noqa: SIM208  (this is `bool`)


stands_for(np.float64)(lambda x: flagged(to_float(x), True))
stands_for(np.int64)(lambda x: flagged(scalars.integer(x), True))


@stands_for(sum)
def total(source: Any, start: Any = 0) -> Any:
    for item in source:
        start = operator.add(start, item)
    return start


@stands_for(math.prod)
def _product(source: Any, *, start: Any = 1) -> Any:
    for item in source:
        start = operator.mul(start, item)
    return start


@stands_for(math.fsum)
def _fsum(source: Any) -> float:
    """With twice a double's digits, which is exact unless nearly all of them cancel."""
    high = low = 0.0
    for item in source:
        high, error = elementary.two_sum(high, to_float(item))
        low += error
    if not abs(high) < math.inf:
        raise NeedsPython("math.fsum meets infinity or NaN")
    return high + low


@stands_for(statistics.fmean)
def _fmean(source: Any) -> Any:
    return operator.truediv(_fsum(source), len(source))


@stands_for(statistics.mean)
def _mean(data: Any) -> Any:
    items = lists.listed(data)
    if not any([is_float(item) for item in items]):  # noqa: C419  (a generator means something else here)
        raise NeedsPython("statistics.mean is taken of no floats")
    return flagged(_fmean(items), any([is_numpy(item) for item in items]))  # noqa: C419  (as above)


@stands_for(math.dist)
def _distance(p: Any, q: Any) -> Any:
    if len(p) != len(q):
        raise ValueError("both points must have the same number of dimensions")
    squares = 0.0
    for a, b in zip(p, q, strict=False):
        squares += (to_float(a) - to_float(b)) * (to_float(a) - to_float(b))
    if squares > 1e300 or 0.0 < squares < 1e-300:
        length = 0.0
        for a, b in zip(p, q, strict=False):
            length = elementary.hypot(length, to_float(a) - to_float(b))
        return length
    return elementary.sqrt(squares)


@stands_for(any)
def _any(source: Any) -> bool:
    for item in source:  # noqa: SIM110  (this is `any`)
        if item:
            return True
    return False


@stands_for(all)
def _all(source: Any) -> bool:
    for item in source:  # noqa: SIM110  (this is `all`)
        if not item:
            return False
    return True


def _extreme(beats: Any, name: str) -> Callable[..., Any]:
    empty = f"{name}() arg is an empty sequence"

    def extreme(*given: Any, key: Any = None, default: Any = ...) -> Any:
        if len(given) == 2 and key is None and is_number(given[0]) and is_number(given[1]):
            return pick(beats(given[1], given[0]), given[1], given[0])
        source = given if len(given) > 1 else given[0]
        items = source if isinstance(source, (list, tuple, range, np.ndarray)) else lists.listed(source)
        if len(items) == 0:
            if default is ...:
                raise ValueError(empty)
            return default
        best = items[0]
        its_key = best if key is None else key(best)
        for i in range(1, len(items)):
            other = items[i] if key is None else key(items[i])
            if beats(other, its_key):
                best, its_key = items[i], other
        return best

    return extreme


stands_for(min)(_extreme(operator.lt, "min"))
stands_for(max)(_extreme(operator.gt, "max"))


@stands_for(heapq.nsmallest)
def _smallest(n: Any, iterable: Any, key: Any = None) -> Any:
    return lists.sorted_list(iterable, key=key)[: max(n, 0)]


@stands_for(heapq.nlargest)
def _largest(n: Any, iterable: Any, key: Any = None) -> Any:
    return lists.sorted_list(iterable, key=key, reverse=True)[: max(n, 0)]


@stands_for(itertools.pairwise)
def _pairwise(iterable: Any) -> Any:
    items = lists.listed(iterable)
    return zip(items, items[1:], strict=False)  # noqa: RUF007  (this is `pairwise`)


@stands_for(functools.reduce)
def _reduce(function: Any, iterable: Any, *initial: Any) -> Any:
    items = [*initial, *iterable]
    result = items[0]
    for item in items[1:]:
        result = function(result, item)
    return result


@stands_for(bisect.bisect_right)
def _bisect_right(a: Any, x: Any, *, key: Any = None) -> int:
    return _first_where(a, lambda item: x < (item if key is None else key(item)))


@stands_for(bisect.bisect_left)
def _bisect_left(a: Any, x: Any, *, key: Any = None) -> int:
    return _first_where(a, lambda item: not (item if key is None else key(item)) < x)


def _first_where(items: Any, holds: Any) -> int:
    low, high = 0, len(items)
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if holds(items[middle]) else (middle + 1, high)
    return low


@stands_for(bisect.insort_right)
def _insort(a: Any, x: Any, *, key: Any = None) -> None:
    a.insert(_bisect_right(a, x if key is None else key(x), key=key), x)


@method(list, "__getitem__")
@method(np.ndarray, "__getitem__")
@stands_for(operator.getitem)
def _get_item(whole: Any, index: Fixed) -> Any:
    return whole[index]


@stands_for(operator.itemgetter)
def _item_getter(index: Fixed) -> Any:
    return lambda whole: whole[index]


@stands_for(operator.attrgetter)
def _attribute_getter(name: str) -> Any:
    return lambda owner: attribute_of(owner, name)


@stands_for("copy", copy.copy)
@method(dict, "copy")
def _copy(x: Any) -> Any:
    if has_fields(x):
        return cloned(x, lambda field: field)
    return copied(x) if is_array(x) else lists.listed(x) if isinstance(x, list) else x


@stands_for(copy.deepcopy)
def _deep_copy(x: Any) -> Any:
    """Python copies a part that occurs twice only once, so that case is left to it."""
    return _copy_within(x, [])


def _copy_within(x: Any, seen: list[int]) -> Any:
    if isinstance(x, tuple):
        return tuple(_copy_within(each, seen) for each in x)
    if not (is_array(x) or isinstance(x, list) or has_fields(x)):
        if not (is_number(x) or is_constant(x) or isinstance(x, range)):
            refuse("heurlab cannot make a deep copy of {}. Copy the parts that change", x)
        return x
    address = address_of(x) if is_array(x) else owner_of(x)
    if address in seen:
        raise NeedsPython("copy.deepcopy meets one thing twice")
    seen.append(address)
    if has_fields(x):
        return cloned(x, lambda field: _copy_within(field, seen))
    return copied(x) if is_array(x) else [_copy_within(each, seen) for each in x]
