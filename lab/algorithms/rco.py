"""The Ruler and Compass Optimiser (Clerc 2024, section 8.4.2)."""

import math
from enum import IntEnum
from typing import Annotated, NamedTuple

from lab.core.algorithm import Algorithm, Options
from lab.core.parameters import Parameter
from lab.core.task import Task
from problems.engine.compiled import step
from problems.engine.maths import anywhere, argmin, clip, largest, smallest, total
from problems.engine.memory import Matrix, Vector
from problems.problem import Problem
from problems.references import Reference

MAX_DIMENSION = 16
SINGULAR, OUTSIDE = range(2)


class Rounding(IntEnum):
    IMPROVEMENT = 0
    END = 1


def _own_lower_bound(_: int, problem: Problem | None) -> float:
    return math.nan if problem is None or problem.lower_bound is None else problem.lower_bound


# fmt: off
class Parameters(NamedTuple):
    lower_bound: Annotated[float, Parameter(
        "a value below the minimum; by default the problem's own", symbol="L",
        automatic=_own_lower_bound)] = math.nan
    adapt: Annotated[int, Parameter(
        "which formula adapts the lower bound to the best value; 0 for none", 0, 3)] = 0
    adapt_coefficient: Annotated[float, Parameter(
        "the weight in that formula", above=0, high=1, symbol="c")] = 0.5
    rounding: Annotated[Rounding, Parameter(
        "discrete variables are rounded at each improvement, or only at the end")] = Rounding.IMPROVEMENT
# fmt: on


def rco(task: Task, p: Parameters) -> None:
    d = task.dimension
    window = corners(task)  # the last 2^D points, as a ring that starts at row `oldest`
    cost = task.evaluate(window)
    task.watch(window, cost)
    planes = task.table(d, d + 1)  # a ring too: slopes and height of the planes through the oldest points
    plane_system, cut_system = task.table(d + 1, d + 2), task.table(d, d + 1)
    x, best_x = task.vector(d), task.vector(d)
    best_x[:] = window[argmin(cost)]
    best = task.best()
    round_at_end = task.discrete and p.rounding == Rounding.END

    for n in range(d - 1):
        fit_plane(window, cost, n, plane_system, planes[n])
    while task.next_iteration():
        if round_at_end and task.is_last_evaluation():
            break
        age = task.iteration - 1
        oldest, newest_plane = age % len(window), age + d - 1
        fit_plane(window, cost, newest_plane, plane_system, planes[newest_plane % d])  # the others are known

        level = lower_bound(p, best if round_at_end else task.best())
        # Planes through corners alone cannot meet inside the box, so the first step does not try.
        if age == 0 or not intersect(task, planes, age, level, cut_system, x):
            barycentre(task, window, cost, oldest, level, x)

        value = task.probe(x) if task.discrete else task.evaluate(x)
        if task.discrete and not round_at_end and value < task.best():
            task.evaluate(x)  # on the grid this time
        if value < best:
            best_x[:] = x
            best = value
        window[oldest] = x
        cost[oldest] = value
    if round_at_end:
        task.evaluate(best_x)


@step
def corners(task: Task) -> Matrix:
    points = task.points(1 << task.dimension)
    for n in range(len(points)):
        for j in range(task.dimension):
            is_upper = (n >> (task.dimension - 1 - j)) & 1  # the last coordinate changes fastest
            points[n][j] = task.upper[j] if is_upper else task.lower[j]
    return points


@step
def lower_bound(p: Parameters, best: float) -> float:
    c = p.adapt_coefficient
    if p.adapt == 0:
        return p.lower_bound
    if p.adapt == 1:
        return c * best if best >= 0 else (1 + c) * best
    if p.adapt == 3 and best > 0:
        return c * best
    return c * p.lower_bound + (1 - c) * best


@step
def fit_plane(window: Matrix, cost: Vector, first: int, system: Matrix, plane: Vector) -> None:
    """The plane through D + 1 successive points; NaN if they do not define one."""
    d = len(system) - 1
    for i in range(d + 1):
        row = (first + i) % len(window)
        for j in range(d):
            system[i][j] = window[row][j]
        system[i][d], system[i][d + 1] = 1.0, cost[row]
    solve(system, plane)


