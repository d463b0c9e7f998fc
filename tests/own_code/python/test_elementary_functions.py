"""Our elementary functions against mpmath over all doubles, and against Python's at the special ones."""

import itertools
import math
import sys

import mpmath
import numpy as np
import pytest

import problems
from lab.core.algorithm import Algorithm
from lab.core.run import run
from lab.own_code.python import compiled_algorithm

COUNT = 600
SPECIAL = [
    sign * x
    for x in (
        0.0,
        5e-324,
        1e-300,
        1e-9,
        0.5,
        1.0,
        2.0,
        3.0,
        709.7,
        710.4,
        745.1,
        1e22,
        sys.float_info.max,
        math.inf,
    )
    for sign in (1, -1)
] + [math.nan]
HARD_ANGLES = [6381956970095103 * 2.0**797, math.pi, math.pi / 2, 2.0**28, 355.0, 103993.0, 21053343141.0]
# The largest error in units of the last place, and an interval in which the function is much used.
BOUNDS = {
    "exp": (0.51, -708, 709.7), "log": (0.51, 0.5, 2), "sin": (0.51, -40, 40), "cos": (0.51, -40, 40),
    "tan": (0.51, -40, 40), "log2": (0.51, 0.5, 2), "log10": (0.51, 0.5, 2), "cbrt": (0.51, 0, 9),
    "log1p": (1, -0.01, 0.01), "gamma": (1, 0, 171), "expm1": (2, -0.1, 0.1), "atan": (2, -3, 3),
    "asin": (2, -1, 1), "acos": (2, -1, 1), "sinh": (2, -3, 3), "cosh": (2, -3, 3),
    "tanh": (3, -3, 3),
}  # fmt: skip
BOUNDS_OF_TWO = {"pow": 0.52, "atan2": 2, "hypot": 1}


def compiled_results(function, arguments):
    """Each is a number, or the class of the exception."""

    def search(task):
        task.evaluate(task.lower)
        found = []
        for each in arguments:
            try:
                found.append(function(*each))
            except ValueError:
                found.append(ValueError)
            except OverflowError:
                found.append(OverflowError)
        return found

    twin, note = compiled_algorithm(Algorithm.from_function(search, "search"))
    assert note is None
    return run(twin, problems.get("sphere", 2)).returned


def pythons(function, *arguments):
    try:
        return function(*arguments)
    except (ValueError, OverflowError) as error:
        return type(error)


def check(name, arguments, bound, capsys):
    function, worst = getattr(math, name), 0.0
    exact = {
        "pow": mpmath.power,
        "log2": lambda x: mpmath.log(x, 2),
        "cbrt": lambda x: mpmath.sign(x) * mpmath.cbrt(abs(x)),
    }
    for each, ours in zip(arguments, compiled_results(function, arguments), strict=True):
        theirs = pythons(function, *each)
        is_ordinary = isinstance(theirs, float) and all(0 < abs(x) < math.inf for x in (theirs, *each))
        if not is_ordinary:
            assert repr(ours) == repr(theirs) or ours == pytest.approx(theirs, rel=1e-15, abs=0) != 0, each
            continue
        with mpmath.workprec(200):
            error = abs(ours - (exact.get(name) or getattr(mpmath, name))(*map(mpmath.mpf, each))) / math.ulp(
                theirs
            )
        # A result below the smallest normal double is rounded twice.
        assert error <= (bound if abs(theirs) >= sys.float_info.min else max(bound, 1)), each
        worst = max(worst, float(error))
    assert worst > 0.3
    assert capsys.readouterr().err == ""  # nothing was left to plain Python


def doubles(rng, count):
    """Of every size and both signs."""
    return (
        rng.choice([-1, 1], count) * np.ldexp(rng.uniform(0.5, 1, count), rng.integers(-1073, 1025, count))
    ).tolist()


@pytest.mark.parametrize("name", BOUNDS)
def test_a_function_of_one_number(name, capsys):
    rng, (bound, low, high) = np.random.default_rng(0), BOUNDS[name]
    numbers = [*SPECIAL, *HARD_ANGLES, *doubles(rng, COUNT), *rng.uniform(low, high, COUNT).tolist()]
    numbers += (10 ** rng.uniform(-18, 12, COUNT)).tolist()
    if name == "gamma":
        numbers = [x for x in (*numbers, *map(float, range(1, 30))) if 1e-300 < x < 171.6]
    check(name, [(x,) for x in numbers], bound, capsys)


@pytest.mark.parametrize("name", BOUNDS_OF_TWO)
def test_a_function_of_two_numbers(name, capsys):
    rng = np.random.default_rng(0)
    pairs = [
        *itertools.product(SPECIAL, SPECIAL),
        *zip(doubles(rng, COUNT), doubles(rng, COUNT), strict=True),
    ]
    pairs += map(tuple, rng.uniform((0, -9), (9, 9), (COUNT, 2)).tolist())
    pairs += [(abs(x), rng.uniform(-700, 700) / math.log(abs(x))) for x in doubles(rng, COUNT)]
    pairs += [(x, rng.uniform(-700, 700) / math.log(x)) for x in rng.uniform(0.99, 1.01, COUNT).tolist()]
    pairs += [(float(x), float(n)) for x in range(-9, 10) for n in range(-4, 9)]
    check(name, pairs, BOUNDS_OF_TWO[name], capsys)
