"""Particle swarm optimisation without inertia or constriction, as the course's Project 3 sets it."""

import math
from typing import Annotated, NamedTuple

from lab.algorithms.pso import KENNEDY
from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.population import copy_points, copy_values
from lab.core.task import Task
from problems.engine.maths import argmin


# fmt: off
class Parameters(NamedTuple):
    c1: Annotated[float, Parameter("the pull of a particle's own best point", 0, 4, symbol="c_1")] = 0.8
    c2: Annotated[float, Parameter("the pull of the swarm's best point", 0, 4, symbol="c_2")] = 1.2
    initial_velocity: Annotated[float, Parameter(
        "velocities start uniform between 0 and this share of the box", 0, 1, symbol="v_0")] = 0.5
# fmt: on


def pso_basic(task: Task, p: Parameters) -> None:
    x = task.random_points(task.population)
    cost = task.evaluate(x)
    task.watch(x, cost)
    own_best, own_best_cost = task.points(task.population), task.vector(task.population)
    copy_points(own_best, x)
    copy_values(own_best_cost, cost)
    leader = argmin(cost)  # whose own best is the swarm's best
    v = task.points(task.population)
    for i in range(task.population):
        v[i] = p.initial_velocity * task.width * task.uniforms()

    while task.next_iteration():
        for i in range(task.population):
            v[i] = v[i] + p.c1 * task.uniforms() * (own_best[i] - x[i])
            v[i] = v[i] + p.c2 * task.uniforms() * (own_best[leader] - x[i])
            x[i] = x[i] + v[i]
            cost[i] = math.nan  # unknown, should the budget end here
            cost[i] = task.evaluate(x[i], own_best[i])
            if cost[i] < own_best_cost[leader]:
                leader = i
            if cost[i] < own_best_cost[i]:
                own_best[i] = x[i]
                own_best_cost[i] = cost[i]


INTRODUCTION = r"""
In the basic form of particle swarm optimisation (Kennedy and Eberhart 1995), each particle is pulled towards
the best point $p_i$ that it has seen itself and the best point $g$ of the whole swarm. With fresh uniform
numbers $u$ for every coordinate,

$$v_i \leftarrow v_i + c_1 u_1 (p_i - x_i) + c_2 u_2 (g - x_i), \qquad x_i \leftarrow x_i + v_i.$$

Velocities start uniform between 0 and $v_0$ times the width of the box, and $g$ is updated after each
particle's move. No inertia weight or constriction slows the particles down, so the swarm does not settle.
"""

PSO_BASIC = Algorithm(
    "pso-basic",
    "Basic Particle Swarm Optimisation",
    pso_basic,
    Parameters,
    INTRODUCTION,
    short_name="Basic PSO",
    references=(KENNEDY,),
    baseline=True,
    one_at_a_time=True,
)
