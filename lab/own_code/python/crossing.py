"""Values on their way between Python and compiled code, where they are words of a known kind."""

import ctypes
import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from lab.own_code.python.compiler import kinds
from lab.own_code.python.compiler.forms import Later, LongTuple
from lab.own_code.python.compiler.kinds import ITEM, Array, Either, Group, Known, Number, Object
from lab.own_code.python.compiler.outside import attributes_of, is_table
from lab.own_code.python.session import Session

_HEADER = [0, 0, 0, 1]  # of a block that the garbage collector takes to be marked, and so leaves alone
_CLASSES = {(False, False): int, (True, False): float, (False, True): np.int64, (True, True): np.float64}


def words_at(address: int, count: int) -> Iterator[int]:
    return iter(struct.unpack(f"{count}q", ctypes.string_at(address, 8 * count)))


def to_python(kind: Any, words: Iterator[int], seen: dict[int, Any]) -> Any:
    """A copy of a value. Functions and generators, which Python could not use, come as None."""
    if isinstance(kind, Known):
        return kind.value
    if isinstance(kind, Number):
        word = next(words)
        floating, numpy, boolean = (bool(next(words)) if flag is None else flag for flag in kind.flags)
        value = struct.unpack("d", struct.pack("q", word))[0] if kind.storage == "double" else word
        return ((np.bool_ if numpy else bool) if boolean else _CLASSES[floating, numpy])(value)
    if isinstance(kind, Either):
        chosen = next(words)
        held = [list(islice(words, len(choice.parts))) for choice in kind.choices]
        return to_python(kind.choices[chosen], iter(held[chosen]), seen)
    if isinstance(kind, Array):
        _, start, *sizes = islice(words, len(kind.parts))
        return _array(kind, start, sizes[: kind.ndim], [*sizes[kind.ndim :], *[1] * kind.packed])
    if isinstance(kind, Object):
        return _object(kind.shape, next(words), seen)
    members = [to_python(member, words, seen) for member in kind.members]
    if isinstance(kind.form, Later) or kind.form is slice:
        return kind.form(*members)
    if kind.form in (LongTuple, set):
        return (set if kind.form is set else tuple)(members[0])
    if kind.form is range:
        return range(members[0], members[0] + members[1] * members[2], members[1])
    return (
        tuple.__new__(kind.form, members)
        if isinstance(kind.form, type) and issubclass(kind.form, tuple)
        else None
    )


def _array(kind: Array, start: int, shape: list[int], strides: list[int]) -> Any:
    if 0 in shape:
        return np.zeros(shape, dtype=kind.element)

    class Memory:
        __array_interface__ = {  # noqa: RUF012
            "version": 3,
            "data": (start, True),
            "typestr": np.dtype(float if kind.element is float else np.int64).str,
            "shape": tuple(shape),
            "strides": tuple(8 * each for each in strides),
        }

    return np.array(Memory(), dtype=kind.element, order="C")


def _object(shape: kinds.Shape, address: int, seen: dict[int, Any]) -> Any:
    if address in seen:
        return seen[address]
    made: Any
    if shape.form is list:
        length, _, start = words_at(address, 3)
        made = seen[address] = []
        if length:
            words = words_at(start, length * len(shape.fields[ITEM].parts))
            made += [to_python(shape.fields[ITEM], words, seen) for _ in range(length)]
        return made
    made = seen[address] = {} if shape.form is dict else shape.form.__new__(shape.form)
    for name, place in shape.offsets()[0].items():
        words = words_at(address + 8 * place, 1 + len(shape.fields[name].parts))
        if next(words):
            store = dict.__setitem__ if shape.form is dict else object.__setattr__
            store(made, name, to_python(shape.fields[name], words, seen))
    return made


def to_words(value: Any, kind: Any, session: Session, seen: dict[Any, int]) -> list[int]:
    """For a value that `outside.bring` has given this kind, or a narrower one."""
    if isinstance(kind, Known):
        return []
    if isinstance(kind, Number):
        own = (False, False, False) if type(value) is int else kinds.variable(Known(value)).flags
        word = struct.unpack("q", struct.pack("d", value))[0] if kind.storage == "double" else int(value)
        return [word, *(int(flag) for flag, fixed in zip(own, kind.flags, strict=True) if fixed is None)]
    if isinstance(kind, Either):
        chosen = next(place for place, choice in enumerate(kind.choices) if _is_of(value, choice))
        held = [[0] * len(choice.parts) for choice in kind.choices]
        held[chosen] = to_words(value, kind.choices[chosen], session, seen)
        return [chosen, *(word for words in held for word in words)]
    if isinstance(kind, Group):
        value = (value,) if kind.form is LongTuple else value
        return [
            word for pair in zip(value, kind.members, strict=True) for word in to_words(*pair, session, seen)
        ]
    if isinstance(kind, Array):
        copy = np.array(value, dtype=float if kind.element is float else np.int64, order="C")
        strides = [int(np.prod(copy.shape[axis + 1 :])) for axis in range(kind.ndim - kind.packed)]
        return [0, session.keep(copy), *copy.shape, *strides]
    if (id(value), kind.shape) not in seen:
        words = _fields(value, kind.shape, session, seen)
        seen[id(value), kind.shape] = session.keep(np.array(_HEADER + words, dtype=np.int64)) + 8 * len(
            _HEADER
        )
    return [seen[id(value), kind.shape]]


def _fields(value: Any, shape: kinds.Shape, session: Session, seen: dict[Any, int]) -> list[int]:
    if shape.form is list:
        items = [word for item in value for word in to_words(item, shape.fields[ITEM], session, seen)]
        return [len(value), len(value), session.keep(np.array([*items, 0], dtype=np.int64))]
    given, words = value if shape.form is dict else attributes_of(value), []
    for name, kind in shape.fields.items():
        words += (
            [1, *to_words(given[name], kind, session, seen)] if name in given else [0] * (1 + len(kind.parts))
        )
    return words


def _is_of(value: Any, kind: Any) -> bool:
    if isinstance(kind, Array):
        return type(value) is np.ndarray and (value.dtype, value.ndim) == (np.dtype(kind.element), kind.ndim)
    if isinstance(kind, Group):
        if is_table(value):
            return kind.form is LongTuple
        return type(value) is kind.form and len(value) == len(kind.members)
    if isinstance(kind, Object):
        return kind.shape.form is type(value)
    return kinds.family(Known(value)) == kinds.family(kind)
