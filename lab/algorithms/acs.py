"""Artificial Cooperative Search (Civicioglu 2013) and three modifications (Shammas 2018, sections 2 to 5)."""

from enum import IntEnum
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.population import copy_points, copy_values, keep_better, shuffle, sort_by_cost
from lab.core.task import Task
from problems.engine.compiled import step
from problems.engine.maths import anywhere, exp, positions, where
from problems.engine.memory import Indices, Matrix, Vector
from problems.references import ACS_PAPER, Reference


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
    task.watch(both, cost)
    trials, order = task.points(size), task.indices(size)
    sides, side_cost, ranking = task.points(2 * size), task.vector(2 * size), task.indices(2 * size)

    while task.next_iteration():
        # The paper's "rand < rand" is a fair coin, and its "rand < p · rand" has probability p/2.
        home = size * task.integer(2)  # the predators end up as A or as B
        predator, predator_cost = both[home : home + size], cost[home : home + size]
        if p.version <= Version.MODIFIED_1:
            prey = both[size * task.integer(2) :]
        else:
            choose_by_merit(p, both, cost, ranking, sides, side_cost)
            copy_points(predator, sides[:size])
            copy_values(predator_cost, side_cost[:size])
            prey = sides[size:]
        shuffle(task, order, size)

        if task.uniform() < 0.5:
            r = 4 * task.uniform() * (task.uniform() - task.uniform())
        else:
            r = exp(-4 * task.uniform())

        zeros = share_of_zeros(task, p)
        for i in range(size):
            moves = task.chances(zeros)  # where the mask M is 0
            drawn = task.integer(task.dimension)
            forced = -1 if anywhere(moves) else drawn  # every point must move
            x = predator[i]
            trials[i] = where(moves | (positions(x) == forced), x + r * (prey[order[i]] - x), x)
        keep_better(predator, predator_cost, trials, task.evaluate(trials, predator), ties_too=False)


@step
def choose_by_merit(
    p: Parameters, both: Matrix, cost: Vector, ranking: Indices, sides: Matrix, side_cost: Vector
) -> None:
    """Fill `sides` with the predators, followed by the prey."""
    size = len(both) // 2
    if p.version == Version.MODIFIED_2:  # A and B meet rank by rank, and the better point hunts
        sort_by_cost(ranking[:size], cost)
        sort_by_cost(ranking[size:], cost)
    else:  # the better half of all points hunts the worse half
        sort_by_cost(ranking, cost)
    for i in range(size):
        a, b = ranking[i], ranking[size + i]
        hunter, hunted = (a, b) if cost[a] < cost[b] or p.version == Version.MODIFIED_3 else (b, a)
        sides[i] = both[hunter]
        sides[size + i] = both[hunted]
        side_cost[i] = cost[hunter]


@step
def share_of_zeros(task: Task, p: Parameters) -> float:
    """The chance that a cell of this iteration's mask M is 0, so that its coordinate moves."""
    if task.uniform() < p.p / 2:  # now and then the whole mask is drawn again
        return 1 - p.p / 2
    # The listing takes as many shots at random cells as there are cells, each with probability p/2.
    untouched = float(exp(-p.p / 2))
    return 1 - untouched if p.version == Version.ORIGINAL else untouched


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

# fmt: off
CIVICIOGLU = Reference(
    "Civicioglu", 2013, "P. Civicioglu",
    "Artificial cooperative search algorithm for numerical optimization problems",
    "Information Sciences 229, 58–76",
)
# fmt: on
ACS = Algorithm(
    "acs",
    "Artificial Cooperative Search",
    acs,
    Parameters,
    INTRODUCTION,
    short_name="ACS",
    references=(CIVICIOGLU, ACS_PAPER),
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
        short_name="ACS 1",
    ),
    ACS.with_variant(
        "acs2",
        "Modified ACS 2",
        "The second modification starts the mask as zeros, sorts both populations, and makes the better point"
        " of each rank the predator.",
        fixed={"version": Version.MODIFIED_2},
        short_name="ACS 2",
    ),
    ACS.with_variant(
        "acs3",
        "Modified ACS 3",
        "The third modification starts the mask as zeros, and makes the better half of all points the"
        " predator and the worse half the prey.",
        fixed={"version": Version.MODIFIED_3},
        short_name="ACS 3",
    ),
)
