"""Copying, ranking, merging and sampling the rows of a population, for all algorithms."""

from lab.core.streams import RAW
from lab.core.task import Task
from problems.engine.compiled import step
from problems.engine.maths import positions, where
from problems.engine.memory import Indices, Matrix, Vector, half_words


@step
def copy_points(target: Matrix, source: Matrix) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@step
def copy_values(target: Vector, source: Vector) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@step
def keep_better(points: Matrix, cost: Vector, trials: Matrix, trial_cost: Vector, ties_too: bool) -> None:
    """Each trial replaces the point in its row if it is better. Ties let a search cross plateaus."""
    for i in range(len(trials)):
        if trial_cost[i] < cost[i] or (ties_too and trial_cost[i] == cost[i]):
            points[i] = trials[i]
            cost[i] = trial_cost[i]


@step
def sort_by_cost(ranking: Indices, cost: Vector) -> None:
    """Order row numbers from best to worst, ties by row number, so that there is only one answer.

    Shell's method: it needs no memory, and is quick on last iteration's nearly sorted ranking.
    """
    gap = 1
    while 9 * gap < len(ranking):
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, len(ranking)):
            row, place = ranking[i], i
            while place >= gap:
                other = ranking[place - gap]
                if cost[other] < cost[row] or (cost[other] == cost[row] and other < row):
                    break
                ranking[place] = other
                place -= gap
            ranking[place] = row
        gap //= 3


@step
def admit(points: Matrix, cost: Vector, ranking: Indices, newcomers: Matrix, their_cost: Vector) -> None:
    """Merge, sort and cut back to size: each newcomer that beats the worst point takes its row."""
    last = len(ranking) - 1
    for i in range(len(newcomers)):
        row, value = ranking[last], their_cost[i]
        if value < cost[row]:
            points[row] = newcomers[i]
            cost[row] = value
            place = last
            while place > 0 and value < cost[ranking[place - 1]]:
                ranking[place] = ranking[place - 1]
                place -= 1
            ranking[place] = row


@step
def drop_worst(points: Matrix, cost: Vector, ranking: Indices, size: int) -> None:
    """Keep the best `size` of the ranked points, in the first rows. The ranking follows them."""
    free = len(ranking)  # a place in the ranking, among those that are dropped
    for place in range(size if size < len(ranking) else 0):
        if ranking[place] >= size:
            free -= 1
            while ranking[free] >= size:
                free -= 1
            points[ranking[free]] = points[ranking[place]]
            cost[ranking[free]] = cost[ranking[place]]
            ranking[place] = ranking[free]


@step
def shuffle(task: Task, rows: Indices, count: int) -> None:
    """Make the first `count` entries a random sample of all, in random order (Fisher and Yates)."""
    for i in range(count):
        j = i + task.integer(len(rows) - i)
        rows[i], rows[j] = rows[j], rows[i]


@step
def sample_others(task: Task, chosen: Indices, size: int, excluded: int) -> None:
    """Fill `chosen` with distinct row numbers below `size`, none of them the excluded one."""
    filled = 0
    while filled < len(chosen):
        row = task.integer(size)
        is_new = row != excluded
        for i in range(filled):
            is_new &= row != chosen[i]
        chosen[filled] = row
        filled += is_new


@step
def binomial_crossover(task: Task, cr: float, trial: Vector, own: Vector, mutant: Vector) -> None:
    """Each coordinate is the mutant's with probability CR, and one is for sure."""
    sure = task.integer(task.dimension)
    trial[:] = where(task.chances(cr) | (positions(own) == sure), mutant, own)


@step
def mix_rows(task: Task, mixture: Vector, points: Matrix) -> None:
    """Take each coordinate from a row of its own, chosen at random."""
    numbers = half_words(task._draw(RAW, (task.dimension + 1) >> 1), task.dimension)
    for j in range(task.dimension):
        mixture[j] = points[((int(numbers[j]) & 0xFFFFFFFF) * len(points)) >> 32][j]
