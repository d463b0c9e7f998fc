import pytest
from hypothesis import given
from hypothesis import strategies as st

from lab.verifying.rounding import explain

TRUE = [x / 7 for x in (1e-20, 3e-20, 2e-4, 0.5, 3, 30, 31, 32, -33, 900, 1e4, 5e12)]


def pairs(save, values=TRUE, changes=None):
    stored = dict(enumerate(map(save, values), 1)) | (changes or {})
    return {("cell", run): (stored[run], true) for run, true in enumerate(values, 1)}


def excel(value):
    """Excel's General format: eleven characters, or three digits for what it read with an exponent."""
    if not 1e-4 <= abs(value) < 1e11:
        return float(f"{value:.2E}")
    return round(value, max(0, 10 - len(f"{value:.20f}".split(".")[0])))


FORMATS = [excel, *(lambda value, d=d: float(f"{value:.{d}g}") for d in (3, 6, 10, 15))]


@given(st.lists(st.floats(-1e30, 1e30), min_size=1, max_size=30), st.sampled_from(FORMATS))
def test_a_column_saved_again_is_never_called_altered(values, save):
    assert explain(pairs(save, values)).altered == set()


def test_two_fixed_decimals_are_excused_but_called_coarse():
    found = explain(pairs(lambda value: round(value, 2)))
    assert (found.altered, found.coarse) == (set(), True)


@pytest.mark.parametrize("stored", [4.2857142, 4.28, 4.29, 4.0, 0.0, float("nan"), float("-inf")])
def test_rounding_is_no_cover_for_an_alteration(stored):
    assert explain(pairs(excel, changes={6: stored})).altered == {("cell", 6)}


def test_a_tiny_value_may_not_become_zero_alone():
    assert explain(pairs(excel, changes={1: 0.0})).altered == {("cell", 1)}


@pytest.mark.parametrize("stored", [4.285714286, 4.29, 30 / 7 * (1 + 2**-52)])
def test_one_rounded_value_in_an_exact_column_is_altered(stored):
    assert explain(pairs(float, changes={6: stored})).altered == {("cell", 6)}


def test_one_rounded_count_among_exact_ones_is_altered():
    assert explain(pairs(float, [132_350] * 6, {2: 132_000})).altered == {("cell", 2)}


@pytest.mark.parametrize(
    ("runs", "growing", "altered"),
    [(range(1, 8), True, 0), (range(2, 13, 2), True, 6), (range(1, 8), False, 7)],
)
def test_exact_runs_may_only_follow_rounded_ones(runs, growing, altered):
    changes = {run: excel(TRUE[run - 1]) for run in runs}
    assert len(explain(pairs(float, changes=changes), growing=growing).altered) == altered
