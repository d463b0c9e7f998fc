"""Values from outside a function: globals, defaults and options. Compiled code reads them, and no more."""

import dataclasses
import enum
import functools
import random
import sys
from collections.abc import Callable, Hashable
from types import BuiltinMethodType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from lab.own_code.python import registry
from lab.own_code.python.compiler import kinds
from lab.own_code.python.compiler.forms import LongTuple, Partial
from lab.own_code.python.compiler.frame import Frame
from lab.own_code.python.compiler.kinds import ITEM, Array, Group, Known, Value, group, known
from lab.own_code.python.errors import Refusal
from lab.own_code.python.text import source

_LONGEST_TUPLE = 16  # a longer one is a table, and is kept in memory
_ELEMENTS = {np.dtype(float): float, np.dtype(np.int64): int, np.dtype(bool): bool}
GLOBAL_STREAMS = {
    "random": getattr(random.random, "__self__", None),
    "numpy.random": getattr(np.random.rand, "__self__", None),
}


class Option(NamedTuple):
    """A parameter of an algorithm whose value may differ from run to run."""

    name: str
    example: Any


def is_users_class(form: Any) -> bool:
    """Whether it is a class of the user's whose instances are no more than their attributes."""
    if form is SimpleNamespace:
        return True
    if not isinstance(form, type) or form is object or issubclass(form, enum.Enum | BaseException):
        return False
    bases = [
        each
        for each in form.__mro__
        if each.__module__ not in ("abc", "typing") and each not in (object, tuple)
    ]
    special = {"__getattr__", "__getattribute__", "__del__"}
    if not dataclasses.is_dataclass(form):
        special |= {"__setattr__"} if issubclass(form, tuple) else {"__setattr__", "__new__"}
    return bool(bases) and all(
        source.is_users_module(each.__module__) and not special & set(vars(each)) for each in bases
    )


def is_table(value: Any) -> bool:
    return type(value) is tuple and len(value) > _LONGEST_TUPLE


def attributes_of(instance: Any) -> dict[str, Any]:
    slots = [name for each in type(instance).__mro__ for name in vars(each).get("__slots__", ())]
    return {name: getattr(instance, name) for name in slots if hasattr(instance, name)} | getattr(
        instance, "__dict__", {}
    )


def given(frame: Frame, key: Hashable, kind: Any, maker: Callable[..., Any]) -> Value:
    place = frame.unit.give(key, kind, maker)
    return frame.w.load(
        kind, frame.w.word(frame.w.op("load ptr, ptr @given, !invariant.load !8"), place), "task"
    )


def look_up(frame: Frame, name: str, key: Hashable, read: Callable[[], Any]) -> Value:
    """A value that somebody could change later, in which case the translation no longer holds."""
    if not frame.is_ours:
        frame.unit.watched[key] = read
    return bring(frame, name, read())


def bring(frame: Frame, name: str, value: Any) -> Value:
    if isinstance(value, Option):
        kind = _kind_of(frame, value.name, value.example, ("option", value.name))
        return given(frame, ("option", value.name), kind, lambda run: run.options[value.name])
    if value is sys.float_info or isinstance(value, np.finfo | np.iinfo):
        return Value(Known(value))
    if isinstance(value, tuple) and not is_table(value):
        return group([bring(frame, name, each) for each in value], type(value))
    if isinstance(value, range):
        return frame.use(range, *map(known, (value.start, value.stop, value.step)))
    if isinstance(value, functools.partial):
        members = [bring(frame, name, each) for each in (value.func, *value.args, *value.keywords.values())]
        return group(members, Partial(tuple(value.keywords)))
    if isinstance(value, MethodType | BuiltinMethodType) and not registry.stand_in_for(value):
        for module, stream in GLOBAL_STREAMS.items():
            if value.__self__ is stream:
                if (function := registry.members.get((type(stream), value.__name__))) is None:
                    raise Refusal(f"heurlab does not compile {module}.{value.__name__}")
                return group([known(function), frame.use(module)], Partial())
        if isinstance(value, MethodType) and source.is_compilable(value.__func__):
            return group([known(value.__func__), bring(frame, name, value.__self__)], Partial())
        if not isinstance(value.__self__, ModuleType | type | None):
            _kind_of(frame, name, value.__self__, id(value.__self__))
    kind = _kind_of(frame, name, value, id(value))
    if isinstance(kind, Known) or kinds.is_number(kind):
        return known(value)
    return given(frame, id(value), kind, lambda run: value)


def _kind_of(frame: Frame, name: str, value: Any, site: Hashable, depth: int = 0) -> Any:
    if isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
        raise Refusal(
            f"the generator `{name}` lives on from one run to the next, so a run cannot be replayed."
            " Draw from task.rng or numpy.random instead"
        )
    if type(value) is np.ndarray and value.ndim:
        if value.dtype not in _ELEMENTS:
            raise Refusal(f"`{name}` is an array of {value.dtype}. Make it one of float, int or bool")
        return Array(_ELEMENTS[value.dtype], value.ndim, shared=name)
    if depth > 8:
        raise Refusal(f"`{name}` is nested too deeply")
    if isinstance(value, tuple) and not is_table(value):
        members = (_kind_of(frame, name, each, (site, place), depth + 1) for place, each in enumerate(value))
        return Group(tuple(members), type(value))
    fields: Any
    form: type
    if type(value) in (list, tuple):
        form, fields = list, ((ITEM, each) for each in value)
    elif type(value) is dict:
        form, fields = dict, value.items()
    elif is_users_class(type(value)):
        form, fields = type(value), attributes_of(value).items()
    else:
        return kinds.variable(Known(value))
    kind = frame.unit.object_from(("given", site), form)
    kind.shape.shared = kind.shape.shared or name
    for field, each in fields:
        kind.shape.admit(field, _kind_of(frame, name, each, (site, field), depth + 1))
    return Group((kind,), LongTuple) if is_table(value) else kind


def snapshot(value: Any, depth: int = 0) -> Any:
    """Something that stays equal for as long as the value, and all that it holds, is unchanged."""
    if type(value) is np.ndarray:
        return value.shape, value.dtype, value.tobytes()
    if depth < 10 and isinstance(value, list | tuple):
        return [snapshot(each, depth + 1) for each in value]
    if depth < 10 and (type(value) is dict or is_users_class(type(value))):
        return snapshot(list((value if type(value) is dict else attributes_of(value)).items()), depth + 1)
    if isinstance(value, functools.partial):
        return snapshot([value.func, value.args, value.keywords], depth + 1)
    if isinstance(value, MethodType):
        return snapshot([value.__func__, value.__self__], depth + 1)
    return value if isinstance(value, BuiltinMethodType) else Known(value)
