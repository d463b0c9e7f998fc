"""One function in translation: its branches, loops and ways to fail."""

from __future__ import annotations

import ast
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NoReturn

from lab.own_code.python import registry
from lab.own_code.python.compiler import kinds
from lab.own_code.python.compiler.forms import Raising
from lab.own_code.python.compiler.kinds import INT, NONE, UNBOUND, Either, Value, group, known
from lab.own_code.python.compiler.unit import MOST_WORDS, Place, Unit
from lab.own_code.python.compiler.writer import Block, Edge, Writer, llvm
from lab.own_code.python.errors import NeedsPython, Refusal
from lab.own_code.python.text.source import Definition

FAILED = "%failed"  # the block that leaves the function with a Python exception pending
_MOST_WIDENINGS = 12
_LOOPS_BETWEEN_POLLS, _TURNS_BETWEEN_POLLS = 2**10, 2**14


class Dead(Exception):
    """What follows is never reached."""


@dataclass
class Loop:
    again: list[Edge] = field(default_factory=list)
    ended: list[Edge] = field(default_factory=list)
    broken: list[Edge] = field(default_factory=list)


class Frame:
    def __init__(self, unit: Unit, definition: Definition, path: tuple[Any, ...]) -> None:
        self.unit, self.definition, self.path = unit, definition, path
        self.is_ours = definition.is_ours
        self.w = Writer()
        self.variables: dict[str, Value] = {}
        self.boxed: set[str] = set()
        self.signature: tuple[Any, ...] = ()
        self.node: ast.AST = definition.node
        self.line = definition.node.lineno
        self.loops: list[Loop] = []
        self.handlers: list[list[Edge]] = []
        self.returns: list[Edge] = []
        self.exits: dict[int, Block] = {}  # by line: add it to the traceback, and leave
        self.fails = False
        # If it calls itself: the kind that it was taken to return, and whether there was none to take.
        self.recurses, self.was_unsure = False, False
        self.assumed: Any = None

    def call(self, function: Value, arguments: Sequence[Value], keywords: Mapping[str, Value] = {}) -> Value:
        raise NotImplementedError

    def use(self, real: Any, *arguments: Value) -> Value:
        """Call what stands for this in the library."""
        return self.call(known(registry.stand_ins[real]), arguments)

    @property
    def site(self) -> Hashable:
        return self.path, self.node

    # Failing

    def failure(self) -> str:
        """The label to jump to when a Python exception is pending."""
        self.fails = True
        block = self.w.new_block() if self.handlers else self.exits.get(self.line)
        if block is None:
            block = self.exits[self.line] = Block(self.w.name())
        if not block.lines:
            if not self.is_ours:
                place = Place(self.definition.source.file, self.definition.name, self.line)
                block.lines.append(f"call void @passed(i64 {self.unit.object_number(place)})")
            if self.handlers:
                self.handlers[-1].append((block, dict(self.variables)))
            else:
                block.lines.append(f"br label {FAILED}")
        return block.label

    def check(self, failed: str) -> None:
        after = self.w.new_block()
        self.w.do(f"br i1 {failed}, label {self.failure()}, label {after.label}, !prof !0")
        self.w.block = after

    def fail(self, error: type[BaseException], message: str) -> NoReturn:
        self.w.do(f"call void @raise(i64 {self.unit.errand(Raising(error, message), group([]).kind)})")
        self.stop(fails=True)

    def stop(self, fails: bool) -> NoReturn:
        if fails:
            self.w.do(f"br label {self.failure()}")
        raise Dead

    def fail_if(self, condition: str, error: type[BaseException], message: str) -> None:
        if condition == "true":
            self.fail(error, message)
        if condition != "false":
            self.w.block, after = self.w.fork(condition, rarely=True)
            attempt(partial(self.fail, error, message))
            self.w.block = after

    def ask(self, function: Callable[..., Any], arguments: Iterable[Value]) -> Value:
        """Have Python call the function with these values. It answers with a whole number, or None for 0."""
        sent = group(arguments)
        if len(sent.parts) > MOST_WORDS:
            raise Refusal("these are too many values at once")
        self.w.store(sent, "@words")
        answer = self.w.op(f"call {{i1, i64}} @ask(i64 {self.unit.errand(function, sent.kind)})")
        self.check(self.w.op(f"extractvalue {{i1, i64}} {answer}, 0"))
        return Value(INT, (self.w.op(f"extractvalue {{i1, i64}} {answer}, 1"),))

    def poll(self) -> None:
        """Entering Python is all that it takes for Ctrl-C and other threads to be served."""
        answer = self.w.op(f"call ptr @heurlab_PyObject_CallNoArgs(ptr {self.w.op('load ptr, ptr @poll')})")
        self.check(self.w.op(f"icmp eq ptr {answer}, null"))

    def tick(self) -> None:
        """Count a loop or a call, so that many short ones can be interrupted as well as a long one."""
        fuel = self.w.op(f"add i64 {self.w.load(INT, '@fuel', 'fuel').parts[0]}, 1")
        self.w.store(Value(INT, (fuel,)), "@fuel", "fuel")
        self._poll_every(_LOOPS_BETWEEN_POLLS, fuel)

    def _poll_every(self, period: int, counter: str) -> None:
        rest = self.w.op(f"and i64 {counter}, {period - 1}")
        self.w.block, after = self.w.fork(self.w.op(f"icmp eq i64 {rest}, {period - 1}"), rarely=True)
        self.poll()
        self.w.do(f"br label {after.label}")
        self.w.block = after

    # Branches

    def edge(self, result: Value | None = None) -> Edge:
        return self.w.block, {**self.variables, "": result or NONE}

    def go_on(self, edges: Sequence[Edge], live: set[str] | None = None) -> Value:
        """Go on where these edges meet, with their result. Variables that are not `live` are forgotten."""
        if not edges:
            raise Dead
        if live is not None:
            dead = self.definition.scope.locals - live - self.boxed
            edges = [(block, {k: v for k, v in names.items() if k not in dead}) for block, names in edges]
        self.variables = self.w.merge(edges)
        return self.variables.pop("", NONE)

    def branches(self, ways: Iterable[tuple[Block, Callable[[], Value | None]]]) -> list[Edge]:
        before, edges = self.variables, []
        for self.w.block, way in ways:
            self.variables = dict(before)
            try:
                edges.append(self.edge(way()))
            except Dead:
                continue
        return edges

    def choose(
        self, condition: str, yes: Callable[[], Any], no: Callable[[], Any], live: set[str] | None = None
    ) -> Value:
        if condition in ("true", "false"):
            return (yes if condition == "true" else no)() or NONE
        return self.go_on(self.branches(zip(self.w.fork(condition), (yes, no), strict=True)), live)

    def switch(self, number: str, ways: Sequence[Callable[[], Value]]) -> Value:
        blocks = []
        for index in range(len(ways) - 1):
            chosen, self.w.block = self.w.fork(self.w.op(f"icmp eq i64 {number}, {index}"))
            blocks.append(chosen)
        return self.go_on(self.branches(zip([*blocks, self.w.block], ways, strict=True)))

    def split(self, values: Sequence[Value], then: Callable[..., Value]) -> Value:
        """Call `then` with these values, once for each kind that an Either among them may have."""
        at = next((index for index, each in enumerate(values) if isinstance(each.kind, Either)), None)
        if at is None:
            return then(*values)
        choices, refusals = kinds.members_of(values[at]), []

        def way(choice: Value) -> Value:
            rewind = self.checkpoint()
            try:
                return self.split([*values[:at], choice, *values[at + 1 :]], then)
            except Refusal as refusal:
                # A None or a 0 that only holds a place is seldom used as what will replace it.
                refusals.append(refusal)
                if len(refusals) == len(choices) or not (choice == NONE or kinds.is_number(choice.kind)):
                    raise
                rewind()
                self.fail(NeedsPython, f"this cannot be done to {kinds.describe(choice.kind)}")

        return self.switch(values[at].parts[0], [partial(way, choice) for choice in choices])

    def checkpoint(self) -> Callable[[], None]:
        """Returns a function that takes back all that is written from now on."""
        block, variables, roots = self.w.block, dict(self.variables), self.w.roots
        growing: list[list[Any]] = [
            self.w.blocks,
            block.lines,
            self.returns,
            self.unit.refusals,
            *self.handlers,
        ]
        lengths = [len(each) for each in growing]

        def rewind() -> None:
            self.w.block, self.variables, self.w.roots = block, dict(variables), roots
            for each, length in zip(growing, lengths, strict=True):
                del each[length:]

        return rewind

    # Loops

    def repeat(
        self, node: ast.AST, carried: Sequence[str], turn: Callable[[str], None], simd: bool = False
    ) -> Loop:
        """Write a loop whose `turn` gets the count of earlier turns, and may change the `carried` variables.

        If a turn leaves one of them with a wider kind than it began with, the loop is written again.
        """
        w = self.w
        if not self.is_ours:
            self.tick()
        hints = self.unit.hints.setdefault((self.path, node, self.signature if self.is_ours else ()), {})
        start = {name: self.variables.get(name, UNBOUND) for name in carried}
        for _ in range(_MOST_WIDENINGS):
            for name, value in start.items():
                hints[name] = kinds.variable(kinds.join(hints.get(name, value.kind), value.kind))
            rewind = self.checkpoint()
            first = [w.convert(value, hints[name]) for name, value in start.items()]
            before, top, counter, loop = w.block, w.new_block(), w.name(), Loop()
            w.do(f"br label {top.label}")
            w.block = top
            current = [w.rooted(Value(x.kind, tuple(w.name() for _ in x.parts))) for x in first]
            self.variables.update(zip(start, current, strict=True))
            self.loops.append(loop)
            try:
                if not self.is_ours:
                    self._poll_every(_TURNS_BETWEEN_POLLS, counter)
                turn(counter)
                loop.again.append(self.edge())
            except Dead:
                pass
            finally:
                self.loops.pop()
            incoming = [(before.label, ("0", *group(first).parts))]
            if loop.again:
                last = w.merge(
                    [(end, {k: names.get(k, UNBOUND) for k in start}) for end, names in loop.again]
                )
                wider = {name: kinds.join(hints[name], last[name].kind) for name in start}
                if any(wider[name] != hints[name] for name in start):
                    hints.update(wider)
                    rewind()
                    continue
                following = group(w.convert(last[name], hints[name]) for name in start).parts
                incoming.append((w.block.label, (w.op(f"add nuw nsw i64 {counter}, 1"), *following)))
                w.do(f"br label {top.label}, !llvm.loop !{6 if simd else 2}")
            phis = group([Value(INT, (counter,)), *current])
            for i, (part, name) in enumerate(zip(phis.kind.parts, phis.parts, strict=True)):
                sources = ", ".join(f"[{parts[i]}, {label}]" for label, parts in incoming)
                top.lines.insert(i, f"{name} = phi {llvm(part)} {sources}")
            return loop
        raise Refusal("a variable of this loop holds a new kind of thing at every turn")

    def end_unless(self, condition: str) -> None:
        """Leave the innermost loop as at its normal end."""
        if condition == "false":
            self.loops[-1].ended.append(self.edge())
            raise Dead
        if condition != "true":
            inside, self.w.block = self.w.fork(condition)
            self.loops[-1].ended.append(self.edge())
            self.w.block = inside


def attempt(step: Callable[[], Any]) -> bool:
    """Whether the code after this step is reached."""
    try:
        step()
    except Dead:
        return False
    return True
