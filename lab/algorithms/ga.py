"""A real-coded genetic algorithm: tournaments, blend crossover, normal mutation and elitism."""

import math
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.limits import MAX_POPULATION
from lab.core.parameters import Parameter
from lab.core.population import copy_points, copy_values
from lab.core.task import Task
from problems.engine.compiled import step
from problems.engine.maths import anywhere, argmax, argmin, where
from problems.engine.memory import Vector
from problems.references import Reference


# fmt: off
class Parameters(NamedTuple):
    tournament: Annotated[int, Parameter("how many compete to be a parent", 1, 1000, symbol="k")] = 2
    crossover_rate: Annotated[float, Parameter(
        "the chance that a child has two parents", 0, 1, symbol="p_c")] = 0.9
    blend: Annotated[float, Parameter(
        "how far beyond its parents a child may lie", 0, 2, symbol=r"\alpha")] = 0.5
    mutation_rate: Annotated[float, Parameter(
        "the chance that a coordinate mutates; by default 1/D", 0, 1, symbol="p_m",
        automatic=lambda _, problem: 1 / problem.dimension if problem else 1.0)] = 0.0
    mutation_scale: Annotated[float, Parameter(
        "the standard deviation of a mutation, as a share of the box", 0, 1, symbol=r"\sigma")] = 0.1
    elites: Annotated[int, Parameter("how many of the best parents survive", 0, MAX_POPULATION)] = 1
# fmt: on


def ga(task: Task, p: Parameters) -> None:
    population = task.random_points(task.population)
    cost = task.evaluate(population)
    task.watch(population, cost)
    children, mothers = task.points(task.population), task.points(task.population)
    spared = task.vector(task.population)  # the children's costs, but for the places that elites took

    while task.next_iteration():
        for i in range(task.population):
            mother, father = population[tournament(task, p, cost)], population[tournament(task, p, cost)]
            mothers[i] = mother
            crossed = 1.0 if task.uniform() < p.crossover_rate else 0.0
            children[i] = (
                mother + (father - mother) * ((1 + 2 * p.blend) * task.uniforms() - p.blend) * crossed
            )
            mutates = task.chances(p.mutation_rate)
            if anywhere(mutates):
                children[i] = children[i] + where(
                    mutates, p.mutation_scale * task.width * task.normals(), 0.0
                )
        child_cost = task.evaluate(children, mothers)

        copy_values(spared, child_cost)
        for _ in range(p.elites):
            elite, worst = argmin(cost), argmax(spared)
            children[worst] = population[elite]
            child_cost[worst] = cost[elite]
            cost[elite], spared[worst] = math.inf, -math.inf
        copy_points(population, children)
        copy_values(cost, child_cost)


@step
def tournament(task: Task, p: Parameters, cost: Vector) -> int:
    winner = task.integer(len(cost))
    for _ in range(p.tournament - 1):
        rival = task.integer(len(cost))
        winner = rival if cost[rival] < cost[winner] else winner
    return winner


INTRODUCTION = r"""
The genetic algorithm breeds a whole new generation in each iteration. Each parent is the best of $k$
individuals drawn at random. With probability $p_c$ a child blends its parents $x$ and $y$, coordinate by
coordinate (BLX-$\alpha$, Eshelman and Schaffer 1993); otherwise it copies $x$:

$$c_j = x_j + u_j \left(y_j - x_j\right), \qquad u_j \sim U(-\alpha, 1 + \alpha).$$

Each coordinate then mutates with probability $p_m$, by a normal step whose standard deviation is $\sigma$
times the width of the box. The best parents, the elites, replace the worst children.
"""

# fmt: off
ESHELMAN = Reference(
    "Eshelman and Schaffer", 1993, "L. J. Eshelman and J. D. Schaffer",
    "Real-coded genetic algorithms and interval-schemata", "Foundations of Genetic Algorithms 2, 187–202",
)
# fmt: on
GA = Algorithm(
    "ga",
    "Genetic Algorithm",
    ga,
    Parameters,
    INTRODUCTION,
    short_name="GA",
    references=(ESHELMAN,),
    baseline=True,
    conflict=lambda population, p: (
        "elites must be fewer than the population" if p.elites >= population else None
    ),
)
