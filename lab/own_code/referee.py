"""The rules of one run of a user's program, whichever way it asks for its evaluations."""

import math
import time

from lab.core.state import UNLIMITED
from lab.core.task import BudgetSpent, Task
from lab.own_code.program import Program, ProgramError, ProgramHung, patience
from problems.engine.memory import Vector

Claim = tuple[Vector, float]

_SECONDS_AFTER_STOP = 1.0
_LEAST_ALLOWED_IN_AN_ITERATION = 100_000


class Referee:
    def __init__(self, program: Program, task: Task) -> None:
        self.program, self.task = program, task
        self.stopped = False
        self.claim: Claim | None = None
        self.progress = 0.0
        self._patience = patience()
        self.deadline = time.monotonic() + self._patience  # for the next evaluation, or for the program's end
        self._in_this_iteration = 0
        # With no budget, only this ends a program that evaluates for ever. SOMA's AllToAll needs 27·N².
        self.most_in_an_iteration = (
            UNLIMITED
            if task.max_evaluations
            else max(100 * task.population**2, 1_000 * task.dimension, _LEAST_ALLOWED_IN_AN_ITERATION)
        )

    def evaluate(self, x: Vector) -> float:
        """The value of a point, which is repaired in place. It means nothing if the run has `stopped`."""
        if self.stopped:
            return math.inf
        try:
            value = float(self.task.evaluate(x))
        except BudgetSpent:
            self.stop()
            return math.inf
        self.count(1)
        self.deadline = time.monotonic() + self._patience
        return value

    def count(self, evaluations: int) -> None:
        self._in_this_iteration += evaluations
        if self._in_this_iteration > self.most_in_an_iteration:
            raise ProgramHung(
                f"{self.program.name} asked for over {self.most_in_an_iteration:,} evaluations in one "
                "iteration. Ask for the next iteration before each one, or give the study a number of "
                "evaluations."
            )

    def next_iteration(self) -> None:
        self._in_this_iteration = 0
        if self.stopped or not self.task.next_iteration():
            self.stop()
        self.progress = round(self.task.progress, 15)

    def stop(self) -> None:
        if not self.stopped:
            self.stopped, self.deadline = True, time.monotonic() + _SECONDS_AFTER_STOP

    def conclude(self, has_ended: bool, *, is_waiting: bool = False) -> None:
        """Raise if the run has failed. The program has ended, or is waiting for another run, or is late."""
        program, task = self.program, self.task
        if not self.stopped:  # otherwise the run is measured, and how the program leaves no longer matters
            if not has_ended:
                raise ProgramHung(
                    f"{program.name} asked for no evaluation in {self._patience:g} s{self._when()}. Look for "
                    f"an endless loop, or raise HEURLAB_PROGRAM_TIMEOUT.{program.last_errors()}"
                )
            if not is_waiting and (failure := program.failure(self._when())):
                raise ProgramError(failure)
        if not task.evaluations:
            raise ProgramError(
                f"{program.name} ended without asking for any evaluation.{program.last_errors()}"
            )

    def _when(self) -> str:
        count = f"{self.task.evaluations:,} evaluation{'s' * (self.task.evaluations != 1)}"
        return (
            f", in iteration {self.task.iteration:,}, after {count}"
            if self.task.iteration
            else f", after {count}"
        )
