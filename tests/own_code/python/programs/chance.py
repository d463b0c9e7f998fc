"""Small programs that must give the same result compiled and plain: the random streams."""

import random

import numpy as np


def generator_floats(task):
    rng = task.rng
    return (
        rng.random(),
        rng.random(3),
        rng.random((2, 2)),
        rng.uniform(),
        rng.uniform(-1, 1),
        rng.uniform(task.lower[0], 9),
        rng.uniform(task.lower, task.upper),
        rng.uniform(task.lower, task.upper, size=(2, task.dimension)),
    )


def generator_normals(task):
    rng = task.rng
    many = rng.standard_normal(40000)  # some lie in the tails, where a logarithm is taken
    waits = rng.exponential(2.0, 40000)
    return (
        many[np.abs(many) < 3.6],
        many.round(12),
        waits.round(12),
        rng.normal(),
        rng.normal(1, 2, 3),
        rng.normal(task.lower, task.width),
        rng.standard_cauchy(2),
        rng.random(),
    )


def generator_integers(task):
    rng, found = task.rng, []
    for high in (1, 2, 7, 1000, 3 * 2**30, 2**32 - 1, 2**32, 2**32 + 1, 3 * 2**61):
        found.append(
            (
                rng.integers(high),
                rng.integers(-3, high, 9),
                rng.random(),
                rng.integers(0, high, endpoint=True),
            )
        )
    return found, rng.integers(0, [2, 50, 900])


def generator_choices(task):
    rng, points, chances = task.rng, task.random_points(6), np.array([0.1, 0.0, 0.6, 0.3])
    return (
        rng.choice(9),
        rng.choice(9, 4),
        rng.choice([2.5, 3.5]),
        rng.choice(points),
        rng.choice(range(3, 9)),
        rng.choice(4, p=chances),
        rng.choice(4, 9, p=chances),
        rng.choice(4, 3, replace=False, p=chances),
        rng.random(),
    )


def generator_samples(task):
    rng, points, items = task.rng, task.random_points(6), list(range(9))
    samples = [
        rng.choice(n, k, replace=False) for n, k in ((1, 1), (5, 5), (50, 3), (20000, 5), (10001, 300))
    ]
    a, b, c = rng.choice([k for k in range(9) if k != 2], size=3, replace=False)
    rng.shuffle(points)
    rng.shuffle(items)
    return samples, a, b, c, points, items, rng.permutation(7), rng.permutation(points), rng.random()


def numpy_random_numbers(task):
    r = np.random
    return (
        r.rand(),
        r.rand(700),
        r.rand(2, 2),
        r.random(2),
        r.uniform(task.lower, task.upper),
        r.uniform(1, -1),
        r.randint(1),
        r.randint(9),
        r.randint(-3, 1000, 9),
        r.randint(2**40, dtype=np.int64),
        r.randn(301).round(12),
        round(r.normal(1, 2), 12),
        r.exponential(2, 3).round(12),
        r.rand(),
    )


def numpy_random_choices(task):
    points, chances = task.random_points(6), [0.1, 0.0, 0.6, 0.3]
    np.random.shuffle(points)
    return (
        points,
        np.random.choice(9),
        np.random.choice(points[0], 2),
        np.random.choice(50, 3, replace=False),
        np.random.choice(4, p=chances),
        np.random.choice(4, 3, False, chances),
        np.random.permutation(7),
        np.random.rand(),
    )


def python_random_numbers(task):
    normal = [round(random.gauss(1, 2), 11) for _ in range(301)], round(random.normalvariate(0, 1), 12)
    whole = (
        [random.randint(1, n) for n in (1, 2, 8, 1000, 2**32, 2**50)],
        random.randrange(9),
        random.randrange(9, 0, -2),
    )
    return (
        random.random(),
        random.uniform(-1, 1),
        random.uniform(task.lower, task.upper),
        normal,
        whole,
        random.getrandbits(5),
    )


def python_random_choices(task):
    items = [1.5 * k for k in range(30)]
    random.shuffle(items)
    samples = [random.sample(range(n), k) for n, k in ((5, 5), (21, 3), (22, 3), (85, 6), (86, 6), (300, 22))]
    return (
        items,
        samples,
        random.choice(items),
        random.choice((-1, 1)),
        random.choices(items, k=3),
        random.choices(range(3), [1, 0, 2], k=9),
    )


def generators_of_ones_own(task):
    new, old, own = np.random.default_rng(task.seed + 1), np.random.RandomState(5), random.Random(task.seed)
    random.seed(3)
    np.random.seed(4)
    return new.random(2), old.rand(2), own.random(), random.random(), np.random.rand()


def binomial_draws(task):
    found = [task.rng.binomial(n, p, 9) for n, p in ((1, 0.3), (1, 0.9), (20, 0.5), (5, 0.0), (5, 1.0))]
    return found, task.rng.binomial(1, 0.5), np.random.binomial(1, [0.0, 0.2, 0.7]), task.rng.random()
