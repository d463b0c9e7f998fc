"""Records (see `problems.engine.memory`), raw addresses and calls by address, in compiled code."""

from functools import cache
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox

from problems.engine import compiled, memory
from problems.engine.binding import binds
from problems.engine.kinds import INDICES, MATRIX, PART, VECTOR, MatrixType, VectorType, pack, unpack
from problems.engine.lanes import HALF_WORD, WORD

_FIELD_TYPES = {
    "int": types.int64,
    "float": types.float64,
    "Vector": VECTOR,
    "Indices": INDICES,
    "Matrix": MATRIX,
}


class RecordType(types.Type):
    """A pointer to a record."""

    def __init__(self, name: str, layout: dict[str, tuple[str, int]]) -> None:
        self.layout = layout
        super().__init__(f"Record({name})")


@cache
def record_type(record: type[memory.Record]) -> RecordType:
    """Subclasses that add no fields share a type, and so their compiled steps."""
    owner = next(each for each in record.__mro__ if "layout" in vars(each))
    return RecordType(owner.__name__, record.layout)


register_model(RecordType)(models.OpaqueModel)


@unbox(RecordType)
def _unbox_address(kind: RecordType, address: Any, c: Any) -> NativeValue:
    return NativeValue(c.builder.inttoptr(c.pyapi.long_as_longlong(address), c.context.get_value_type(kind)))


@infer_getattr
class _Fields(AttributeTemplate):
    key = RecordType

    def generic_resolve(self, kind: RecordType, name: str) -> Any:
        return _FIELD_TYPES[kind.layout[name][0]] if name in kind.layout else None


def _field(context: Any, builder: Any, kind: RecordType, record: ir.Value, name: str) -> tuple[Any, ir.Value]:
    type_name, offset = kind.layout[name]
    field_type = _FIELD_TYPES[type_name]
    pointer = builder.gep(record, [WORD(offset)])
    return field_type, builder.bitcast(pointer, context.get_value_type(field_type).as_pointer())


@lower_getattr_generic(RecordType)
def _get_field(context: Any, builder: Any, kind: RecordType, record: ir.Value, name: str) -> ir.Value:
    return builder.load(_field(context, builder, kind, record, name)[1])


@lower_setattr_generic(RecordType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field_type, pointer = _field(context, builder, signature.args[0], arguments[0], name)
    builder.store(context.cast(builder, arguments[1], signature.args[1], field_type), pointer)


@binds(memory.address_of, lambda _: types.int64)
def _address_of(context: Any, builder: Any, signature: Any, arguments: Any) -> ir.Value:
    is_record = isinstance(signature.args[0], RecordType)
    return builder.ptrtoint(arguments[0] if is_record else builder.extract_value(arguments[0], 0), WORD)


@binds(memory.stride_of, lambda _: types.int64)
def _stride_of(context: Any, builder: Any, signature: Any, arguments: Any) -> ir.Value:
    return unpack(builder, arguments[0])[3] if isinstance(signature.args[0], MatrixType) else WORD(0)


@binds(memory.values_of, lambda _: PART)
def _values_of(context: Any, builder: Any, signature: Any, arguments: Any) -> ir.Value:
    _, rows, _, _, values = unpack(builder, arguments[0])
    return pack(context, builder, PART, [values, rows])


@binds(memory.snapshot, lambda kind: kind)
def _snapshot(context: Any, builder: Any, signature: Any, arguments: Any) -> ir.Value:
    return arguments[0]


@binds(memory.half_words, lambda *_: VectorType(types.int32, padded=False))
def _half_words(context: Any, builder: Any, signature: Any, arguments: Any) -> ir.Value:
    data = builder.bitcast(builder.extract_value(arguments[0], 0), HALF_WORD.as_pointer())
    return pack(context, builder, signature.return_type, [data, arguments[1]])


def _view(function: Any, kind: Any) -> None:
    @binds(function, lambda *_: kind)
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> ir.Value:
        members = zip(arguments, context.get_value_type(kind).elements, strict=True)
        return pack(
            context, builder, kind, [x if to == WORD else builder.inttoptr(x, to) for x, to in members]
        )


_view(memory.vector_at, VECTOR)
_view(memory.indices_at, INDICES)
_view(memory.matrix_at, MATRIX)


@binds(compiled.call, lambda *_: types.int64)
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> ir.Value:
    function = builder.inttoptr(arguments[0], ir.FunctionType(WORD, [WORD] * len(arguments[1:])).as_pointer())
    return builder.call(function, arguments[1:])
