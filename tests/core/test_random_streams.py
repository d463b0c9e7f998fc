import random

import numpy as np
import pytest
from scipy import stats

import problems
from lab import minimize
from lab.core.run import run_seed
from lab.core.setup import set_up
from lab.core.streams import RAW
from lab.core.task import Task

# The first outputs of the authors' reference code of xoshiro256++ from the state (1, 2, 3, 4).
REFERENCE = [
    41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205, 9973669472204895162,
    14011001112246962877, 12406186145184390807, 15849039046786891736, 10450023813501588000,
]  # fmt: skip


def new_task(seed=0, dimension=30):
    problem = problems.get("sphere", dimension)
    return set_up(Task(), problem, population=5, iterations=1, evaluations=None, seed=seed, rule=0)


def test_every_lane_is_xoshiro256_plus_plus():
    task = new_task()
    task._generator[:] = np.repeat([1, 2, 3, 4], 8)
    words = task._draw(RAW, 80).view(np.uint64).reshape(10, 8)
    assert words.T.tolist() == [REFERENCE] * 8


@pytest.mark.parametrize(("draw", "distribution"), [(Task.uniforms, "uniform"), (Task.normals, "norm")])
def test_rows_have_their_distribution_and_are_uncorrelated(draw, distribution):
    task = new_task()
    rows = np.array([draw(task) for _ in range(4000)])
    assert stats.kstest(rows.ravel(), distribution).pvalue > 0.001
    assert len(np.unique(rows)) == rows.size
    for power in (1, 2):  # Box and Muller's pairs share a radius, which would show in the squares
        assert abs(np.corrcoef(rows.T**power) - np.eye(30)).max() < 5 / np.sqrt(4000)


@pytest.mark.parametrize("probability", [0.0, 0.1, 0.5, 0.9, 1.0])
def test_chances_hold_their_probability(probability):
    task = new_task(dimension=7)
    hits = int(sum(task.chances(probability).sum() for _ in range(3000)))
    assert stats.binomtest(hits, 21_000, probability).pvalue > 0.001


def test_integers_are_uniform():
    task = new_task()
    counts = np.bincount([task.integer(7) for _ in range(14_000)])
    assert len(counts) == 7
    assert stats.chisquare(counts).pvalue > 0.001


def test_a_runs_seed_depends_on_every_part_of_its_key():
    key = (0, "soma", "sphere", 10, 1)
    others = [(*key[:i], changed, *key[i + 1 :]) for i, changed in enumerate((1, "de", "rana", 20, 2))]
    assert len({run_seed(*each) for each in (key, *others)}) == 6


def test_global_random_state_is_left_alone():
    before = random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2]
    minimize(problems.get("sphere", 3), algorithm="de", iterations=3)
    assert (random.getstate(), np.random.get_state()[1].tolist(), np.random.get_state()[2]) == before
