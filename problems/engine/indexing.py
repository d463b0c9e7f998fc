"""Lengths, indices, slices and assignment on vectors and matrices, in compiled code."""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from problems.engine import maths
from problems.engine.binding import binds
from problems.engine.kinds import (
    MATRIX,
    VECTOR,
    ExpressionType,
    MatrixType,
    Sequence,
    VectorType,
    lanes_of,
    length_of,
    pack,
    unpack,
)
from problems.engine.lanes import DOUBLE, WIDTH, WORD, loop


@binds(
    len, lambda x: types.int64 if isinstance(x, Sequence | MatrixType) else None, (Sequence,), (MatrixType,)
)
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return length_of(builder, signature.args[0], arguments[0])


def _item_type(whole: Any, index: Any) -> Any:
    is_slice = index == types.slice2_type
    if not (is_slice or isinstance(index, types.Integer)):
        return None
    if isinstance(whole, MatrixType):
        return MATRIX if is_slice else VECTOR
    if isinstance(whole, VectorType):
        return VectorType(whole.dtype, padded=False) if is_slice else whole.dtype
    if isinstance(whole, ExpressionType) and is_slice:
        return ExpressionType("slice", (whole, types.int64, types.int64), whole.is_mask)
    if isinstance(whole, ExpressionType):
        return types.boolean if whole.is_mask else types.float64
    return None


_INDEXED = [(whole, index) for whole in (Sequence, MatrixType) for index in (types.Integer, types.SliceType)]


@binds(operator.getitem, _item_type, *_INDEXED)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Indices count from the front only; a slice may end at a negative position."""
    (kind, index_kind), (whole, index), result = signature.args, arguments, signature.return_type
    if isinstance(index_kind, types.SliceType):
        return pack(context, builder, result, _slice(builder, kind, whole, index))
    index = context.cast(builder, index, index_kind, types.int64)
    if isinstance(kind, MatrixType):
        return _row(context, builder, whole, index)
    if isinstance(kind, VectorType):
        return builder.load(builder.gep(builder.extract_value(whole, 0), [index]))
    return lanes_of(context, builder, kind, whole, index, 1).first()


def _slice(builder: Any, kind: Any, whole: ir.Value, bounds: ir.Value) -> list[ir.Value]:
    start, stop, _ = unpack(builder, bounds)
    length = length_of(builder, kind, whole)
    stop = builder.select(builder.icmp_signed("<", stop, WORD(0)), builder.add(stop, length), stop)
    count = builder.sub(builder.select(builder.icmp_signed("<", stop, length), stop, length), start)
    if isinstance(kind, ExpressionType):
        return [whole, count, start]
    if isinstance(kind, VectorType):
        return [builder.gep(builder.extract_value(whole, 0), [start]), count]
    data, _, columns, stride, values = unpack(builder, whole)
    return [
        builder.gep(data, [builder.mul(start, stride)]),
        count,
        columns,
        stride,
        builder.gep(values, [start]),
    ]


def _row(context: Any, builder: Any, matrix: ir.Value, index: ir.Value) -> ir.Value:
    data, _, columns, stride, _ = unpack(builder, matrix)
    return pack(context, builder, VECTOR, [builder.gep(data, [builder.mul(index, stride)]), columns])


def _assignment_type(whole: Any, index: Any, _: Any) -> Any:
    by_index = isinstance(index, types.Integer) and isinstance(whole, VectorType | MatrixType)
    return types.none if by_index or (whole == VECTOR and index == types.slice2_type) else None


@binds(operator.setitem, _assignment_type, *((*each, types.Any) for each in _INDEXED))
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """`vector[i] = number`, `matrix[i] = expression`, or `vector[:] = expression` (no other slice)."""
    (kind, index_kind, source_kind), (target, index, source) = signature.args, arguments
    if isinstance(index_kind, types.Integer):
        index = context.cast(builder, index, index_kind, types.int64)
        if isinstance(kind, VectorType):
            number = context.cast(builder, source, source_kind, kind.dtype)
            builder.store(number, builder.gep(builder.extract_value(target, 0), [index]))
            return context.get_dummy_value()
        target = _row(context, builder, target, index)
    data, length = unpack(builder, target)
    with loop(builder, length) as at:
        lanes_of(context, builder, source_kind, source, at, WIDTH).numbers().store(data, at)
    return context.get_dummy_value()


@binds(maths.scratch, lambda: VECTOR)
def _scratch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = cgutils.alloca_once(builder, DOUBLE, size=maths.SCRATCH_LENGTH)
    cgutils.memset(builder, data, WORD(8 * maths.SCRATCH_LENGTH), 0)
    return pack(context, builder, VECTOR, [data, WORD(maths.SCRATCH_LENGTH)])
