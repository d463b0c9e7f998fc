"""The memory of lists, dictionaries and instances. `library.heap` hands it out and takes it back."""

from typing import Any

from lab.own_code.python.compiler import kinds
from lab.own_code.python.compiler.forms import ONE_SHOT
from lab.own_code.python.compiler.frame import Frame
from lab.own_code.python.compiler.kinds import BOOL, INT, ITEM, Group, Value, group, known
from lab.own_code.python.errors import NeedsPython, Refusal

LIST_PARTS = ("i64", "i64", "ref")  # its length, how many items it has room for, and those


def layout(frame: Frame, parts: tuple[str, ...]) -> Value:
    """For the garbage collector: the words of one item, how many are pointers, and which."""
    pointers = [str(place) for place, part in enumerate(parts) if part == "ref"]
    table = frame.unit.table("i64", [str(max(len(parts), 1)), str(len(pointers)), *pointers])
    return Value(INT, (f"ptrtoint (ptr {table} to i64)",))


def new_object(frame: Frame, form: Any, site: Any = None) -> Value:
    kind = frame.unit.object_from((frame.site, site), form)
    parts = LIST_PARTS if form is list else kind.shape.offsets()[1]
    address = frame.use("allocate", known(len(parts)), layout(frame, parts))
    return frame.w.rooted(Value(kind, (frame.w.op(f"inttoptr i64 {address.parts[0]} to ptr"),)))


def refuse_if_shared(name: str) -> None:
    if name.startswith("task."):
        raise Refusal(f"this may change {name}, which is read-only. Change a copy, {name}.copy(), instead")
    if name:
        raise Refusal(
            f"this may change `{name}`, which lives on from one run to the next."
            " Make it inside your function, or change a copy of it"
        )


def refuse_one_shot(kind: Any) -> None:
    if kinds.holds(kind, lambda each: isinstance(each, Group) and each.form in ONE_SHOT):
        raise Refusal("an iterator such as zip(...) is kept for later. Write list(...) around it")


def _admit(frame: Frame, owner: Value, name: Any, value: Value) -> Value:
    refuse_if_shared(owner.kind.shape.shared)
    refuse_one_shot(value.kind)
    return frame.w.convert(value, owner.kind.shape.admit(name, value.kind))


def write_field(frame: Frame, owner: Value, name: Any, value: Value) -> None:
    stored = group([Value(BOOL, ("true",)), _admit(frame, owner, name, value)])
    frame.w.store(stored, frame.w.word(owner.parts[0], owner.kind.shape.offsets()[0][name]), "field")


def has_field(frame: Frame, owner: Value, name: Any) -> str:
    place = owner.kind.shape.offsets()[0].get(name)
    return (
        "false"
        if place is None
        else frame.w.load(BOOL, frame.w.word(owner.parts[0], place), "field").parts[0]
    )


def read_field(frame: Frame, owner: Value, name: Any) -> Value:
    frame.fail_if(
        frame.w.negate(has_field(frame, owner, name)), NeedsPython, f"{name!r} is read before it is set"
    )
    shape = owner.kind.shape
    return frame.w.load(
        shape.fields[name], frame.w.word(owner.parts[0], shape.offsets()[0][name] + 1), "field"
    )


def _item_at(frame: Frame, items: Value, index: str, kind: Any) -> str:
    address = frame.w.load(INT, frame.w.word(items.parts[0], 2), "list").parts[0]
    start = frame.w.op(f"inttoptr i64 {address} to ptr")
    return frame.w.word(start, frame.w.op(f"mul nsw i64 {index}, {len(kind.parts)}"))


def read_item(frame: Frame, items: Value, index: str) -> Value:
    kind = items.kind.shape.fields.get(ITEM)
    if kind is None:  # nothing is ever put into this list
        frame.fail(IndexError, "list index out of range")
    return frame.w.load(kind, _item_at(frame, items, index, kind), "item")


def write_item(frame: Frame, items: Value, index: str, value: Value) -> None:
    value = _admit(frame, items, ITEM, value)
    frame.w.store(value, _item_at(frame, items, index, value.kind), "item")
