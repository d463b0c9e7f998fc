"""Memory that Python owns and compiled code works on: padded arrays, and records that point to them."""

import ctypes
import operator
from typing import Any, ClassVar, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from problems.engine.compiled import step

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]

LANES = 8
_WORDS = {"int": 1, "float": 1, "Vector": 2, "Indices": 2, "Matrix": 5}


@step
def padded(length: int) -> int:
    return (length + LANES - 1) & -LANES


def new_vector(length: int) -> Vector:
    """Zeros that start on a cache line, with padding and one more block of lanes behind them."""
    block = np.zeros(padded(length) + 2 * LANES)
    start = -address_of(block) // 8 % LANES
    return block[start : start + length]


def new_matrix(rows: int, columns: int) -> Matrix:
    stride = padded(columns)
    return new_vector(rows * stride).reshape(rows, stride)[:, :columns]


def vector_from(values: Any) -> Vector:
    vector = new_vector(len(values))
    vector[:] = values
    return vector


def address_of(memory: Any) -> int:
    """Where a record or an array starts."""
    if isinstance(memory, Record):
        return ctypes.addressof(memory)
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(memory))  # several times quicker than asking NumPy
    except (TypeError, ValueError):  # it is read-only, empty or has gaps
        return int(memory.ctypes.data)


def stride_of(points: Any) -> int:
    """Doubles from one row to the next; 0 for a vector, which so stands for any number of equal rows."""
    return int(points.strides[0]) // 8 if points.ndim == 2 else 0


def snapshot(vector: Vector) -> Vector:
    """A copy in plain Python, where it may be kept; the vector itself in compiled code."""
    return vector.copy()


def half_words(vector: Vector, count: int) -> NDArray[np.int32]:
    """The same memory as `count` signed 32-bit integers."""
    return vector.view(np.int32)[:count]


def vector_at(address: int, length: int) -> Vector:
    raise NotImplementedError("compiled code only")


def indices_at(address: int, length: int) -> Indices:
    raise NotImplementedError("compiled code only")


def matrix_at(address: int, rows: int, columns: int, stride: int, values: int) -> Matrix:
    raise NotImplementedError("compiled code only")


def values_of(points: Matrix) -> Vector:
    """The room that a matrix has for one value a row."""
    raise NotImplementedError("compiled code only")


class Record(ctypes.Structure):
    """Fields that Python and compiled code share. Decorate a subclass with `record`."""

    layout: ClassVar[dict[str, tuple[str, int]]] = {}  # name: (type, offset)


RecordClass = TypeVar("RecordClass", bound=type[Record])


def record(cls: RecordClass) -> RecordClass:
    """Lay out the fields, annotated (as strings) with int, float, Vector, Indices or Matrix.

    A field `name` without an underscore is read-only; its owner writes to `_name`.
    """
    declared = {name: kind for name, kind in cls.__annotations__.items() if kind in _WORDS}
    fields: list[tuple[str, Any]] = []
    for name, kind in declared.items():
        stored = f"_{name.lstrip('_')}"
        if kind in ("int", "float"):
            fields.append((stored, ctypes.c_int64 if kind == "int" else ctypes.c_double))
        else:
            fields.append((f"{stored}_words", ctypes.c_int64 * _WORDS[kind]))
            setattr(cls, stored, _ArrayField(stored))
        if name != stored:
            setattr(
                cls,
                name,
                property(operator.attrgetter(stored if kind in ("int", "float") else f"{stored}_view")),
            )
    cls._fields_ = fields
    cls.layout = dict(cls.layout)
    for (name, kind), (stored, _) in zip(declared.items(), fields, strict=True):
        cls.layout[name] = cls.layout[f"_{name.lstrip('_')}"] = (kind, getattr(cls, stored).offset)
    return cls


class _ArrayField:
    """Keeps an array alive in the record, and tells compiled code where it is. Reading is a plain lookup."""

    def __init__(self, name: str) -> None:
        self._name, self._words = name, f"{name}_words"

    def __set__(self, owner: Record, array: NDArray[Any]) -> None:
        owner.__dict__[self._name] = array
        owner.__dict__[f"{self._name}_view"] = view = array.view()
        view.flags.writeable = False
        shape = array.shape if array.ndim == 1 else (*array.shape, stride_of(array), 0)
        setattr(owner, self._words, (address_of(array), *shape))
