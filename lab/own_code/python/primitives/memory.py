"""Primitives of the library's language for raw memory, arrays and lists. None checks an index."""

from typing import Any

import numpy as np

from lab.own_code.python.compiler import kinds, objects
from lab.own_code.python.compiler.frame import Frame
from lab.own_code.python.compiler.kinds import (
    ELEMENTS,
    FLOAT,
    INT,
    ITEM,
    Array,
    Value,
    constant_of,
    group,
    known,
)
from lab.own_code.python.compiler.numbers import as_integer, checked, number
from lab.own_code.python.compiler.writer import ZERO, literal, tag
from lab.own_code.python.errors import Refusal
from lab.own_code.python.registry import members, primitive

_NO_USE = known("")


def _pointer(frame: Frame, place: Value) -> str:
    if isinstance(place.kind, kinds.Object):
        return place.parts[0]
    return frame.w.op(f"inttoptr i64 {as_integer(frame, place)} to ptr")


def _word(frame: Frame, place: Value, index: Value) -> str:
    return frame.w.op(f"getelementptr i64, ptr {_pointer(frame, place)}, i64 {as_integer(frame, index)}")


@primitive
def load(frame: Frame, place: Value, index: Value, use: Value = _NO_USE) -> Value:
    return frame.w.load(INT, _word(frame, place, index), constant_of(use.kind))


@primitive
def store(frame: Frame, place: Value, index: Value, word: Value, use: Value = _NO_USE) -> None:
    if isinstance(place.kind, kinds.Object):
        objects.refuse_if_shared(place.kind.shape.shared)
    frame.w.store(number(as_integer(frame, word)), _word(frame, place, index), constant_of(use.kind))


@primitive
def load_half(frame: Frame, address: Value) -> Value:
    """An unsigned 32-bit word of a random stream's state."""
    half = frame.w.op(f"load i32, ptr {_pointer(frame, address)}{tag('stream')}")
    return number(frame.w.op(f"zext i32 {half} to i64"))


@primitive
def store_half(frame: Frame, address: Value, word: Value) -> None:
    half = frame.w.op(f"trunc i64 {as_integer(frame, word)} to i32")
    frame.w.do(f"store i32 {half}, ptr {_pointer(frame, address)}{tag('stream')}")


@primitive
def move(frame: Frame, target: Value, source: Value, words: Value) -> None:
    size = frame.w.op(f"shl i64 {as_integer(frame, words)}, 3")
    places = f"ptr {_pointer(frame, target)}, ptr {_pointer(frame, source)}"
    frame.w.do(f"call void @llvm.memmove.p0.p0.i64({places}, i64 {size}, i1 false)")


@primitive
def symbol(frame: Frame, name: Value) -> Value:
    """The address of one of the module's globals."""
    return number(f"ptrtoint (ptr @{constant_of(name.kind)} to i64)")


@primitive
def c_call(frame: Frame, function: Value, *arguments: Value) -> Value:
    """Call a C function of ints, by its address or as Python's C interface names it."""
    name = getattr(function.kind, "value", None)
    callee = f"@heurlab_{name}" if isinstance(name, str) else _pointer(frame, function)
    listed = ", ".join(f"i64 {as_integer(frame, each)}" for each in arguments)
    if name == "PyMem_RawFree":
        frame.w.do(f"call void {callee}({listed})")
        return known(0)
    return number(frame.w.op(f"call i64 {callee}({listed})"))


@primitive
def pass_on_exception(frame: Frame) -> None:
    frame.stop(fails=True)


@primitive
def may_collect(frame: Frame) -> None:
    """Tell all callers to show their pointers to the garbage collector."""
    frame.w.allocates = True


@primitive
def table(frame: Frame, maker: Value, index: Value) -> Value:
    """An entry of the tuple of numbers that a Python function gives."""
    entries = constant_of(maker.kind)()
    kind = FLOAT if isinstance(entries[0], float) else INT
    name = frame.unit.table(kind.storage, [literal(each, kind.storage) for each in entries])
    return frame.w.load(kind, frame.w.word(name, as_integer(frame, index)), "task")


# Arrays


def _array(x: Value) -> tuple[Array, tuple[str, ...], tuple[str, ...]]:
    """Its kind, lengths and strides."""
    kind = x.kind
    if not isinstance(kind, Array):
        raise Refusal(f"an array is needed here, and this is {kinds.describe(kind)}")
    return kind, x.parts[2 : 2 + kind.ndim], (*x.parts[2 + kind.ndim :], *["1"] * kind.packed)


def _make(frame: Frame, like: Array, owner: str, start: str, shape: Value, strides: Value) -> Value:
    steps = kinds.members_of(strides)
    packed = steps[-1:] == [known(1)]
    sizes = [as_integer(frame, each) for each in (*kinds.members_of(shape), *steps[: len(steps) - packed])]
    return Value(Array(like.element, len(steps), packed, like.shared), (owner, start, *sizes))


