"""An algorithm in any language: a program that asks for evaluations, a line at a time.

We evaluate its points, so budget, bounds and best are measured rather than claimed. docs/protocol.md
is the specification.
"""

import json
import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.task import BudgetSpent, Task
from lab.own_code.program import Program, ProgramError, ProgramHung, patience, printable
from problems.errors import InputError

VERSION = 1
Claim = tuple[np.ndarray, float]

_SECONDS_AFTER_STOP = 1.0
_HANGS_IN_A_ROW = 3  # after which a program is not started again, so that a study fails in seconds
_MOST_BYTES_A_NUMBER = 400  # "%f" of the largest double
_LEAST_ALLOWED_IN_AN_ITERATION = 100_000
_MOST_COMMENT_BYTES = 2**26  # between two evaluations


def command_algorithm(
    command: Sequence[str], folder: Path, name: str, *, parameters: Mapping[str, Any] | None = None
) -> Algorithm:
    """The algorithm that `command`, started in `folder` once a run, carries out."""
    defaults = dict(parameters or {})
    for key in defaults:
        if not (key.isidentifier() and key.isascii()):
            raise InputError(f"{name}: an option's name may hold only letters, digits and _, not {key!r}.")
    hangs: list[str] = []

    def search(task: Task, /, **options: Any) -> Claim | None:
        if len(hangs) >= _HANGS_IN_A_ROW:
            raise ProgramError(f"not started, as it hung in {len(hangs)} runs in a row: {hangs[-1]}")
        try:
            with Program(command, folder) as program:
                claim = _Conversation(program, task).hold(options)
        except ProgramHung as error:
            hangs.append(str(error))
            raise
        hangs.clear()
        return claim

    declared = tuple(Parameter("", name=key, kind=object, default=value) for key, value in defaults.items())
    return replace(Algorithm.from_function(search, name), parameters=declared)


class _Conversation:
    """One run."""

    def __init__(self, program: Program, task: Task) -> None:
        self._program, self._task = program, task
        self._patience = patience()
        self._line = 0
        self._evaluations = self._in_this_iteration = self._comment_bytes = 0
        self._stopped = False
        self._claim: Claim | None = None
        # With no budget, only this ends a program that evaluates for ever. SOMA's AllToAll needs 27·N².
        self._most_in_an_iteration = (
            math.inf
            if task.max_evaluations
            else max(100 * task.population**2, 1_000 * task.dimension, _LEAST_ALLOWED_IN_AN_ITERATION)
        )

    def hold(self, options: Mapping[str, Any]) -> Claim | None:
        program = self._program
        program.send(_opening(self._task, options))
        deadline = time.monotonic() + self._patience
        unfinished = b""
        while data := program.receive(deadline):
            *lines, unfinished = (unfinished + data).split(b"\n")
            if len(unfinished) > _MOST_BYTES_A_NUMBER * (self._task.dimension + 100):
                raise self._fault(unfinished, "has no end. End each request with a newline", self._line + 1)
            before = self._evaluations, self._stopped
            program.send("".join(map(self._reply, lines)))
            if (self._evaluations, self._stopped) != before:
                deadline = time.monotonic() + (_SECONDS_AFTER_STOP if self._stopped else self._patience)
            if self._stopped:
                program.end_input()
        self._reply(unfinished if data is not None else b"")

        if self._stopped:  # the run is measured; how the program leaves no longer matters
            return self._claim
        if data is None:
            raise ProgramHung(
                f"{program.name} asked for no evaluation in {self._patience:g} s. Look for an endless loop, "
                f"or raise HEURLAB_PROGRAM_TIMEOUT.{program.last_errors()}"
            )
        if failure := program.failure():
            raise ProgramError(failure)
        if not self._evaluations:
            raise ProgramError(
                f"{program.name} ended without asking for any evaluation.{program.last_errors()}"
            )
        return self._claim

    def _reply(self, line: bytes) -> str:
        self._line += 1
        request, *numbers = line.removeprefix(b"\xef\xbb\xbf").split() or [b"#"]
        if request == b"result":
            value, *x = self._numbers(line, numbers, self._task.dimension + 1)
            self._claim = np.array(x), value
            return ""
        if self._stopped:
            return ""
        if request == b"eval":
            return self._evaluate(line, numbers)
        if request == b"next":
            self._in_this_iteration = 0
            if self._task.next_iteration():
                return f"go {self._task.iteration} {round(self._task.progress, 15)!r}\n"
            return self._stop()
        if not request.startswith(b"#"):
            raise self._fault(line, "is not eval, next or result. Print other text to stderr, or after a #")
        self._comment_bytes += len(line) + 100
        if self._comment_bytes > _MOST_COMMENT_BYTES:
            raise ProgramHung(f"{self._program.name} floods stdout with comments or blank lines.")
        return ""

    def _evaluate(self, line: bytes, numbers: list[bytes]) -> str:
        asked = self._numbers(line, numbers, self._task.dimension)
        x = np.array(asked)
        try:
            value = _written(float(self._task.evaluate(x)))
        except BudgetSpent:
            return self._stop()
        self._evaluations += 1
        self._in_this_iteration += 1
        self._comment_bytes = 0
        if self._in_this_iteration > self._most_in_an_iteration:
            raise ProgramHung(
                f"{self._program.name} asked for over {self._most_in_an_iteration:,} evaluations in one "
                "iteration. Send `next` before each iteration, or give the study a number of evaluations."
            )
        used = x.tolist()
        return f"value {value}\n" if used == asked else f"moved {value} {' '.join(map(repr, used))}\n"

    def _stop(self) -> str:
        self._stopped = True
        return "stop\n"

    def _numbers(self, line: bytes, words: list[bytes], count: int) -> list[float]:
        if len(words) != count:
            raise self._fault(line, f"has {len(words)} numbers, not {count}. Separate them with spaces")
        with suppress(ValueError):
            return [float(word.removesuffix(b"(ind)")) for word in words]  # Windows prints -nan(ind)
        remedy = (
            "Use a decimal point, whatever the locale" if b"," in line else "Write numbers such as -1.5e-3"
        )
        raise self._fault(line, f"holds something that is not a number. {remedy}")

    def _fault(self, line: bytes, what: str, number: int | None = None) -> ProgramError:
        shown = printable(line[:80].decode(errors="replace"))
        return ProgramError(f"line {number or self._line} from {self._program.name}, {shown!r}, {what}.")


def _opening(task: Task, options: Mapping[str, Any]) -> str:
    lines = [
        f"heurlab {VERSION}",
        f"dimension {task.dimension}",
        f"population {task.population}",
        f"iterations {task.max_iterations or 0}",
        f"evaluations {task.max_evaluations or 0}",
        f"seed {task.seed}",
        f"lower {' '.join(map(repr, task.lower.tolist()))}",
        f"upper {' '.join(map(repr, task.upper.tolist()))}",
    ]
    for name, value in options.items():
        lines.append(f"option {name} {printable(value) if isinstance(value, str) else json.dumps(value)}")
    return "\n".join([*lines, "start\n"])


def _written(value: float) -> str:
    """Infinity as the one spelling that C's strtod, Java, JavaScript and Python all read."""
    return repr(value).replace("inf", "Infinity")
