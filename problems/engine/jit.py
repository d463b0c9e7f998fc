"""Compiling code that is written with steps, records and `problems.engine.maths`. This loads Numba."""

import inspect
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numba
from numba.extending import overload, overload_method

from problems.engine import arithmetic, compiled, indexing, reductions  # noqa: F401  (they register bindings)
from problems.engine.cache import OPTIONS, c_function, cache_for
from problems.engine.records import RecordType, record_type

STEP_OPTIONS = {"strict": False, "jit_options": {**OPTIONS, "forceinline": True}}


def _register_steps() -> None:
    while compiled.unregistered_steps:
        _register_step(compiled.unregistered_steps.pop())


def _register_step(function: Callable[..., Any]) -> None:
    @wraps(function)
    def implementation(*arguments: Any, **keywords: Any) -> Callable[..., Any]:
        return function

    if "self" in inspect.signature(function).parameters:
        overload_method(RecordType, function.__name__, **STEP_OPTIONS)(implementation)
    else:
        overload(function, **STEP_OPTIONS)(implementation)


@cache
def entry(function: Callable[..., int], *sources: Path) -> int:
    """The address of the function's machine code, compiled now or read from the disk cache.

    Its arguments must be annotated as `int` or as a record, and it must not raise. `sources` are
    the files or folders, other than its own file and this package, that hold steps which it calls.
    """
    annotations = [each.annotation for each in inspect.signature(function, eval_str=True).parameters.values()]
    with compiled.compiling:
        _register_steps()
        return c_function(
            function, [numba.int64 if a is int else record_type(a) for a in annotations], sources
        )


def compile_function(
    function: Callable[..., Any], record: type, example: object, sources: tuple[Path, ...]
) -> Callable[..., Any]:
    """A function of a record's address and of a value like `example`. Its exceptions reach the caller."""
    _register_steps()
    dispatcher = numba.njit(no_cfunc_wrapper=True, **OPTIONS)(function)
    dispatcher._cache = cache_for(function, sources)
    entry_point: Callable[..., Any] = dispatcher.compile((record_type(record), numba.typeof(example)))
    compiled.keep_alive.append(dispatcher)
    return entry_point
