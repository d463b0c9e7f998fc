"""Marking code for compilation. Numba itself is loaded only when something is first compiled."""

import ctypes
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

unregistered_steps: list[Callable[..., Any]] = []
keep_alive: list[object] = []  # machine code is freed with the object that holds it
compiling = threading.RLock()


def step(function: Function) -> Function:
    """Let compiled code call this function, or this method of a record. It stays plain Python too."""
    if function not in unregistered_steps:
        unregistered_steps.append(function)
    return function


def call(address: int, *arguments: int) -> int:
    """Call an entry, from Python or from compiled code. Records are passed by their address."""
    result: int = _c_function(address, len(arguments))(*arguments)
    return result


@cache
def _c_function(address: int, argument_count: int) -> Any:
    # This kind keeps the interpreter's lock, and raises an exception that a callback left behind.
    return ctypes.PYFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * argument_count)(address)
