"""Calls. A function is translated anew for each set of kinds that it is called with."""

import ast
import dataclasses
import inspect
import logging
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from lab.own_code.python import registry
from lab.own_code.python.compiler import kinds, objects, outside
from lab.own_code.python.compiler.forms import Closure, Keywords, Later, Partial
from lab.own_code.python.compiler.frame import FAILED, Frame, attempt
from lab.own_code.python.compiler.kinds import INT, NONE, Either, Group, Known, Object, Value, group, known
from lab.own_code.python.compiler.unit import Routine
from lab.own_code.python.compiler.writer import Block, llvm, typed
from lab.own_code.python.errors import NeedsPython, Refusal
from lab.own_code.python.text import source
from lab.own_code.python.text.source import Definition

Defaults = Mapping[str, Callable[[], Value]]

_DEEPEST_RECURSION = 900  # a little below Python's own limit
_DEEPEST_NESTING = 40
_FOLDED = (len, abs, min, max, int, float, bool, str, round, np.finfo, np.iinfo)
_ADVICE = {
    "iter": "Use a for loop",
    "open": "Leave the files to heurlab, which records every run",
    "type": "Use isinstance",
    "tqdm": "Leave it out: heurlab shows the progress",
    "next": "Use a for loop",
    "deque": "Use a list",
    "heappush": "Append to a list, and use min or sort",
    "argpartition": "Use np.argsort",
    "cdist": "Use np.linalg.norm(a[:, None] - b[None], axis=2)",
    "euclidean": "Use np.linalg.norm(a - b)",
}


