"""The memory of arrays, lists and objects: a mark-and-sweep garbage collector that never moves anything.

A block has four words before it. Small blocks are kept for reuse, on one list for each size.
"""

from lab.own_code.python.primitives.memory import c_call, load, may_collect, store, symbol
from lab.own_code.python.primitives.values import poll
from lab.own_code.python.registry import separate, stands_for

NEXT, WORDS, LAYOUT, MARK = -4, -3, -2, -1
HEADER_BYTES = 32
# The words of the module's `state`. Those before BLOCKS are the lists of free blocks, by cache lines.
BLOCKS, BUDGET, KEPT, FIRST_FREE_WORD = 65, 66, 67, 68  # KEPT is one root that outlives all calls
_SMALLEST_BUDGET = 8192  # words between collections: few enough to stay in the processor's cache
_END = 1  # of the chain of marked blocks that are still to be looked into


@stands_for("allocate")
@separate
def allocate(words: int, layout: int) -> int:
    """With a layout, which says where its pointers are, the block is filled with zeros."""
    may_collect()
    state, size = symbol("state"), (words + 7) >> 3
    store(state, BUDGET, load(state, BUDGET) - words - 8)
    if load(state, BUDGET) < 0:
        collect()
        poll()
    block = load(state, size) if size < BLOCKS else 0
    if block:
        store(state, size, load(block, NEXT))
    else:
        block = c_call("PyMem_RawMalloc", 64 * size + HEADER_BYTES) + HEADER_BYTES
        if block == HEADER_BYTES:
            raise MemoryError
    store(block, NEXT, load(state, BLOCKS))
    store(block, WORDS, words)
    store(block, LAYOUT, layout)
    store(block, MARK, 0)
    store(state, BLOCKS, block)
    if layout:
        for i in range(words):
            store(block, i, 0)
    return int(block)


def _mark(block: int, waiting: int) -> int:
    if block == 0 or load(block, MARK):
        return waiting
    store(block, MARK, waiting)
    return block


@separate
def collect() -> None:
    state = symbol("state")
    waiting, frame = _mark(load(state, KEPT), _END), load(symbol("roots"), 0)
    while frame:
        for i in range(load(frame, 1)):
            waiting = _mark(load(frame, i + 2), waiting)
        frame = load(frame, 0)
    while waiting != _END:
        block, waiting = waiting, load(waiting, MARK)
        if layout := load(block, LAYOUT):
            for i in range(load(layout, 1)):
                at = load(layout, i + 2)
                while at < load(block, WORDS):
                    waiting = _mark(load(block, at), waiting)
                    at += load(layout, 0)

    block, kept, live = load(state, BLOCKS), 0, 0
    while block:
        following, size = load(block, NEXT), (load(block, WORDS) + 7) >> 3
        if load(block, MARK):
            store(block, MARK, 0)
            store(block, NEXT, kept)
            kept, live = block, live + 8 * size
        elif size < BLOCKS:
            store(block, NEXT, load(state, size))
            store(state, size, block)
        else:
            c_call("PyMem_RawFree", block - HEADER_BYTES)
        block = following
    store(state, BLOCKS, kept)
    store(state, BUDGET, _SMALLEST_BUDGET + 2 * live)


def release() -> None:
    """Give all memory back. No other compiled function of this module may be running."""
    state = symbol("state")
    for chain in range(BLOCKS + 1):
        block = load(state, chain)
        while block:
            following = load(block, NEXT)
            c_call("PyMem_RawFree", block - HEADER_BYTES)
            block = following
        store(state, chain, 0)
    store(state, KEPT, 0)
