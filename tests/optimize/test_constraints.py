import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import problems
from lab import algorithms, minimize
from problems import InputError, Problem

BOX = [(-5, 5)] * 2
CIRCLE = NonlinearConstraint(lambda x: x @ x, 2, 2)


def bowl(x):
    return float(((x - 1) ** 2).sum())


def solve(constraints, function=bowl, bounds=BOX, **keywords):
    keywords = {"algorithm": "lshade", "evaluations": 3000, "seed": 0, **keywords}
    return minimize(function, bounds, constraints=constraints, **keywords)


@pytest.mark.parametrize(
    "at_least_two",
    [
        LinearConstraint([1, 0], 2), LinearConstraint(sparse.csr_array([[1.0, 0]]), 2),
        Bounds([2, -9], np.inf),
        NonlinearConstraint(lambda x: x[0], 2, np.inf),
        [NonlinearConstraint(lambda x: x, [2, -9], 9), Bounds()],
        NonlinearConstraint(lambda x: x[0] >= 2, 0.5, np.inf), lambda x: 2 - x[0],
        {"type": "ineq", "fun": lambda x, least: x[0] - least, "args": (2,)},
    ],
)  # fmt: skip
def test_every_form_of_an_inequality(at_least_two):
    result = solve(at_least_two)
    assert result.x == pytest.approx([2, 1], abs=1e-4)
    assert (result.x[0] >= 2, result.success, result.fun) == (True, True, bowl(result.x))


@pytest.mark.parametrize("name", [name for name, each in algorithms.REGISTRY.items() if name == each.family])
def test_every_algorithm_keeps_to_an_equality(name):
    seen, options = [], {"lower_bound": -3} if name == "rco" else {}
    function = lambda x: (seen.append(x), x.sum())[1]  # noqa: E731
    result = solve(CIRCLE, function, algorithm=name, evaluations=300, population=10, options=options)
    assert np.square(seen).sum(axis=1) == pytest.approx(np.full(len(seen), 2), abs=2e-8)
    assert result.fun == result.x.sum() == pytest.approx(-2, abs=0.05)
    assert result.success


def test_hock_and_schittkowskis_problem_71():
    constraints = NonlinearConstraint(np.prod, 25, np.inf), NonlinearConstraint(lambda x: x @ x, 40, 40)
    result = solve(constraints, lambda x: x[0] * x[3] * x[:3].sum() + x[2], [(1, 5)] * 4, evaluations=8000)
    assert result.fun == pytest.approx(17.0140173, abs=1e-5)


def test_shares_that_sum_to_one_reach_a_face_of_the_box():
    goal = np.array([0.8, 0.6, 0, -0.3, 0.1])
    result = solve(LinearConstraint(np.ones(5), 1, 1), lambda x: ((x - goal) ** 2).sum(), [(0, 1)] * 5)
    assert result.x == pytest.approx([0.6, 0.4, 0, 0, 0], abs=1e-4)


@settings(max_examples=6)
@given(st.integers(0, 1000), st.integers(1, 3))
def test_linear_equalities_give_the_least_squares_solution(seed, count):
    matrix = np.random.default_rng(seed).normal(size=(count, 4))
    values = matrix @ np.full(4, 0.5)
    result = solve(LinearConstraint(matrix, values, values), lambda x: x @ x, [(-5, 5)] * 4)
    assert result.x == pytest.approx(np.linalg.lstsq(matrix, values)[0], abs=1e-3)


@pytest.mark.parametrize(("whole", "total", "expected"), [([1, 0], 5.5, (3, 2.5)), ([1, 1], 6, (3, 3))])
def test_equalities_with_whole_numbers(whole, total, expected):
    assert solve(LinearConstraint([1, 1], total, total), integrality=whole).x == pytest.approx(expected)


def test_the_objective_is_not_called_where_it_may_be_undefined_and_workers_change_nothing():
    alone, mapped = (
        solve(Bounds(1e-3, 5), lambda x: x[0] - math.log(x[0]), BOX[:1], workers=w) for w in (1, map)
    )
    assert alone.fun == pytest.approx(1)
    assert alone.history.tolist() == mapped.history.tolist()


def test_a_built_in_problem_keeps_its_own_constraints():
    vessel = problems.get("pressure_vessel")
    result = solve(LinearConstraint([0, 0, 0, 1], ub=100), vessel, None)
    assert (result.x[3] <= 100, vessel.feasible(result.x), result.fun) == (True, True, vessel(result.x))


@pytest.mark.parametrize("beyond", [LinearConstraint([1, 1], 12), LinearConstraint([1, 1], 12, 12)])
def test_constraints_that_cannot_be_met_are_a_failure(beyond):
    result = solve(beyond)
    assert (result.success, result.feasible, result.fun) == (False, False, np.inf)
    assert result.maxcv == result.constr[0][0] == pytest.approx(2, abs=1e-3)


def as_keyword(constraints):
    return solve(constraints, evaluations=50)


def in_a_problem(constraints):
    return minimize(Problem(bowl, BOX, constraints=constraints), evaluations=50)


@pytest.mark.parametrize("call", [as_keyword, in_a_problem])
@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (lambda x: x[0] >= 2, "not True or False"), (lambda x: x >= 2, "not True or False"),
        (lambda x: [x[1], float(x[0]) >= 2], "not True or False"),
        (lambda x: None, "constraints must return"),
        (lambda x: [x[0] - 1, x - 2], "constraints must return"), (lambda x: "0", "constraints must return"),
    ],
)  # fmt: skip
def test_a_constraint_must_return_numbers(call, constraints, message):
    with pytest.raises(InputError, match=message):
        call(constraints)


@pytest.mark.parametrize("call", [as_keyword, in_a_problem])
def test_nan_from_a_constraint_is_not_blamed_on_the_objective(call):
    result = call(lambda x: [math.nan])
    assert (result.success, result.message) == (False, "the constraints gave NaN at every point")


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (LinearConstraint([1, 1, 1], 0), "in 2 columns"), ([CIRCLE, 3], r"constraints\[1\] must be a"),
        (NonlinearConstraint(lambda x: x, [0] * 3, 1), "1 or 2 numbers"),
        (NonlinearConstraint(sum, 2, 1), "never"),
        (lambda x: x[x > 0], "as many numbers"), ({"type": "less", "fun": sum}, "must be a"),
    ],
)  # fmt: skip
def test_bad_constraints_name_their_cause(constraints, message):
    with pytest.raises(InputError, match=message):
        as_keyword(constraints)
