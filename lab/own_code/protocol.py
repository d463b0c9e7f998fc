"""A user's program as an algorithm. Its first words tell if it speaks the line protocol or has our header."""

import weakref
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.task import Task
from lab.own_code.lines import Conversation
from lab.own_code.native import shared
from lab.own_code.native.session import CouldNotAttach, Session
from lab.own_code.program import Program, ProgramError, ProgramHung
from lab.own_code.referee import Claim, Referee
from problems.errors import InputError

_MOST_WAITING = 6
_HANGS_IN_A_ROW = 3  # after which a program is not started again, so that a study fails in seconds

Place = tuple[tuple[str, ...], Path]
# JVMs between two runs. Entries that differ only in their options share one.
_waiting: dict[Place, Program] = {}


def command_algorithm(
    command: Sequence[str], folder: Path, name: str, *, parameters: Mapping[str, Any] | None = None
) -> Algorithm:
    """The algorithm that `command` carries out, when it is started in `folder`."""
    defaults = dict(parameters or {})
    for key in defaults:
        if not (key.isidentifier() and key.isascii()):
            raise InputError(f"{name}: an option's name may hold only letters, digits and _, not {key!r}.")
    place = tuple(command), folder
    _dismiss(place)  # it may have been built again since
    hangs: list[str] = []
    may_share = True

    def search(task: Task, /, **options: Any) -> Claim | None:
        nonlocal may_share
        if len(hangs) >= _HANGS_IN_A_ROW:
            raise ProgramError(f"not started, as it hung in {len(hangs)} runs in a row: {hangs[-1]}")
        try:
            try:
                claim = _run(place, task, options, may_share)
            except CouldNotAttach:
                may_share = False
                claim = _run(place, task, options, may_share)
        except ProgramHung as error:
            hangs.append(str(error))
            raise
        hangs.clear()
        return claim

    vars(search)["prepare"] = shared.prepare
    weakref.finalize(search, _dismiss, place)
    declared = tuple(Parameter("", name=key, kind=object, default=value) for key, value in defaults.items())
    return replace(Algorithm.from_function(search, name), parameters=declared)


def _run(place: Place, task: Task, options: Mapping[str, Any], may_share: bool) -> Claim | None:
    if place in _waiting and _waiting[place].has_ended():
        _dismiss(place)
    program = _waiting.pop(place, None) or Program(*place)
    with ExitStack() as stack:
        stack.push(program)
        referee = Referee(program, task)
        if greeting := Conversation(referee).hold(options):
            session = Session(referee, greeting)
            session.hold(may_share=may_share)
            if session.is_waiting and _waiting.setdefault(place, program) is program:
                stack.pop_all()
                for oldest in list(_waiting)[:-_MOST_WAITING]:
                    _dismiss(oldest)
        return referee.claim


def _dismiss(place: Place) -> None:
    if program := _waiting.pop(place, None):
        program.close()
