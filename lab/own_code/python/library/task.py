"""The task, as compiled code sees it: the address of the very record that `lab.core.task.Task` is."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from lab.core.callbacks import RAISED
from lab.core.state import UNLIMITED
from lab.core.streams import NORMAL, RAW, UNIFORM
from lab.core.task import Task
from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library import heap, lists
from lab.own_code.python.library.arrays.basics import as_array, assign, copied, full, is_array, new_array
from lab.own_code.python.library.arrays.functions import to_list
from lab.own_code.python.library.chance.streams import generator_state
from lab.own_code.python.primitives.memory import (
    address_of,
    array_at,
    c_call,
    element_of,
    first_item,
    has_one_kind,
    is_never_filled,
    is_shared,
    item_words,
    load,
    load_half,
    owner_of,
    pass_on_exception,
    peek,
    poke,
    store,
    strides_of,
    symbol,
    view,
)
from lab.own_code.python.primitives.values import (
    at_start,
    fields,
    from_bits,
    is_constant,
    is_number,
    pack,
    refuse,
    result_of,
    simd,
    to_float,
    whole,
)
from lab.own_code.python.registry import attribute, method, separate
from lab.own_code.python.session import Session
from problems.engine import memory
from problems.errors import InputError

# The word at which each field of the task starts.
AT = SimpleNamespace(**{name.lstrip("_"): offset // 8 for name, (_, offset) in Task.layout.items()})
# What `task.watch` was given, in the module's state: a table, or a list of arrays or of lists.
_FORM, _START, _ROWS, _ROW_WORDS, _ITEM_WORDS = range(heap.FIRST_FREE_WORD, heap.FIRST_FREE_WORD + 5)
_NOTHING, _TABLE, _ARRAYS, _LISTS = range(4)


def _address(session: Session) -> int:
    return memory.address_of(session.task)


def _seed(session: Session) -> int:
    if session.task.seed >= 2**63:
        raise NeedsPython("the seed is too large for 64 bits")
    return session.task.seed


def _generator(session: Session) -> int:
    return session.keep(np.frombuffer(generator_state(session.task.rng), dtype=np.int64).copy())


def _room(session: Session) -> int:
    """Padded rows for one point, where it came from, and its value."""
    return session.keep(memory.new_matrix(3, session.task.dimension))


def current() -> Any:
    store(symbol("state"), _FORM, _NOTHING)
    return pack(Task, at_start(_address))


def _get(task: Any, field: int) -> Any:
    return load(fields(task)[0], field, "task")


def _set(task: Any, field: int, value: int) -> None:
    store(fields(task)[0], field, value, "task")


def _number_field(name: str) -> None:
    field = getattr(AT, name)
    attribute(Task, name)(lambda task: _get(task, field))


def _vector_field(name: str) -> None:
    field, shown = getattr(AT, name), f"task.{name}"
    attribute(Task, name)(
        lambda task: array_at(_get(task, field), float, (task.dimension,), (1,), False, shown)
    )


for _name in ("dimension", "population", "iteration", "evaluations", "discrete"):
    _number_field(_name)
for _name in ("lower", "upper", "width"):
    _vector_field(_name)
attribute(Task, "seed")(lambda task: at_start(_seed))
attribute(Task, "rng")(lambda task: pack(np.random.Generator, at_start(_generator)))
attribute(Task, "remaining")(lambda task: _get(task, AT.evaluation_limit) - task.evaluations)
attribute(Task, "max_iterations")(lambda task: _limit(_get(task, AT.iteration_limit)))
attribute(Task, "max_evaluations")(lambda task: _limit(_get(task, AT.evaluation_limit)))


def _limit(value: int) -> int | None:
    return None if value == UNLIMITED else value


@attribute(Task, "progress")
def _progress(task: Any) -> Any:
    by_iterations = max(task.iteration - 1, 0) / max(_get(task, AT.iteration_limit) - 1, 1)
    return max(by_iterations, task.evaluations / _get(task, AT.evaluation_limit))


@method(Task, "next_iteration")
def _next_iteration(task: Any) -> bool:
    if task.iteration == _get(task, AT.next_sample):
        _sample_diversity(task)
    if task.iteration >= _get(task, AT.iteration_limit) or task.remaining <= 0:
        return False
    _set(task, AT.iteration, task.iteration + 1)
    return True


# The task's own random numbers: see `lab.core.streams`.


def _draw(task: Any, kind: int, count: int) -> Any:
    cursors = _get(task, AT.cursors)
    start = load(cursors, kind, "stream")
    if start + count > load(cursors, 3 + kind, "stream"):
        start = c_call(_get(task, AT.refill), fields(task)[0], kind)
    store(cursors, kind, start + count, "stream")
    return array_at(
        _get(task, AT.pools) + 8 * (kind * _get(task, AT.pools + 3) + start), float, (count,), (1,), False
    )


method(Task, "uniform")(lambda task: to_float(peek(_draw(task, UNIFORM, 1), 0)))
method(Task, "integer")(lambda task, count: int(task.uniform() * count))
method(Task, "uniforms")(lambda task: copied(_draw(task, UNIFORM, task.dimension)))
method(Task, "normals")(lambda task: copied(_draw(task, NORMAL, task.dimension)))
method(Task, "points")(lambda task, count: full((count, task.dimension), 0.0))


@method(Task, "chances")
def _chances(task: Any, probability: Any) -> Any:
    halves, numbers = (
        address_of(_draw(task, RAW, (task.dimension + 1) >> 1)),
        new_array((task.dimension,), int),
    )
    for j in simd(len(numbers)):
        poke(numbers, j, (load_half(halves + 4 * j) << 32) >> 32)
    return numbers < (probability - 0.5) * 4294967296.0


@method(Task, "random_points")
@separate
def _random_points(task: Any, count: Any) -> Any:
    points, lower, width = new_array((whole(count), task.dimension), float), task.lower, task.width
    for point in points:
        shares = _draw(task, UNIFORM, len(point))
        for j in range(len(point)):
            poke(point, j, peek(lower, j) + peek(width, j) * peek(shares, j))
    return points


# Evaluating


def _wrong_shape(dimension: int, shape: Any) -> None:
    raise InputError(
        f"task.evaluate takes a point of {dimension} numbers or an (n, {dimension}) array, not shape {shape}."
    )


def _is_number_of(x: Any) -> Any:
    """For `result_of` only: a truth value if the list holds nothing but numbers."""
    return False if is_never_filled(x) or is_number(peek(x, 0)) else 1


def _padded_rows(count: int, dimension: int) -> Any:
    stride = (dimension + 7) & -8
    return view(full(count * stride + memory.LANES, 0.0), 0, (count, dimension), (stride, 1))


@method(Task, "evaluate")
@separate
def _evaluate(task: Any, x: Any, origin: Any = None) -> Any:
    dimension, stride = task.dimension, (task.dimension + 7) & -8
    is_flat_list = isinstance(x, list) and result_of(_is_number_of, x) is bool
    given = x if is_flat_list else as_array(x, float)
    shape = (len(x),) if is_flat_list else given.shape
    if len(shape) > 2 or shape[-1] != dimension:
        _wrong_shape(dimension, shape)
    if len(shape) == 1:
        count, room = 1, array_at(at_start(_room), float, (3, dimension), (stride, 1), False)
        points, origins, values = peek(room, 0), peek(room, 1), peek(room, 2)
        for j in simd(dimension):
            poke(points, j, to_float(peek(given, j)))
    else:
        count, points, values = (
            len(given),
            _padded_rows(len(given), dimension),
            new_array((len(given),), float),
        )
        origins = points if origin is None else _padded_rows(count, dimension)
        assign(points, given)
    if origin is not None:
        assign(origins, origin)
    source = (_get(task, AT.centre), 0) if origin is None else (address_of(origins), stride)
    repairs, evaluator = _get(task, AT.repairs), _get(task, AT.evaluator)
    if (
        c_call(evaluator, fields(task)[0], address_of(points), count, address_of(values), *source, 0)
        == RAISED
    ):
        pass_on_exception()
    if _get(task, AT.repairs) != repairs:
        _write_back(points, x)
    return to_float(peek(values, 0)) if len(shape) == 1 else values


def _write_back(repaired: Any, original: Any) -> None:
    if not (isinstance(original, list) or (is_array(original) and element_of(original) is float)):
        return
    if is_shared(original):
        raise NeedsPython("task.evaluate repairs a point that lives on from one run to the next")
    if is_array(original):
        assign(original, repaired)
    elif repaired.ndim == 1:
        for j in range(len(original)):
            poke(original, j, to_float(peek(repaired, j)))
    else:
        for i in range(len(original)):
            poke(original, i, _renewed(peek(original, i), peek(repaired, i)))


def _renewed(old: Any, row: Any) -> Any:
    return copied(row) if is_array(old) else to_list(row)


# Diversity


@method(Task, "watch")
def _watch(task: Any, population: Any, values: Any = None) -> None:
    state = symbol("state")
    store(state, heap.KEPT, owner_of(population))
    if is_array(population) and population.ndim == 2 and element_of(population) is float:
        store(state, _FORM, _TABLE if population.shape[1] == task.dimension else _NOTHING)
        store(state, _START, address_of(population))
        store(state, _ROWS, len(population))
        store(state, _ROW_WORDS, strides_of(population)[0])
        store(state, _ITEM_WORDS, strides_of(population)[1])
    elif isinstance(population, list) and not is_never_filled(population):
        form = result_of(_row_form, population)
        store(state, _FORM, _ARRAYS if form is int else _LISTS)
        store(state, _ROW_WORDS, item_words(population))
        store(state, _ITEM_WORDS, 1 if form is int else item_words(first_item(population)))
    elif not isinstance(population, list):
        _cannot_watch()


def _cannot_watch() -> None:
    refuse("task.watch compiles for an (n, D) array of floats, or a list of such rows. Pass it one of those")


def _row_form(population: Any) -> Any:
    """For `result_of` only: an int for rows that are arrays, and a float for lists."""
    if not has_one_kind(population):
        _cannot_watch()
    row = peek(population, 0)
    if is_array(row) and row.ndim == 1 and element_of(row) is float and is_constant(strides_of(row)[0]):
        return 0
    if not (isinstance(row, list) and has_one_kind(row) and result_of(peek, row, 0) is float):
        _cannot_watch()
    return 0.0


@separate
def watched_rows(dimension: int) -> Any:
    """A copy of the population that was named; it has no rows if there is none."""
    state = symbol("state")
    form, population, row_words = load(state, _FORM), load(state, heap.KEPT), load(state, _ROW_WORDS)
    count = (
        0 if form == _NOTHING else load(state, _ROWS) if form == _TABLE else load(population, lists.LENGTH)
    )
    rows = new_array((count, dimension), float)
    for i in range(count):
        start, length = load(state, _START) + 8 * i * row_words, dimension
        if form != _TABLE:
            item = load(population, lists.ITEMS) + 8 * i * row_words
            start = load(item, 1) if form == _ARRAYS else load(load(item, 0), lists.ITEMS)
            length = load(item, 2) if form == _ARRAYS else load(load(item, 0), lists.LENGTH)
        if length != dimension:
            return view(rows, 0, (0, dimension), (dimension, 1))
        for j in range(dimension):
            poke(peek(rows, i), j, from_bits(load(start, j * load(state, _ITEM_WORDS))))
    return rows


@separate
def _sample_diversity(task: Any) -> None:
    rows = watched_rows(task.dimension)
    _set(task, AT.watched_at, address_of(rows))
    _set(task, AT.watched_rows, len(rows))
    _set(task, AT.watched_stride, task.dimension)
    c_call(_get(task, AT.diversity_sampler), fields(task)[0])
    _set(task, AT.watched_rows, 0)
