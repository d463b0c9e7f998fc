"""A user's own `@njit` objective, called from the evaluator without passing through Python."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from numba import _helperlib
from numba.core import errors, types

from lab.core.callbacks import RAISED, call_python
from lab.core.lowering import bindings  # noqa: F401  (it registers `call_python`)
from problems import checks
from problems.engine.compiled import call
from problems.engine.jit import entry
from problems.engine.memory import Record, Vector, address_of, matrix_at, new_vector, record, values_of


@record
class Jitted(Record):
    _function: int
    _point: Vector  # a copy, which the function may change
    _answer: Vector  # its value, and then room for Numba's account of an exception
    _through_python: int


def _batch(data: Jitted, address: int, count: int, stride: int, results: int) -> int:
    length, point, answer = len(data._point), address_of(data._point), address_of(data._answer)
    points = matrix_at(address, count, length, stride, results)
    for i in range(count):
        data._point[:] = points[i]
        # Numba's convention: places for the result and an exception, then the fields of the array.
        if call(data._function, answer, answer + 8, 0, 0, length, 8, point, length, 8) & 0xFFFFFFFF:
            data._point[:] = points[i]  # it has raised, and only Python can say what
            if call_python(data._through_python, 0) == RAISED:
                return RAISED
        values_of(points)[i] = data._answer[0]
    return 0


def kernel(function: Any, dimension: int) -> tuple[int, Jitted] | None:
    """As `Problem._kernel`, if Numba compiles this as a function of one point that returns a float."""
    if len(inspect.signature(function.py_func).parameters) != 1:
        return None
    try:
        function.get_call_template((types.float64[::1],), {})
    except errors.NumbaError:
        return None  # the first call will say what is wrong
    found = function.overloads.get((types.float64[::1],)) or function.overloads.get((types.float64[:],))
    if found is None or found.objectmode or found.signature.return_type != types.float64:
        return None
    data, point, answer = Jitted(), new_vector(dimension), new_vector(2)

    def through_python(_: int) -> int:
        answer[0] = checks.one_value(function(point.copy()))
        return 0

    data._function = found.library.get_pointer_to_function(found.fndesc.llvm_func_name)
    data._point, data._answer, data._through_python = point, answer, id(through_python)
    vars(data)["kept"] = through_python
    return entry(_batch, Path(__file__).parents[1]), data


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Inside `@njit`, `random` and `numpy.random` are streams of Numba's own."""
    streams = _helperlib.rnd_get_py_state_ptr(), _helperlib.rnd_get_np_state_ptr()
    before = [_helperlib.rnd_get_state(each) for each in streams]
    for offset, stream in enumerate(streams):
        _helperlib.rnd_seed(stream, (seed + offset) % 2**32)
    try:
        yield
    finally:
        for stream, state in zip(streams, before, strict=True):
            _helperlib.rnd_set_state(stream, state)
