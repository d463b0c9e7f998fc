"""The quick way from plain Python to the evaluator: machine code that reads an array or a list as it lies.

It relies on the layouts that NumPy's and Python's C interfaces publish.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from lab.core.callbacks import RAISED, pass_on_exception
from lab.core.lowering import bindings  # noqa: F401  (it registers `pass_on_exception`)
from lab.core.state import State
from problems.engine.compiled import call, compiling, step
from problems.engine.jit import compile_function
from problems.engine.memory import Record, Vector, address_of, indices_at, new_vector, record, vector_at

_HEADER = object.__basicsize__  # its last word is the object's class
_DOUBLE = np.dtype(float)


@record
class Shortcut(Record):
    _task: int
    _evaluator: int
    _centre: Vector
    _point: Vector
    _value: Vector
    _array: int
    _doubles: int
    _list: int
    _float: int
    _numpy_float: int


@step
def _class_of(thing: int) -> int:
    return int(indices_at(thing + _HEADER - 8, 1)[0])


@step
def _read(way: Shortcut, thing: int) -> bool:
    """Whether this is one point of floats, which is then copied."""
    point, words = way._point, indices_at(thing + _HEADER, 6)
    if _class_of(thing) == way._array:
        data, ndim, shape, strides, dtype = words[0], words[1] & 0xFFFFFFFF, words[2], words[3], words[5]
        if ndim != 1 or dtype != way._doubles or indices_at(shape, 1)[0] != len(point):
            return False
        stride = indices_at(strides, 1)[0]
        for j in range(len(point)):
            point[j] = vector_at(data + j * stride, 1)[0]
        return True
    if _class_of(thing) != way._list or words[0] != len(point):
        return False
    items = indices_at(words[1], len(point))
    for j in range(len(point)):
        if _class_of(items[j]) != way._float and _class_of(items[j]) != way._numpy_float:
            return False
        point[j] = vector_at(items[j] + _HEADER, 1)[0]
    return True


def _evaluate(way: Shortcut, thing: int) -> float:
    if not _read(way, thing):
        return math.nan
    point, value, centre = address_of(way._point), address_of(way._value), address_of(way._centre)
    if call(way._evaluator, way._task, point, 1, value, centre, 0, 0) == RAISED:
        pass_on_exception()
    return float(way._value[0])


@cache
def machine_code() -> Callable[[int, int], float]:
    with compiling:
        return compile_function(_evaluate, Shortcut, 2**40, (Path(__file__).parents[1],))


def shortcut(task: State) -> tuple[Callable[[int], float], Any]:
    """A function from an object's `id` to its value, or to NaN if it is no point; and what that works on."""
    way = Shortcut()
    way._task, way._evaluator, way._centre = address_of(task), task._evaluator, task._centre
    way._point, way._value = new_vector(task.dimension), np.zeros(1)
    way._array, way._doubles, way._list = id(np.ndarray), id(_DOUBLE), id(list)
    way._float, way._numpy_float = id(float), id(np.float64)
    return partial(machine_code(), address_of(way)), way
