"""One rule for numbers and switches."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.errors import InputError
from problems.scalars import finite_number, truth, whole_number


@pytest.mark.parametrize(
    "value",
    [
        15000,
        1.5e4,
        "1.5e4",
        " 15_000 ",
        "+15E+3",
        "15000.0",
        np.int16(15000),
        np.float32(15000),
        Fraction(15000),
    ],
)
def test_every_spelling_of_a_whole_number(value):
    number = whole_number("n", value, 1)
    assert (number, type(number), finite_number("n", value)) == (15000, int, 15000.0)


@given(st.integers(0, 2**63 - 1))
def test_a_long_seed_keeps_its_digits(seed):
    assert {whole_number("seed", each, 0) for each in (seed, str(seed), f"{seed}.0", f"{seed}e0")} == {seed}


@pytest.mark.parametrize(
    "value",
    [
        True,
        None,
        "",
        "1,5",
        "1.5",
        2.5,
        "nan",
        "snan",
        "inf",
        float("inf"),
        "1e999999999",
        "0x10",
        [1],
        -1,
        11,
    ],
)
def test_what_is_no_whole_number_in_range_is_refused(value):
    with pytest.raises(InputError, match="n must be a whole number from 0 to 10"):
        whole_number("n", value, 0, 10)


@given(st.text())
def test_no_text_gives_another_error(text):
    for read in (
        lambda: whole_number("n", text, 0),
        lambda: finite_number("n", text),
        lambda: truth("n", text),
    ):
        try:
            assert isinstance(read(), int | float)
        except InputError:
            continue


def test_switches():
    assert all(truth("s", each) is True for each in (True, np.True_, 1, "1", "Yes", " on", "TRUE"))
    assert all(truth("s", each) is False for each in (False, np.False_, np.int8(0), "no", "off", "false"))
