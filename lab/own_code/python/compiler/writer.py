"""Writes the instructions of one LLVM function as text."""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from lab.own_code.python.compiler import kinds
from lab.own_code.python.compiler.kinds import UNBOUND, Array, Either, Group, Known, Number, Value
from lab.own_code.python.errors import Refusal

ZERO = {"i1": "false", "i64": "0", "double": "0.0", "ptr": "null", "ref": "null"}
# Memory of one use is never read as another, which lets LLVM keep lengths in registers.
USES = ("float", "int", "list", "item", "field", "root", "task", "stream", "fuel")
_CASTS = {
    ("i1", "i64"): "zext",
    ("i1", "double"): "uitofp",
    ("i64", "double"): "sitofp",
    ("double", "i64"): "fptosi",
}
_ROOT = ";root "  # a comment, unless the function turns out to allocate


@dataclass(eq=False)
class Block:
    label: str
    lines: list[str] = field(default_factory=list)


Edge = tuple[Block, dict[str, Value]]  # an unfinished block, and the variables at its end


def llvm(part: str) -> str:
    return "ptr" if part == "ref" else part


def typed(parts: Iterable[str], operands: Iterable[str]) -> str:
    return ", ".join(f"{llvm(part)} {operand}" for part, operand in zip(parts, operands, strict=True))


def literal(number: Any, storage: str) -> str:
    if storage == "double":
        try:
            return "0x" + struct.pack(">d", number).hex()
        except (OverflowError, struct.error):
            raise Refusal("this whole number is too large. Write it as a float, or as math.inf") from None
    return str(bool(number)).lower() if storage == "i1" else str(int(number))


