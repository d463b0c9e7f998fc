"""The compiled forms of those methods of `Task` that check, copy or allocate in plain Python."""

from collections.abc import Callable
from typing import Any

from numba.core import cgutils, types
from numba.extending import overload_method

from lab.core.bounds import all_inside
from lab.core.callbacks import RAISED, call_python, pass_on_exception
from problems.engine.binding import binds
from problems.engine.compiled import call, step
from problems.engine.jit import STEP_OPTIONS
from problems.engine.kinds import VECTOR, MatrixType, lanes_of, positions_from, unpack
from problems.engine.lanes import DOUBLE, WIDTH, WORD, Lanes, Variable, loop
from problems.engine.memory import (
    LANES,
    address_of,
    indices_at,
    matrix_at,
    padded,
    stride_of,
    values_of,
    vector_at,
)
from problems.engine.records import RecordType


@binds(call_python, lambda *_: types.int64)
def _call_python(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    python = context.get_python_api(builder)  # compiled code never lets go of the interpreter's lock
    argument = python.long_from_longlong(arguments[1])
    answer = python.call_function_objargs(builder.inttoptr(arguments[0], python.pyobj), [argument])
    python.decref(argument)
    result = cgutils.alloca_once_value(builder, WORD(RAISED))
    with builder.if_then(cgutils.is_not_null(builder, answer), likely=True):
        builder.store(python.long_as_longlong(answer), result)
        python.decref(answer)
    return builder.load(result)


@binds(pass_on_exception, lambda: types.none)
def _pass_on_exception(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    with builder.if_then(cgutils.true_bit):
        context.call_conv.return_exc(builder)
    return context.get_dummy_value()


@binds(all_inside, lambda *_: types.boolean)
def _all_inside(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Down the columns, a block of lanes at a time, so that the limits stay in registers."""
    data, rows, columns, stride, _ = unpack(builder, arguments[0])
    last = Lanes.splat(builder, builder.sitofp(columns, DOUBLE), WIDTH)
    outside = Variable(last < 0.0)
    with loop(builder, columns) as column:
        lower, upper = (lanes_of(context, builder, VECTOR, limit, column, WIDTH) for limit in arguments[1:])
        here = Variable(last < 0.0)
        with loop(builder, rows, step=1) as row:
            x = Lanes.load(builder, data, builder.add(builder.mul(row, stride), column), DOUBLE, WIDTH)
            here.set(here.get() | ~((x >= lower) & (x <= upper)))
        outside.set(outside.get() | (here.get() & (positions_from(builder, column, WIDTH) < last)))
    return builder.not_(outside.get().any())


@step
def _allocate(task: Any, doubles: int) -> int:
    address = call_python(task._allocator, doubles)
    if address == RAISED:
        pass_on_exception()
    return address


@step
def _evaluate(task: Any, points: int, count: int, values: int, origin: Any, relaxed: int) -> None:
    origins = address_of(origin), stride_of(origin)
    status = call(task._evaluator, address_of(task), points, count, values, origins[0], origins[1], relaxed)
    if status == RAISED:
        pass_on_exception()


def _method(name: str) -> Callable[[Any], Any]:
    return overload_method(RecordType, name, **STEP_OPTIONS)


@_method("table")
def _table(task: Any, rows: Any, columns: Any) -> Any:
    def table(task: Any, rows: int, columns: int) -> Any:
        size = rows * padded(columns)
        data = _allocate(task, size + rows + LANES)
        return matrix_at(data, rows, columns, padded(columns), data + 8 * size)

    return table


@_method("vector")
def _vector(task: Any, length: Any) -> Any:
    return lambda task, length: vector_at(_allocate(task, length), length)


@_method("indices")
def _indices(task: Any, length: Any) -> Any:
    def indices(task: Any, length: int) -> Any:
        result = indices_at(_allocate(task, length), length)
        for i in range(length):
            result[i] = i
        return result

    return indices


@_method("evaluate")
def _evaluate_method(task: Any, x: Any, origin: Any = None) -> Any:
    def from_centre(task: Any, x: Any, origin: Any = None) -> Any:
        return task.evaluate(x, task._centre)

    def many(task: Any, x: Any, origin: Any = None) -> Any:
        _evaluate(task, address_of(x), len(x), address_of(values_of(x)), origin, 0)
        return values_of(x)

    def one(task: Any, x: Any, origin: Any = None) -> Any:
        _evaluate(task, address_of(x), 1, address_of(task._one_value), origin, 0)
        return task._one_value[0]

    if origin is None or isinstance(origin, types.Omitted):
        return from_centre
    return many if isinstance(x, MatrixType) else one


@_method("probe")
def _probe(task: Any, x: Any) -> Any:
    def probe(task: Any, x: Any) -> Any:
        _evaluate(task, address_of(x), 1, address_of(task._one_value), task._centre, 1)
        return task._one_value[0]

    return probe


@_method("watch")
def _watch(task: Any, population: Any, values: Any) -> Any:
    def watch(task: Any, population: Any, values: Any) -> None:
        task._watched_at, task._watched_rows = address_of(population), len(population)
        task._watched_stride, task._watched_values = stride_of(population), address_of(values)

    return watch


@_method("_sample_diversity")
def _sample_diversity(task: Any) -> Any:
    return lambda task: call(task._diversity_sampler, address_of(task))


@_method("_report_iteration")
def _report_iteration(task: Any) -> Any:
    def report(task: Any) -> None:
        if call_python(task._after_iteration, 0) == RAISED:
            pass_on_exception()

    return report
