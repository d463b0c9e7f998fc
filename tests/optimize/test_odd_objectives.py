"""What objectives really return is understood or refused, and never misread."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import rosen

from lab import minimize
from problems import InputError, Problem

BOX = [(-5, 5)] * 3


class Tensor:
    """Like a scalar of PyTorch that requires a gradient."""

    def __init__(self, value):
        self.value = value

    def __float__(self):
        return float(self.value)

    def __array__(self, *arguments, **keywords):
        raise RuntimeError("no array while a gradient is required")


def solve(function, bounds=BOX, **keywords):
    return minimize(function, bounds, **{"algorithm": "de", "evaluations": 1000, "seed": 0, **keywords})


@pytest.mark.parametrize(
    ("function", "vectorized"),
    [(lambda x: 5 + np.ma.sqrt(x).sum(), False), (lambda x: 5 + np.ma.sqrt(x), False),
     (lambda points: 5 + np.ma.sqrt(points).sum(axis=1), True)],
)  # fmt: skip
def test_a_masked_value_never_wins(function, vectorized):
    result = solve(function, [(-1, 4)], vectorized=vectorized)
    assert result.fun == 5 + math.sqrt(result.x[0]) == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize("kind", [Tensor, Decimal, Fraction])
def test_whatever_float_takes_is_a_number(kind):
    expected = solve(lambda x: x @ x).fun
    assert solve(lambda x: kind(x @ x)).fun == expected
    assert solve(lambda points: [kind(x @ x) for x in points], vectorized=True).fun == expected


def test_a_gradient_beside_the_value_is_refused():
    with pytest.raises(InputError, match=r"(?s)one real number.*without a gradient"):
        solve(lambda x: (x @ x, 2 * x))


@pytest.mark.parametrize(("value", "maximize"), [(math.inf, False), (-math.inf, True)])
def test_infinity_everywhere_is_no_success(value, maximize):
    result = solve(lambda x: value, maximize=maximize)
    assert (result.success, result.fun, "no finite value" in result.message) == (False, value, True)


def test_vectorized_is_honoured_for_a_problem_too():
    problem = Problem(lambda points: (points**2).sum(axis=1), BOX)
    assert solve(problem, None, vectorized=True).fun == solve(lambda x: (x**2).sum()).fun


@pytest.mark.parametrize(("dimension", "name"), [(3, "de"), (50, "de"), (50, "pso"), (4, "de"), (27, "soma")])
def test_points_in_columns_are_refused_even_when_the_batch_is_square(dimension, name):
    settings = {"bounds": [(-2, 2)] * dimension, "algorithm": name, "population": max(dimension, 4)}
    with pytest.raises(InputError, match=r"f\(X.T\)"):
        solve(rosen, vectorized=True, **settings)
    result = solve(lambda points: rosen(points.T), vectorized=True, **settings)
    assert (result.fun, result.nfev) == (pytest.approx(rosen(result.x)), 1000)
