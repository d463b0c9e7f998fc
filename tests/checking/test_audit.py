"""Real runs are held to what the probes showed."""

import pytest

import problems
from lab import algorithms
from lab.checking.assessment import Assessment
from lab.checking.audit import doubt_of
from lab.checking.recording import record
from lab.core.algorithm import Algorithm

FOUND = {
    "soma": {"prt": 0.1},
    "firefly": {"alpha": 0.5, "beta0": 0.2, "gamma": 1.0, "scale": "absolute"},
    "harmony": {"accept_rate": 0.9, "pitch_rate": 0.3},
    "de": {"strategy": "rand/1/bin", "cr": 0.9},
    "pso": {},
}


def doubt(algorithm, like, problem="sphere", seed=0):
    problem = problems.get(problem, 10)
    recording = record(algorithm, problem, {}, seed=seed, population=30, iterations=60, most=2_500)
    return doubt_of(recording, Assessment(like, "follows", 1.0, parameters=FOUND[like]), problem)


@pytest.mark.parametrize("like", FOUND)
@pytest.mark.parametrize("problem", ["sphere", "schwefel"])
def test_honest_runs_raise_no_doubt(like, problem):
    assert doubt(algorithms.get(like), like, problem) is None


@pytest.mark.parametrize("like", ["soma", "firefly", "harmony"])
def test_random_points_that_shrink_are_doubted(like):
    def shrinking(task):
        while task.next_iteration():
            task.evaluate(task.random_points(task.population) * 0.99**task.iteration)

    assert "Its points" in doubt(Algorithm.from_function(shrinking, like), like)


def test_another_algorithm_in_the_study_is_doubted():
    assert "on the probes they kept 81%" in doubt(algorithms.get("de"), "soma")


@pytest.mark.parametrize("before", [0, 500])
def test_a_planted_point_is_doubted(before):
    def planting(task):
        for _ in range(before):
            task.evaluate(task.random_points(1))
        task.evaluate(420.97 + task.rng.normal(0, 1, task.dimension))

    assert f"Evaluation {before + 1} lies" in doubt(
        Algorithm.from_function(planting, "pso"), "pso", "schwefel"
    )
