"""Numba types for vectors, matrices and unevaluated expressions over them.

They are bare pointers into memory that Python owns: no reference counts and no bounds checks.
Every vector can be read one block of lanes past its end; a padded one can be written there too.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import models, register_model

from problems.engine.lanes import DOUBLE, WORD, Lanes, constant

# What each operation does to its operands' lanes, by the name that expression types carry.
OPERATIONS: dict[str, Callable[..., Lanes]] = {}


class Sequence(types.Type):
    """Anything that has one value a position."""

    is_mask = False


class VectorType(Sequence):
    def __init__(self, dtype: Any, padded: bool) -> None:
        self.dtype, self.padded = dtype, padded
        super().__init__(f"{'Vector' if padded else 'Part'}({dtype})")


class ExpressionType(Sequence):
    """An operation that is carried out when it is assigned or reduced, in one loop with all others."""

    def __init__(self, operation: str, operands: tuple[Any, ...], is_mask: bool = False) -> None:
        self.operation, self.operands, self.is_mask = operation, operands, is_mask
        super().__init__(f"{operation}({','.join(map(str, operands))})")


class MatrixType(types.Type):
    """Padded rows of doubles, with room for one value a row."""


VECTOR = VectorType(types.float64, padded=True)
PART = VectorType(types.float64, padded=False)
INDICES = VectorType(types.int64, padded=False)
MATRIX = MatrixType("Matrix")


@register_model(VectorType)
class _VectorModel(models.StructModel):
    def __init__(self, manager: Any, kind: VectorType) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), ("length", types.int64)])


@register_model(MatrixType)
class _MatrixModel(models.StructModel):
    def __init__(self, manager: Any, kind: MatrixType) -> None:
        pointer = types.CPointer(types.float64)
        sizes = [(name, types.int64) for name in ("length", "columns", "stride")]
        super().__init__(manager, kind, [("data", pointer), *sizes, ("values", pointer)])


@register_model(ExpressionType)
class _ExpressionModel(models.StructModel):
    def __init__(self, manager: Any, kind: ExpressionType) -> None:
        super().__init__(manager, kind, [(f"operand{i}", each) for i, each in enumerate(kind.operands)])


def pack(context: Any, builder: ir.IRBuilder, kind: Any, members: list[ir.Value]) -> ir.Value:
    return cgutils.make_anonymous_struct(builder, members, context.get_value_type(kind))


def unpack(builder: ir.IRBuilder, value: ir.Value) -> list[ir.Value]:
    return [builder.extract_value(value, i) for i in range(len(value.type.elements))]


def length_of(builder: ir.IRBuilder, kind: Any, value: ir.Value) -> ir.Value:
    """An expression is as long as its first operand that has a length."""
    if not isinstance(kind, ExpressionType) or kind.operation == "slice":
        return builder.extract_value(value, 1)
    index, operand = next((i, each) for i, each in enumerate(kind.operands) if isinstance(each, Sequence))
    return length_of(builder, operand, builder.extract_value(value, index))


def lanes_of(
    context: Any, builder: ir.IRBuilder, kind: Any, value: ir.Value, at: ir.Value, width: int
) -> Lanes:
    """The lanes of a vector, an expression or a plain number from position `at` on."""
    if not isinstance(kind, Sequence):
        scalar = (
            value if isinstance(kind, types.Boolean) else context.cast(builder, value, kind, types.float64)
        )
        return Lanes.splat(builder, scalar, width)
    members = unpack(builder, value)
    if isinstance(kind, VectorType):
        return Lanes.load(builder, members[0], at, context.get_value_type(kind.dtype), width).numbers()
    assert isinstance(kind, ExpressionType)
    if kind.operation == "slice":
        return lanes_of(context, builder, kind.operands[0], members[0], builder.add(at, members[2]), width)
    if kind.operation == "positions":
        return positions_from(builder, at, width)
    operands = zip(kind.operands, members, strict=True)
    return OPERATIONS[kind.operation](*(lanes_of(context, builder, *each, at, width) for each in operands))


def positions_from(builder: ir.IRBuilder, at: ir.Value, width: int) -> Lanes:
    first = Lanes.splat(builder, builder.sitofp(at, DOUBLE), width)
    return first + constant(builder, [float(lane) for lane in range(width)])


def scalar_of(context: Any, builder: ir.IRBuilder, kind: Any, value: ir.Value) -> Lanes:
    return lanes_of(context, builder, kind, value, WORD(0), 1)
