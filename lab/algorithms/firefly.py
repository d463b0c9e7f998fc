"""The Firefly Algorithm. Equation numbers are the handout's."""

from enum import IntEnum
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.task import Task
from problems.engine.maths import argmax, exp, total, where
from problems.references import HANDOUT, Reference


class Replace(IntEnum):
    WORST = 0
    SELF = 1


class Scale(IntEnum):
    ABSOLUTE = 0
    BOX = 1


# fmt: off
class Parameters(NamedTuple):
    alpha: Annotated[float, Parameter("the size of the random step", low=0, symbol=r"\alpha")] = 0.5
    beta0: Annotated[float, Parameter("the attractiveness at distance 0", low=0, symbol=r"\beta_0")] = 0.2
    gamma: Annotated[float, Parameter("the light absorption", low=0, symbol=r"\gamma")] = 1.0
    alpha_decay: Annotated[float, Parameter(
        "alpha is multiplied by this after each iteration", above=0, high=1)] = 1.0
    replace: Annotated[Replace, Parameter(
        "whom a candidate replaces: the worst if it is better, or the one that moved")] = Replace.WORST
    scale: Annotated[Scale, Parameter(
        "distances and steps in the problem's units, or relative to the box")] = Scale.ABSOLUTE
# fmt: on


def firefly(task: Task, p: Parameters) -> None:
    fireflies = task.random_points(task.population)
    cost = task.evaluate(fireflies)  # the lower, the brighter
    task.watch(fireflies, cost)
    candidate, unit, per_unit = (
        task.vector(task.dimension),
        task.vector(task.dimension),
        task.vector(task.dimension),
    )
    unit[:] = where((task.width > 0) & (p.scale == Scale.BOX), task.width, 1.0)
    per_unit[:] = 1 / unit
    alpha, worst = p.alpha, argmax(cost)

    while task.next_iteration():
        for i in range(task.population):
            x, attracted = fireflies[i], False
            for j in range(task.population + 1):  # the extra turn is for a firefly that saw none brighter
                if j < task.population and cost[j] < cost[i]:
                    attracted = True
                    r_squared = total(((fireflies[j] - x) * per_unit) ** 2)  # equation 6
                    beta = p.beta0 * exp(-p.gamma * r_squared)  # equation 5
                    candidate[:] = x + beta * (fireflies[j] - x) + alpha * unit * task.normals()  # equation 7
                elif j == task.population and not attracted:
                    candidate[:] = x + alpha * unit * task.normals()
                else:
                    continue

                candidate_cost = task.evaluate(candidate, x)
                if p.replace == Replace.SELF:
                    fireflies[i] = candidate
                    cost[i] = candidate_cost
                elif candidate_cost < cost[worst]:
                    fireflies[worst] = candidate
                    cost[worst] = candidate_cost
                    worst = argmax(cost)
        alpha *= p.alpha_decay


INTRODUCTION = r"""
In the Firefly Algorithm (Yang 2010) a better point shines brighter, and draws the dimmer ones towards
it with a pull that fades with their distance $r_{ij}$. For every firefly $j$ that is brighter than
firefly $i$, one candidate is evaluated:

$$x' = x_i + \beta_0 \, e^{-\gamma r_{ij}^2} \left(x_j - x_i\right) + \alpha \, \varepsilon, \qquad r_{ij} = \| x_i - x_j \|,$$

where $\varepsilon$ is a vector of standard normal numbers. A firefly that sees none brighter makes the
random step alone. By default, as in the handout (Davendra 2016), the candidate replaces the worst
firefly if it is better, and $r$ and $\alpha$ are in the problem's own units. In a wide box such as $\pm 500$, the
factor $e^{-\gamma r^2}$ is then 0 between all but near neighbours: attraction does nothing, and the
search is a walk in small random steps. Setting `scale` to `box` measures both relative to the box.
"""  # noqa: E501

# fmt: off
YANG = Reference(
    "Yang", 2010, "X.-S. Yang", "Nature-Inspired Metaheuristic Algorithms", "Second edition, Luniver Press",
)
# fmt: on
FIREFLY = Algorithm(
    "firefly",
    "Firefly Algorithm",
    firefly,
    Parameters,
    INTRODUCTION,
    short_name="Firefly",
    references=(YANG, HANDOUT),
    one_at_a_time=True,
    aliases=("fa", "ffa"),
    smallest_population=1,
    cost=lambda population, iterations, *_: (
        population + iterations * (population * (population - 1) // 2 + 1)
    ),
)
