"""A run with every point written down, for the search plot."""

from typing import Any, NamedTuple

import numpy as np

from lab.core.algorithm import Algorithm
from lab.core.run import Outcome, run
from lab.core.task import Task
from problems.engine.memory import Indices, Matrix, Vector
from problems.problem import Problem


class Trace(NamedTuple):
    points: Matrix  # in the order of evaluation
    values: Vector
    iterations: Indices  # in which each was evaluated; 0 is the start
    populations: list[Matrix]  # after the start and after each iteration; empty if the search names none
    outcome: Outcome


class _WatchedTask(Task):
    snapshots: list[Matrix]

    def next_iteration(self) -> bool:
        self.take_snapshot()
        return super().next_iteration()

    def take_snapshot(self) -> None:
        if len(points := self._watched()[0]):
            self.snapshots[self.iteration :] = [points]


def trace(algorithm: Algorithm, problem: Problem, **settings: Any) -> Trace:
    """The same run as `run` makes, as plain Python."""
    task = _WatchedTask()
    task.snapshots = []
    batches: list[tuple[Matrix, Vector, Indices]] = []

    def recorded(points: Matrix) -> Vector:
        batches.append((points, problem(points), np.full(len(points), task.iteration)))
        return batches[-1][1]

    bounds = np.column_stack((problem.lower, problem.upper))
    watched = Problem(
        recorded,
        bounds,
        name=problem.name,
        steps=problem.steps,
        lower_bound=problem.lower_bound,
        vectorized=True,
    )
    outcome = run(algorithm, watched, plain_task=task, **settings)
    task.take_snapshot()
    points, values, iterations = map(np.concatenate, zip(*batches, strict=True))
    return Trace(points, values, iterations, task.snapshots, outcome)
