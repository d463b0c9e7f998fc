"""What the compiler knows of a value: its kind, and the machine words (parts) that hold it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from lab.own_code.python.errors import Refusal

Flag = bool | None  # None: it is only known while the code runs
ITEM = "item"  # the one field of a list


class Kind:
    @property
    def parts(self) -> tuple[str, ...]:
        """LLVM's types, and "ref" for a pointer that the garbage collector must follow."""
        return ()


class Value(NamedTuple):
    kind: Any
    parts: tuple[str, ...] = ()


class Known(Kind):
    """A constant, function, class or module. It takes no room."""

    def __init__(self, value: Any) -> None:
        self.value = value
        is_plain = isinstance(value, int | float | str | np.generic)
        self._key = (type(value), repr(value)) if is_plain else id(value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Known) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


@dataclass(frozen=True)
class Number(Kind):
    """`total = 0` may later hold a float, and only NumPy's floats divide by zero: the flags tell which."""

    floating: Flag = False
    numpy: Flag = False
    boolean: Flag = False

    @property
    def flags(self) -> tuple[Flag, Flag, Flag]:
        return self.floating, self.numpy, self.boolean

    @property
    def storage(self) -> str:
        return "double" if self.floating is not False else "i1" if self.boolean else "i64"

    @property
    def parts(self) -> tuple[str, ...]:
        return (self.storage, *["i1"] * self.flags.count(None))


INT, FLOAT, BOOL = Number(), Number(floating=True), Number(boolean=True)
ELEMENTS: dict[type, Number] = {
    kind: replace(number, numpy=True) for kind, number in ((bool, BOOL), (int, INT), (float, FLOAT))
}


@dataclass(frozen=True)
class Array(Kind):
    """The owner of the memory, the first element, the lengths, and the strides in elements of eight bytes."""

    element: type
    ndim: int
    packed: bool = True  # the last stride is 1, and is left out
    shared: str = ""  # the name of what it may be a view of, if that must not be written to

    @property
    def parts(self) -> tuple[str, ...]:
        return ("ref", "ptr", *["i64"] * (2 * self.ndim - self.packed))


@dataclass(frozen=True)
class Group(Kind):
    """A tuple, or anything else that is just its members, such as a slice, a closure or a bound method."""

    members: tuple[Any, ...]
    form: Any = tuple

    @property
    def parts(self) -> tuple[str, ...]:
        return tuple(part for member in self.members for part in member.parts)


@dataclass(frozen=True)
class Either(Kind):
    """One of several kinds: the number of the one that it is, then the parts of all."""

    choices: tuple[Any, ...]

    @property
    def parts(self) -> tuple[str, ...]:
        return ("i64", *(part for choice in self.choices for part in choice.parts))


@dataclass
class Ledger:
    """Counts what has been learnt about objects. A translation is final once it has learnt nothing."""

    changes: int = 0


@dataclass(eq=False)
class Shape:
    """The fields of all objects from one place in the code, and of all that may be mistaken for them."""

    form: Any
    ledger: Ledger
    fields: dict[Any, Any] = field(default_factory=dict)
    shared: str = ""  # as for an array
    merged_into: Shape | None = None

    def root(self) -> Shape:
        return self if self.merged_into is None else self.merged_into.root()

    def admit(self, name: Any, kind: Any) -> Any:
        """Widen a field so that it can hold this kind, and return what it has become."""
        kind = variable(kind)
        if name in self.root().fields:
            kind = join(self.root().fields[name], kind)
        root = self.root()
        if root.fields.get(name) != kind:
            root.fields[name] = kind
            self.ledger.changes += 1
        return kind

    def merge(self, other: Shape) -> None:
        mine, theirs = self.root(), other.root()
        if mine is not theirs:
            theirs.merged_into, mine.shared = mine, mine.shared or theirs.shared
            self.ledger.changes += 1
            for name, kind in list(theirs.fields.items()):
                mine.admit(name, kind)

    def offsets(self) -> tuple[dict[Any, int], tuple[str, ...]]:
        """Where each field starts, and all the parts. Its first word says whether a field is set."""
        places: dict[Any, int] = {}
        parts: list[str] = []
        for name, kind in self.fields.items():
            places[name] = len(parts)
            parts += ["i1", *kind.parts]
        return places, tuple(parts)


class Object(Kind):
    """A list, a dictionary with fixed keys, or an instance of the user's class."""

    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    @property
    def shape(self) -> Shape:
        return self._shape.root()

    @property
    def parts(self) -> tuple[str, ...]:
        return ("ref",)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Object) and self.shape is other.shape

    def __hash__(self) -> int:
        return hash(self._shape.form)


