"""Notice when one of these algorithms runs, for a grader who must know whose work a run is.

Nothing here is active unless `listening` was entered, in this process or in one that started it.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FunctionType
from typing import Any

from lab.algorithms import REGISTRY
from lab.core import machine_code

VARIABLE = "HEURLAB_WITNESS"  # the file to which calls are added
_originals: dict[Callable[..., Any], Callable[..., Any]] = {}


@contextmanager
def listening() -> Iterator[list[str]]:
    """On leaving, the list has the families that ran, here or in a child. The process stays watched."""
    if VARIABLE not in os.environ:
        handle, os.environ[VARIABLE] = tempfile.mkstemp(prefix="heurlab-")
        os.close(handle)
    watch()
    log, heard = Path(os.environ[VARIABLE]), list[str]()
    start = log.stat().st_size
    try:
        yield heard
    finally:
        with log.open("rb") as file:
            file.seek(start)
            heard += sorted(set(file.read(2**16).decode("utf-8", "replace").split()))


def watch() -> None:
    """Note every call from now on. `lab` calls this in a process that is started by one that listens."""
    if _originals:
        return
    log, families = os.environ[VARIABLE], {each.search: each.family for each in REGISTRY.values()}

    def noting(search: Callable[..., Any], family: str) -> Callable[..., Any]:
        def noted(*arguments: Any, **keywords: Any) -> Any:
            with Path(log).open("a", encoding="utf-8") as file:
                print(family, file=file)
            return search(*arguments, **keywords)

        return noted

    for search, family in families.items():
        if isinstance(search, FunctionType) and not search.__closure__:
            # The function's code is replaced, not its name, as it may have been imported already.
            original = FunctionType(search.__code__, search.__globals__, search.__name__, search.__defaults__)
            _originals[search] = original
            search.__code__, search.__kwdefaults__ = _forward.__code__, {"_to": noting(original, family)}

    compiled = machine_code.search

    def compiled_and_noted(search: Callable[..., Any], *rest: Any) -> Callable[..., Any]:
        made = compiled(_originals.get(search, search), *rest)
        return noting(made, families[search]) if search in families else made

    def hand_down(event: str, details: tuple[Any, ...]) -> None:
        if event == "subprocess.Popen" and isinstance(details[3], dict):
            details[3][VARIABLE] = log  # to a child that is given an environment of its own

    machine_code.search = compiled_and_noted  # type: ignore[assignment]
    sys.addaudithook(hand_down)


def _forward(*arguments: Any, _to: Callable[..., Any], **keywords: Any) -> Any:
    return _to(*arguments, **keywords)
