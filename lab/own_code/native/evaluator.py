"""What runs inside the user's program: it answers the requests in the mailbox, with no Python at hand."""

from __future__ import annotations

from lab.core.state import State
from problems.engine.compiled import call, step
from problems.engine.memory import Indices, Matrix, Vector, address_of, indices_at, matrix_at, record

# The requests, as the files in include/ number them.
EVALUATE, NEXT, LAST_POPULATION, CLAIM, START, DONE = range(1, 7)
_GET_DIRECT_BUFFER_ADDRESS = 230  # its place in JNI's table of functions


@record
class SharedState(State):
    """A run's state in memory that two processes map, each at an address of its own."""

    # The words that hold an offset into that memory, or into the code, until START makes it an address.
    _data_words: Indices
    _code_words: Indices

    _point: Vector
    _in_this_iteration: int
    _most_in_an_iteration: int

    # The mailbox, as in include/link.h. Its rows follow the record.
    _rows_at: int
    _request: int
    _count: int
    _stopped: int
    _moved: int
    _told_iteration: int
    _told_progress: float
    _wants_population: int
    _starting: int


def serve(task: SharedState, code: int, java: int, buffer: int) -> int:
    if buffer:  # Java cannot tell where its buffer is, but native code can ask
        functions = indices_at(indices_at(java, 1)[0], _GET_DIRECT_BUFFER_ADDRESS + 1)
        return call(functions[_GET_DIRECT_BUFFER_ADDRESS], java, buffer)
    if task._request == EVALUATE:
        evaluate(task, matrix_at(task._rows_at, task._count, task.dimension + 1, task.dimension + 1, 0))
    elif task._request == NEXT:
        next_iteration(task)
    else:
        relocate(task, address_of(task._data_words), len(task._data_words), address_of(task))
        relocate(task, address_of(task._code_words), len(task._code_words), code)
        task._starting = 0
    return 0


@step
def relocate(task: SharedState, table_at: int, count: int, base: int) -> None:
    table = indices_at(address_of(task) + table_at, count)
    for i in range(count):
        indices_at(address_of(task) + table[i], 1)[0] += base


@step
def evaluate(task: SharedState, rows: Matrix) -> None:
    """One point at a time, as over the line protocol."""
    x, value, origin = task._point, task._one_value, address_of(task._centre)
    task._moved = 0
    for i in range(len(rows)):
        if task.evaluations >= task._evaluation_limit:
            task._stopped = 1
            return
        row, repairs = rows[i], task._repairs
        for j in range(len(x)):
            x[j] = row[j + 1]
        call(task._evaluator, address_of(task), address_of(x), 1, address_of(value), origin, 0, 0)
        row[0] = value[0]
        if task._repairs != repairs:
            task._moved = 1
            for j in range(len(x)):
                row[j + 1] = x[j]
        task._in_this_iteration += 1
        if task._in_this_iteration > task._most_in_an_iteration:
            task._stopped = 1
            return


@step
def next_iteration(task: SharedState) -> None:
    """`Task.next_iteration` and `Task.progress`, without the calls back to Python."""
    if task.iteration == task._next_sample:
        task._watched_at, task._watched_rows = task._rows_at + 8, task._count
        task._watched_stride = task.dimension + 1
        call(task._diversity_sampler, address_of(task))
    if task.iteration >= task._iteration_limit or task.evaluations >= task._evaluation_limit:
        task._stopped = 1
        return
    by_iterations = task.iteration / max(task._iteration_limit - 1, 1)
    task._told_progress = to_15_decimals(max(by_iterations, task.evaluations / task._evaluation_limit))
    task._iteration += 1
    task._told_iteration, task._in_this_iteration = task.iteration, 0
    task._wants_population = int(task.iteration == task._next_sample)


@step
def to_15_decimals(share: float) -> float:
    """Python's `round(share, 15)` for a share from 0 to 1, which is what the line protocol sends."""
    scaled = share * 1e15
    whole = int(scaled)
    excess = scaled - whole - 0.5
    if excess == 0:  # the product's own rounding error decides, and it can be had exactly (Dekker 1971)
        a, b = high_half(share), high_half(1e15)
        excess = a * b - scaled + a * (1e15 - b) + (share - a) * b + (share - a) * (1e15 - b)
    return (whole + int(excess > 0 or (excess == 0 and whole & 1 == 1))) / 1e15


@step
def high_half(x: float) -> float:
    spread = x * (2.0**27 + 1)
    return spread - (spread - x)
