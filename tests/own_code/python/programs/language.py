"""Small programs that must give the same result compiled and plain: Python itself."""

import bisect
import copy
import heapq
import itertools
import math
import operator
import sys
from dataclasses import dataclass, field
from enum import Enum
from functools import partial, reduce
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from lab import BudgetSpent

LIMITS = (-2.5, 2.5)
TABLE = [[1, 2.0], [3.5], []]
SETTINGS = {"rate": 0.25, "name": "best", "sizes": [2, 3], "shift": np.array([1.0, 2.0])}
LONG = tuple(range(40))


def integer_arithmetic(task):
    n, found = task.dimension, []
    for a in range(-7, 8):
        for b in (-n, -1, 1, 2, n):
            found.append(
                (a // b, a % b, a / b, a * b - a, a**2, abs(a), -a, a & b, a | b, a ^ b, ~a, a << 2, a >> 1)
            )
    return found, divmod(-17, n), 2**n, 2**-n, n**0, (-n) ** 3, True + True, round(n), 10**18 // n


def float_arithmetic(task):
    found = []
    for a in (-7.5, -0.0, 0.0, 0.1, 2.5, 3.5, 1e15, 2.675):
        for b in (-2.0, 0.3, 4):
            found.append((a // b, a % b, a / b, math.fmod(a, b), min(a, b), max(a, b), math.copysign(a, b)))
        found.append(
            (round(a), round(a / 7, 2), int(a), math.floor(a), math.ceil(a), math.trunc(a), abs(a), -a, 1)
        )
    return found, [round(x, 2) for x in (2.675, 0.125, 0.375, 1.005, -0.001)]


def a_variable_is_an_int_until_it_is_a_float(task):
    x, seen = 0, []
    for i in range(4):
        seen.append((x, x // 2, x * -1, x / 4, isinstance(x, int), [5, 6, 7][x] if i < 2 else 0))
        x = x + 1 if i == 0 else x + 0.5
    return seen


def numpys_numbers_divide_by_zero(task):
    x = np.array([1.0, 0.0, -1.0])
    with np.errstate(all="ignore"):
        return x[0] / x[1], 1 / x[1], x[2] ** 0.5, x[0] // 0, x[0] % 0, x / 0, np.arange(3) // 0, np.log(x)


def large_starting_values(task):
    best, worst, huge = sys.maxsize, -float("inf"), 10**100
    for v in task.uniforms():
        best, worst, huge = min(best, v), max(worst, v), min(huge, v)
    return best, worst, huge


def none_until_found(task):
    best, best_value, previous = None, math.inf, None
    steps = []
    for x in task.random_points(6):
        value = task.evaluate(x)
        if best is None or value < best_value:
            best, best_value = x.copy(), value
        else:
            steps.append(best - x)
        if previous is not None:
            steps.append(x - previous)
        previous = x
    return best, best_value, steps


def a_name_is_used_for_several_things(task):
    x = 1
    for x in task.random_points(2):
        total = 0
        for i in range(2):
            total = total + x
    y = x
    x = [1, 2]
    x = len(x) if task.dimension > 100 else "few"
    return x, y, total


def loops_with_else_break_and_continue(task):
    found = []
    for i in range(10, -3, -3):
        for j in range(5):
            if j == 1:
                continue
            if j > i:
                break
            found.append(10 * i + j)
        else:
            found.append(-1)
    k = 0
    while (k := k + 2) < 7:
        found.append(k)
    else:
        found.append(99)
    return found, i, j, k


def truth_and_chains(task):
    n, empty, calls = task.dimension, [], []

    def noted(x):
        calls.append(x)
        return x

    a = noted(1) < noted(n) < noted(2) < noted(9)
    return (
        a,
        calls,
        0 or n,
        n and 2.5,
        empty or "none",
        not empty,
        n in (1, 2, n),
        n not in [1],
        n in range(3, 9),
        a is False,
    )


def list_methods(task):
    a = list(range(task.dimension + 3))
    a.append(2.5)
    a.insert(1, -1)
    a.insert(-2, -2)
    a.insert(100, -3)
    a.extend(a[:2])
    a += (7, 7)
    a.remove(7)
    popped = a.pop(), a.pop(0), a.pop(-2)
    del a[1]
    b = a[::-1]
    b[1:3] = [0, 0, 0, 0]
    del b[:1]
    b[::4] = [9] * len(b[::4])
    a.reverse()
    c = a.copy()
    c.clear()
    return (
        a,
        b,
        c,
        popped,
        a.index(2.5),
        b.count(0),
        a[-1],
        a[2:-1],
        a[50:],
        a + b,
        2 * a[:2],
        a == b,
        a < b,
        [*a, 1],
    )


def lists_alias(task):
    rows = [[0] * 2] * 3
    rows[0][1] = 0.5
    own = [[0] * 2 for _ in range(3)]
    own[0][1] = 0.5
    shallow, deep, same = own[:], copy.deepcopy(own), own
    own[1][0] = 7
    same += [[1, 1]]
    same = same + [[2, 2]]
    own[0], own[1] = own[1], own[0]
    return rows, own, shallow, deep, same, shallow[0] is own[1], deep[0] is own[1]


def a_list_grows_while_it_is_gone_through(task):
    items, slots = [1], [None] * 3
    for x in items:
        if x < 50:
            items.append(2 * x)
    slots[1] = task.uniforms()
    return items, slots, [each is None for each in slots]


def sorting_is_stable(task):
    keys = [task.integer(4) for _ in range(150)]
    pairs = list(enumerate(keys))
    pairs.sort(key=operator.itemgetter(1), reverse=True)
    order = sorted(range(len(keys)), key=keys.__getitem__)
    lowest, highest = min(pairs, key=lambda p: p[1]), max(pairs, key=lambda p: p[1])
    return pairs, order, lowest, highest, sorted(zip(keys, order))[:9], min([], default=-1), max(3, 9.5, 2)


def comprehensions(task):
    i, n = 100, task.dimension
    grid = [[i * j for j in range(n) if j != i] for i in range(n)]
    flat = [x for row in grid for x in row if x % 2 if x > 1]
    a, b = (2 * k for k in (1, 2))
    first = next((x for x in flat if x > 4), None)
    draws = (
        any(task.uniform() < 0.5 for _ in range(20)),
        all(task.uniform() < 0.5 for _ in range(20)),
        task.uniform(),
    )
    pairs = zip(flat, reversed(flat))
    return (
        i,
        grid,
        a,
        b,
        first,
        draws,
        list(pairs),
        list(map(lambda p, q: p + q, flat, flat)),
        sum(x for x in flat),
    )


def scaled(x, factor=2, *more, offset=0.5):
    """A helper with defaults."""
    return x * factor + offset + len(more)


def helpers_and_arguments(task):
    double, step = partial(scaled, offset=0), abs if task.dimension > 2 else math.sqrt
    return (
        scaled(1),
        scaled(1.5, offset=1, factor=3),
        scaled(*LIMITS, 0, 0),
        scaled(task.lower),
        double(4),
        step(-4),
    )


def closures(task):
    count, later = 0, []

    def bump(by=1):
        nonlocal count
        count += by
        return twice()

    def twice():
        return 2 * count

    def adder(n):
        return lambda x: x + n

    for i in range(3):
        later.append(lambda: i)
    return bump(), bump(0.5), count, adder(3)(4), [f() for f in later]


def quicksort(items):
    if len(items) < 2:
        return items
    pivot, rest = items[0], items[1:]
    return quicksort([x for x in rest if x < pivot]) + [pivot] + quicksort([x for x in rest if x >= pivot])


def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def recursion(task):
    return quicksort([task.uniform() for _ in range(300)]), fibonacci(12)


def constants_of_the_module(task):
    low, high = LIMITS
    rows = [sum(row) for row in TABLE]
    name = SETTINGS["name"].upper()
    return (
        low,
        high,
        rows,
        name,
        SETTINGS["rate"] * SETTINGS["shift"],
        SETTINGS.get("absent", 3),
        LONG[task.dimension],
    )


class Mode(Enum):
    NEAR = 1
    FAR = 2


class Member:
    SPEED = 0.5

    def __init__(self, position):
        self.position = position
        self.cost = None

    def __lt__(self, other):
        return self.cost < other.cost

    @property
    def size(self):
        return self.__count()

    def __count(self):
        return len(self.position)

    @staticmethod
    def origin(n):
        return [0.0] * n


class Particle(Member):
    def __init__(self, position, mode=Mode.NEAR):
        super().__init__(position)
        self.mode = mode

    def move(self):
        self.position *= self.SPEED if self.mode is Mode.NEAR else 1


def classes(task):
    swarm = [Particle(x, Mode.FAR if i % 2 else Mode.NEAR) for i, x in enumerate(task.random_points(5))]
    for each in swarm:
        each.move()
        each.cost = task.evaluate(each.position)
    best = copy.deepcopy(min(swarm))
    swarm.sort()
    swarm[0].position += 1
    swarm.remove(swarm[2])
    return [(p.cost, p.size, p.mode.name, p is swarm[1]) for p in swarm], vars_of(best), Member.origin(2)


def vars_of(p):
    return p.position, p.cost


@dataclass
class Harmony:
    notes: list
    cost: float = math.inf
    past: list = field(default_factory=list)


class Pair(NamedTuple):
    cost: float
    index: int = 0


def records(task):
    h = Harmony([1.0, 2.0])
    h.past.append(h.cost)
    h.cost = 3
    d = {"x": h.notes, "cost": 1}
    d["cost"] += 0.5
    d["new"] = True
    e = d.copy()
    e["cost"] = 0
    pairs = [Pair(2.0), Pair(index=4, cost=1.0)]
    return h, d, e, "new" in d, dict(a=1), min(pairs), pairs[1].index


def tuples_of_any_length(task):
    population = task.random_points(4).tolist()
    cost = [task.evaluate(x) for x in population]
    cost, population = zip(*sorted(zip(cost, population)))
    centre = [sum(column[:2]) / 2 for column in zip(*population)]
    point = tuple(v / 2 for v in population[0])
    first, *others, last = cost
    same = point == tuple(point), point < (9, 9), isinstance(point, tuple), task.evaluate(point)
    return list(cost), population, centre, point[1:], first, others, last, same, np.array(point), LONG[-2:]


def the_standard_library(task):
    ladder = [0.1, 0.5]
    bisect.insort(ladder, task.uniform())
    gaps = [b - a for a, b in itertools.pairwise(ladder)]
    limits = sys.float_info.max, np.finfo(float).eps, np.iinfo(np.int64).max
    sums = math.fsum([0.1] * 10), math.prod(ladder), reduce(operator.add, ladder), math.dist((0, 0), [3, 4])
    return ladder, gaps, bisect.bisect_left(ladder, 0.5), heapq.nsmallest(2, gaps), limits, sums


def sets_and_itertools(task, **options):
    seen, pair = {0}, Pair(1.0)
    while len(seen) < 4:
        seen.add(task.integer(6))
    seen.discard(0)
    settings, d = SimpleNamespace(rate=options.get("rate", 0.5)), {"x": 1}
    settings.rate *= 2
    d.update(x=2.5, y=None)
    pairs = (
        list(itertools.product(range(2), repeat=2)),
        [a * b for a, b in itertools.combinations([2, 3, 5], 2)],
    )
    return (
        [k in seen for k in range(6)],
        len(set([1, 1.0, 2])),
        settings.rate,
        d,
        pair._replace(index=3),
        pairs,
    )


def exceptions_are_caught(task):
    found = []
    for i in range(-1, 3):
        try:
            x = 1 / i
            y = [1, 2][i]
            z = math.sqrt(i)
        except ZeroDivisionError:
            found.append(-1)
        except (IndexError, ValueError):
            found.append(x)
        else:
            found.append(y + z)
    try:
        while True:
            task.evaluate(task.lower)
    except BudgetSpent:
        return found, task.evaluations


def printing(task):
    x, n = np.array([0.5, 1.25]), task.dimension
    print("plain", n, x, x[0], [x[1], 2], (1, None), sep=" | ")
    message = f"{n:3d} {x[0]:.3f} {x!r} {n=}"
    print(message, "%d of %.1f" % (n, 2), "{} {a}".format(1, a=n), "n is " + str(n), "-" * 5, end="!\n")
    assert n > 0, "never"


def the_heap_is_collected_while_it_is_in_use(task):
    kept = [[np.zeros(3)] for _ in range(20)]
    for i in range(4000):
        row = np.full(3 + i % 700, float(i))[:3]
        slot = kept[i % 20]
        old = slot[-1]
        kept[i % 20] = [each + 1 for each in slot[-2:]] + [row + old * 0.5]
    return kept


def the_task(task):
    points = task.random_points(3)
    task.watch(points)
    seen = [task.progress]
    while task.next_iteration():
        points += task.normals() * task.chances(0.5) * task.width
        seen.append(task.progress + task.iteration + task.evaluate(points, task.points(3)).sum())
    box = task.lower, task.upper, task.population, task.seed
    return seen, points, box, task.remaining, task.max_iterations, task.max_evaluations, task.uniforms()


def repairs_are_written_back(task):
    n = task.dimension
    row, items, whole, table = np.full(n, 99.0), [99] * n, np.full(n, 99), np.full((n, 2), 99.0)
    nested, arrays = [[99.0] * n, [0.0] * n], [np.full(n, 99.0), np.zeros(n)]
    first = nested[1], arrays[1]
    task.watch(nested)
    values = task.evaluate(row), task.evaluate(items), task.evaluate(whole), task.evaluate(table[:, 1])
    many = task.evaluate(nested), task.evaluate(arrays)
    first[0][0] = first[1][0] = 1.0
    task.next_iteration()
    task.watch(arrays)
    task.next_iteration()
    return row, items, whole, table, nested, arrays, values, many
