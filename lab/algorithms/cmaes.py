"""CMA-ES with restarts and a growing population (Auger and Hansen 2005), by the library pycma."""

import math
import warnings
from typing import Annotated, Any, NamedTuple

import numpy as np

from lab.core.algorithm import Algorithm
from lab.core.limits import MAX_POPULATION
from lab.core.parameters import Parameter
from lab.core.task import Task
from problems.engine.memory import Vector
from problems.references import Reference

LARGEST_VALUE = 1e300  # pycma subtracts values, so it gets this for infinity


# fmt: off
class Parameters(NamedTuple):
    sigma: Annotated[float, Parameter(
        "the first step size, as a share of the box", above=0, high=0.3, symbol=r"\sigma_0")] = 0.2
    growth: Annotated[float, Parameter(
        "each restart multiplies the population by this", 1, 10, symbol="g")] = 2.0
# fmt: on


def cmaes(task: Task, p: Parameters) -> None:
    # pycma searches the unit cube of the variables that are not fixed, so one step size suits every box.
    free = task.width > 0
    size, strategy = float(default_size(int(free.sum()))), None
    start = task.random_points(1)
    task.watch(start, task.evaluate(start))

    while task.next_iteration():
        if strategy is not None and strategy.stop():
            size, strategy = min(size * p.growth, MAX_POPULATION), None
            start = task.random_points(1)
        if strategy is None:
            strategy = new_strategy(task, p, (start[0] - task.lower)[free] / task.width[free], int(size))
        asked = strategy.ask()
        shares = task.points(len(asked))
        shares[:, free] = np.array(asked)[:, : free.sum()]
        points = task.lower + shares * task.width
        cost = task.evaluate(points)
        task.watch(points, cost)
        strategy.tell(asked, np.clip(cost, -LARGEST_VALUE, LARGEST_VALUE).tolist())


def default_size(dimension: int) -> int:
    return 4 + int(3 * math.log(max(dimension, 2)))


def new_strategy(task: Task, p: Parameters, mean: Vector, size: int) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # on loading, it remarks on the plotting that we do not use
        import cma

    options = {
        "bounds": [0, 1],
        "popsize": size,
        "randn": lambda *shape: task.rng.standard_normal(shape),
        "seed": math.nan,  # leaves NumPy's global generator alone
        "verbose": -9,
        "signals_filename": "",  # or a file in the current folder could change the options
    }
    # It needs two variables; one that is added has no effect on the value.
    return cma.CMAEvolutionStrategy([*mean, 0.5, 0.5][: max(len(mean), 2)], p.sigma, options)


INTRODUCTION = r"""
The Covariance Matrix Adaptation Evolution Strategy (Hansen 2016) draws each generation from a normal
distribution,

$$x_k \sim m + \sigma \, N(0, C), \qquad k = 1, \ldots, \lambda,$$

and then moves the mean $m$ towards the best of them. The covariance matrix $C$ learns the shape of the
valley, and the step size $\sigma$ grows or shrinks with the length of the path that $m$ has taken. The
population starts at $\lambda = 4 + \lfloor 3 \ln D \rfloor$, whatever size the study sets. Once the search
has converged, it starts again from a random point with $g$ times the population (Auger and Hansen 2005).
The implementation is that of the library pycma.
"""

# fmt: off
HANSEN = Reference("Hansen", 2016, "N. Hansen", "The CMA evolution strategy: a tutorial", "arXiv:1604.00772")
AUGER = Reference(
    "Auger and Hansen", 2005, "A. Auger and N. Hansen",
    "A restart CMA evolution strategy with increasing population size",
    "Proceedings of the IEEE Congress on Evolutionary Computation, volume 2, 1769–1776",
)
CMAES = Algorithm(
    "cmaes", "CMA-ES", cmaes, Parameters, INTRODUCTION,
    references=(HANSEN, AUGER), aliases=("ipop-cma-es",), requires="cma", portable=False,
    own_population=True, most_given_points=1, smallest_population=1,
    cost=lambda _, iterations, dimension, p: 1 + iterations * default_size(dimension),
)
# fmt: on
