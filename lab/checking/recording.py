"""One run of a student's algorithm, in any language, with every proposed point written down."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lab.checking.watchdog import Stalled, Watchdog, watching
from lab.core.algorithm import Algorithm
from lab.core.run import Outcome, run
from lab.core.task import BudgetSpent, Task
from lab.own_code import plugins
from lab.running.runner import seeded_globals
from problems import Problem
from problems.engine.memory import Indices, Matrix, Vector
from problems.errors import NotInstalledError

_MOST_REFUSALS = 1_000


class RunCrashed(Exception):
    """The algorithm raised an error, hung or broke the protocol."""


class RunOverran(BaseException):
    """The algorithm swallows the exception that ends a run."""


@dataclass(frozen=True)
class Recording:
    asked: Matrix  # a row an evaluation, before the point was moved into the box
    values: Vector
    iterations: Indices  # in which each was evaluated; 0 is the start
    calls: Indices  # the rows of one batch share a number
    outcome: Outcome
    refusals: int  # evaluations asked for after the run was ended
    cut_short: bool  # by `most`


class _RecordingTask(Task):
    refusals = 0
    cut_short = False
    most: float
    enough: Any
    watchdog: Watchdog
    batches: list[tuple[Matrix, Vector, int]]

    def evaluate(self, x: Any, origin: Any = None) -> Any:
        if self.refusals > _MOST_REFUSALS:
            raise RunOverran
        asked = np.array(x, dtype=float, ndmin=2)
        try:
            if self.evaluations >= self.most or (self.enough and self.enough()):
                self.cut_short = True
                raise BudgetSpent
            values = super().evaluate(x, origin)
        except BudgetSpent:
            self.refusals += 1
            raise
        self.watchdog.reset()
        self.batches.append((asked, np.array(values, ndmin=1), self.iteration))
        return values


def record(
    algorithm: Algorithm,
    problem: Problem,
    options: Mapping[str, Any],
    *,
    seed: int,
    most: float = np.inf,
    enough: Any = None,
    **limits: Any,
) -> Recording:
    """`limits` are those of `run`, which the algorithm can see.

    The run is also ended, unannounced, after `most` evaluations or once `enough()` is true.
    """
    task = _RecordingTask()
    task.most, task.enough, task.batches = most, enough, []
    problem.prepare()  # our compiling is not the student's time
    try:
        with watching() as task.watchdog, seeded_globals(seed), np.errstate(all="ignore"):
            outcome = run(algorithm, problem, seed=seed, options=options, plain_task=task, **limits)
    except NotInstalledError:
        raise
    except (Exception, SystemExit, Stalled) as error:
        raise RunCrashed(plugins.describe_error(error)) from None
    batches = task.batches or [(np.empty((0, problem.dimension)), np.empty(0), 0)]
    asked, values, iterations = zip(*batches, strict=True)
    sizes = [len(batch) for batch in values]
    return Recording(
        np.concatenate(asked),
        np.concatenate(values),
        np.repeat(iterations, sizes),
        np.repeat(np.arange(len(sizes)), sizes),
        outcome,
        task.refusals,
        task.cut_short,
    )
