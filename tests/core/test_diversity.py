import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import problems
from lab import algorithms, minimize
from lab.core.trace import trace
from lab.results import histories
from lab.study.study import RunKey
from problems import InputError

KEY = RunKey("de", "sphere", 2, 1)


def diversity_of(search, bounds=((0, 10),) * 2, **keywords):
    return minimize(sum, bounds, algorithm=search, seed=0, **keywords).diversity


def still(population):
    def search(task):
        task.evaluate(task.lower.copy())
        task.watch(population)

    return search


def test_by_hand_with_a_fixed_variable_left_out():
    # Deviations of 1 in a width of 10, and of 2 in a width of 4.
    found = diversity_of(still([[1, 7, 0], [3, 7, 4]]), [(0, 10), (7, 7), (0, 4)])
    assert found.tolist() == [[0, pytest.approx((0.1 + 0.5) / 2)]]


@given(st.integers(1, 20), st.integers(1, 20), st.sampled_from([1, 1e-9]), st.sampled_from("CF"))
def test_it_is_numpys_deviation_for_any_shape_however_contracted(rows, dimension, spread, order):
    points = np.asarray(5 + spread * np.random.default_rng(rows).random((rows, dimension)), order=order)
    expected = (points - 5).std(axis=0).mean() / 10
    assert diversity_of(still(points), [(0, 10)] * dimension)[0, 1] == pytest.approx(
        expected, rel=1e-12, abs=0
    )


@pytest.mark.parametrize("name", algorithms.REGISTRY)
def test_every_built_in_records_the_population_that_it_has(name):
    problem, settings = problems.get("rastrigin", 3), {"population": 5, "iterations": 13, "seed": 2}
    found = minimize(problem, algorithm=name, **settings).diversity
    populations = trace(algorithms.get(name), problem, **settings).populations
    assert found[:, 0].tolist() == [*range(13), 13]
    assert found[:, 1] == pytest.approx([each.std(axis=0).mean() / 60 for each in populations], rel=1e-9)


def test_changes_in_place_are_seen_and_a_late_start_leaves_a_gap():
    def search(task):
        population = np.array([[0.0, 0], [8, 8]])
        while task.next_iteration():
            task.evaluate(population)
            population[1] /= 2
            if task.iteration == 2:
                task.watch(population)

    found = diversity_of(search, iterations=15)
    assert found.tolist() == [[n, pytest.approx(0.4 / 2**n)] for n in (*range(2, 13), 14, 15)]
    stored = histories.encode(KEY, np.array([[1.0, 0]]), found)
    assert histories.decode_diversity(stored) == pytest.approx(found, rel=1e-7)
    for damaged in (
        stored._replace(iterations=99),
        stored._replace(diversity="?"),
        stored._replace(iterations=None),
    ):
        with pytest.raises(InputError, match="damaged"):
            histories.decode_diversity(damaged)


def test_a_search_that_names_no_population_has_none():
    found = diversity_of(lambda task: task.evaluate([1, 1]))
    assert (
        found.shape
        == histories.decode_diversity(histories.encode(KEY, np.ones((1, 2)), found)).shape
        == (0, 2)
    )


@pytest.mark.parametrize("population", [[object()], [[1, 2, 3]], "all"])
def test_a_population_that_is_no_points_costs_a_warning_and_not_the_run(population):
    with pytest.warns(UserWarning, match="rows of 2 numbers"):
        assert len(diversity_of(still(population))) == 0