class Writer:
    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._names = 0
        self.roots = 0
        self.allocates = False
        self.block = self.new_block()

    def name(self) -> str:
        self._names += 1
        return f"%v{self._names}"

    def new_block(self) -> Block:
        self.blocks.append(Block(self.name()))
        return self.blocks[-1]

    def do(self, instruction: str) -> None:
        self.block.lines.append(instruction)

    def op(self, instruction: str) -> str:
        name = self.name()
        self.do(f"{name} = {instruction}")
        return name

    def fork(self, condition: str, rarely: bool = False) -> tuple[Block, Block]:
        yes, no = self.new_block(), self.new_block()
        self.do(f"br i1 {condition}, label {yes.label}, label {no.label}{', !prof !0' * rarely}")
        return yes, no

    def both(self, a: str, b: str) -> str:
        if "false" in (a, b):
            return "false"
        return a if b in ("true", a) else b if a == "true" else self.op(f"and i1 {a}, {b}")

    def either(self, a: str, b: str) -> str:
        if "true" in (a, b):
            return "true"
        return a if b in ("false", a) else b if a == "false" else self.op(f"or i1 {a}, {b}")

    def negate(self, a: str) -> str:
        return {"true": "false", "false": "true"}.get(a) or self.op(f"xor i1 {a}, true")

    def word(self, pointer: str, index: object) -> str:
        return (
            pointer
            if str(index) == "0"
            else self.op(f"getelementptr inbounds i64, ptr {pointer}, i64 {index}")
        )

    def load(self, kind: Any, pointer: str, use: str = "") -> Value:
        parts = []
        for index, part in enumerate(kind.parts):
            stored = "i64" if part == "i1" else llvm(part)
            operand = self.op(f"load {stored}, ptr {self.word(pointer, index)}{tag(use)}")
            parts.append(self.op(f"icmp ne i64 {operand}, 0") if part == "i1" else operand)
        return self.rooted(Value(kind, tuple(parts)))

    def store(self, value: Value, pointer: str, use: str = "") -> None:
        for index, (part, operand) in enumerate(zip(value.kind.parts, value.parts, strict=True)):
            if part == "i1":
                part, operand = "i64", self.op(f"zext i1 {operand} to i64")
            self.do(f"store {llvm(part)} {operand}, ptr {self.word(pointer, index)}{tag(use)}")

    def root(self, pointer: str) -> None:
        """Show a pointer to the garbage collector. Each instruction that yields one has a slot of its own."""
        self.roots += 1
        slot = self.name()
        self.do(f"{_ROOT}{slot} = getelementptr inbounds i64, ptr %roots, i64 {self.roots + 1}")
        self.do(f"{_ROOT}store ptr {pointer}, ptr {slot}{tag('root')}")

    def rooted(self, value: Value) -> Value:
        for part, operand in zip(value.kind.parts, value.parts, strict=True):
            if part == "ref":
                self.root(operand)
        return value

    def flags(self, number: Value) -> list[str]:
        """Whether the number is a float, is NumPy's, and is a truth value."""
        rest = iter(number.parts[1:])
        return [
            next(rest) if flag is None else literal(flag, "i1") for flag in kinds.variable(number.kind).flags
        ]

    def stored_as(self, number: Value, storage: str) -> str:
        if isinstance(number.kind, Known):
            return literal(number.kind.value, storage)
        source = number.kind.storage
        if source == storage:
            return number.parts[0]
        return self.op(f"{_CASTS[source, storage]} {source} {number.parts[0]} to {storage}")

    def convert(self, value: Value, target: Any) -> Value:
        """The same value as a kind that `join` has made of its own."""
        kind = value.kind
        if kind == target:
            return value
        parts: Sequence[str]
        if isinstance(target, Either):
            parts = self._as_either(value, target)
        elif isinstance(target, Number):
            flags = (
                ["false"] * 3
                if kinds.variable(kind).floating is None and not value.parts
                else self.flags(value)
            )
            open_flags = [flag for flag, fixed in zip(flags, target.flags, strict=True) if fixed is None]
            parts = (self.stored_as(value, target.storage), *open_flags)
        elif isinstance(target, Group):
            members = map(self.convert, kinds.members_of(value), target.members)
            parts = [part for member in members for part in member.parts]
        elif isinstance(target, Array):
            parts = (*value.parts, *["1"] * (kind.packed and not target.packed))
        else:
            parts = value.parts
        return Value(target, tuple(parts))

    def variable(self, value: Value) -> Value:
        return self.convert(value, kinds.variable(value.kind))

    def _as_either(self, value: Value, target: Either) -> list[str]:
        places = {kinds.family(choice): place for place, choice in enumerate(target.choices)}
        held = [[ZERO[part] for part in choice.parts] for choice in target.choices]
        tag = ""
        for index, member in enumerate(
            kinds.members_of(value) if isinstance(value.kind, Either) else [value]
        ):
            place = places[kinds.family(member.kind)]
            held[place] = list(self.convert(member, target.choices[place]).parts)
            if tag:
                chosen = self.op(f"icmp eq i64 {value.parts[0]}, {index}")
                tag = self.op(f"select i1 {chosen}, i64 {place}, i64 {tag}")
            else:
                tag = str(place)
        return [tag, *(part for parts in held for part in parts)]

    def merge(self, edges: Sequence[Edge]) -> dict[str, Value]:
        """Let these blocks go on in one, and return the variables there."""
        if len(edges) == 1:
            self.block = edges[0][0]
            return dict(edges[0][1])
        after, merged = self.new_block(), {}
        for name in dict.fromkeys(name for _, variables in edges for name in variables):
            values = [variables.get(name, UNBOUND) for _, variables in edges]
            if values.count(values[0]) == len(values):
                merged[name] = values[0]
                continue
            kind = reduce(kinds.join, (each.kind for each in values))
            incoming = []
            for (self.block, _), value in zip(edges, values, strict=True):
                incoming.append(self.convert(value, kind).parts)
            self.block, parts = after, []
            for part, operands in zip(kind.parts, zip(*incoming, strict=True), strict=True):
                sources = ", ".join(
                    f"[{x}, {edge[0].label}]" for x, edge in zip(operands, edges, strict=True)
                )
                parts.append(
                    operands[0] if len(set(operands)) == 1 else self.op(f"phi {llvm(part)} {sources}")
                )
            merged[name] = Value(kind, tuple(parts))
        for block, _ in edges:
            block.lines.append(f"br label {after.label}")
        self.block = after
        return merged

    def leave(self, returned: str) -> list[str]:
        """The last instructions of the function."""
        return [f"{_ROOT}store ptr %outer, ptr @roots", f"ret {returned}"]

    def text(self) -> str:
        """The function's body. If it may collect garbage, it links its slots into the chain of roots."""
        opening = [
            f"{_ROOT}%roots = alloca [{self.roots + 2} x i64]",
            f"{_ROOT}call void @llvm.memset.p0.i64(ptr %roots, i8 0, i64 {8 * self.roots + 16}, i1 false)",
            f"{_ROOT}%outer = load ptr, ptr @roots",
            f"{_ROOT}store ptr %outer, ptr %roots",
            f"{_ROOT}%count = getelementptr i64, ptr %roots, i64 1",
            f"{_ROOT}store i64 {self.roots}, ptr %count",
            f"{_ROOT}store ptr %roots, ptr @roots",
        ]
        lines = []
        for block in self.blocks:
            lines += [f"{block.label[1:]}:", *opening, *block.lines]
            opening = []
            if not lines[-1].startswith(("br ", "ret ")):
                lines.append("unreachable")
        if self.allocates and self.roots:
            return "\n".join(lines).replace(_ROOT, "")
        return "\n".join(line for line in lines if not line.startswith(_ROOT))


def tag(use: str) -> str:
    return f", !tbaa !{20 + 2 * USES.index(use)}" if use else ""
