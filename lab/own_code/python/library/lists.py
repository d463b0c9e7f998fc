"""Lists. One is three words: its length, its room, and the address of its items."""

import operator
from typing import Any

from lab.own_code.python.compiler.forms import LongTuple
from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library.arrays.basics import is_array, is_sequence
from lab.own_code.python.library.arrays.indexing import span
from lab.own_code.python.library.heap import allocate
from lab.own_code.python.library.sorting import order
from lab.own_code.python.primitives.memory import item_layout, item_words, load, move, peek, poke, store
from lab.own_code.python.primitives.values import (
    count_up,
    has_fields,
    instruction,
    is_number,
    pack,
    pick,
    refuse,
    whole,
)
from lab.own_code.python.registry import Fixed, method, separate, stands_for

LENGTH, ROOM, ITEMS = range(3)
_LONGEST = 1 << 40


@separate
def _make_room(items: Any, room: int) -> None:
    if room > _LONGEST:
        raise MemoryError
    block = allocate(room * item_words(items), item_layout(items))
    move(block, load(items, ITEMS, "list"), len(items) * item_words(items))
    store(items, ITEMS, block, "list")
    store(items, ROOM, room, "list")


@stands_for("append")
@method(list, "append")
def append(items: Any, item: Any) -> None:
    length = len(items)
    if length == load(items, ROOM, "list"):
        _make_room(items, 4 * length + 8 if length < 1024 else 2 * length)
    poke(items, length, item)
    store(items, LENGTH, length + 1, "list")


@stands_for("extend")
@method(list, "extend")
def extend(items: Any, more: Any) -> None:
    if not (is_sequence(more) or is_array(more)):
        for item in more:
            append(items, item)
        return
    length, count = len(items), len(more)  # it may be the same list
    if length + count > load(items, ROOM, "list"):
        _make_room(items, 2 * length + count)
    for i in range(count):
        poke(items, length + i, peek(more, i) if is_array(more) or isinstance(more, list) else more[i])
    store(items, LENGTH, length + count, "list")


@stands_for(list)
@method(list, "copy")
def listed(source: Any = ()) -> Any:
    items: list[Any] = []
    extend(items, source)
    return items


@stands_for(tuple)
def as_tuple(source: Any = ()) -> Any:
    return source if isinstance(source, (tuple, LongTuple)) else pack(LongTuple, listed(source))


@stands_for("unzip")
def _unzip(rows: Any) -> Any:
    """`zip(*rows)`, for use at once."""
    items = listed(rows)
    if not items:
        raise NeedsPython("zip(*...) is given nothing")
    if isinstance(peek(items, 0), tuple):
        return tuple(_column(items, j) for j in count_up(len(peek(items, 0))))
    return pack(filter, [_column(items, j) for j in range(min([len(row) for row in items]))])


def _column(rows: Any, j: Fixed) -> Any:
    return pack(LongTuple, [row[j] for row in rows])


@stands_for("rest")
def _rest(source: Any, before: Fixed, after: Fixed) -> Any:
    """What `a, *b, c = source` assigns."""
    if isinstance(source, tuple) and len(source) >= before + after:
        return (
            *source[:before],
            listed(source[before : len(source) - after]),
            *source[len(source) - after :],
        )
    items = listed(source)
    if len(items) < before + after:
        raise ValueError(
            f"not enough values to unpack (expected at least {before + after}, got {len(items)})"
        )
    last = tuple(items[i - after] for i in count_up(after))
    return (*(items[i] for i in count_up(before)), items[before : len(items) - after], *last)


def repeated(items: Any, times: Any) -> Any:
    result: list[Any] = []
    count = pick(times > 0, whole(times), 0)
    _make_room(result, operator.mul(count, len(items)))
    for _ in range(count):
        for item in items:
            append(result, item)
    return result


def position(index: Any, length: int, message: str) -> Any:
    i = whole(index)
    if instruction("icmp ult", i, length):
        return i
    if not instruction("icmp ult", i + length, length):
        raise IndexError(message)
    return i + length


def get(items: Any, index: Any) -> Any:
    if not isinstance(index, slice):
        return peek(items, position(index, len(items), "list index out of range"))
    start, step, count = span(index, len(items))
    part: list[Any] = []
    _make_room(part, count)
    for i in range(count):
        append(part, peek(items, start + i * step))
    return part


def put(items: Any, index: Any, value: Any) -> None:
    if not isinstance(index, slice):
        poke(items, position(index, len(items), "list assignment index out of range"), value)
        return
    start, step, count = span(index, len(items))
    new = listed(value)
    if len(new) == count:
        for i in range(count):
            poke(items, start + i * step, peek(new, i))
    elif step == 1:
        after = items[start + count :]
        store(items, LENGTH, start, "list")
        extend(items, new)
        extend(items, after)
    else:
        raise NeedsPython("a slice with a step is given too few or too many items")


