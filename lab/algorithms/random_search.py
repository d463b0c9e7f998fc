"""Uniform random search: the floor that every other method should beat."""

import math
from typing import NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.task import Task


class Parameters(NamedTuple):
    pass


def random_search(task: Task, p: Parameters) -> None:
    samples = task.random_points(task.population)
    task.watch(samples, task.evaluate(samples))
    unknown = task.vector(task.population)
    unknown[:] = math.nan

    while task.next_iteration():
        for i in range(task.population):
            samples[i] = task.lower + task.width * task.uniforms()
        task.watch(samples, unknown)  # should the budget end here
        task.watch(samples, task.evaluate(samples))


INTRODUCTION = r"""
Random search learns nothing. Each iteration draws a population's worth of points uniformly from the box,

$$x_j = x_j^{\mathrm{lo}} + u_j \left(x_j^{\mathrm{hi}} - x_j^{\mathrm{lo}}\right), \qquad u_j \sim U(0, 1),$$

and the result is the best point seen. It is the floor that every other method should beat.
"""

RANDOM = Algorithm(
    "random",
    "Random Search",
    random_search,
    Parameters,
    INTRODUCTION,
    aliases=("blind search", "blind", "rs"),
    baseline=True,
    smallest_population=1,
)
