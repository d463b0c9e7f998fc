import pickle

import numpy as np
import pytest
from scipy.optimize import Bounds

import problems
from lab import minimize
from problems import InputError, Problem, catalog


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("f4", "rastrigin"), ("F04", "rastrigin"), ("Function 15", "shekel"), ("f18", "alpine"),
        ("Griewangk", "griewank"), ("1st De Jong", "sphere"), ("1st De Jong’s function", "sphere"),
        ("Schwefel's Function", "schwefel"), ("schwefels", "schwefel"), ("Ackleys Two", "ackley_two"),
        ("ACKLEY-ONE", "ackley_one"), ("Masters Cosine Wave", "masters_cosine"), ("EggHolder", "egg_holder"),
        ("Shekel's Foxholes", "shekel"), ("RastriginFunction", "rastrigin"),
        ("Rosenbrock's Saddle", "rosenbrock"),
    ],
)  # fmt: skip
def test_names_match_loosely(typed, name):
    assert problems.get(typed, 10).name == name


def test_every_name_and_title_finds_its_own_problem():
    assert all(
        catalog.lookup(d.name) is d and catalog.lookup(d.title) is d for d in catalog.ALL_DEFINITIONS.values()
    )
    assert (len(problems.names("course")), len(problems.names("course18"))) == (15, 18)


def test_other_years_put_their_definitions_in_the_usual_places():
    places = {
        1: "schwefel_mirrored",
        4: "rastrigin_product",
        7: "stretched_v_plus",
        16: "levy_inner",
        17: "step_abs",
    }
    expected = tuple(places.get(i, name) for i, name in enumerate(problems.names("course18"), start=1))
    assert (problems.names("course19"), problems.names("course26")) == (expected, expected[:10])
    assert catalog.lookup("f4").name == "rastrigin"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("rastrign", 10), "Did you mean 'rastrigin'"), (("shekel", 11), "up to 10"),
        (("rana", 1), "at least 2"), (("branin", 3), "D = 2 only"), (("sphere", 0), "at least 1"),
        (("sphere", 2.5), "whole number"), (("sphere", 10**9), "up to 10,000"),
        (("sphere",), "needs a dimension"),
    ],
)  # fmt: skip
def test_bad_requests_name_their_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        problems.get(*arguments)


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ([(1, -1)], "reversed"), ([(0, np.inf)], "finite"), ([(0, np.nan)], "finite"),
        ([(-1e308, 1e308)], "finite"), ([(None, 1)], "finite"), ([], "pair"), ((-5, 5), "pair"),
        ([(0, 1, 2)], "pair"), ("box", "pair"),
    ],
)  # fmt: skip
def test_bad_bounds_name_their_cause(bounds, message):
    with pytest.raises(InputError, match=message):
        minimize(sum, bounds)


def test_scipy_bounds_are_understood():
    assert Problem(sum, Bounds([0, 1], [2, 3])).upper.tolist() == [2, 3]


def test_any_array_layout_gives_the_same_values():
    problem, points = problems.get("griewank", 5), np.arange(60).reshape(6, 10)[::2, ::2]
    expected = [problem(row) for row in points.tolist()]
    assert (
        problem(points).tolist() == problem(np.asfortranarray(points, dtype=np.float32)).tolist() == expected
    )
    assert type(expected[0]) is float
    assert problem(np.empty((0, 5))).shape == (0,)
    with pytest.raises(InputError, match="5 numbers"):
        problem([1, 2])


def test_far_outside_the_box_a_problem_is_right_or_refuses():
    assert problems.get("rastrigin", 1)([2.0**60]) == 2.0**120
    assert np.isnan(problems.get("alpine", 1)([np.nan]))
    with pytest.raises(InputError, match="outside its box"):
        problems.get("alpine", 1)([1e13])


def test_a_shift_is_seeded_and_leaves_problems_alone_that_it_would_spoil():
    first, again, other = (problems.get("rosenbrock", 10, shift=seed) for seed in (1, 1, 2))
    assert first.minimiser.tolist() == again.minimiser.tolist() != other.minimiser.tolist()
    assert first.shifted
    assert first(first.minimiser) == 0 < first(np.ones(10))
    assert not any(  # at D = 2 their minima are known, so that alone does not keep them in place
        problems.get(name, 2, shift=1).shifted for name in ("schwefel", "rana", "egg_holder", "michalewicz")
    )


def test_a_pickled_problem_keeps_its_shift():
    problem = problems.get("griewank", 3, shift=5)
    assert pickle.loads(pickle.dumps(problem))([1, 2, 3]) == problem([1, 2, 3])


def test_position_errors_by_hand():
    problem = Problem(sum, [(0, 10), (0, 5)], minimiser=(1, 2))
    assert problem.position_errors([4, 6]) == pytest.approx((5, 13**0.5, 0.73**0.5))
    assert np.isfinite(problems.get("sphere", 2).position_errors([1, 1]).rmrs)
    with pytest.raises(InputError, match="not known"):
        problems.get("rana", 10).position_errors(np.zeros(10))


def test_users_constraints_and_steps():
    problem = Problem(sum, [(0, 0.3), (0, 3)], steps=(0.1, 0), constraints=lambda x: [1 - 4 * x[0] - x[1]])
    result = minimize(problem, algorithm="de", evaluations=4000, seed=0)
    assert result.success
    assert result.x == pytest.approx([0.3, 0], abs=1e-6)
    never = minimize(Problem(sum, [(0, 1)], constraints=lambda x: 2 - x), algorithm="de", seed=0)
    assert (never.success, never.feasible, never.x[0]) == (False, False, pytest.approx(1, abs=1e-3))
    with pytest.raises(InputError, match="no multiple"):
        Problem(sum, [(0.2, 0.8)], steps=1)


def test_a_built_in_problem_takes_another_box_and_can_be_maximised():
    problem = problems.get("sphere", 2, shift=1)
    result = minimize(
        problem, [(-1, 2)] * 2, algorithm="de", maximize=True, options={"bounds": "clip"}, seed=0
    )
    assert result.fun == max(problem([a, b]) for a in (-1, 2) for b in (-1, 2))
    assert (problem.upper.tolist(), problem.optimum) == ([100, 100], 0)


@pytest.mark.parametrize("dimension", [1, 3, 30])
def test_a_large_batch_gives_the_values_of_its_points(dimension):
    problem = problems.get("rastrigin", dimension)
    points = np.random.default_rng(0).uniform(-30, 30, (5000, dimension))
    assert problem(points).tolist() == [problem(x) for x in points]