class Calls(Frame):
    def write_body(self) -> None:
        raise NotImplementedError

    def attribute(self, owner: Value, name: str) -> Value:
        raise NotImplementedError

    def call(self, function: Value, arguments: Sequence[Value], keywords: Mapping[str, Value] = {}) -> Value:
        kind = function.kind
        if isinstance(kind, Either):
            return self.split([function], lambda chosen: self.call(chosen, arguments, keywords))
        if isinstance(kind, Known):
            return self._call_known(kind.value, arguments, keywords)
        form = kinds.form_of(kind)
        if isinstance(form, Partial):
            target, *first = kinds.members_of(function)
            count = len(first) - len(form.keywords)
            named = dict(zip(form.keywords, first[count:], strict=True))
            return self.call(target, [*first[:count], *arguments], {**named, **keywords})
        if isinstance(form, Closure):
            members, count = kinds.members_of(function), len(form.captured)
            defaults = {name: partial(members.__getitem__, count + i) for i, name in enumerate(form.defaults)}
            captured = dict(zip(form.captured, members, strict=False))
            bound = _bind(form.definition, arguments, keywords, defaults)
            return self._enter(form.definition, bound, captured, form.boxed)
        if outside.is_users_class(form):
            return self.call(self.attribute(function, "__call__"), arguments, keywords)
        raise Refusal(f"{kinds.describe(kind)} cannot be called")

    def _call_known(self, real: Any, arguments: Sequence[Value], keywords: Mapping[str, Value]) -> Value:
        values = [*arguments, *keywords.values()]
        is_foldable = any(real is each for each in _FOLDED) or isinstance(getattr(real, "__self__", 0), str)
        if is_foldable and not keywords and all(kinds.is_constant(each.kind) for each in values):
            try:
                result = real(*(kinds.constant_of(each.kind) for each in values))
                return known(tuple(result) if isinstance(result, list) else result)
            except (ArithmeticError, TypeError, ValueError):
                pass
        target = registry.stand_in_for(real) or _without_numba(real)
        count = len(arguments)

        def apply(function: Callable[..., Value], *chosen: Value) -> Value:
            return function(chosen[:count], dict(zip(keywords, chosen[count:], strict=True)))

        if isinstance(target, registry.Primitive):
            return self.split(
                values, partial(apply, lambda some, named: target.write(self, *some, **named) or NONE)
            )
        if source.is_compilable(target):
            run = partial(self._call_function, target)
            return (
                self.split(values, partial(apply, run))
                if source.is_ours(target)
                else run(arguments, keywords)
            )
        if (isinstance(real, type) and issubclass(real, BaseException)) or real in (str, repr, format):
            return group(values, Later(real, tuple(keywords)))
        if isinstance(getattr(real, "__self__", None), str) and real.__name__ in ("format", "join"):
            return group(values, Later(real, tuple(keywords)))
        if isinstance(getattr(real, "__self__", None), logging.Logger):
            self.ask(Later(real, tuple(keywords)), values)
            return NONE
        if outside.is_users_class(real):
            return self._construct(real, arguments, keywords)
        name = getattr(real, "__name__", type(real).__name__)
        module = (getattr(real, "__module__", None) or "builtins").lstrip("_").partition("._")[0]
        advice = _ADVICE.get(
            name, "Write it out with loops, or with the functions that docs/own-python.md lists"
        )
        raise Refusal(f"heurlab does not compile {f'{module}.{name}'.removeprefix('builtins.')}. {advice}")

    def _call_function(
        self, function: FunctionType, arguments: Sequence[Value], keywords: Mapping[str, Value]
    ) -> Value:
        definition = source.definition_of(function)
        names = function.__code__.co_varnames[: function.__code__.co_argcount]
        given = dict(zip(reversed(names), reversed(function.__defaults__ or ()), strict=False))
        defaults = {
            name: partial(outside.look_up, self, name, (function, name), partial(lambda x: x, value))
            for name, value in (given | (function.__kwdefaults__ or {})).items()
        }
        try:
            bound = _bind(definition, arguments, keywords, defaults)
        except Refusal as refusal:
            if not definition.is_ours:
                raise
            raise Refusal(
                f"{refusal}, as far as heurlab compiles it. Write the call in a simpler way"
            ) from None
        return self._enter(definition, bound, {}, frozenset())

    def _construct(self, form: Any, arguments: Sequence[Value], keywords: Mapping[str, Value]) -> Value:
        is_tuple, start = issubclass(form, tuple), inspect.getattr_static(form, "__init__")
        if not is_tuple and not (dataclasses.is_dataclass(form) and start.__code__.co_filename == "<string>"):
            instance = objects.new_object(self, form)
            if start is not object.__init__ or arguments or keywords:
                self.call(known(start), [instance, *arguments], keywords)
            return instance
        try:
            bound = inspect.signature(form).bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise Refusal(f"{form.__name__} is {error}") from None
        if is_tuple:
            default = form._field_defaults.__getitem__
            return group([bound.get(k) or outside.bring(self, k, default(k)) for k in form._fields], form)
        instance = objects.new_object(self, form)
        for each in dataclasses.fields(form):
            if each.name in bound:
                objects.write_field(self, instance, each.name, bound.pop(each.name))
            elif each.default is not dataclasses.MISSING:
                objects.write_field(self, instance, each.name, outside.bring(self, each.name, each.default))
            elif each.default_factory is not dataclasses.MISSING:
                self.path += (each.name,)  # each field gets a list of its own kind
                made = self.call(known(each.default_factory), [])
                self.path = self.path[:-1]
                objects.write_field(self, instance, each.name, made)
        if hasattr(form, "__post_init__"):
            self.call(known(form.__post_init__), [instance, *bound.values()])
        return instance

    def _enter(
        self,
        definition: Definition,
        bound: dict[str, Value],
        captured: dict[str, Value],
        boxed: frozenset[str],
    ) -> Value:
        for name, value in bound.items():
            if not definition.is_ours:
                objects.refuse_one_shot(value.kind)
            is_fixed = isinstance(value.kind, Known) and (
                type(value.kind.value) is bool or name in definition.fixed
            )
            if isinstance(value.kind, Known) and not is_fixed:
                bound[name] = self.w.variable(value)
        bound = captured | bound
        signature = tuple(each.kind for each in bound.values())
        if definition.node is self.definition.node and (not self.is_ours or signature == self.signature):
            return self._recurse(list(bound.values()))
        path = (*self.path, self.node, definition.node)
        if len(path) > 3 * _DEEPEST_NESTING or (not definition.is_ours and path.count(definition.node) > 4):
            raise Refusal(
                "functions call one another in a circle. Let one function call itself, or use a loop"
            )
        if wider := self.unit.hints.get((path, "arguments")):  # by its calls of itself
            signature = tuple(map(kinds.join, wider, signature))
        values = list(map(self.w.convert, bound.values(), signature))
        return self._invoke(
            self._routine(definition, dict(zip(bound, signature, strict=True)), boxed, path), values
        )

    def _routine(
        self, definition: Definition, signature: dict[str, Any], boxed: frozenset[str], path: Any
    ) -> Routine:
        unit, key = self.unit, (definition.node, definition.home, *signature.items())
        routine, changes = unit.routines.get(key, (None, None))
        if routine and changes in (None, unit.ledger.changes):
            return routine
        before = unit.ledger.changes, unit.sites_visited, len(unit.refusals)
        routine = type(self)(unit, definition, path).translate(signature, boxed)
        if before == (unit.ledger.changes, unit.sites_visited, len(unit.refusals)):
            has_objects = kinds.holds(Group(tuple(signature.values())), lambda each: isinstance(each, Object))
            unit.routines[key] = routine, unit.ledger.changes if has_objects else None
        return routine

    def _invoke(
        self, routine: Routine, arguments: Sequence[Value], after: Callable[[], None] = lambda: None
    ) -> Value:
        w, sent = self.w, group(arguments)
        result = _result_type(routine.result, routine.sources)
        answer = w.op(f"call {result} {routine.name}({typed(sent.kind.parts, sent.parts)})")
        after()
        w.allocates |= routine.allocates
        if routine.result is None:
            self.stop(routine.fails)
        if routine.fails:
            self.check(w.op(f"extractvalue {result} {answer}, 0"))
        parts, taken = [], 0
        for part, origin in zip(routine.result.parts, routine.sources, strict=True):
            if origin is None:
                taken += 1
                parts.append(w.op(f"extractvalue {result} {answer}, {taken}"))
                if part == "ref":
                    w.root(parts[-1])
            else:
                parts.append(origin if isinstance(origin, str) else sent.parts[origin])
        return Value(routine.result, tuple(parts))

    def _recurse(self, arguments: Sequence[Value]) -> Value:
        """A function calls itself. What it takes and returns is guessed, and corrected in the next round."""
        unit, w = self.unit, self.w
        self.recurses = True
        wider = tuple(map(kinds.join, self.signature, (each.kind for each in arguments)))
        if wider != self.signature:
            unit.hints[self.path, "arguments"] = wider
            unit.ledger.changes += 1
            self.stop(fails=False)
        if self.assumed is None:
            self.assumed = unit.hints.get((self.path, self.signature, "result"))
            for _, returned in self.returns:
                kind = kinds.variable(returned[""].kind)
                self.assumed = kinds.join(self.assumed or kind, kind)
        if self.assumed is None:
            self.was_unsure = True
            self.stop(fails=False)
        depth = w.load(INT, "@depth")
        self.fail_if(
            w.op(f"icmp sgt i64 {depth.parts[0]}, {_DEEPEST_RECURSION}"), NeedsPython, "the calls go too deep"
        )
        w.store(Value(INT, (w.op(f"add i64 {depth.parts[0]}, 1"),)), "@depth")
        if not self.is_ours:
            self.tick()
        routine = Routine(
            "@self", self.assumed, (None,) * len(self.assumed.parts), fails=True, allocates=True
        )
        return self._invoke(
            routine, list(map(w.convert, arguments, wider)), partial(w.store, depth, "@depth")
        )

    def translate(self, signature: Mapping[str, Any], boxed: frozenset[str] = frozenset()) -> Routine:
        w, definition = self.w, self.definition
        if not self.is_ours:
            self.unit.files[definition.source.file] = definition.source.text
        self.signature, self.boxed = tuple(signature.values()), set(boxed)
        self.variables = {
            name: Value(kind, tuple(w.name() for _ in kind.parts)) for name, kind in signature.items()
        }
        parameters = group(self.variables.values())
        if attempt(self.write_body):
            self.returns.append((w.block, {"": NONE}))

        value = w.merge(self.returns)[""] if self.returns else None
        sources: tuple[int | str | None, ...] = ()
        if value and self.recurses:
            value = w.convert(value, kinds.join(self.assumed or kinds.variable(value.kind), value.kind))
            if value.kind != self.assumed or self.was_unsure:
                self.unit.hints[self.path, self.signature, "result"] = value.kind
                self.unit.ledger.changes += 1
            sources = (None,) * len(value.parts)
        elif value:
            places = {name: place for place, name in enumerate(parameters.parts)}
            sources = tuple(places.get(each) if each.startswith("%") else each for each in value.parts)
        kind = value.kind if value else None
        result = _result_type(kind, sources)
        if value:
            returned = "zeroinitializer"
            new = [
                each for each in zip(value.kind.parts, value.parts, sources, strict=True) if each[2] is None
            ]
            for place, (part, operand, _) in enumerate(new, start=1):
                returned = w.op(f"insertvalue {result} {returned}, {llvm(part)} {operand}, {place}")
            w.block.lines += w.leave(f"{result} {returned}")
        if self.fails:
            failed = Block(FAILED, [f"%failure = insertvalue {result} zeroinitializer, i1 true, 0"])
            failed.lines += w.leave(f"{result} %failure")
            w.blocks += [*self.exits.values(), failed]
        is_separate = definition.is_ours and vars(definition.home).get("is_separate")
        attributes = "cold noinline " if value is None else "noinline " if is_separate else "inlinehint "
        listed = typed(parameters.kind.parts, parameters.parts)
        head = f"define internal {result} @self({listed}) {attributes}nounwind"
        name = self.unit.define(definition.name, f"{head} {{\n{w.text()}\n}}")
        return Routine(name, kind, sources, self.fails, w.allocates)


