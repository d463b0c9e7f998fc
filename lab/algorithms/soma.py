"""The Self-Organising Migrating Algorithm. Equation numbers are the handout's."""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.population import copy_points, shuffle
from lab.core.task import Task
from problems.engine.compiled import step
from problems.engine.maths import argmin, largest, smallest, where
from problems.engine.memory import Indices, Vector
from problems.references import HANDOUT, Reference


class Strategy(IntEnum):
    ALL_TO_ONE = 0
    ALL_TO_ALL = 1
    ALL_TO_ALL_ADAPTIVE = 2
    ALL_TO_RAND = 3


class Redraw(IntEnum):
    JUMP = 0
    JOURNEY = 1


# fmt: off
class Parameters(NamedTuple):
    strategy: Annotated[Strategy, Parameter("who the leaders are")] = Strategy.ALL_TO_ONE
    path_length: Annotated[float, Parameter(
        "how far a journey goes, in distances to the leader", above=0, high=100,
        symbol=r"\mathit{PathLength}")] = 3.0
    step: Annotated[float, Parameter(
        "the length of one jump, at most path_length", low=0.001, high=100, symbol=r"\mathit{Step}")] = 0.11
    prt: Annotated[float, Parameter("the chance that a coordinate moves", 0, 1, symbol=r"\mathit{PRT}")] = 0.1
    prt_vector: Annotated[Redraw, Parameter(
        "whether the PRT vector is drawn at every jump or once a journey")] = Redraw.JUMP
    min_div: Annotated[float, Parameter(
        "stop when the worst and the best value differ by less; off by default",
        symbol=r"\mathit{MinDiv}", automatic=lambda *_: -math.inf)] = -math.inf
    leaders: Annotated[int, Parameter("how many random leaders a migration has", low=1)] = 1
    vary_leaders: Annotated[bool, Parameter(
        "draw the number of leaders anew in each migration, from 1 to the population size")] = False
# fmt: on


def soma(task: Task, p: Parameters) -> None:
    population = task.random_points(task.population)  # equation 1
    cost = task.evaluate(population)
    task.watch(population, cost)
    before = task.points(task.population)  # where everyone stood when the migration began
    leaders = task.indices(task.population)
    path = task.points(count_jumps(p))

    while task.next_iteration():
        copy_points(before, population)
        leader_count = choose_leaders(task, p, leaders, cost)
        for i in range(task.population):
            for n in range(leader_count):
                if leaders[n] == i:
                    continue
                start = population[i] if p.strategy == Strategy.ALL_TO_ALL_ADAPTIVE else before[i]
                leader = before[leaders[n]]

                prt_vector = task.chances(p.prt)  # equation 3
                for k in range(len(path)):
                    if k > 0 and p.prt_vector == Redraw.JUMP:
                        prt_vector = task.chances(p.prt)
                    t = (k + 1) * p.step
                    path[k] = where(prt_vector, start + (leader - start) * t, start)  # equation 2

                path_cost = task.evaluate(path, start)
                k = argmin(path_cost)
                if path_cost[k] < cost[i]:
                    population[i] = path[k]
                    cost[i] = path_cost[k]

        if largest(cost) - smallest(cost) < p.min_div:
            return


@step
def choose_leaders(task: Task, p: Parameters, leaders: Indices, cost: Vector) -> int:
    """Put this migration's leaders at the front of `leaders`, and say how many they are."""
    if p.strategy == Strategy.ALL_TO_ONE:
        leaders[0] = argmin(cost)
        return 1
    if p.strategy == Strategy.ALL_TO_RAND:
        count = 1 + task.integer(task.population) if p.vary_leaders else p.leaders
        shuffle(task, leaders, count)
        return count
    return task.population


@step
def count_jumps(p: Parameters) -> int:
    return int(p.path_length / p.step + 1e-9)  # 0.3 / 0.1 is just under 3


def _cost(population: int, iterations: int, dimension: int, p: Parameters) -> int:
    leaders = (population + 1) / 2 if p.vary_leaders else p.leaders
    if p.strategy in (Strategy.ALL_TO_ALL, Strategy.ALL_TO_ALL_ADAPTIVE):
        leaders = population
    return population + int(iterations * leaders * (population - 1) * count_jumps(p))


def _conflict(population: int, p: Parameters) -> str | None:
    if count_jumps(p) == 0:
        return f"step ({p.step:g}) must not be longer than path_length ({p.path_length:g})"
    if p.leaders > population:
        return f"there cannot be more leaders ({p.leaders}) than individuals ({population})"
    return None


INTRODUCTION = r"""
SOMA (Zelinka 2004) creates no offspring. Its individuals, first spread uniformly over the box, travel
through it in rounds called migrations. On a journey from $x^{\mathrm{start}}$ towards a leader $x^{L}$,
an individual tries the points

$$x_j = x^{\mathrm{start}}_j + \left(x^{L}_j - x^{\mathrm{start}}_j\right) t \, v_j, \qquad t = \mathit{Step}, \; 2\,\mathit{Step}, \; \ldots \le \mathit{PathLength},$$

and then moves to the best of them if that beats where it stood. A path longer than 1 overshoots the
leader. The perturbation vector $v$ takes the place of mutation: $v_j$ is 1 with probability
$\mathit{PRT}$ and 0 otherwise, so each jump changes only some of the coordinates. By default $v$ is
drawn anew at every jump. Every jump costs one evaluation, which makes a migration far dearer than one
generation of most other methods. We follow the course's handout (Davendra 2016).
"""  # noqa: E501

_NO_RANDOM_LEADERS = {"leaders": 1, "vary_leaders": False}
# fmt: off
ZELINKA = Reference(
    "Zelinka", 2004, "I. Zelinka", "SOMA: self-organizing migrating algorithm",
    "New Optimization Techniques in Engineering, Springer, 167–217",
)
# fmt: on
SOMA = Algorithm(
    "soma",
    "SOMA",
    soma,
    Parameters,
    INTRODUCTION,
    references=(ZELINKA, HANDOUT),
    variant="In AllToOne the best individual leads a migration and stays put; all others travel towards it.",
    fixed={"strategy": Strategy.ALL_TO_ONE, **_NO_RANDOM_LEADERS},
    aliases=("soma-all-to-one", "self-organising migrating algorithm", "self-organizing migrating algorithm"),
    cost=_cost,
    conflict=_conflict,
)
STRATEGIES = (
    SOMA,
    SOMA.with_variant(
        "soma-all-to-all",
        "SOMA AllToAll",
        "In AllToAll each individual travels from its old position towards every other one, and takes the"
        " best point of all these journeys at the end of the migration.",
        fixed={"strategy": Strategy.ALL_TO_ALL, **_NO_RANDOM_LEADERS},
    ),
    SOMA.with_variant(
        "soma-all-to-all-adaptive",
        "SOMA AllToAll Adaptive",
        "In AllToAll Adaptive each individual travels towards every other one, and begins each journey at"
        " the best point that it has found so far.",
        fixed={"strategy": Strategy.ALL_TO_ALL_ADAPTIVE, **_NO_RANDOM_LEADERS},
    ),
    SOMA.with_variant(
        "soma-all-to-rand",
        "SOMA AllToRand",
        "In AllToRand each migration's leaders are drawn at random, whatever their values.",
        fixed={"strategy": Strategy.ALL_TO_RAND},
    ),
)
