"""Artificial Cooperative Search (Civicioglu 2013) and three modifications (Shammas 2018, sections 2 to 5)."""

from enum import IntEnum
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.population import copy_points, copy_values, shuffle, sort_by_cost
from lab.core.task import Task
from problems.compiled import step
from problems.maths import anywhere, exp, total, where
from problems.memory import Indices, Matrix, Vector


class Version(IntEnum):
    ORIGINAL = 0
    MODIFIED_1 = 1
    MODIFIED_2 = 2
    MODIFIED_3 = 3


class Parameters(NamedTuple):
    version: Annotated[Version, Parameter("how predator and prey are chosen")] = Version.ORIGINAL
    p: Annotated[float, Parameter("the probability of biological interaction", 0, 1, symbol="p")] = 0.1


def acs(task: Task, p: Parameters) -> None:
    size = task.population
    both = task.random_points(2 * size)  # population A, then population B
    cost = task.evaluate(both)
    task.watch(both)
    ranking, predator, prey = task.indices(2 * size), task.indices(size), task.indices(size)  # rows of `both`
    mask, start, trials = task.points(size), task.points(size), task.points(size)

    while task.next_iteration():
        # The paper's "rand < rand" is a fair coin, and its "rand < p · rand" has probability p/2.
        home = size * task.integer(2)  # the population that the predator becomes
        choose_sides(task, p, cost, home, ranking, predator, prey)
        shuffle(task, prey, size)
        if task.uniform() < 0.5:
            r = 4 * task.uniform() * (task.uniform() - task.uniform())
        else:
            r = exp(-4 * task.uniform())
        draw_mask(task, p, mask)

        for i in range(size):
            x = both[predator[i]]
            start[i] = x
            trials[i] = where(mask[i] > 0, x, x + r * (both[prey[i]] - x))  # mutation and crossover
        trial_cost = task.evaluate(trials, start)

        for i in range(size):
            if not trial_cost[i] < cost[predator[i]]:
                trials[i] = start[i]
                trial_cost[i] = cost[predator[i]]
        copy_points(both[home:], trials)
        copy_values(cost[home:], trial_cost)


@step
def choose_sides(
    task: Task, p: Parameters, cost: Vector, home: int, ranking: Indices, predator: Indices, prey: Indices
) -> None:
    size = task.population
    if p.version == Version.MODIFIED_3:  # the better half of all against the worse half
        sort_by_cost(ranking, cost)
        for i in range(size):
            predator[i], prey[i] = ranking[i], ranking[size + i]
    elif p.version == Version.MODIFIED_2:  # A's and B's points meet rank by rank, and the better one hunts
        sort_by_cost(ranking[:size], cost)
        sort_by_cost(ranking[size:], cost)
        for i in range(size):
            a, b = ranking[i], ranking[size + i]
            predator[i], prey[i] = (a, b) if cost[a] < cost[b] else (b, a)
    else:  # one whole population hunts one, possibly itself
        hunted = size * task.integer(2)
        for i in range(size):
            predator[i], prey[i] = home + i, hunted + i


@step
def draw_mask(task: Task, p: Parameters, mask: Matrix) -> None:
    """The binary matrix M: 1 where a coordinate stays as it is."""
    usual = 1.0 if p.version == Version.ORIGINAL else 0.0
    flips = 0.0
    for i in range(len(mask)):
        mask[i] = usual
        flips += total(task.chances(p.p / 2))
    for _ in range(int(flips)):
        row = mask[task.integer(len(mask))]
        row[task.integer(task.dimension)] = 1 - usual
    if task.uniform() < p.p / 2:
        for i in range(len(mask)):
            mask[i] = task.chances(p.p / 2)
    for i in range(len(mask)):
        if not anywhere(mask[i] == 0):  # every point must move
            mask[i][task.integer(task.dimension)] = 0


INTRODUCTION = r"""
Artificial Cooperative Search (Civicioglu 2013) keeps two populations, $A$ and $B$. Each iteration takes a
predator population and a prey population from them, shuffles the prey, and tries one point for each
predator:

$$x'_{ij} = x^{\mathrm{predator}}_{ij} + (1 - M_{ij}) \, R \left(x^{\mathrm{prey}}_{ij} - x^{\mathrm{predator}}_{ij}\right).$$

One scale $R$ serves the whole iteration. With uniform numbers $u$ it is, at equal odds,

$$R = 4 \, u_1 (u_2 - u_3) \qquad \text{or} \qquad R = e^{-4 u_1}.$$

The random binary mask $M$ shields coordinates from the move: it starts as all ones or all zeros, and
about a share $p/2$ of it is flipped. A trial replaces its predator if it is better, and the predators
then become $A$ or $B$. The three modifications are by Shammas (2018).
"""  # noqa: E501

ACS = Algorithm(
    "acs",
    "Artificial Cooperative Search",
    acs,
    Parameters,
    INTRODUCTION,
    variant="The original picks predator and prey by tossing coins, and starts the mask as ones, so that few"
    " coordinates move.",
    fixed={"version": Version.ORIGINAL},
    aliases=("acs0",),
    smallest_population=1,
    cost=lambda population, iterations, *_: population * (iterations + 2),
)
VERSIONS = (
    ACS,
    ACS.with_variant(
        "acs1",
        "Modified ACS 1",
        "The first modification starts the mask as zeros, so that most coordinates move.",
        fixed={"version": Version.MODIFIED_1},
    ),
    ACS.with_variant(
        "acs2",
        "Modified ACS 2",
        "The second modification starts the mask as zeros, sorts both populations, and makes the better point"
        " of each rank the predator.",
        fixed={"version": Version.MODIFIED_2},
    ),
    ACS.with_variant(
        "acs3",
        "Modified ACS 3",
        "The third modification starts the mask as zeros, and makes the better half of all points the predator"
        " and the worse half the prey.",
        fixed={"version": Version.MODIFIED_3},
    ),
)
