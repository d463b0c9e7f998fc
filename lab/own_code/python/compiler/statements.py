"""Statements. A method `on_X` translates the node `ast.X`."""

import ast
import importlib
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from lab.core.task import BudgetSpent
from lab.own_code.python.compiler import kinds, objects
from lab.own_code.python.compiler.expressions import OPERATORS, Expressions
from lab.own_code.python.compiler.forms import Box, Later
from lab.own_code.python.compiler.frame import FAILED, Dead, Loop, attempt
from lab.own_code.python.compiler.kinds import NONE, Value, group, known
from lab.own_code.python.compiler.operations import is_tuple
from lab.own_code.python.compiler.writer import Edge
from lab.own_code.python.errors import Refusal
from lab.own_code.python.text.scopes import assigned_in


class Statements(Expressions):
    def write_body(self) -> None:
        for name in self.definition.scope.boxed:
            box = objects.new_object(self, Box, name)
            if name in self.variables:
                objects.write_field(self, box, name, self.variables[name])
            self.variables[name] = box
            self.boxed.add(name)
        self.block(self.definition.scope.body)

    def block(self, body: Sequence[ast.stmt]) -> None:
        for node in body:
            try:
                self.visit(node)
            except (Dead, RecursionError):
                raise
            except Exception as error:
                if self.is_ours:
                    raise
                # It may be void once more is known of the kinds, so the other branches are still looked at.
                refusal = error if isinstance(error, Refusal) else Refusal("heurlab cannot compile this line")
                refusal.place = refusal.place or (self.definition.source.file, self.line)
                refusal.__cause__ = None if refusal is error else error
                self.unit.refusals.append(refusal)
                raise Dead from None

    def assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            try:
                objects.refuse_one_shot(value.kind)
            except Refusal:
                if not (self.is_ours or self.definition.scope.is_read_once(target)):
                    raise
            self.write(target.id, value)
        elif isinstance(target, ast.Subscript):
            self.set_subscript(self.expression(target.value), self.expression(target.slice), value)
        elif isinstance(target, ast.Attribute):
            self.split(
                [self.expression(target.value)], partial(self.set_attribute, name=target.attr, value=value)
            )
        elif isinstance(target, ast.Tuple | ast.List):
            count, stars = len(target.elts), [isinstance(each, ast.Starred) for each in target.elts]
            if any(stars):
                members = self.use(
                    "rest", value, known(stars.index(True)), known(count - stars.index(True) - 1)
                )
            else:
                members = self.split([value], partial(self._unpack, count=count))
            for each, member in zip(target.elts, kinds.members_of(members), strict=True):
                self.assign(each, member)
        elif isinstance(target, ast.Starred):
            self.assign(target.value, value)

    def _unpack(self, whole: Value, count: int) -> Value:
        if is_tuple(whole.kind) and len(whole.kind.members) == count:
            return group(kinds.members_of(whole))
        items = self.use("exactly", whole, known(count))
        return group([self.use("item", items, known(index)) for index in range(count)])

    def on_Expr(self, node: ast.Expr) -> None:
        self.expression(node.value)

    def on_Pass(self, node: ast.stmt) -> None:
        pass

    on_Global = on_Nonlocal = on_Pass

    def on_Assign(self, node: ast.Assign) -> None:
        is_unpacked = len(node.targets) == 1 and isinstance(node.targets[0], ast.Tuple | ast.List)
        value = self.at_once(node.value) if is_unpacked else self.expression(node.value)
        if len(node.targets) > 1 and not self.is_ours:
            objects.refuse_one_shot(value.kind)
        for target in node.targets:
            self.assign(target, value)

    def on_AnnAssign(self, node: ast.AnnAssign) -> None:
        if node.value:
            self.assign(node.target, self.expression(node.value))

    def on_AugAssign(self, node: ast.AugAssign) -> None:
        def updated(old: Value) -> Value:
            return self.update(OPERATORS[type(node.op)], old, self.expression(node.value))

        target = node.target
        if isinstance(target, ast.Name):
            self.write(target.id, updated(self.read(target.id)))
        elif isinstance(target, ast.Attribute):
            owner = self.expression(target.value)
            value = updated(self.attribute(owner, target.attr))
            self.split([owner], partial(self.set_attribute, name=target.attr, value=value))
        else:
            whole, index = self.expression(target.value), self.expression(target.slice)
            self.set_subscript(whole, index, updated(self.subscript(whole, index)))

    def on_Delete(self, node: ast.Delete) -> None:
        for target in node.targets:
            if isinstance(target, ast.Subscript):
                self.use("delete", self.expression(target.value), self.expression(target.slice))
            elif isinstance(target, ast.Name) and target.id in self.definition.scope.locals - self.boxed:
                self.variables.pop(target.id, None)
            else:
                raise Refusal("heurlab does not compile this `del`. Leave it out")

    def on_FunctionDef(self, node: ast.FunctionDef) -> None:
        if node.decorator_list:
            raise Refusal("a nested function has a decorator. Leave it out, or move the function to the top")
        self.write(node.name, self.closure(node))

    def on_Import(self, node: ast.Import) -> None:
        for alias in node.names:
            module, top = importlib.import_module(alias.name), alias.name.partition(".")[0]
            self.write(alias.asname or top, known(module if alias.asname else importlib.import_module(top)))

    def on_ImportFrom(self, node: ast.ImportFrom) -> None:
        module = __import__(
            node.module or "", self.definition.home.__globals__, {}, [x.name for x in node.names], node.level
        )
        for alias in node.names:
            self.write(alias.asname or alias.name, self.attribute(known(module), alias.name))

    def on_Return(self, node: ast.Return) -> None:
        value = self.expression(node.value) if node.value else NONE
        self.returns.append((self.w.block, {"": value}))
        raise Dead

    def on_If(self, node: ast.If) -> None:
        ways = partial(self.block, node.body), partial(self.block, node.orelse)
        self.choose(self.condition(node.test), *ways, live=self.definition.scope.live.get(node))

    def on_While(self, node: ast.While) -> None:
        def turn(counter: str) -> None:
            self.end_unless(self.condition(node.test))
            self.block(node.body)

        self._after_loop(node, self.repeat(node, self._carried(node, [node.test, *node.body]), turn))

    def on_For(self, node: ast.For) -> None:
        def turn(item: Value) -> None:
            self.assign(node.target, item)
            self.block(node.body)

        whole = self.expression(node.iter)
        self._after_loop(
            node, self.go_through(node, whole, self._carried(node, [node.target, *node.body]), turn)
        )

    def _carried(self, node: ast.stmt, inside: Sequence[ast.AST]) -> list[str]:
        """The variables that a turn hands on. Others that it sets are forgotten."""
        changed = [name for name in dict.fromkeys(assigned_in(inside)) if name not in self.boxed]
        live = self.definition.scope.live[node]
        for name in set(changed) - live:
            self.variables.pop(name, None)
        return [name for name in changed if name in live and "." not in name]

    def _after_loop(self, node: ast.For | ast.While, loop: Loop) -> None:
        edges = loop.broken
        if attempt(partial(self.go_on, loop.ended)) and attempt(partial(self.block, node.orelse)):
            edges = [self.edge(), *edges]
        self.go_on(edges, self.definition.scope.live_after[node])

    def on_Break(self, node: ast.Break) -> None:
        self.loops[-1].broken.append(self.edge())
        raise Dead

    def on_Continue(self, node: ast.Continue) -> None:
        self.loops[-1].again.append(self.edge())
        raise Dead

    def on_Raise(self, node: ast.Raise) -> None:
        if node.exc is None:
            raise Refusal("heurlab does not compile a bare `raise`. Leave the try out, or name the exception")
        self._raise(self.expression(node.exc))

    def _raise(self, error: Value) -> None:
        self.ask(_throw, [error])
        raise Dead

    def on_Assert(self, node: ast.Assert) -> None:
        def broken() -> None:
            self._raise(group([self.expression(node.msg)] if node.msg else [], Later(AssertionError)))

        self.choose(self.condition(node.test), lambda: None, broken)

    def on_With(self, node: ast.With) -> None:
        """Compiled code gives no floating-point warnings, so switching them off is all that it can do."""
        for item in node.items:
            call = item.context_expr
            if not (
                isinstance(call, ast.Call)
                and self.expression(call.func) == known(np.errstate)
                and all(self.expression(each.value) == known("ignore") for each in call.keywords)
            ):
                raise Refusal("heurlab does not compile this `with`. Leave it out")
        self.block(node.body)

    def on_Try(self, node: ast.Try) -> None:
        if node.finalbody:
            raise Refusal("heurlab does not compile `finally`. Put its lines after the try")
        raised: list[Edge] = []
        self.handlers.append(raised)
        ends_well = attempt(partial(self.block, node.body))
        self.handlers.pop()
        edges = [self.edge()] if ends_well and attempt(partial(self.block, node.orelse)) else []
        if attempt(partial(self.go_on, raised)):
            for handler in node.handlers:
                classes = self.w.op(
                    f"call ptr @object(i64 {self.unit.object_number(self._caught_by(handler))})"
                )
                matches = self.w.op(f"call i32 @heurlab_PyErr_ExceptionMatches(ptr {classes})")
                caught, onward = self.w.fork(self.w.op(f"icmp ne i32 {matches}, 0"))
                caught.lines.append("call void @heurlab_PyErr_Clear()")
                variables = self.variables
                edges += self.branches([(caught, partial(self.block, handler.body))])
                self.w.block, self.variables = onward, variables
            if self.handlers:
                self.handlers[-1].append((self.w.block, dict(self.variables)))
            else:
                self.w.do(f"br label {FAILED}")
        self.go_on(edges)

    def _caught_by(self, handler: ast.ExceptHandler) -> tuple[Any, ...]:
        self.line = handler.lineno
        if handler.name and any(getattr(each, "id", "") == handler.name for each in ast.walk(handler)):
            raise Refusal(f"the exception `{handler.name}` is looked at. Leave out `as {handler.name}`")
        named = kinds.constant_of(self.expression(handler.type).kind) if handler.type else BaseException
        classes = named if isinstance(named, tuple) else (named,)
        return (Exception, BudgetSpent, SystemExit) if BaseException in classes else classes


def _throw(error: BaseException) -> None:
    raise error
