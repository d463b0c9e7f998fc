"""The line protocol: a program in any language asks for evaluations, a line at a time.

We evaluate its points, so budget, bounds and best are measured rather than claimed. docs/protocol.md
is the specification.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from lab.core.task import Task
from lab.own_code.native.headers import GREETING
from lab.own_code.program import ProgramError, ProgramHung, printable
from lab.own_code.referee import Referee

VERSION = 1

_MOST_BYTES_A_NUMBER = 400  # "%f" of the largest double
_MOST_COMMENT_BYTES = 2**26  # between two evaluations


class Conversation:
    """One run."""

    def __init__(self, referee: Referee) -> None:
        self._referee, self._program, self._task = referee, referee.program, referee.task
        self._line = self._comment_bytes = 0
        self._has_asked = False
        # Text before the first request is a fault only once we know that the program has no header of ours.
        self._early_fault: ProgramError | None = None

    def hold(self, options: Mapping[str, Any]) -> bytes | None:
        """If the program turns out to have our header, return its greeting: the run is yet to come."""
        referee, program, unread = self._referee, self._program, self._program.unread
        program.send(_opening(self._task, options))
        while True:
            *lines, unfinished = bytes(unread).split(b"\n")
            unread[:] = unfinished
            if len(unfinished) > _MOST_BYTES_A_NUMBER * (self._task.dimension + 100):
                raise self._fault(unfinished, "has no end. End each request with a newline", self._line + 1)
            if not self._has_asked and (greetings := [line for line in lines if line.startswith(GREETING)]):
                return greetings[0]
            program.send("".join(map(self._reply, lines)))
            if referee.stopped:
                program.end_input()
            try:
                data = program.receive(referee.deadline)
            except ProgramHung as hung:
                raise ProgramHung(str(self._early_fault or hung)) from None
            if not data:
                break
            unread += data
        self._reply(bytes(unread) if data is not None else b"")
        if self._early_fault and data is not None and not program.failure():
            raise self._early_fault
        referee.conclude(has_ended=data is not None)
        return None

    def _reply(self, line: bytes) -> str:
        referee = self._referee
        self._line += 1
        request, *numbers = line.removeprefix(b"\xef\xbb\xbf").split() or [b"#"]
        if request not in (b"eval", b"next", b"result"):
            self._pass_over(line, is_comment=request.startswith(b"#"))
            return ""
        if self._early_fault:
            raise self._early_fault
        self._has_asked = True
        if request == b"result":
            value, *x = self._numbers(line, numbers, self._task.dimension + 1)
            referee.claim = np.array(x), value
            return ""
        if referee.stopped:
            return ""
        if request == b"eval":
            reply = self._evaluate(line, numbers)
        else:
            referee.next_iteration()
            reply = f"go {self._task.iteration} {referee.progress!r}\n"
        return "stop\n" if referee.stopped else reply

    def _pass_over(self, line: bytes, is_comment: bool) -> None:
        if self._referee.stopped:
            return
        if not is_comment and not self._early_fault:
            fault = self._fault(line, "is not eval, next or result. Print other text to stderr, or after a #")
            if self._has_asked:
                raise fault
            self._early_fault = fault
        self._comment_bytes += len(line) + 100
        if self._comment_bytes > _MOST_COMMENT_BYTES:
            flood = f"{self._program.name} floods stdout with comments or blank lines."
            raise ProgramHung(str(self._early_fault or flood))

    def _evaluate(self, line: bytes, numbers: list[bytes]) -> str:
        asked = self._numbers(line, numbers, self._task.dimension)
        x = np.array(asked)
        value = _written(self._referee.evaluate(x))
        self._comment_bytes = 0
        used = x.tolist()
        return f"value {value}\n" if used == asked else f"moved {value} {' '.join(map(repr, used))}\n"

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
