"""Operators, truth and subscripts. Numbers and tuples are dealt with here, and the rest in the library."""

import operator
from functools import partial
from typing import Any

import numpy as np

from lab.own_code.python.compiler import kinds, numbers, objects, outside
from lab.own_code.python.compiler.forms import Closure, Later, Partial
from lab.own_code.python.compiler.kinds import NONE, Either, Group, Known, Number, Object, Value, group, known
from lab.own_code.python.compiler.names import Names
from lab.own_code.python.compiler.numbers import truth_value
from lab.own_code.python.errors import Refusal

_MIRRORED = {"__gt__": "__lt__", "__lt__": "__gt__", "__ge__": "__le__", "__le__": "__ge__"}


def is_tuple(kind: Any) -> bool:
    return isinstance(kind, Group) and isinstance(kind.form, type) and issubclass(kind.form, tuple)


def _is_text(kind: Any) -> bool:
    return kinds.form_of(kind) is str or isinstance(kinds.form_of(kind), Later)


def _special(kind: Any, name: str) -> Any:
    """The method that a class of the user's has for an operator."""
    form = kinds.form_of(kind)
    method = getattr(form, name, None) if outside.is_users_class(form) else None
    return None if method in (getattr(object, name, None), getattr(tuple, name, None)) else method


class Operations(Names):
    def truth(self, value: Value) -> str:
        kind = value.kind
        if isinstance(kind, Known):
            return "true" if kind.value else "false"
        if isinstance(kind, Number):
            return numbers.is_true(self, value)
        if isinstance(kind, Either):
            return self.truth(self.split([value], lambda choice: truth_value(self.truth(choice))))
        if method := _special(kind, "__bool__") or _special(kind, "__len__"):
            return self.truth(self.call(known(method), [value]))
        if is_tuple(kind):
            return "true" if kind.members else "false"
        form = kinds.form_of(kind)
        if isinstance(form, Closure | Partial) or outside.is_users_class(form):
            return "true"
        return self.truth(self.use("truth", value))

    def operate(self, function: Any, a: Value, b: Value, unchecked: bool = False) -> Value:
        if isinstance(a.kind, Either) or isinstance(b.kind, Either):
            return self.split([a, b], partial(self.operate, function, unchecked=unchecked))
        if result := numbers.folded(function, a, b):
            return result
        if kinds.is_number(a.kind) and kinds.is_number(b.kind):
            return numbers.combine(self, function, a, b, unchecked) or self.use(function.__name__, a, b)
        name = f"__{function.__name__.rstrip('_')}__"
        if method := _special(a.kind, name):
            return self.call(known(method), [a, b])
        if method := _special(b.kind, _MIRRORED.get(name, f"__r{name[2:]}")):
            return self.call(known(method), [b, a])
        if function is operator.ne and _special(a.kind, "__eq__"):
            return truth_value(self.w.negate(self.truth(self.operate(operator.eq, a, b))))
        if function in (operator.eq, operator.ne) and any(map(self._equals_only_itself, (a, b))):
            if {kinds.form_of(each.kind) for each in (a, b)} & {np.ndarray} or any(
                isinstance(kinds.form_of(each.kind), Later) for each in (a, b)
            ):
                raise Refusal("these cannot be compared. To test for None, write `is None`")
            same = self.identical(a, b)
            return truth_value(same if function is operator.eq else self.w.negate(same))
        if function in (operator.add, operator.mod, operator.mul) and (_is_text(a.kind) or _is_text(b.kind)):
            return group([a, b], Later(function))
        if function is operator.add and is_tuple(a.kind) and is_tuple(b.kind):
            return group([*kinds.members_of(a), *kinds.members_of(b)])
        if function is operator.mul and is_tuple(a.kind) and isinstance(b.kind, Known):
            return group(kinds.members_of(a) * b.kind.value)
        return self.use(function.__name__, a, b)

    def _equals_only_itself(self, value: Value) -> bool:
        if isinstance(value.kind, Known):
            return not kinds.is_number(value.kind) and not isinstance(value.kind.value, int | float)
        return isinstance(value.kind, Object) and outside.is_users_class(value.kind.shape.form)

    def update(self, function: Any, a: Value, b: Value) -> Value:
        """An operator such as `+=`, which changes a list or an array in place."""
        if isinstance(a.kind, Either):
            return self.split([a], lambda choice: self.update(function, choice, b))
        if method := _special(a.kind, f"__i{function.__name__.rstrip('_')}__"):
            return self.call(known(method), [a, b])
        if isinstance(a.kind, kinds.Array) or kinds.form_of(a.kind) is list:
            self.use("update", known(function), a, b)
            return a
        return self.operate(function, a, b, self.is_ours)

    def identical(self, a: Value, b: Value) -> str:
        if isinstance(a.kind, Either) or isinstance(b.kind, Either):
            return self.truth(self.split([a, b], lambda *both: truth_value(self.identical(*both))))
        if kinds.family(a.kind) != kinds.family(b.kind):
            return "false"
        if isinstance(a.kind, Object):
            return self.w.op(f"icmp eq ptr {a.parts[0]}, {b.parts[0]}")
        if isinstance(a.kind, Known) and isinstance(b.kind, Known):
            return "true" if a.kind == b.kind else "false"
        if isinstance(b.kind, Known) and type(b.kind.value) is bool:
            _, numpy, boolean = self.w.flags(a)
            is_pythons = self.w.both(boolean, self.w.negate(numpy))
            return self.w.both(is_pythons, self.truth(self.operate(operator.eq, a, b)))
        raise Refusal("`is` cannot be used on numbers or arrays. Compare their positions, or write ==")

    def contains(self, item: Value, whole: Value) -> Value:
        if isinstance(item.kind, Either) or isinstance(whole.kind, Either):
            return self.split([item, whole], self.contains)
        if kinds.form_of(whole.kind) is dict:
            return truth_value(objects.has_field(self, whole, _key(item)))
        if found := numbers.folded(operator.contains, whole, item):
            return found
        if is_tuple(whole.kind):
            condition = "false"
            for member in kinds.members_of(whole):
                condition = self.w.either(condition, self.truth(self.use("same", member, item)))
            return truth_value(condition)
        return self.use("contains", whole, item)

    def subscript(self, whole: Value, index: Value) -> Value:
        if isinstance(whole.kind, Either) or isinstance(index.kind, Either):
            return self.split([whole, index], self.subscript)
        if method := _special(whole.kind, "__getitem__"):
            return self.call(known(method), [whole, index])
        if kinds.form_of(whole.kind) is dict:
            return objects.read_field(self, whole, _key(index))
        if is_tuple(whole.kind) or kinds.form_of(whole.kind) is str:
            is_text = not is_tuple(whole.kind)
            members = whole.kind.value if is_text else kinds.members_of(whole)
            if kinds.form_of(index.kind) is slice:
                part = members[slice(*map(kinds.constant_of, index.kind.members))]
                return known(part) if is_text else group(part)
            if isinstance(index.kind, Known) and -len(members) <= index.kind.value < len(members):
                return known(members[index.kind.value]) if is_text else members[index.kind.value]
        return self.use("subscript", whole, index)

    def set_subscript(self, whole: Value, index: Value, value: Value) -> Value:
        if isinstance(whole.kind, Either) or isinstance(index.kind, Either):
            return self.split([whole, index], partial(self.set_subscript, value=value))
        if method := _special(whole.kind, "__setitem__"):
            self.call(known(method), [whole, index, value])
        elif kinds.form_of(whole.kind) is dict:
            objects.write_field(self, whole, _key(index), value)
        else:
            self.use("set_subscript", whole, index, value)
        return NONE


def _key(value: Value) -> Any:
    if not kinds.is_constant(value.kind):
        raise Refusal(
            "a dictionary's keys must be written out, as in d['cost']. Use a list for numbered things"
        )
    return kinds.constant_of(value.kind)
