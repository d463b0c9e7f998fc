"""Sets and `itertools`, as far as searches use them."""

import itertools
from typing import Any

from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library import lists
from lab.own_code.python.primitives.values import fields, is_number, pack, refuse
from lab.own_code.python.registry import Fixed, method, stands_for

_LARGEST_SET = 1000


@stands_for(set)
def _set(source: Any = ()) -> Any:
    """A list of distinct numbers. It cannot be gone through, since Python's order is that of a hash table."""
    made = pack(set, [])
    for item in source:
        _add(made, item)
    return made


@method(set, "add")
def _add(members: Any, item: Any) -> None:
    items = fields(members)[0]
    if not is_number(item):
        refuse("heurlab compiles sets of numbers only. Use a list, and `not in`")
    if len(items) > _LARGEST_SET:
        raise NeedsPython("a set has grown too large to search from end to end")
    if item not in items:
        items.append(item)


@method(set, "discard")
def _discard(members: Any, item: Any) -> None:
    if item in members:
        fields(members)[0].remove(item)


@stands_for(itertools.product)
def _product(*sources: Any, repeat: Fixed = 1) -> Any:
    return pack(filter, _tuples(tuple(lists.listed(each) for each in sources) * repeat))


def _tuples(pools: Any) -> Any:
    if len(pools) == 1:
        return [(item,) for item in pools[0]]
    rests = _tuples(pools[1:])
    return [(item, *rest) for item in pools[0] for rest in rests]


@stands_for(itertools.combinations)
def _combinations(iterable: Any, r: Fixed) -> Any:
    items = lists.listed(iterable)
    if r != 2:
        refuse("heurlab compiles itertools.combinations for pairs only. Use nested loops")
    return pack(filter, [(items[i], items[j]) for i in range(len(items)) for j in range(i + 1, len(items))])
