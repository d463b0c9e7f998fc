"""Global-best particle swarm optimisation with constriction (Clerc and Kennedy 2002)."""

import math
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.population import copy_points, copy_values, keep_better
from lab.core.task import Task
from problems.engine.maths import argmin, clip
from problems.references import Reference


# fmt: off
class Parameters(NamedTuple):
    constriction: Annotated[float, Parameter("damps the velocity", above=0, high=1, symbol=r"\chi")] = 0.7298
    c1: Annotated[float, Parameter("the pull of a particle's own best point", 0, 4, symbol="c_1")] = 2.05
    c2: Annotated[float, Parameter("the pull of the swarm's best point", 0, 4, symbol="c_2")] = 2.05
    max_velocity: Annotated[float, Parameter(
        "the longest step in a coordinate, as a share of the box", above=0, high=1, symbol=r"v_{\max}")] = 0.5
# fmt: on


def pso(task: Task, p: Parameters) -> None:
    own_best = task.random_points(task.population)
    own_best_cost = task.evaluate(own_best)
    x, v = task.points(task.population), task.points(task.population)
    copy_points(x, own_best)
    cost = task.vector(task.population)
    copy_values(cost, own_best_cost)
    task.watch(x, cost)
    limit = p.max_velocity * task.width

    while task.next_iteration():
        swarm_best = own_best[argmin(own_best_cost)]
        for i in range(task.population):
            pull = p.c1 * task.uniforms() * (own_best[i] - x[i]) + p.c2 * task.uniforms() * (
                swarm_best - x[i]
            )
            v[i] = clip(p.constriction * (v[i] + pull), -limit, limit)
            x[i] = x[i] + v[i]
        cost[:] = math.nan  # unknown, should the budget end here
        copy_values(cost, task.evaluate(x, own_best))
        keep_better(own_best, own_best_cost, x, cost, ties_too=False)


INTRODUCTION = r"""
In particle swarm optimisation (Kennedy and Eberhart 1995) each particle has a velocity, at first zero, and is
pulled towards the best point $p_i$ that it has seen itself and the best point $g$ of the whole swarm. With the constriction
factor $\chi$ of Clerc and Kennedy (2002) and fresh uniform numbers $u$ for every coordinate,

$$v_i \leftarrow \chi \left(v_i + c_1 u_1 (p_i - x_i) + c_2 u_2 (g - x_i)\right), \qquad x_i \leftarrow x_i + v_i.$$

No step is longer than $v_{\max}$ times the width of the box. All particles move before any best point is
updated.
"""  # noqa: E501

# fmt: off
KENNEDY = Reference(
    "Kennedy and Eberhart", 1995, "J. Kennedy and R. Eberhart", "Particle swarm optimization",
    "Proceedings of the IEEE International Conference on Neural Networks, volume 4, 1942–1948",
)
CLERC = Reference(
    "Clerc and Kennedy", 2002, "M. Clerc and J. Kennedy",
    "The particle swarm: explosion, stability, and convergence in a multidimensional complex space",
    "IEEE Transactions on Evolutionary Computation 6(1), 58–73",
)
# fmt: on
PSO = Algorithm(
    "pso",
    "Particle Swarm Optimisation",
    pso,
    Parameters,
    INTRODUCTION,
    short_name="PSO",
    references=(KENNEDY, CLERC),
    aliases=("particle swarm", "particle swarm optimization"),
    baseline=True,
)