@step
def intersect(task: Task, planes: Matrix, first: int, level: float, system: Matrix, x: Vector) -> bool:
    """Find the point where all D planes reach the level. False if there is none in the box."""
    d = task.dimension
    for i in range(d):
        system[i] = planes[(first + i) % d]
        system[i][d] = level - system[i][d]
    if not solve(system, x):
        task.tally(SINGULAR)
        return False
    if anywhere((x < task.lower) | (x > task.upper)):
        task.tally(OUTSIDE)
        return False
    return True


@step
def barycentre(task: Task, window: Matrix, cost: Vector, oldest: int, level: float, x: Vector) -> None:
    """A mean of the window in which each point weighs as much as the heights of all the others."""
    floor = level if smallest(cost) < 0 else 0.0
    if not total(cost - floor) >= largest(cost - floor):  # a level above the values made a weight negative
        floor = smallest(cost)
    heights = 0.0
    for n in range(len(window)):
        heights += cost[(oldest + n) & (len(window) - 1)] - floor
    is_usable = 0 < heights * len(window) < math.inf  # not so on a flat or an undefined function
    x[:] = 0.0
    weights = 0.0
    for n in range(len(window)):
        row = (oldest + n) & (len(window) - 1)
        weight = heights - (cost[row] - floor) if is_usable else 1.0
        x[:] = x + weight * window[row]
        weights += weight
    x[:] = clip(x / weights, task.lower, task.upper)


@step
def solve(system: Matrix, solution: Vector) -> bool:
    """Gaussian elimination with partial pivoting, in LAPACK's order but with the same bits everywhere.

    The last column is the right-hand side, and the system is used up.
    False, with NaN for a solution, if there is no single finite one.
    """
    size = len(system)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(system[i][k]) > abs(system[pivot][k]):
                pivot = i
        for j in range(size + 1):
            system[k][j], system[pivot][j] = system[pivot][j], system[k][j]
        if system[k][k] == 0:
            solution[:] = math.nan
            return False
        for i in range(k + 1, size):
            system[i] = system[i] - system[i][k] * (1 / system[k][k]) * system[k]

    for k in range(size - 1, -1, -1):
        rest = system[k][size]
        for j in range(size - 1, k, -1):
            rest -= system[k][j] * solution[j]
        solution[k] = rest / system[k][k]
        if not abs(solution[k]) < math.inf:
            solution[:] = math.nan
            return False
    return True


def _refusal(problem: Problem, options: Options) -> str | None:
    if problem.dimension > MAX_DIMENSION:
        return f"rco starts from all 2^D corners of the box, so it takes at most {MAX_DIMENSION} dimensions"
    if options.get("lower_bound") is None and problem.lower_bound is None and options.get("adapt") != 1:
        return f"rco needs a value below the minimum, and {problem.name} has none: set the option lower_bound"
    return None


INTRODUCTION = r"""
The Ruler and Compass Optimiser (Clerc 2024) uses no chance and no population size. It starts from the
$2^D$ corners of the box, keeps the latest $2^D$ points, and adds one point an iteration. Through the
oldest points it lays $D$ planes $a_n \cdot x + b_n$, each through $D + 1$ successive points, and goes to
where they all reach a lower bound $L$ of the function:

$$a_n \cdot x + b_n = L, \qquad n = 1, \ldots, D.$$

If there is no such point, or it lies outside the box, it takes a weighted mean of the kept points:

$$x = \frac{\sum_k w_k x_k}{\sum_k w_k}, \qquad w_k = \sum_{m \ne k} h_m,$$

where the height $h_m$ is $f(x_m)$, or $f(x_m) - L$ if some kept value is negative. With `adapt`, $L$ follows the best
value found. The method is deterministic, so it is run once on each problem.
"""  # noqa: E501

# fmt: off
CLERC = Reference(
    "Clerc", 2024, "M. Clerc", "Iterative optimization RCO: a “Ruler & Compass” deterministic method",
    "HAL preprint hal-04530935",
)
# fmt: on
RCO = Algorithm(
    "rco",
    "Ruler and Compass Optimiser",
    rco,
    Parameters,
    INTRODUCTION,
    short_name="RCO",
    references=(CLERC,),
    own_population=True,
    most_given_points=0,
    one_at_a_time=True,
    leaves_the_grid=True,
    deterministic=True,
    counters=("singular", "outside"),
    smallest_population=1,
    cost=lambda _, iterations, dimension, p: (1 << min(dimension, MAX_DIMENSION)) + iterations,
    refusal=_refusal,
)
