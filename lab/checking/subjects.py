"""A student's function, in Python or as a program, behind one call: points in, values out."""

import contextlib
import inspect
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lab.checking.watchdog import Stalled, load_watched, watching
from lab.own_code import plugins
from lab.own_code.program import Program, ProgramError, ProgramHung, patience, printable
from problems import checks
from problems.errors import InputError

Array = NDArray[np.float64]
Subject = Callable[[Array], Array]
_MOST_BYTES_A_VALUE = 1_000


class SubjectError(Exception):
    """The student's function gave no value."""

    def __init__(self, cause: str, x: Array | None = None, *, hung: bool = False) -> None:
        super().__init__(cause if x is None else f"at x = {show_point(x)}: {cause}")
        self.cause = cause
        self.hung = hung


def load_function(reference: str) -> Callable[[Any], Any]:
    function: Callable[[Any], Any] = load_watched(reference)
    try:
        with contextlib.suppress(ValueError):  # a function written in C may have no signature
            inspect.signature(function).bind(None)
    except TypeError:
        raise InputError(
            f"{reference} must be a function of one argument, the point x, whose dimension is len(x)."
        ) from None
    return function


def python_subject(function: Callable[[Any], Any], *, lists: bool = False) -> Subject:
    def values(points: Array) -> Array:
        found = []
        with watching() as watchdog, np.errstate(all="ignore"):
            for x in points:
                watchdog.reset()
                try:
                    found.append(checks.one_value(function(x.tolist() if lists else x.copy())))
                except (Exception, SystemExit, Stalled) as error:
                    cause = plugins.describe_error(error)
                    raise SubjectError(cause, x, hung=isinstance(error, Stalled)) from None
        return np.array(found, dtype=float)

    return values


def program_subject(command: Sequence[str]) -> Subject:
    """The program reads lines of "D x1 ... xD" to the end of its input, and prints a value for each."""

    def values(points: Array) -> Array:
        try:
            lines = _output(command, points).splitlines()
        except ProgramError as error:
            raise SubjectError(str(error), hung=isinstance(error, ProgramHung)) from None
        found = []
        for line in filter(None, map(str.strip, lines)):
            try:
                found.append(float(line.replace(",", ".").replace("(ind)", "")))
            except ValueError:
                raise SubjectError(
                    f"the program printed {printable(line)[:60]!r}, which is not one number. Print only the "
                    "values to stdout, one a line, and anything else to stderr."
                ) from None
        if len(found) != len(points):
            raise SubjectError(
                f"the program printed {len(found)} values for {len(points)} points. Each line of its input "
                "is the dimension and then a point; it must go on to the end of the input."
            )
        return np.array(found)

    return values


def _output(command: Sequence[str], points: Array) -> str:
    output = b""
    with Program(command, Path.cwd()) as program:
        program.send("".join(f"{len(x)} {' '.join(map(repr, x))}\n" for x in points.tolist()))
        program.end_input()
        deadline = time.monotonic() + patience()
        while data := program.receive(deadline):
            output += data
            if len(output) > _MOST_BYTES_A_VALUE * (len(points) + 100):
                raise ProgramError(f"{program.name} goes on printing. It must stop at the end of its input.")
        if data is None:
            raise ProgramHung(f"{program.name} did not end within {patience():g} s of the end of its input.")
        if failure := program.failure():
            raise ProgramError(failure)
    return output.decode("utf-8-sig", errors="replace")


def show_point(x: Array) -> str:
    parts = [repr(value).removesuffix(".0") for value in x.tolist()]
    if len(parts) > 3 and len(set(parts)) == 1:
        parts = [parts[0], "...", parts[0]]
    return f"({', '.join(parts)})"
