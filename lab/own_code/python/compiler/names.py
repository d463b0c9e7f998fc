"""Variables, attributes and nested functions."""

import ast
import builtins
import enum
import inspect
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from lab.own_code.python import registry
from lab.own_code.python.compiler import kinds, objects, outside
from lab.own_code.python.compiler.calls import Calls
from lab.own_code.python.compiler.forms import Closure, Keywords, Partial
from lab.own_code.python.compiler.kinds import UNBOUND, Either, Known, Object, Value, group, known
from lab.own_code.python.errors import Refusal
from lab.own_code.python.text import source
from lab.own_code.python.text.scopes import FunctionNode
from lab.own_code.python.text.source import Definition

_ABSENT = object()


class Names(Calls):
    def expression(self, node: ast.expr) -> Value:
        raise NotImplementedError

    def read(self, name: str) -> Value:
        if name in self.boxed:
            return objects.read_field(self, self.variables[name], name)
        if name not in self.variables and name not in self.definition.scope.locals:
            return self._read_outside(name)
        value = self.variables.get(name, UNBOUND)
        if UNBOUND.kind not in kinds.choices_of(value.kind):
            return value

        def bound(choice: Value) -> Value:
            if choice == UNBOUND:
                message = f"cannot access local variable '{name}' where it is not associated with a value"
                self.fail(UnboundLocalError, message)
            return choice

        self.variables[name] = value = self.split([value], bound)
        return value

    def write(self, name: str, value: Value) -> None:
        if name in self.boxed:
            objects.write_field(self, self.variables[name], name, value)
        elif name in self.definition.scope.locals:
            self.variables[name] = value
        else:
            raise Refusal(
                f"the variable `{name}` lives on from one run to the next."
                " Keep it inside your function, and pass it to the helpers"
            )

    def _read_outside(self, name: str) -> Value:
        home = self.definition.home
        if name in home.__code__.co_freevars and home.__closure__:
            cell = home.__closure__[home.__code__.co_freevars.index(name)]
            key, read = (id(cell), name), partial(getattr, cell, "cell_contents")
        elif name in home.__globals__:
            key, read = (id(home.__globals__), name), partial(home.__globals__.get, name)
        elif hasattr(builtins, name):
            return known(getattr(builtins, name))
        else:
            raise Refusal(f"the name `{name}` is not defined")
        if not self.is_ours:
            _refuse_if_changed(name, read(), self.definition.source.changed_names)
        return outside.look_up(self, name, key, read)

    def closure(self, node: FunctionNode) -> Value:
        definition = Definition(node, self.definition.home, self.definition.source)
        visible = self.definition.scope.locals | set(self.variables)
        captured = sorted(definition.scope.free & visible)
        given = node.args
        defaults = dict(
            zip(reversed([*given.posonlyargs, *given.args]), reversed(given.defaults), strict=False)
        )
        defaults = dict(reversed(defaults.items()))
        defaults |= {
            name: each for name, each in zip(given.kwonlyargs, given.kw_defaults, strict=True) if each
        }
        members = [self.variables.get(name, UNBOUND) for name in captured]
        members += map(self.expression, defaults.values())
        boxed = frozenset(self.boxed & set(captured))
        return group(
            members, Closure(definition, tuple(captured), boxed, tuple(each.arg for each in defaults))
        )

    def attribute(self, owner: Value, name: str) -> Value:
        kind = owner.kind
        if isinstance(kind, Either):
            return self.split([owner], partial(self.attribute, name=name))
        form = kinds.form_of(kind)
        if (member := registry.members.get((form, name))) is not None:
            return self._bound(member, owner, form)
        if isinstance(kind, Known) and not kinds.is_number(kind):
            return self._attribute_of_constant(kind.value, name)
        if form is super:
            start, instance = kinds.members_of(owner)
            order = kinds.form_of(instance.kind).__mro__
            base = next(
                (each for each in order[order.index(start.kind.value) + 1 :] if name in vars(each)), None
            )
            if base is object and name == "__init__":
                return known(registry.stand_ins["nothing"])
            if base is not None:
                return self._bound(vars(base)[name], instance, kinds.form_of(instance.kind))
        if isinstance(form, type) and name in getattr(form, "_fields", ()):
            return kinds.members_of(owner)[getattr(form, "_fields").index(name)]  # noqa: B009
        if name == "_replace" and hasattr(form, "_fields"):
            return group([known(registry.stand_ins[name]), owner], Partial())
        if isinstance(form, Keywords) and name == "get":
            return group([known(registry.stand_ins["keyword"]), owner], Partial())
        if outside.is_users_class(form):
            return self._attribute_of_instance(owner, form, name)
        raise Refusal(
            f"heurlab does not compile `.{name}` of {kinds.describe(kind)}."
            " Write it with what docs/own-python.md lists"
        )

    def _attribute_of_constant(self, owner: Any, name: str) -> Value:
        if not hasattr(owner, name):
            raise Refusal(f"{kinds.describe(Known(owner))} has no `{name}`")
        if isinstance(owner, str | enum.Enum | np.finfo | np.iinfo):
            return outside.bring(self, name, getattr(owner, name))
        if isinstance(owner, ModuleType) and source.is_users_module(owner.__name__) and owner.__file__:
            _refuse_if_changed(name, getattr(owner, name), source.changed_in(owner.__file__))
        return outside.look_up(self, name, (id(owner), name), partial(getattr, owner, name))

    def _attribute_of_instance(self, owner: Value, form: Any, name: str) -> Value:
        member = inspect.getattr_static(form, name, _ABSENT)
        if not isinstance(owner.kind, Object) or isinstance(member, property):
            return self._bound(member, owner, form)
        own = partial(objects.read_field, self, owner, name)
        if member is _ABSENT or inspect.ismemberdescriptor(member):
            return own()
        return self.choose(
            objects.has_field(self, owner, name), own, lambda: self._bound(member, owner, form, name)
        )

    def _bound(self, member: Any, owner: Value, form: Any, name: str = "") -> Value:
        if isinstance(member, property):
            return self.call(known(member.fget), [owner])
        if isinstance(member, staticmethod):
            return known(member.__func__)
        if isinstance(member, classmethod):
            return group([known(member.__func__), known(form)], Partial())
        if isinstance(member, FunctionType | registry.Primitive):
            return group([known(member), owner], Partial())
        if not name or hasattr(member, "__get__"):
            raise Refusal(f"heurlab does not compile this attribute of {kinds.describe(owner.kind)}")
        return self._attribute_of_constant(form, name)

    def set_attribute(self, owner: Value, name: str, value: Value) -> Value:
        form = kinds.form_of(owner.kind)
        if not (isinstance(owner.kind, Object) and outside.is_users_class(form)):
            raise Refusal(
                f"this sets an attribute of {kinds.describe(owner.kind)}. Use a variable of your function"
            )
        member = inspect.getattr_static(form, name, None)
        if isinstance(member, property):
            return self.call(known(member.fset), [owner, value])
        if getattr(getattr(form, "__dataclass_params__", None), "frozen", False):
            raise Refusal(f"a {form.__name__} is frozen")
        objects.write_field(self, owner, name, value)
        return value


def _refuse_if_changed(name: str, value: Any, changed: dict[str, int]) -> None:
    if name in changed and not isinstance(value, ModuleType):
        raise Refusal(
            f"`{name}` is changed in line {changed[name]}, and lives on from one run to the next."
            " Keep it inside your function, and pass it to the helpers"
        )
