"""One run of a program that was built on our header.

Where it can, the program evaluates its points itself, with our machine code, and tells us only that it has
stopped. Otherwise it sends each request through its pipes, in the same binary form.

Projects keep their copy of the header, so all that it sees of this exchange must stay as it is for version 1.
"""

import os
import struct

import numpy as np

from lab.own_code.native import shared
from lab.own_code.native.evaluator import CLAIM, DONE, EVALUATE, LAST_POPULATION, NEXT
from lab.own_code.program import ProgramError, printable
from lab.own_code.referee import Referee
from problems.engine.memory import Matrix

_VERSION = "1"
_MAILBOX = struct.Struct("<5qd2q")  # as in include/link.h
_MARK = b"\xff\xfe\xfdlink"  # follows the first byte of each request
_FEWEST_ROWS = 256


class CouldNotAttach(Exception):
    """The program died on its first call of our machine code, which is no fault of its own."""


class Session:
    def __init__(self, referee: Referee, greeting: bytes) -> None:
        self._referee, self._program, self._task = referee, referee.program, referee.task
        words = printable(greeting.decode(errors="replace")).split()
        if len(words) < 5 or words[1] != _VERSION:
            raise ProgramError(f"{self._program.name} has the header of a later heurlab. Upgrade heurlab.")
        self._system, self._machine = words[2].lower(), words[3]
        self._java_class = None if words[4] == "c" else words[4]
        self._rows = max(_FEWEST_ROWS, 2 * self._task.population)
        self._shared: shared.SharedRun | None = None
        self._seen = 0  # evaluations
        self._last_population: Matrix | None = None
        self.is_waiting = False  # for another run, as a JVM does

    def hold(self, *, may_share: bool) -> None:
        referee, program = self._referee, self._program
        program.remedy_for_waiting = "uses no processor time. Does it sleep, or wait for a thread?"
        if may_share and os.environ.get("HEURLAB_PROGRAM_LINK") != "pipes":
            self._shared = shared.offer(
                self._task,
                *(self._system, self._machine, self._java_class),
                rows=self._rows,
                most_in_an_iteration=referee.most_in_an_iteration,
            )
        try:
            self._tell_the_rest()
            has_ended = self._serve()
            if self._shared:
                self._fetch(self._shared)
        finally:
            if self._shared:
                self._shared.close()
        self._watch(self._last_population)
        referee.conclude(has_ended, is_waiting=self.is_waiting)

    def _tell_the_rest(self) -> None:
        words = "\t".join(map(printable, self._program.command))  # the JVM passes them to `main` again
        offer = self._shared.lines(for_java=bool(self._java_class)) if self._shared else ""
        text = f"command {words}\n{offer}rows {self._rows}\n"
        self._program.send(os.fsencode(text) + self._task.lower.tobytes() + self._task.upper.tobytes())

    def _serve(self) -> bool:
        """Answer until the program is done. False if it took too long."""
        while True:
            while message := self._next_request():
                if message[0] == DONE:
                    self.is_waiting = True
                    return True
                self._answer(*message)
            data = self._program.receive(self._referee.deadline, self._has_progressed)
            if not data:
                return data is not None
            self._program.unread += data

    def _next_request(self) -> tuple[int, Matrix] | None:
        """If a whole one has come. Other bytes are skipped, as a JVM prints its warnings to this pipe."""
        unread, width = self._program.unread, self._task.dimension + 1
        mark = unread.find(_MARK, 1)
        del unread[: mark - 1 if mark > 0 else -len(_MARK)]
        if len(unread) < _MAILBOX.size:
            return None
        request, count = unread[0], _MAILBOX.unpack_from(unread)[1]
        if request not in (EVALUATE, NEXT, LAST_POPULATION, CLAIM, DONE) or not 0 <= count <= self._rows:
            raise self._overwritten()
        size = _MAILBOX.size + 8 * width * count
        if len(unread) < size:
            return None
        rows = np.frombuffer(unread[_MAILBOX.size : size]).reshape(count, width)
        del unread[:size]
        return request, rows

    def _answer(self, request: int, rows: Matrix) -> None:
        referee, task = self._referee, self._task
        if request == CLAIM:
            referee.claim = (rows[0, 1:], float(rows[0, 0])) if len(rows) else None
            return
        if request == LAST_POPULATION:
            self._last_population = rows
            referee.stop()
            return
        if request == NEXT:
            self._watch(rows)
            referee.next_iteration()
            rows = rows[:0]
        for row in rows:
            row[0] = referee.evaluate(row[1:])
        reply = _MAILBOX.pack(
            request, len(rows), referee.stopped, True, task.iteration, referee.progress, True, 0
        )
        self._program.send(reply + rows.tobytes())

    def _watch(self, rows: Matrix | None) -> None:
        """Each population comes as a copy, so that of an earlier iteration must not stand in for it."""
        if rows is not None and len(rows):
            self._task.watch(rows[:, 1:])
        else:
            self._task._named, self._task._watched_rows = None, 0

    def _has_progressed(self) -> bool:
        if not self._shared or self._referee.stopped:
            return False
        before, self._seen = self._seen, self._shared.state().evaluations
        return self._seen != before

    def _fetch(self, run: shared.SharedRun) -> None:
        if run.state()._starting:
            raise CouldNotAttach
        self._referee.count(run.state()._in_this_iteration)
        # A program that is killed in mid-evaluation leaves a state that is half updated.
        if not run.fetch() and (self._referee.stopped or not self._program.failure()):
            raise self._overwritten()

    def _overwritten(self) -> ProgramError:
        return ProgramError(
            f"{self._program.name} has overwritten memory that is not its own. Look for an index outside an "
            f"array, or for threads that use the task at once.{self._program.last_errors()}"
        )