def _close_gap(items: Any, start: int, count: int) -> None:
    first, words = load(items, ITEMS, "list"), item_words(items)
    move(first + 8 * words * start, first + 8 * words * (start + count), words * (len(items) - start - count))
    store(items, LENGTH, len(items) - count, "list")


@stands_for("delete")
def _delete(items: Any, index: Any) -> None:
    if not isinstance(items, list):
        refuse("heurlab compiles `del` for the items of a list only")
    if isinstance(index, slice):
        start, step, count = span(index, len(items))
        if step != 1:
            raise NeedsPython("a slice with a step is deleted")
        _close_gap(items, start, count)
    else:
        _close_gap(items, position(index, len(items), "list assignment index out of range"), 1)


@method(list, "pop")
def _pop(items: Any, index: Any = -1) -> Any:
    if not items:
        raise IndexError("pop from empty list")
    at = position(index, len(items), "pop index out of range")
    item = peek(items, at)
    _close_gap(items, at, 1)
    return item


@method(list, "insert")
def _insert(items: Any, index: Any, item: Any) -> None:
    at = pick(index < 0, whole(index) + len(items), whole(index))
    append(items, item)
    i = len(items) - 1
    while i > at and i > 0:
        poke(items, i, peek(items, i - 1))
        i -= 1
    poke(items, i, item)


@method(list, "clear")
def _clear(items: Any) -> None:
    store(items, LENGTH, 0, "list")


@method(list, "reverse")
def _reverse(items: Any) -> None:
    for i in range(len(items) >> 1):
        items[i], items[-1 - i] = items[-1 - i], items[i]


@stands_for("same")
def same(a: Any, b: Any) -> bool:
    """As a list compares its items: a thing is equal to itself without being asked."""
    if is_array(a) or is_array(b) or (is_number(a) and is_number(b) and a != a and b != b):
        raise NeedsPython("arrays or NaN are compared inside a list or a tuple")
    return bool(((has_fields(a) or isinstance(a, list)) and a is b) or a == b)


def find(items: Any, item: Any) -> int:
    if is_array(item):
        refuse("an array is looked for in a list, which NumPy cannot do. Keep its position instead")
    for i, each in enumerate(items):
        if same(each, item):
            return i
    return -1


@method(list, "index")
@method(tuple, "index")
@method(LongTuple, "index")
def _index(items: Any, item: Any) -> int:
    if (at := find(items, item)) < 0:
        raise ValueError(f"{item!r} is not in list")
    return at


@method(list, "remove")
def _remove(items: Any, item: Any) -> None:
    if (at := find(items, item)) < 0:
        raise ValueError("list.remove(x): x not in list")
    _close_gap(items, at, 1)


@method(list, "count")
def _count(items: Any, item: Any) -> int:
    count = 0
    for each in items:
        count += same(each, item)
    return count


def compare(relation: Any, a: Any, b: Any) -> Any:
    """Two lists or two tuples, by their first items that differ."""
    if (relation is operator.eq or relation is operator.ne) and len(a) != len(b):
        return relation is operator.ne
    if isinstance(a, tuple) and isinstance(b, tuple):
        if not a or not b:
            return relation(len(a), len(b))
        return compare(relation, a[1:], b[1:]) if same(a[0], b[0]) else _settle(relation, a[0], b[0])
    for mine, theirs in zip(a, b, strict=False):
        if not same(mine, theirs):
            return _settle(relation, mine, theirs)
    return relation(len(a), len(b))


def _settle(relation: Any, a: Any, b: Any) -> Any:
    if relation is operator.eq or relation is operator.ne:
        return relation is operator.ne
    if has_fields(a):
        raise NeedsPython("a tie is settled by comparing objects")
    return relation(a, b)


def _check_order(key: Any) -> None:
    if isinstance(key, tuple) and key:
        _check_order(key[0])
        _check_order(key[1:])
    elif is_number(key) and key != key:
        raise NeedsPython("NaN is sorted, and its place depends on how Python sorts")


@stands_for(sorted)
def sorted_list(source: Any, *, key: Any = None, reverse: Any = False) -> Any:
    items = listed(source)
    keys = items if key is None else [key(item) for item in items]
    for each in keys:
        _check_order(each)
    places = order(keys, operator.gt) if reverse else order(keys, operator.lt)
    result: list[Any] = []
    _make_room(result, len(items))
    for place in places:
        append(result, peek(items, place))
    return result


@method(list, "sort")
def _sort(items: Any, *, key: Any = None, reverse: Any = False) -> None:
    for i, item in enumerate(sorted_list(items, key=key, reverse=reverse)):
        poke(items, i, item)
