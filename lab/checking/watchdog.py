"""Interrupts a student's Python code that has stopped making progress."""

import ctypes
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lab.own_code import plugins
from lab.own_code.program import patience
from problems.errors import InputError

_POLL_SECONDS = 0.05
_USERS_MODULES = "heurlab_user_"  # as `plugins` names them
_USUAL_SECONDS = 10  # the runs of a check are tiny, so this is ample


class Stalled(BaseException):
    """Raised inside the student's code, so that its traceback names their line."""

    def __str__(self) -> str:
        return (
            f"stopped here after {_seconds():g} s without progress. Is there an endless loop? If it is only "
            "slow, set the environment variable HEURLAB_PROGRAM_TIMEOUT to more seconds."
        )


class Watchdog:
    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.since = time.monotonic()


@contextmanager
def watching() -> Iterator[Watchdog]:
    """Raise Stalled in this thread whenever the watchdog has not been reset for too long.

    Windows has no alarm signal, so another thread does it. It repeats, as a bare `except:` may swallow one.
    """
    watchdog, seconds, ended = Watchdog(), _seconds(), threading.Event()
    target = ctypes.c_ulong(threading.get_ident())

    def watch() -> None:
        while not ended.wait(_POLL_SECONDS):
            if time.monotonic() - watchdog.since > seconds and _in_users_code(target.value):
                ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(Stalled))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield watchdog
    finally:
        ended.set()


def load_watched(reference: str) -> Any:
    """`file.py:name`, from a file that may loop, or run a whole experiment, as it is loaded."""
    try:
        with watching():
            return plugins.load_object(reference)
    except Stalled as error:
        raise InputError(
            f"cannot load {reference}: {plugins.describe_error(error)} Put the file's own main program under "
            '`if __name__ == "__main__":`.'
        ) from None


def _seconds() -> float:
    return patience(_USUAL_SECONDS)


def _in_users_code(thread: int) -> bool:
    """Only then is it interrupted: our own compiling and cleaning up never are."""
    frame = sys._current_frames().get(thread)
    frames = traceback.walk_stack(frame) if frame else ()
    return any(str(each.f_globals.get("__name__")).startswith(_USERS_MODULES) for each, _ in frames)
