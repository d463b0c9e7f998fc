"""One stable sort, for lists and arrays alike."""

from typing import Any

from lab.own_code.python.library.arrays.basics import new_array
from lab.own_code.python.primitives.memory import peek, poke
from lab.own_code.python.registry import separate

_RUN = 32


@separate
def order(keys: Any, precedes: Any) -> Any:
    """The positions of the keys, from first to last. It is quick on keys that are nearly in order already."""
    count = len(keys)
    places = new_array((count,), int)
    for i in range(count):  # insertion within short runs
        at, key = i, peek(keys, i)
        while at % _RUN and precedes(key, peek(keys, peek(places, at - 1))):
            poke(places, at, peek(places, at - 1))
            at -= 1
        poke(places, at, i)
    width = _RUN
    while width < count:  # then runs are merged in pairs
        merged = new_array((count,), int)
        for start in range(0, count, 2 * width):
            middle = start + width if start + width < count else count
            end = middle + width if middle + width < count else count
            left, right = start, middle
            for at in range(start, end):
                if right < end and (
                    left == middle
                    or precedes(peek(keys, peek(places, right)), peek(keys, peek(places, left)))
                ):
                    poke(merged, at, peek(places, right))
                    right += 1
                else:
                    poke(merged, at, peek(places, left))
                    left += 1
        places, width = merged, 2 * width
    return places
