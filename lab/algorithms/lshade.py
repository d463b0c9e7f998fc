"""L-SHADE (Tanabe and Fukunaga 2014). Equation numbers are the paper's."""

from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.core.population import binomial_crossover, drop_worst, sort_by_cost
from lab.core.streams import one_normal
from lab.core.task import Task
from problems.engine.compiled import step
from problems.engine.maths import total
from problems.engine.memory import Vector
from problems.references import Reference

FINAL_SIZE = 4
SPREAD = 0.1  # of F and CR around what is remembered
TERMINAL = -1.0  # a remembered CR that stays 0 for good
LARGEST_GAIN = 1e300  # stands for the gain over an infinite value


# fmt: off
class Parameters(NamedTuple):
    size_factor: Annotated[float, Parameter(
        "the first population has this many members a dimension", above=0, high=1000, symbol="r_N")] = 18.0
    memory: Annotated[int, Parameter("how many pairs of F and CR are remembered", 1, 1000, symbol="H")] = 6
    p_best: Annotated[float, Parameter(
        "the share of the population that counts as the best", above=0, high=1, symbol="p")] = 0.11
    archive_rate: Annotated[float, Parameter(
        "the archive's size, as a multiple of the population's", 0, 10, symbol="r_A")] = 2.6
# fmt: on


def lshade(task: Task, p: Parameters) -> None:
    size = first_size = max(initial_size(p, task.dimension), task.given_points())
    x = task.random_points(size)
    cost = task.evaluate(x)
    task.watch(x, cost)
    ranking, trials, mutant = task.indices(size), task.points(size), task.vector(task.dimension)
    sort_by_cost(ranking, cost)
    archive, archived = task.points(int(p.archive_rate * size) + 1), 0  # parents that were beaten
    f, cr, gain = task.vector(size), task.vector(size), task.vector(size)
    f_memory, cr_memory, slot = task.vector(p.memory), task.vector(p.memory), 0
    f_memory[:] = cr_memory[:] = 0.5

    while task.next_iteration():
        best_count, room = max(2, int(p.p_best * size + 0.5)), int(p.archive_rate * size)
        archived = min(archived, room)
        for i in range(size):
            k = task.integer(p.memory)
            cr[i] = draw_cr(task, cr_memory[k])
            f[i] = draw_f(task, f_memory[k])
            r1 = r2 = i
            while r1 == i:
                r1 = task.integer(size)
            while r2 == i or r2 == r1:  # noqa: SIM109
                r2 = task.integer(size + archived)
            best, other = x[ranking[task.integer(best_count)]], x[r2] if r2 < size else archive[r2 - size]
            mutant[:] = x[i] + f[i] * (best - x[i] + x[r1] - other)  # equation 3
            binomial_crossover(task, cr[i], trials[i], x[i], mutant)  # equation 5
        trial_cost = task.evaluate(trials[:size], x[:size])  # the bounds rule midpoint is equation 4

        gain[:] = 0.0
        for i in range(size):
            if trial_cost[i] < cost[i]:
                gain[i] = min(cost[i] - trial_cost[i], LARGEST_GAIN)
                archive[archived if archived < room else task.integer(room)] = x[i]
                archived = min(archived + 1, room)
            if trial_cost[i] <= cost[i]:  # equation 6
                x[i] = trials[i]
                cost[i] = trial_cost[i]
        if total(gain[:size] * f[:size]) > 0:
            f_memory[slot] = lehmer_mean(f, gain[:size])
            if cr_memory[slot] != TERMINAL:
                cr_memory[slot] = lehmer_mean(cr, gain[:size])
            slot = (slot + 1) % p.memory

        sort_by_cost(ranking[:size], cost)
        next_size = first_size - int((first_size - FINAL_SIZE) * task.share_spent() + 0.5)  # equation 10
        drop_worst(x, cost, ranking[:size], next_size)
        size = next_size
        task.watch(x[:size], cost[:size])


@step
def initial_size(p: Parameters, dimension: int) -> int:
    return max(FINAL_SIZE, int(p.size_factor * dimension + 0.5))


@step
def draw_cr(task: Task, remembered: float) -> float:
    """Equation 1."""
    return 0.0 if remembered == TERMINAL else min(max(remembered + SPREAD * one_normal(task), 0.0), 1.0)


@step
def draw_f(task: Task, remembered: float) -> float:
    """Equation 2. The ratio of two normal numbers is a Cauchy number."""
    f = 0.0
    while not f > 0:
        f = remembered + SPREAD * one_normal(task) / one_normal(task)
    return min(f, 1.0)


@step
def lehmer_mean(values: Vector, weights: Vector) -> float:
    """Equations 7 to 9."""
    below = total(weights * values[: len(weights)])
    return total(weights * values[: len(weights)] ** 2) / below if below > 0 else TERMINAL


def _cost(_: int, iterations: int, dimension: int, p: Parameters) -> int:
    size = initial_size(p, dimension)
    return size * (iterations + 1) - (size - FINAL_SIZE) * (iterations - 1) // 2


INTRODUCTION = r"""
L-SHADE (Tanabe and Fukunaga 2014) is a differential evolution that tunes itself. Each member $x_i$ moves
towards one of the best share $p$ of the population, and along the difference between another member and a
point from the population or from an archive of beaten parents:

$$v = x_i + F_i \left(x_{p\mathrm{best}} - x_i\right) + F_i \left(x_{r_1} - x_{r_2}\right).$$

The weight $F_i$ and the crossover rate $\mathit{CR}_i$ are drawn for each trial, around one of $H$
remembered pairs. After each generation one pair is replaced by the means of the values that succeeded,
weighted by their gains. The population starts with $r_N D$ members, whatever size the study sets, and
shrinks linearly to 4 over the run by losing its worst.
"""

# fmt: off
TANABE = Reference(
    "Tanabe and Fukunaga", 2014, "R. Tanabe and A. S. Fukunaga",
    "Improving the search performance of SHADE using linear population size reduction",
    "Proceedings of the IEEE Congress on Evolutionary Computation, 1658–1665",
)
LSHADE = Algorithm(
    "lshade", "L-SHADE", lshade, Parameters, INTRODUCTION,
    references=(TANABE,), bounds="midpoint", own_population=True, smallest_population=1, cost=_cost,
)
# fmt: on
