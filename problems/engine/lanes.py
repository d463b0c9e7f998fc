"""Eight numbers at once: arithmetic on a `Lanes` writes LLVM vector instructions.

The width is the same on every CPU (LLVM splits it where registers are narrower) and each
operation is exactly rounded, so results do not depend on the machine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from llvmlite import ir

WIDTH = 8
DOUBLE = ir.DoubleType()
WORD = ir.IntType(64)
HALF_WORD = ir.IntType(32)


class Lanes:
    """A vector of doubles, of 64-bit words or of truth values in the function being built."""

    def __init__(self, builder: ir.IRBuilder, value: ir.Value) -> None:
        self.builder = builder
        self.value = value

    @classmethod
    def splat(cls, builder: ir.IRBuilder, scalar: ir.Value, width: int) -> Lanes:
        empty = ir.Constant(ir.VectorType(scalar.type, width), ir.Undefined)
        return cls(builder, builder.insert_element(empty, scalar, HALF_WORD(0))).pick([0] * width)

    @classmethod
    def load(cls, builder: ir.IRBuilder, data: ir.Value, at: ir.Value, element: ir.Type, width: int) -> Lanes:
        kind = ir.VectorType(element, width)
        return cls(builder, builder.load(_address(builder, data, at, kind), align=1, typ=kind))

    def store(self, data: ir.Value, at: ir.Value) -> None:
        self.builder.store(self.value, _address(self.builder, data, at, self.value.type), align=1)

    @property
    def width(self) -> int:
        return int(self.value.type.count)

    def first(self) -> ir.Value:
        return self.builder.extract_element(self.value, HALF_WORD(0))

    def pick(self, lanes: list[int]) -> Lanes:
        chosen = ir.Constant(ir.VectorType(HALF_WORD, len(lanes)), lanes)
        return self._new(self.builder.shuffle_vector(self.value, self.value, chosen))

    def fold(self, combine: Callable[[Lanes, Lanes], Lanes]) -> ir.Value:
        """Combine the lanes in a fixed order: the first half with the second, until one is left."""
        lanes = self
        while (half := lanes.width // 2) > 0:
            lanes = combine(lanes.pick(list(range(half))), lanes.pick(list(range(half, 2 * half))))
        return lanes.first()

    def any(self) -> ir.Value:
        """Whether one of these truth values holds."""
        packed = self.builder.bitcast(self.value, ir.IntType(self.width))
        return self.builder.icmp_unsigned("!=", packed, packed.type(0))

    def like(self, operand: Lanes | float) -> Lanes:
        """The operand as lanes of this width and element type."""
        if isinstance(operand, Lanes):
            return operand
        return self._new(ir.Constant(self.value.type, [operand] * self.width))

    def __add__(self, other: Lanes | float) -> Lanes:
        return self._apply("fadd" if self.value.type.element == DOUBLE else "add", other)

    def __sub__(self, other: Lanes | float) -> Lanes:
        return self._apply("fsub" if self.value.type.element == DOUBLE else "sub", other)

    def __mul__(self, other: Lanes | float) -> Lanes:
        return self._apply("fmul" if self.value.type.element == DOUBLE else "mul", other)

    def __truediv__(self, other: Lanes | float) -> Lanes:
        return self._apply("fdiv", other)

    def __and__(self, other: Lanes | int) -> Lanes:
        return self._apply("and_", other)

    def __or__(self, other: Lanes | int) -> Lanes:
        return self._apply("or_", other)

    def __xor__(self, other: Lanes | int) -> Lanes:
        return self._apply("xor", other)

    def __lshift__(self, bits: int) -> Lanes:
        return self._apply("shl", bits)

    def __rshift__(self, bits: int) -> Lanes:
        return self._apply("lshr", bits)

    def __invert__(self) -> Lanes:
        return self._new(self.builder.not_(self.value))

    def __neg__(self) -> Lanes:
        return self._new(self.builder.fneg(self.value))

    def __abs__(self) -> Lanes:
        return self.call("fabs")

    def __lt__(self, other: Lanes | float) -> Lanes:
        return self.compare("<", other)

    def __le__(self, other: Lanes | float) -> Lanes:
        return self.compare("<=", other)

    def __gt__(self, other: Lanes | float) -> Lanes:
        return self.compare(">", other)

    def __ge__(self, other: Lanes | float) -> Lanes:
        return self.compare(">=", other)

    def compare(self, relation: str, other: Lanes | float) -> Lanes:
        return self._new(self.builder.fcmp_ordered(relation, self.value, self.like(other).value))

    def where(self, condition: Lanes, otherwise: Lanes | float) -> Lanes:
        """These lanes where the condition holds, the others elsewhere."""
        return self._new(self.builder.select(condition.value, self.value, self.like(otherwise).value))

    def fma(self, factor: Lanes | float, addend: Lanes | float) -> Lanes:
        """self · factor + addend, rounded once."""
        return self.call("fma", factor, addend)

    def call(self, intrinsic: str, *others: Lanes | float) -> Lanes:
        kind, module = self.value.type, self.builder.module
        name = f"llvm.{intrinsic}.v{self.width}f64"
        function = module.globals.get(name) or ir.Function(
            module, ir.FunctionType(kind, [kind] * (1 + len(others))), name
        )
        return self._new(self.builder.call(function, [self.value, *(self.like(x).value for x in others)]))

    def bits(self) -> Lanes:
        return self._new(self.builder.bitcast(self.value, ir.VectorType(WORD, self.width)))

    def from_bits(self) -> Lanes:
        return self._new(self.builder.bitcast(self.value, ir.VectorType(DOUBLE, self.width)))

    def numbers(self) -> Lanes:
        """As doubles: integers are converted, and truth values become 0 or 1."""
        element = self.value.type.element
        if element == DOUBLE:
            return self
        convert = self.builder.uitofp if element.width == 1 else self.builder.sitofp
        return self._new(convert(self.value, ir.VectorType(DOUBLE, self.width)))

    def _apply(self, instruction: str, other: Lanes | float) -> Lanes:
        return self._new(getattr(self.builder, instruction)(self.value, self.like(other).value))

    def _new(self, value: ir.Value) -> Lanes:
        return Lanes(self.builder, value)


class Variable:
    """Lanes that are carried from one turn of a loop to the next."""

    def __init__(self, initial: Lanes) -> None:
        self._builder, self._kind = initial.builder, initial.value.type
        with self._builder.goto_entry_block():
            self._slot = self._builder.alloca(self._kind)
        self.set(initial)

    def get(self) -> Lanes:
        return Lanes(self._builder, self._builder.load(self._slot, typ=self._kind))

    def set(self, lanes: Lanes) -> None:
        self._builder.store(lanes.value, self._slot)


def constant(builder: ir.IRBuilder, values: list[float]) -> Lanes:
    return Lanes(builder, ir.Constant(ir.VectorType(DOUBLE, len(values)), values))


@contextmanager
def loop(builder: ir.IRBuilder, length: ir.Value, step: int = WIDTH) -> Iterator[ir.Value]:
    """Repeat the block at 0, step, 2·step, … below `length`, and at least once."""
    before, body = builder.block, builder.append_basic_block("lanes")
    builder.branch(body)
    builder.position_at_end(body)
    at = builder.phi(WORD)
    at.add_incoming(WORD(0), before)
    yield at
    following, after = builder.add(at, WORD(step)), builder.append_basic_block("lanes.end")
    at.add_incoming(following, builder.block)
    branch = builder.cbranch(builder.icmp_signed("<", following, length), body, after)
    # These loops turn a few times, so unrolling them would only cost compile time.
    module = builder.module
    hint = module.add_metadata([ir.MetaDataString(module, "llvm.loop.unroll.disable")])
    identity = ir.values.MDValue(module, [], name=str(len(module.metadata)))
    identity.operands = (identity, hint)
    branch.set_metadata("llvm.loop", identity)
    builder.position_at_end(after)


def _address(builder: ir.IRBuilder, data: ir.Value, at: ir.Value, kind: ir.VectorType) -> ir.Value:
    elements = builder.bitcast(data, kind.element.as_pointer())
    return builder.bitcast(builder.gep(elements, [at], source_etype=kind.element), kind.as_pointer())
