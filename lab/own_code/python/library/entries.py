"""Where Python and the task's evaluator enter compiled code. Importing this fills the registry."""

from typing import Any

import numpy as np

from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library import containers, heap, standard, task  # noqa: F401  (they register their stand-ins)
from lab.own_code.python.library.arrays.basics import as_array, copied, flat, is_array, product
from lab.own_code.python.library.chance import numpy_draws, python_draws  # noqa: F401  (as above)
from lab.own_code.python.primitives.memory import array_at, element_of, peek, poke
from lab.own_code.python.primitives.values import ask, is_bool, is_number, refuse, subject, to_float
from lab.own_code.python.session import Session
from problems.constraints import CEILING, TOLERANCE


def search() -> None:
    ask(Session.deliver, subject()(task.current()))


def finish_search(dimension: int) -> None:
    ask(Session.hand_over_population, task.watched_rows(dimension))
    heap.release()


def release() -> None:
    heap.release()


def kernel(dimension: int, address: int, count: int, stride: int, results: int) -> None:
    """As `problems.built_in.kernel`, whose data is here just the dimension."""
    function, arguments, constraints, vectorized = subject()
    points = array_at(address, float, (count, dimension), (stride, 1), False)
    values = array_at(results, float, (count,), (1,), False)
    try:
        if vectorized:
            found = as_array(function(copied(points), *arguments), float)
            if product(found.shape) != count or max(found.shape) != count:
                raise NeedsPython("a vectorized objective does not give one value a row")
            values[:] = flat(found)
        else:
            for i in range(count):
                poke(values, i, _one_value(function(copied(peek(points, i)), *arguments)))
        if constraints is not None:
            for i in range(count):
                violation = np.sum(np.maximum(_excesses(constraints(copied(peek(points, i)))), 0.0))
                if not violation <= TOLERANCE:
                    poke(values, i, CEILING * (1.0 + violation))
    except NeedsPython:
        ask(Session.evaluate_plainly, points, results)


def _one_value(value: Any) -> Any:
    if is_number(value):
        return to_float(value)
    if not is_array(value):
        refuse("the objective must return one number, and it returns {}", value)
    if product(value.shape) != 1:
        raise NeedsPython("the objective does not return one number")
    return to_float(peek(flat(value), 0))


def _excesses(values: Any) -> Any:
    parts = values if isinstance(values, (list, tuple)) else (values,)
    for part in parts:
        if _is_switch(part):
            raise NeedsPython("constraints return truth values")
    return as_array(parts, float)


def _is_switch(x: Any) -> Any:
    return is_bool(x) if is_number(x) else is_array(x) and element_of(x) is bool
