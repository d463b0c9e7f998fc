from itertools import combinations_with_replacement

import numpy as np
import pytest
from plain_formulas import FORMULAS, vessel_cost, vessel_excess

import problems
from lab import minimize
from problems.catalog import DEFINITIONS

ALL = list(DEFINITIONS)


def instances(name, **keywords):
    dimensions = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 17, 20, 30)
    return [problems.get(name, d, **keywords) for d in dimensions if not DEFINITIONS[name].refusal(d)]


def samples(problem, count=20):
    """Across the box, at two corners, and ever closer to the minimiser."""
    rng = np.random.default_rng(problem.dimension)
    points = [
        *rng.uniform(problem.lower, problem.upper, (count, problem.dimension)),
        problem.lower,
        problem.upper,
    ]
    if problem.minimiser is not None:
        points += [problem.minimiser + rng.normal(0, 10.0**-k, problem.dimension) for k in range(1, 13)]
    return np.clip(points, problem.lower, problem.upper)


@pytest.mark.parametrize("name", ALL)
def test_agrees_with_the_plain_formula(name):
    for problem in instances(name):
        points = samples(problem)
        expected = [FORMULAS[name](x.tolist()) for x in points]
        # The plain Schwefel and Rastrigin subtract numbers near 419·D and 10·D, and lose that much.
        np.testing.assert_allclose(
            problem(points), expected, rtol=1e-11, atol=2e-11 if name != "catalyst_blend" else 0
        )
        assert problem(points).tolist() == [problem(x) for x in points]


@pytest.mark.parametrize("shift", [None, 7])
@pytest.mark.parametrize("name", ALL)
def test_the_minimiser_gives_the_minimum_and_nothing_is_lower(name, shift):
    known = [problem for problem in instances(name, shift=shift) if problem.optimum is not None]
    assert known
    for problem in known:
        assert ((problem.lower <= problem.minimiser) & (problem.minimiser <= problem.upper)).all()
        scale = min(abs(problem.optimum) * 1e4, 1) or 1  # the gear train's whole minimum is below 1e-11
        assert problem(problem.minimiser) == pytest.approx(problem.optimum, rel=1e-11, abs=1e-11 * scale)
        assert problem.lower_bound <= problem.optimum
        points = samples(problem, 500)
        if problem.steps is not None:
            points = np.where(
                problem.steps > 0, np.round(points / np.maximum(problem.steps, 1e-9)) * problem.steps, points
            )
        assert problem(points).min() >= problem.optimum - 1e-8 * scale


@pytest.mark.parametrize(
    ("name", "dimension", "printed"),
    [
        ("sine_envelope", 11, "-14.9587222827"), ("ackley_one", 2, "-4.5901016"),
        ("ackley_one", 10, "-27.970223"), ("ackley_one", 20, "-57.151517"), ("ackley_one", 30, "-86.332812"),
        ("egg_holder", 2, "-956.91823"), ("rana", 2, "-500.80216"), ("michalewicz", 2, "-1.8013034"),
        ("michalewicz", 5, "-4.6876582"), ("michalewicz", 10, "-9.6601517"),
        ("michalewicz", 20, "-19.6370136"), ("michalewicz", 30, "-29.6308839"), ("shekel", 10, "-12.2596207"),
        ("shekel_iceo", 5, "-10.4039520600"), ("shekel_iceo", 10, "-10.2078768403"),
        ("pressure_vessel", 4, "6059.714335048"), ("branin", 2, "0.397887"),
        ("catalyst_blend", 1, "0.000011515"), ("gear_train", 4, "0.000000000002700857"),
        ("rastrigin_product", 30, "-90000.0"), ("stretched_v_plus", 30, "29.0"), ("step_abs", 30, "7.5"),
    ],
)  # fmt: skip
def test_published_minima(name, dimension, printed):
    problem = problems.get(name, dimension)
    assert f"{problem(problem.minimiser):.{len(printed.partition('.')[2])}f}" == printed


def test_220_is_the_cheapest_network_of_all():
    assert problems.get("tnep")(list(combinations_with_replacement(range(1, 16), 7))).min() == 220


def test_values_near_the_optimum_keep_their_digits():
    assert problems.get("rastrigin", 4)([1e-15] * 4) == pytest.approx(
        4e-30 * (1 + 20 * np.pi**2), rel=1e-14, abs=0
    )


def test_no_infeasible_vessel_beats_a_feasible_one():
    problem = problems.get("pressure_vessel")
    points = samples(problem, 3000)
    feasible = np.array([vessel_excess(x) <= 1e-12 for x in points])
    assert 0 < feasible.sum() < len(points)
    assert problem.feasible(points).tolist() == feasible.tolist()
    assert problem(points)[~feasible].min() > vessel_cost(problem.upper) >= problem(points)[feasible].max()


def test_de_comes_within_one_percent_of_the_best_vessel():
    problem = problems.get("pressure_vessel")
    results = [minimize(problem, algorithm="de", evaluations=30_000, seed=seed) for seed in range(5)]
    assert all(r.feasible and vessel_excess(r.x) <= 1e-12 for r in results)
    assert np.median([vessel_cost(r.x) for r in results]) <= 1.01 * 6059.714335048
