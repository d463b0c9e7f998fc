"""Differential Evolution with the ten strategies of Storn and Price."""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.population import binomial_crossover, keep_better, sample_others
from lab.core.task import Task
from problems.engine.compiled import step
from problems.engine.maths import argmin
from problems.engine.memory import Indices, Matrix, Vector
from problems.references import Reference


class Strategy(IntEnum):
    BEST__1__EXP = 0
    RAND__1__EXP = 1
    RAND_TO_BEST__1__EXP = 2
    BEST__2__EXP = 3
    RAND__2__EXP = 4
    BEST__1__BIN = 5
    RAND__1__BIN = 6
    RAND_TO_BEST__1__BIN = 7
    BEST__2__BIN = 8
    RAND__2__BIN = 9


# A strategy is one of five mutations, each with the number of others it needs, and one of two crossovers.
BEST_1, RAND_1, RAND_TO_BEST_1, BEST_2, RAND_2 = range(5)
OTHERS = (2, 3, 2, 4, 5)


# fmt: off
class Parameters(NamedTuple):
    strategy: Annotated[Strategy, Parameter("base vector/differences/crossover")] = Strategy.RAND__1__BIN
    f: Annotated[float, Parameter("the weight of a difference", above=0, high=2, symbol="F")] = 0.5
    cr: Annotated[float, Parameter("the crossover rate", 0, 1, symbol=r"\mathit{CR}")] = 0.9
    lambda_: Annotated[float, Parameter(
        "the weight of (best − x) in rand-to-best; by default F", 0, 2, symbol=r"\lambda",
        automatic=lambda *_: math.nan)] = math.nan
# fmt: on


def de(task: Task, p: Parameters) -> None:
    population = task.random_points(task.population)
    cost = task.evaluate(population)
    task.watch(population, cost)
    mutation, is_binomial = p.strategy % 5, p.strategy >= 5
    trials, mutant, r = (
        task.points(task.population),
        task.vector(task.dimension),
        task.indices(OTHERS[mutation]),
    )

    while task.next_iteration():
        best = population[argmin(cost)]
        for i in range(task.population):
            sample_others(task, r, task.population, i)
            mutate(mutant, mutation, p, population, population[i], best, r)
            if is_binomial:
                binomial_crossover(task, p.cr, trials[i], population[i], mutant)
            else:
                exponential_crossover(task, p.cr, trials[i], population[i], mutant)
        keep_better(population, cost, trials, task.evaluate(trials, population), ties_too=True)


@step
def mutate(
    mutant: Vector, mutation: int, p: Parameters, x: Matrix, own: Vector, best: Vector, r: Indices
) -> None:
    f = p.f
    if mutation == BEST_1:
        mutant[:] = best + f * (x[r[0]] - x[r[1]])
    elif mutation == RAND_1:
        mutant[:] = x[r[0]] + f * (x[r[1]] - x[r[2]])
    elif mutation == RAND_TO_BEST_1:
        pull = f if math.isnan(p.lambda_) else p.lambda_
        mutant[:] = own + pull * (best - own) + f * (x[r[0]] - x[r[1]])
    elif mutation == BEST_2:
        mutant[:] = best + f * (x[r[0]] + x[r[1]] - x[r[2]] - x[r[3]])
    else:
        mutant[:] = x[r[4]] + f * (x[r[0]] + x[r[1]] - x[r[2]] - x[r[3]])


@step
def exponential_crossover(task: Task, cr: float, trial: Vector, own: Vector, mutant: Vector) -> None:
    """A stretch of the mutant's coordinates, from a random start, which goes on with probability CR."""
    trial[:] = own
    j = task.integer(task.dimension)
    for _ in range(task.dimension):
        trial[j] = mutant[j]
        j = j + 1 if j + 1 < task.dimension else 0
        if task.uniform() >= cr:
            break


def _conflict(population: int, p: Parameters) -> str | None:
    needed = OTHERS[p.strategy % 5] + 1
    return (
        f"this strategy needs a population of at least {needed}, not {population}"
        if population < needed
        else None
    )


INTRODUCTION = r"""
Differential Evolution (Storn and Price 1997) takes its steps from the differences between members of the
population. For each member $x_i$ the default strategy, rand/1/bin, builds a mutant from three others:

$$v = x_{r_1} + F \left(x_{r_2} - x_{r_3}\right).$$

A trial point takes each coordinate from $v$ with probability $\mathit{CR}$, at least one, and the rest
from $x_i$. It replaces $x_i$ in the next generation unless it is worse. The other strategies start from the
best member or move towards it with the weight $\lambda$, use two differences, or cross over a contiguous
stretch of coordinates (exp).
"""

# fmt: off
STORN = Reference(
    "Storn and Price", 1997, "R. Storn and K. Price",
    "Differential evolution: a simple and efficient heuristic for global optimization over continuous spaces",
    "Journal of Global Optimization 11, 341–359",
)
# fmt: on
DE = Algorithm(
    "de",
    "Differential Evolution",
    de,
    Parameters,
    INTRODUCTION,
    short_name="DE",
    references=(STORN,),
    baseline=True,
    conflict=_conflict,
)