@primitive
def array_at(
    frame: Frame,
    address: Value,
    element: Value,
    shape: Value,
    strides: Value,
    owned: Value,
    shared: Value = _NO_USE,
) -> Value:
    """An array on memory that the garbage collector has `owned` since it was allocated, or on Python's."""
    start = _pointer(frame, address)
    like = Array(constant_of(element.kind), 0, shared=constant_of(shared.kind))
    return frame.w.rooted(
        _make(frame, like, start if constant_of(owned.kind) else "null", start, shape, strides)
    )


@primitive
def view(frame: Frame, x: Value, offset: Value, shape: Value, strides: Value) -> Value:
    start = frame.w.op(f"getelementptr i64, ptr {x.parts[1]}, i64 {as_integer(frame, offset)}")
    return _make(frame, _array(x)[0], x.parts[0], start, shape, strides)


@primitive
def strides_of(frame: Frame, x: Value) -> Value:
    kind, _, strides = _array(x)
    steps = [Value(INT, (each,)) for each in strides]
    return group([*steps[:-1], known(1)] if kind.packed else steps)


members[np.ndarray, "shape"] = property(primitive(lambda frame, x: group(number(n) for n in _array(x)[1])))
members[np.ndarray, "ndim"] = property(primitive(lambda frame, x: known(x.kind.ndim)))


@primitive
def element_of(frame: Frame, x: Value) -> Value:
    """bool, int or float: that of an array, or of an array that could hold this number."""
    if isinstance(x.kind, Array):
        return known(x.kind.element)
    kind = checked(frame, x).kind
    return known(bool if kind.boolean else int if kind.floating is False else float)


@primitive
def address_of(frame: Frame, x: Value) -> Value:
    """Of an array's first element."""
    return number(frame.w.op(f"ptrtoint ptr {x.parts[1]} to i64"))


@primitive
def owner_of(frame: Frame, x: Value) -> Value:
    """The address of a list, or of the block that an array lies in."""
    return number(frame.w.op(f"ptrtoint ptr {x.parts[0]} to i64"))


@primitive
def is_shared(frame: Frame, x: Value) -> Value:
    return known(bool(x.kind.shared if isinstance(x.kind, Array) else x.kind.shape.shared))


def _element_at(frame: Frame, x: Value, index: Value) -> str:
    strides, place = _array(x)[2], as_integer(frame, index)
    if strides and strides[0] != "1":
        place = frame.w.op(f"mul nsw i64 {place}, {strides[0]}")
    return frame.w.word(x.parts[1], place)


def _use_of(kind: Array) -> str:
    return "float" if kind.element is float else "int"


@primitive
def peek(frame: Frame, x: Value, index: Value) -> Value:
    """An item of a list, or an element or a row of an array."""
    if kinds.form_of(x.kind) is list:
        return objects.read_item(frame, x, as_integer(frame, index))
    (kind, shape, strides), start = _array(x), _element_at(frame, x, index)
    if kind.ndim < 2:
        return frame.w.load(ELEMENTS[kind.element], start, _use_of(kind))
    row = Array(kind.element, kind.ndim - 1, kind.packed, kind.shared)
    return Value(row, (x.parts[0], start, *shape[1:], *strides[1 : kind.ndim - kind.packed]))


@primitive
def poke(frame: Frame, x: Value, index: Value, value: Value) -> None:
    """Set an item of a list, or an element of an array to a number that it can hold."""
    if kinds.form_of(x.kind) is list:
        objects.write_item(frame, x, as_integer(frame, index), value)
        return
    kind = _array(x)[0]
    objects.refuse_if_shared(kind.shared)
    element = ELEMENTS[kind.element]
    stored = Value(element, (frame.w.stored_as(checked(frame, value), element.storage),))
    frame.w.store(stored, _element_at(frame, x, index), _use_of(kind))


# Lists


def _item_parts(items: Value) -> tuple[str, ...]:
    kind: Any = items.kind.shape.fields.get(ITEM)
    return tuple(kind.parts) if kind else ()


@primitive
def item_words(frame: Frame, items: Value) -> Value:
    return known(len(_item_parts(items)))


@primitive
def item_layout(frame: Frame, items: Value) -> Value:
    parts = _item_parts(items)
    return objects.layout(frame, parts) if "ref" in parts else known(0)


@primitive
def is_never_filled(frame: Frame, items: Value) -> Value:
    return known(ITEM not in items.kind.shape.fields)


@primitive
def has_one_kind(frame: Frame, items: Value) -> Value:
    return known(not isinstance(items.kind.shape.fields.get(ITEM), kinds.Either))


@primitive
def first_item(frame: Frame, items: Value) -> Value:
    """Something of the kind of a list's items, to ask about that kind. It holds nothing."""
    kind = items.kind.shape.fields[ITEM]
    return Value(kind, tuple(ZERO[part] for part in kind.parts))
