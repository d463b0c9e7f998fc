"""Each test against SciPy, enumeration or a hand-worked case, and the rate of false alarms."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up_studies import cell, study_of
from pytest import approx
from scipy import stats

from report.model import InstanceKey
from report.stats import blocks, exact
from report.stats.analysis import analyse
from report.stats.means import paired_t_test
from report.stats.rules import ALPHA, TIE, Ties, holm, quantiles
from report.stats.samples import Sample, compare_samples, median_interval

tied_samples = st.lists(st.integers(0, 4), min_size=2, max_size=6)


def compare(*samples, optimum=None):
    named = {
        name: Sample(np.array(values, dtype=float)) for name, values in zip("abcdef", samples, strict=False)
    }
    return compare_samples(InstanceKey("p", 2), named, Ties(optimum))


def test_holm_by_hand():
    assert holm([0.04, 0.01, 0.03, 0.6]) == approx([0.09, 0.04, 0.09, 0.6])
    assert holm([0.7, 0.6]) == [1, 1]


@pytest.mark.parametrize(
    ("a", "b", "optimum", "tied"),
    [
        (2.5e8, math.nextafter(2.5e8, math.inf), None, True),
        (2.5e8, 2.5e8 + 0.01, None, False),
        (1e9 + 1, 1e9 + 2, 1e9, False),
        (2.3e-11, 9.9e-10, 2.7008571488865134e-12, False),  # two local minima of the gear train
        (2.7008571488865134e-12, 2.700857148886e-12, 2.7008571488865134e-12, True),
        (1e-12, 2e-12, None, False),
        (1e-30, 9e-9, 0.0, True),
        (0.0, 2e-8, 0.0, False),
        (0.994959057, 0.994959058, 0.0, True),
        (1e308, math.inf, None, False),
    ],
)
def test_what_ties_depends_on_the_size_of_the_values(a, b, optimum, tied):
    assert (compare([a] * 12, [b] * 12, optimum=optimum).pairs[0].better is None) == tied


def test_ties_do_not_chain():
    assert Ties().settle(1 + np.array([0, 6e-9, 12e-9, 18e-9])).tolist() == [1, 1, 1 + 12e-9, 1 + 12e-9]


@given(st.lists(st.floats(-1e-7, 1e-7), min_size=1), st.sampled_from([0, 1e-9, 1, -1e6]))
def test_settling_keeps_the_order_and_moves_no_value_far(values, offset):
    values = np.sort(values) + offset
    settled = Ties().settle(values)
    assert (np.diff(settled) >= 0).all()
    assert (np.abs(settled - values) <= np.clip(TIE, 1e-12 * abs(settled), 1e-6 * abs(settled))).all()


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_the_paired_t_test_agrees_with_scipy_at_any_scale(scale):
    a, b = np.random.default_rng(0).lognormal([[0], [0.5]], 1, (2, 30))
    # The second cell lacks the last two runs, which leaves 28 pairs.
    ours = paired_t_test(cell("a", "p", 2, a * scale), cell("b", "p", 2, b[:28] * scale))
    theirs = stats.ttest_rel(a[:28], b[:28])
    assert (ours.t, ours.p, ours.pairs) == approx((theirs.statistic, theirs.pvalue, 28), rel=1e-12)


@pytest.mark.parametrize("b", [[1, 2, 3], [2, 3, 4], [1, 2, math.inf], [1]])
def test_a_t_test_without_a_spread_says_why(b):
    test = paired_t_test(cell("a", "p", 2, [1, 2, 3]), cell("b", "p", 2, b))
    assert (test.t, test.p, test.significant, bool(test.note)) == (None, None, False, True)


@given(st.lists(st.floats(-1e9, 1e9), min_size=1))
def test_quantiles_are_numpys(values):
    levels = (0.025, 0.25, 0.5, 0.75)
    assert quantiles(np.array(values), levels) == approx(np.quantile(values, levels), abs=1e-6)


def test_quantiles_of_infinite_values():
    assert quantiles(np.array([1, 2, np.inf, np.nan]), (0, 0.5, 1)).tolist() == [1, np.inf, np.inf]


@given(tied_samples, tied_samples)
def test_small_samples_get_the_p_value_of_full_enumeration(a, b):
    ranks, centre = stats.rankdata(a + b), len(a) * (len(a + b) + 1) / 2
    sums = np.array([sum(chosen) for chosen in itertools.combinations(ranks, len(a))])
    duel = compare(a, b).pairs[0]
    assert duel.p == approx(np.mean(np.abs(sums - centre) >= abs(ranks[: len(a)].sum() - centre)))
    assert duel.a12 == approx(np.mean([(x < y) + (x == y) / 2 for x in a for y in b]))


def test_a_few_misses_among_many_ties_get_fishers_p_value():
    duel = compare([0] * 30, [0] * 26 + [1] * 4).pairs[0]
    assert duel.p == approx(stats.fisher_exact([[30, 0], [26, 4]]).pvalue)
    assert duel.better is None  # the normal approximation gives 0.04


def test_large_samples_agree_with_scipy():
    rng = np.random.default_rng(0)
    samples = [rng.normal(shift, 1, size).round(1) for shift, size in ((0, 30), (0.2, 25), (2, 30))]
    result = compare(*samples)
    expected = [stats.mannwhitneyu(a, b).pvalue for a, b in itertools.combinations(samples, 2)]
    assert [duel.p for duel in result.pairs] == approx(expected)
    assert [duel.p_holm for duel in result.pairs] == approx(holm(expected))
    assert (result.kruskal_wallis.h, result.kruskal_wallis.p) == approx(tuple(stats.kruskal(*samples)))
    assert [duel.better is not None for duel in result.pairs] == [p < ALPHA for p in holm(expected)]
    assert (result.algorithms["c"].wins, result.algorithms["c"].losses) == (0, 2)


def test_an_exact_test_too_large_to_count_is_declined():
    assert exact.rank_sum_p(np.arange(1.0, 2001), 1000) is None


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=8))
def test_wilcoxon_is_that_of_all_sign_flips(differences):
    ranks = stats.rankdata(np.abs(differences)) * np.sign(differences)
    flips = np.array(list(itertools.product((-1, 1), repeat=len(ranks))))
    assert blocks.wilcoxon(np.array(differences)).p == approx(
        np.mean(np.abs(flips @ ranks) >= abs(ranks.sum()))
    )


@pytest.mark.parametrize("size", [15, 300])
def test_wilcoxon_agrees_with_scipy(size):
    differences = np.random.default_rng(0).normal(0.1, 1, size)
    assert blocks.wilcoxon(differences).p == approx(stats.wilcoxon(differences).pvalue)


def test_friedman_agrees_with_scipy_without_ties():
    values = np.random.default_rng(0).normal(np.arange(5) / 4, 1, (20, 5))
    ours, theirs = blocks.friedman(stats.rankdata(values, axis=1)), stats.friedmanchisquare(*values.T)
    assert (ours.chi_squared, ours.p_chi_squared) == approx(tuple(theirs))


def test_seven_wins_in_eight_are_not_significant_though_f_says_so():
    result = blocks.friedman(np.array([[1.0, 2]] * 7 + [[2, 1]]))
    assert result.p_iman_davenport < ALPHA
    assert result.p_permutation == approx(stats.binomtest(7, 8).pvalue, abs=0.012)  # three standard errors
    assert not result.significant


def test_the_bootstrap_interval_is_seeded_and_close_to_scipys():
    values = np.random.default_rng(0).normal(size=101)
    theirs = stats.bootstrap((values,), np.median, method="percentile", random_state=0).confidence_interval
    assert median_interval(values) == median_interval(values[::-1])
    assert median_interval(values) == approx(tuple(theirs), abs=0.05)


@pytest.mark.parametrize(("algorithms", "problems", "runs"), [(4, 8, 12), (2, 8, 4)])
def test_identical_algorithms_differ_no_more_often_than_alpha_allows(algorithms, problems, runs):
    """The worst case for false alarms: skewed values, ties, and a second dimension that repeats the first."""
    rng, studies = np.random.default_rng(0), 50
    alarms = {"mann-whitney": [], "friedman": [], "nemenyi": [], "control": [], "wilcoxon": []}
    for _ in range(studies):
        values = rng.lognormal(0, 2, (algorithms, problems, runs)).round(1)
        cells = [
            cell(f"a{a}", f"p{p}", dimension, values[a, p])
            for a, p, dimension in itertools.product(range(algorithms), range(problems), (10, 20))
        ]
        result = analyse(study_of(cells)).final
        alarms["mann-whitney"] += [any(d.better for d in r.pairs) for r in result.instances[:problems]]
        alarms["friedman"].append(result.overall.significant)
        alarms["nemenyi"].append(bool(result.overall.nemenyi))
        alarms["control"].append(any(test.significant for test in result.overall.against_control.values()))
        alarms["wilcoxon"].append(any(pair.better for pair in result.pairs))
    for name, outcomes in alarms.items():
        assert np.mean(outcomes) <= ALPHA + 2 * math.sqrt(ALPHA * (1 - ALPHA) / len(outcomes)), name
