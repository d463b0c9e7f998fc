"""Harmony Search. Equation numbers are the handout's."""

from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.limits import MAX_EVALUATIONS
from lab.core.parameters import Parameter
from lab.core.population import mix_rows
from lab.core.task import Task
from problems.engine.maths import argmax, where
from problems.references import Reference


# fmt: off
class Parameters(NamedTuple):
    accept_rate: Annotated[float, Parameter(
        "the chance that a coordinate comes from the memory", 0, 1, symbol=r"r_{\mathrm{accept}}")] = 0.9
    pitch_rate: Annotated[float, Parameter(
        "the chance that a remembered coordinate is adjusted", 0, 1, symbol=r"r_{\mathrm{pa}}")] = 0.3
    bandwidth: Annotated[float, Parameter(
        "the largest adjustment, in the problem's units", low=0, symbol=r"b_{\mathrm{range}}")] = 0.2
    improvisations: Annotated[int, Parameter(
        "new harmonies an iteration; by default the population size", 1, MAX_EVALUATIONS,
        automatic=lambda population, _: population)] = 0
# fmt: on


def harmony(task: Task, p: Parameters) -> None:
    memory = task.random_points(task.population)
    cost = task.evaluate(memory)
    task.watch(memory, cost)
    remembered, new = task.vector(task.dimension), task.vector(task.dimension)
    worst = argmax(cost)

    while task.next_iteration():
        for _ in range(p.improvisations):
            mix_rows(task, remembered, memory)
            u = task.uniforms()  # a coordinate is adjusted or drawn afresh, never both, so one number serves
            adjusted = remembered + p.bandwidth * (2 * u - 1)  # equation 8
            from_memory = where(task.chances(p.pitch_rate), adjusted, remembered)  # equation 10
            new[:] = where(
                task.chances(p.accept_rate), from_memory, task.lower + task.width * u
            )  # equation 9

            new_cost = task.evaluate(new, remembered)
            if new_cost < cost[worst]:
                memory[worst] = new
                cost[worst] = new_cost
                worst = argmax(cost)


INTRODUCTION = r"""
Harmony Search (Geem et al. 2001) keeps a memory of good points and improvises new ones, a coordinate at
a time. With probability $r_{\mathrm{accept}}$ the coordinate is copied from a random member of the
memory, and then with probability $r_{\mathrm{pa}}$ its pitch is adjusted:

$$x_{\mathrm{new}} = x_{\mathrm{old}} + b_{\mathrm{range}} \, \varepsilon, \qquad \varepsilon \sim U(-1, 1).$$

Otherwise it is drawn uniformly from the box. So a coordinate is fresh or adjusted with the probabilities

$$P_{\mathrm{random}} = 1 - r_{\mathrm{accept}}, \qquad P_{\mathrm{pitch}} = r_{\mathrm{accept}} \, r_{\mathrm{pa}}.$$

The new harmony replaces the worst in the memory if it is better. By default one iteration improvises as
many harmonies as the memory holds, so that it costs what one generation of the other methods does.
"""  # noqa: E501

# fmt: off
GEEM = Reference(
    "Geem et al.", 2001, "Z. W. Geem, J. H. Kim and G. V. Loganathan",
    "A new heuristic optimization algorithm: harmony search", "Simulation 76(2), 60–68",
)
# fmt: on
HARMONY = Algorithm(
    "harmony",
    "Harmony Search",
    harmony,
    Parameters,
    INTRODUCTION,
    references=(GEEM,),
    one_at_a_time=True,
    aliases=("hs", "hsa"),
    smallest_population=1,
    cost=lambda population, iterations, _, p: population + iterations * p.improvisations,
)
