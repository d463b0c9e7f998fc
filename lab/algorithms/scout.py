"""The Scout Optimization Algorithm and its two modified versions (Shammas 2019, Listings 3.1, 3.3, 4.1)."""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm
from lab.core.limits import MAX_POPULATION
from lab.core.parameters import Parameter
from lab.core.population import admit, sort_by_cost
from lab.core.task import Task
from problems.engine.compiled import step
from problems.engine.maths import argmin, clip, exp, log, sqrt
from problems.engine.memory import Indices, Matrix, Vector
from problems.references import SCOUT_PAPER


class Version(IntEnum):
    ORIGINAL = 0
    MODIFIED_1 = 1
    MODIFIED_2 = 2


class Decay(IntEnum):
    LOG_LINEAR = 0
    LOG_LOG = 1


class Spread(IntEnum):
    NORMAL = 0
    CAUCHY = 1
    CLIPPED_CAUCHY = 2


# fmt: off
class Parameters(NamedTuple):
    version: Annotated[Version, Parameter("when scouts are merged")] = Version.ORIGINAL
    initial_step: Annotated[float, Parameter(
        "the first step, as a share of the box", above=0, high=1, symbol="s_1")] = 0.1
    final_step: Annotated[float, Parameter(
        "the last step, as a share of the box", above=0, high=1, symbol="s_T")] = 1e-4
    scouts: Annotated[int, Parameter(
        "scouts a pod; by default a quarter of the population", 1, MAX_POPULATION,
        automatic=lambda population, _: max(1, population // 4))] = 0
    decay: Annotated[Decay, Parameter("how the step shrinks")] = Decay.LOG_LINEAR
    distribution: Annotated[Spread, Parameter(
        "of the second half of the scouts; the clipped Cauchy ends at three scales")] = Spread.NORMAL
    zoom: Annotated[bool, Parameter("first narrow the box by uniform sampling (RangeZoom)")] = False
# fmt: on


def scout(task: Task, p: Parameters) -> None:
    size = task.population
    iterations = task.planned_iterations(size - 1 + size * p.scouts + (size if p.zoom else 0))
    pods = task.random_points(size)
    cost = task.evaluate(pods)
    task.watch(pods, cost)
    ranking = task.indices(size)  # the pods' rows, best first
    sort_by_cost(ranking, cost)
    if p.zoom:
        range_zoom(task, pods, cost, ranking, iterations)
    iterations = task.planned_iterations(size - 1 + size * p.scouts)

    trials, scouts = task.points(size - 1), task.points(p.scouts)
    kept = p.scouts if p.version == Version.MODIFIED_1 else max(2, p.scouts // 10)
    shortlist, shortlist_cost, shortlist_ranking = task.points(kept), task.vector(kept), task.indices(kept)

    while task.next_iteration():
        step_size = decayed_step(p, task.iteration, iterations)
        move_pods(task, pods, cost, ranking, trials, step_size)
        shortlist_cost[:] = math.inf
        for i in range(size):
            pod = pods[ranking[i]]
            send_scouts(task, p, pod, scouts, step_size)
            scout_cost = task.evaluate(scouts, pod)
            if p.version == Version.ORIGINAL:
                admit(pods, cost, ranking, scouts, scout_cost)
            else:
                admit(shortlist, shortlist_cost, shortlist_ranking, scouts, scout_cost)
        admit(pods, cost, ranking, shortlist, shortlist_cost[:])


@step
def decayed_step(p: Parameters, iteration: int, iterations: int) -> float:
    share = 0.0
    if iterations > 1 and p.decay == Decay.LOG_LINEAR:
        share = (iteration - 1) / (iterations - 1)
    elif iterations > 1:
        share = log(iteration) / log(iterations)
    return float(p.initial_step * exp(share * log(p.final_step / p.initial_step)))


@step
def move_pods(
    task: Task, pods: Matrix, cost: Vector, ranking: Indices, trials: Matrix, step_size: float
) -> None:
    """Each pod but the best tries a point towards the best, or a random one, and takes it if better."""
    best = pods[ranking[0]]
    for i in range(len(trials)):
        pod = pods[ranking[i + 1]]
        reach = 1.0 if task.uniform() < 0.5 else step_size
        if task.uniform() < 0.5:
            trials[i] = pod + (best - pod) * task.uniforms() * reach
        else:
            trials[i] = task.lower + task.width * task.uniforms() * reach
    trial_cost = task.evaluate(trials, best)
    for i in range(len(trials)):
        row = ranking[i + 1]
        if trial_cost[i] < cost[row]:
            pods[row] = trials[i]
            cost[row] = trial_cost[i]
    sort_by_cost(ranking, cost)


@step
def send_scouts(task: Task, p: Parameters, pod: Vector, scouts: Matrix, step_size: float) -> None:
    half, reach, scale = len(scouts) // 2, task.width * step_size, task.width * (step_size / 3)
    for j in range(half):
        scouts[j] = pod + reach * (2 * task.uniforms() - 1)
    limit = 3.0 if p.distribution == Spread.CLIPPED_CAUCHY else math.inf
    for j in range(half, len(scouts)):
        if p.distribution == Spread.NORMAL:
            scouts[j] = pod + scale * task.normals()
        else:  # the ratio of two normal numbers is a Cauchy number
            scouts[j] = pod + scale * clip(task.normals() / task.normals(), -limit, limit)


@step
def range_zoom(task: Task, pods: Matrix, cost: Vector, ranking: Indices, rounds: int) -> None:
    """Sample the box in rounds, keep the best samples as pods, and shrink the box around the best winners."""
    count = min(rounds, max(2, len(pods) // 10))
    winners, winner_cost, winner_ranking = task.points(count), task.vector(count), task.indices(count)
    winner_cost[:] = math.inf
    first = ranking[0]  # the pods were the first round
    admit(winners, winner_cost[:], winner_ranking, pods[first : first + 1], cost[first : first + 1])
    samples = task.points(len(pods))
    for _ in range(rounds - 1):
        for i in range(len(samples)):
            samples[i] = task.lower + task.width * task.uniforms()
        sample_cost = task.evaluate(samples)
        k = argmin(sample_cost)
        admit(winners, winner_cost[:], winner_ranking, samples[k : k + 1], sample_cost[k : k + 1])
        admit(pods, cost, ranking, samples, sample_cost)
    if count < 2 or winner_cost[winner_ranking[count - 1]] == math.inf:
        return  # too few winners for a standard deviation

    mean, variance = task.vector(task.dimension), task.vector(task.dimension)
    lower, upper = task.vector(task.dimension), task.vector(task.dimension)
    for i in range(count):
        mean[:] = mean + winners[i] / count
    for i in range(count):
        variance[:] = variance + (winners[i] - mean) ** 2 / (count - 1)
    lower[:] = clip(mean - 2 * sqrt(variance), task.lower, task.upper)
    upper[:] = clip(mean + 2 * sqrt(variance), task.lower, task.upper)
    task.narrow(lower, upper)


def _cost(population: int, iterations: int, dimension: int, p: Parameters) -> int:
    return population * (iterations if p.zoom else 1) + iterations * (population - 1 + population * p.scouts)


INTRODUCTION = r"""
The scout algorithms (Shammas 2019) keep a sorted population of pods. In each iteration every pod but the
best first tries one new point, either on the way to the best pod or at random, and moves if that is
better. Then each pod $x$ sends out scouts, half of them uniformly and half normally distributed:

$$x'_j = x_j + w_j \, s_t \, U(-1, 1) \qquad \text{or} \qquad x'_j = x_j + \tfrac{1}{3} \, w_j \, s_t \, N(0, 1),$$

where $w_j$ is the width of the box. Scouts that beat the worst pods take their places. Over $T$
iterations the step shrinks from $s_1$ to $s_T$, with the log-linear or the log-log decay:

$$s_t = s_1 \left(s_T / s_1\right)^{(t - 1)/(T - 1)} \qquad \text{or} \qquad s_t = s_1 \left(s_T / s_1\right)^{\ln t / \ln T}.$$

With `zoom`, $T$ rounds of uniform samples come first, and the box is cut to two standard deviations
around the best of the rounds' winners. These samples count as evaluations.
"""  # noqa: E501

SCOUT = Algorithm(
    "scout",
    "Scout Optimization Algorithm",
    scout,
    Parameters,
    INTRODUCTION,
    short_name="Scout",
    references=(SCOUT_PAPER,),
    variant="The original merges each pod's scouts into the population at once, before the next pod's turn.",
    fixed={"version": Version.ORIGINAL},
    aliases=("soa",),
    cost=_cost,
    conflict=lambda _, p: (
        "final_step must not be larger than initial_step" if p.final_step > p.initial_step else None
    ),
)
VERSIONS = (
    SCOUT,
    SCOUT.with_variant(
        "msoa1",
        "Modified Scout Algorithm 1",
        "The first modified version keeps as many of an iteration's best scouts as one pod sends out, and"
        " merges them at the end of the iteration.",
        fixed={"version": Version.MODIFIED_1},
        short_name="MSOA 1",
    ),
    SCOUT.with_variant(
        "msoa2",
        "Modified Scout Algorithm 2",
        "The second modified version keeps only a tenth as many of an iteration's best scouts as one pod"
        " sends out, at least two, and merges them at the end of the iteration.",
        fixed={"version": Version.MODIFIED_2},
        short_name="MSOA 2",
    ),
)