def _without_numba(real: Any) -> Any:
    """The function under `@njit`, unless that was told to change the types of its numbers."""
    told = (
        "".join(map(str, getattr(real, "signatures", ()))) if not getattr(real, "_can_compile", True) else ""
    )
    if getattr(real, "locals", None) or re.search(r"(int|float)(8|16|32)|uint", told):
        raise Refusal("@njit is given types other than float64 and int64. Leave them out")
    return getattr(real, "py_func", real)


def _result_type(kind: Any, sources: Sequence[Any]) -> str:
    """Whether the call failed, then those parts of its result that the caller does not have already."""
    parts = [
        llvm(part) for part, origin in zip(kind.parts if kind else (), sources, strict=True) if origin is None
    ]
    return f"{{{', '.join(['i1', *parts])}}}"


def _bind(
    definition: Definition, arguments: Sequence[Value], keywords: Mapping[str, Value], defaults: Defaults
) -> dict[str, Value]:
    given: ast.arguments = definition.node.args
    positional = [each.arg for each in (*given.posonlyargs, *given.args)]
    names = [*positional, *(each.arg for each in given.kwonlyargs)]
    bound = dict(zip(positional, arguments, strict=False))
    others = {name: value for name, value in keywords.items() if name not in names}
    if len(arguments) > len(positional) and not given.vararg:
        raise Refusal(f"this function takes no more than {len(positional)} arguments")
    if wrong := [*(bound.keys() & keywords.keys()), *(() if given.kwarg else others)]:
        raise Refusal(f"this function cannot be given `{wrong[0]}` here")
    if missing := [name for name in names if name not in (*bound, *keywords, *defaults)]:
        raise Refusal(f"this function needs its argument `{missing[0]}`")
    bound = {name: bound.get(name) or keywords.get(name) or defaults[name]() for name in names}
    if given.vararg:
        bound[given.vararg.arg] = group(arguments[len(positional) :])
    if given.kwarg:
        bound[given.kwarg.arg] = group(others.values(), Keywords(tuple(others)))
    return bound
