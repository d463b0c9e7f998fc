"""Compiled twins of a user's search and problem. They are used just as the originals are."""

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lab.core.task import BudgetSpent, Task
from lab.own_code.plugins import WithArguments
from lab.own_code.python.compiler.outside import Option, snapshot
from lab.own_code.python.errors import NeedsPython, Refusal
from lab.own_code.python.library import entries
from lab.own_code.python.program import Program
from lab.own_code.python.session import Session
from lab.own_code.python.text import source
from problems.engine.compiled import call
from problems.engine.memory import Matrix, Vector, address_of
from problems.errors import InputError
from problems.problem import Problem

_LONGEST_QUOTE = 80


def explain(reason: object, place: tuple[str, int] | None) -> str:
    if place is None:
        return f"{reason}."
    file, line = place
    statement = "".join(source.text_of(file).split("\n")[line - 1 : line]).strip()[:_LONGEST_QUOTE]
    return f"{Path(file).name}, line {line}{f' (`{statement}`)' if statement else ''}: {reason}."


def _tell(text: str) -> None:
    print(f"Note: {text}", file=sys.stderr, flush=True)


class CompiledSearch:
    def __init__(self, original: Callable[..., Any], name: str) -> None:
        self.original, self._name = original, name
        self._programs: list[tuple[Any, Program]] = []
        self._busy = threading.Lock()
        self._has_told = False

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledSearch, (self.original, self._name)

    def program(self, options: Mapping[str, Any]) -> Program:
        """Options that are numbers may change from run to run. Any other is built into the code."""
        varying = {
            name for name, value in options.items() if type(value) in (int, float) and abs(value) < 2**63
        }
        key = {name: type(value) if name in varying else snapshot(value) for name, value in options.items()}
        self._programs = [each for each in self._programs if each[1].is_current()]
        for other, program in self._programs:
            if other == key:
                return program
        given = {name: Option(name, value) if name in varying else value for name, value in options.items()}
        program = Program(
            partial(self.original, **given), {"search": entries.search, "finish": entries.finish_search}
        )
        self._programs.append((key, program))
        return program

    def load_machine_code(self) -> None:
        for _, program in self._programs:
            program.address("search")

    def files(self) -> dict[str, str]:
        """The text of each file that it was translated from."""
        return {file: text for _, program in self._programs for file, text in program.unit.files.items()}

    def __call__(self, task: Task, **options: Any) -> Any:
        # A task of another kind is there to see every call, and so is one with starting points or a callback.
        if type(task) is not Task or len(task._start) or task._after_iteration:
            return self.original(task, **options)
        if not self._busy.acquire(
            blocking=False
        ):  # its machine code has one heap, which another run is using
            return CompiledSearch(self.original, self._name)(task, **options)
        session = Session(task, options, to_undo=[_restorer(task)])
        try:
            return self._run(session)
        except Refusal as refusal:
            raise InputError(f"{self._name} cannot be compiled: {explain(refusal, refusal.place)}") from None
        except NeedsPython as need:
            places = [(each.filename, each.lineno or 0) for each in traceback.extract_tb(need.__traceback__)]
            reason = explain(need, next((each for each in reversed(places) if each[0] in self.files()), None))
        finally:
            self._busy.release()
        return self._run_again(session, reason)

    def _run(self, session: Session) -> Any:
        program = self.program(session.options)
        program.begin(session)
        try:
            program.call("search")
        except BudgetSpent:
            _check_outside(program)
            raise
        finally:
            program.call("finish", session.task.dimension)
            for step in session.at_end:
                step()
        _check_outside(program)
        return session.returned

    def _run_again(self, session: Session, reason: str) -> Any:
        for step in session.to_undo:
            step()
        has_failed = False
        try:
            return self.original(session.task, **session.options)
        except Exception:
            has_failed = True  # Python's own error says more than the note would
            raise
        finally:
            if not (has_failed or self._has_told):
                self._has_told = True
                _tell(f"a run of {self._name} was made again as plain Python. {reason}")


def _check_outside(program: Program) -> None:
    if not program.is_current():
        raise NeedsPython("a global variable that it reads was changed during the run")


def _restorer(task: Task) -> Callable[[], None]:
    """A function that puts the task back as it is now."""
    record, attributes = bytes(task), dict(vars(task))
    arrays = [(each, each.copy()) for each in (task._generator, task._cursors)]

    def restore() -> None:
        ctypes.memmove(address_of(task), record, len(record))
        vars(task).clear()
        vars(task).update(attributes)
        for array, before in arrays:
            np.copyto(array, before)

    return restore


class CompiledProblem(Problem):
    """It shares the attributes of the original."""

    original: Problem
    _program: Program
    _has_told = False

    @staticmethod
    def of(original: Problem) -> "CompiledProblem":
        twin = object.__new__(CompiledProblem)
        vars(twin).update(vars(original))
        twin.original, twin._program = original, _objective(original)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: value for name, value in vars(self).items() if name not in ("_program", "original")}
        return CompiledProblem.of, (self.original,), state

    def prepare(self) -> None:
        self._program.address("kernel")

    def files(self) -> dict[str, str]:
        return self._program.unit.files

    def _kernel(self) -> tuple[int, int]:
        if not self._program.is_current():
            try:
                self._program = _objective(self.original)
            except Refusal as refusal:
                raise InputError(
                    f"{self.name} cannot be compiled: {explain(refusal, refusal.place)}"
                ) from None
        self._program.begin(Session(plain_values=self._plain_values))
        return self._program.address("kernel"), self.dimension

    def _values(self, points: Matrix) -> Vector:
        points, values = np.ascontiguousarray(points), np.empty(len(points))
        call(*self._kernel(), address_of(points), len(points), self.dimension, address_of(values))
        for step in self._program.session.at_end:
            step()
        return values

    def _plain_values(self, points: Matrix) -> Vector:
        values = self.original._values(points)
        if not self._has_told:
            self._has_told = True
            _tell(f"{self.name} was evaluated as plain Python at points where 64-bit numbers would not do.")
        return values


def _objective(problem: Problem) -> Program:
    given = problem._function
    function, arguments = (
        (given.function, given.arguments) if isinstance(given, WithArguments) else (given, ())
    )
    subject = (function, arguments, problem._constraints, problem._vectorized)
    return Program(subject, {"kernel": entries.kernel, "release": entries.release})
