"""The vector maths against mpmath, within the errors that `problems.engine.maths` states."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.engine import maths
from problems.engine.compiled import call
from problems.engine.jit import entry
from problems.engine.memory import address_of, vector_at, vector_from

RANDOM = np.random.default_rng(0)
WIDE = RANDOM.uniform(-1, 1, 1500) * 10 ** RANDOM.uniform(-20, 12, 1500)
NEAR_HALF_TURNS = np.arange(-300, 300) * math.pi / 2 + RANDOM.normal(0, 1e-9, 600)
POSITIVE = np.r_[10 ** RANDOM.uniform(-323, 308, 1000), RANDOM.uniform(0.5, 2, 1000)]
ANGLES = np.concatenate((WIDE, NEAR_HALF_TURNS, RANDOM.uniform(-10, 10, 1000), [1e12, -1e12]))


def worst_error(function, exact, arguments, relative):
    with mpmath.workdps(60):
        truths = [exact(mpmath.mpf(x)) for x in arguments]
        errors = [abs(mpmath.mpf(y) - truth) for y, truth in zip(function(arguments), truths, strict=True)]
        return max(e / abs(truth) if relative else e for e, truth in zip(errors, truths, strict=True))


@pytest.mark.parametrize(
    ("function", "exact", "arguments", "relative", "stated"),
    [
        (maths.sin, mpmath.sin, ANGLES, False, 6e-16),
        (maths.sin, mpmath.sin, ANGLES[abs(ANGLES) < math.pi / 2], True, 6e-16),
        (maths.cos, mpmath.cos, ANGLES, False, 6e-16),
        (maths.sin_pi_squared, lambda x: mpmath.sinpi(x) ** 2, ANGLES[ANGLES % 1 != 0], True, 1e-15),
        (maths.exp, mpmath.exp, np.r_[RANDOM.uniform(-708, 709.78, 2000), WIDE[abs(WIDE) < 1]], True, 3e-16),
        (maths.tenth_root, lambda x: mpmath.root(x, 10), POSITIVE[POSITIVE < 1e280], True, 3e-16),
        (maths.log, mpmath.log, POSITIVE, True, 5e-16),
    ],
)  # fmt: skip
def test_error_is_as_stated(function, exact, arguments, relative, stated):
    assert worst_error(function, exact, arguments, relative) <= stated


def test_special_values():
    inf, nan = math.inf, math.nan
    np.testing.assert_array_equal(
        maths.exp([0, -inf, -709, -1e300, 709.79, inf, nan]), [1, 0, 0, 0, inf, inf, nan]
    )
    np.testing.assert_array_equal(maths.log([1, 0, -1, inf, nan]), [0, -inf, nan, inf, nan])
    np.testing.assert_array_equal(maths.sin_pi_squared([0, 3, -7, 1e300, inf]), [0, 0, 0, 0, nan])
    np.testing.assert_array_equal(maths.tenth_root([0, 1, 1024, -1, 1e281, nan]), [0, 1, 2, nan, nan, nan])
    assert (maths.sin(0.0), maths.cos(0.0), maths.cos(1e-9)) == (0, 1, 1)


@pytest.mark.parametrize("function", [maths.sin, maths.cos])
def test_beyond_their_range_sine_and_cosine_refuse(function):
    assert np.isnan(function([1.0000001e12, -1e15, 1e300, math.inf, math.nan])).all()


def reductions(address: int, length: int, results: int) -> int:
    x, out = vector_at(address, length), vector_at(results, 7)
    out[0], out[1], out[2], out[3] = maths.total(x), maths.product(x), maths.smallest(x), maths.largest(x)
    out[4], out[5], out[6] = maths.argmin(x), maths.argmax(x), maths.anywhere(x > 1)
    return 0


@given(st.lists(st.floats(-3, 3) | st.sampled_from([-1.0, 2.0]), min_size=1, max_size=40))
def test_compiled_reductions_ignore_the_padding_and_agree_with_plain_python(values):
    memory, out = vector_from([*values, *[math.nan, 99.0, -99.0] * 3]), np.zeros(7)
    call(entry(reductions), address_of(memory), len(values), address_of(out))
    x = np.array(values)
    assert out.tolist() == [
        maths.total(x),
        maths.product(x),
        min(x),
        max(x),
        x.argmin(),
        x.argmax(),
        max(x) > 1,
    ]
    assert out[0] == pytest.approx(math.fsum(values), abs=1e-13)