def known(value: Any) -> Value:
    if type(value) is tuple:
        return group([known(each) for each in value])
    return Value(Known(value))


NONE = known(None)
UNBOUND = known(object())


def group(members: Any, form: Any = tuple) -> Value:
    members = list(members)
    kind = Group(tuple(each.kind for each in members), form)
    return Value(kind, tuple(part for each in members for part in each.parts))


def members_of(value: Value) -> list[Value]:
    """The members of a group, or what an Either holds for each of its choices."""
    is_group = isinstance(value.kind, Group)
    found, at = [], 0 if is_group else 1
    for kind in value.kind.members if is_group else value.kind.choices:
        count = len(kind.parts)
        found.append(Value(kind, value.parts[at : at + count]))
        at += count
    return found


def is_constant(kind: Any) -> bool:
    if isinstance(kind, Group):
        return kind.form is tuple and all(map(is_constant, kind.members))
    return isinstance(kind, Known)


def constant_of(kind: Any) -> Any:
    if not is_constant(kind):
        raise Refusal("this must be a constant, and not worked out while the code runs")
    return tuple(map(constant_of, kind.members)) if isinstance(kind, Group) else kind.value


def number_kind(value: Any) -> Number | None:
    if type(value) is int and not -(2**63) <= value < 2**63:
        return Number(floating=None)  # good for comparing; to count with it takes plain Python
    return _NUMBERS.get(type(value))


_NUMBERS: dict[type, Number] = {
    bool: BOOL, int: INT, float: FLOAT,
    np.bool_: ELEMENTS[bool], np.int64: ELEMENTS[int], np.float64: ELEMENTS[float],
}  # fmt: skip


def variable(kind: Any) -> Any:
    """The kind of a place that starts with this and may change: a constant number is then any number."""
    if isinstance(kind, Known):
        return number_kind(kind.value) or kind
    if isinstance(kind, Group) and kind.form is tuple:
        return Group(tuple(map(variable, kind.members)))
    return kind


def is_number(kind: Any) -> bool:
    return isinstance(kind, Number) or (isinstance(kind, Known) and number_kind(kind.value) is not None)


def form_of(kind: Any) -> Any:
    """The class that a value of this kind has in plain Python; `Number` for any number."""
    if is_number(kind):
        return Number
    if isinstance(kind, Array):
        return np.ndarray
    if isinstance(kind, Object):
        return kind.shape.form
    return kind.form if isinstance(kind, Group) else type(getattr(kind, "value", kind))


def family(kind: Any) -> Any:
    """Kinds of one family have a common kind that is no Either."""
    if isinstance(kind, Array):
        return kind.element, kind.ndim
    if isinstance(kind, Group):
        return kind.form, len(kind.members), Group
    return kind if isinstance(kind, Known) and not is_number(kind) else form_of(kind)


def choices_of(kind: Any) -> tuple[Any, ...]:
    return kind.choices if isinstance(kind, Either) else (kind,)


def join(a: Any, b: Any) -> Any:
    """The narrowest kind that holds both."""
    if a == b:
        return a
    families: dict[Any, Any] = {}
    for kind in (*choices_of(a), *choices_of(b)):
        other = families.get(family(kind))
        families[family(kind)] = kind if other is None else _join_relatives(other, kind)
    choices = tuple(families.values())
    return choices[0] if len(choices) == 1 else Either(tuple(map(variable, choices)))


def _join_relatives(a: Any, b: Any) -> Any:
    if is_number(a):
        flags = zip(variable(a).flags, variable(b).flags, strict=True)
        return Number(*(mine if mine == theirs else None for mine, theirs in flags))
    if isinstance(a, Array):
        return Array(a.element, a.ndim, a.packed and b.packed, a.shared or b.shared)
    if isinstance(a, Group):
        return Group(tuple(map(join, a.members, b.members)), a.form)
    if isinstance(a, Object):
        a.shape.merge(b.shape)
    return a


def holds(kind: Any, test: Any) -> bool:
    """Whether the test is true of this kind, or of one that it is made of."""
    inner = kind.members if isinstance(kind, Group) else kind.choices if isinstance(kind, Either) else ()
    return bool(test(kind)) or any(holds(each, test) for each in inner)


def describe(kind: Any) -> str:
    if isinstance(kind, Known) and not is_number(kind):
        name = getattr(kind.value, "__name__", None)
        if name or kind.value is None:
            return f"`{name}`"
    form = form_of(kind)
    words = {Number: "a number", np.ndarray: "an array", str: "text", dict: "a dictionary"}
    return words.get(form) or f"a {getattr(form, '__name__', 'value of this kind')}"
