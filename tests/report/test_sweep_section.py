"""The statistics of a sweep against SciPy and hand-worked cases, and what its section says."""

import math
import re
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up_studies import cell, study_of
from pytest import approx
from scipy.stats import mannwhitneyu

from report.documents import Documents
from report.figures.drawing import rendering
from report.figures.sweeps import sweep_figures
from report.model import Sweep
from report.stats.analysis import analyse
from report.stats.sweeps import analyse_sweeps, rank_sums

RUNS = np.arange(20.0)


def swept(runs, parameters=("prt",), problems=("p",), extra=(), **more):
    """`runs` holds each setting's final values, which are the same on every problem."""
    settings = {f"s{values}": values if isinstance(values, tuple) else (values,) for values in runs}
    cells = [cell(f"s{values}", p, 2, each) for values, each in runs.items() for p in problems]
    settings |= {each.algorithm: (9,) for each in extra if each.algorithm not in settings}
    experiment = study_of([*cells, *extra], **more)
    shown = next(iter(settings))
    study = study_of([each for each in cells if each.algorithm == shown])
    return replace(study, sweeps=(Sweep("SOMA", parameters, settings, experiment, shown),))


def standings(study):
    return {setting.values: setting.standing for setting in analyse_sweeps(study)[0].settings}


def text_of(study):
    documents = Documents(study)
    documents.svgs = dict.fromkeys(documents.figures, "<svg></svg>")
    page = documents.html("")
    assert ">?</a>" not in page, "a reference leads nowhere"
    assert r"\label{sec:sweep}" in documents.latex("")
    section = page.partition('<h2 id="sec:sweep">')[2].partition("<h2")[0]
    return " ".join(re.sub("<[^>]+>", "", section).split())


@given(st.lists(st.lists(st.integers(0, 6), min_size=1, max_size=12), min_size=2, max_size=2))
def test_on_one_instance_the_test_is_scipys(samples):
    a12, p, _ = rank_sums([(1.0, [np.array(each, float) for each in samples])])
    with np.errstate(all="ignore"):
        theirs = mannwhitneyu(*samples, method="asymptotic")
    assert a12[0, 1] == approx(1 - theirs.statistic / len(samples[0]) / len(samples[1]))
    assert [p[0, 1], p[1, 0]] == approx([np.nan_to_num(theirs.pvalue, nan=1.0)] * 2)


def test_across_instances_the_variance_is_that_of_all_permutations():
    first, second = ([1.0, 1, 2], [2.0, 5, 6]), ([0.0, 3], [3.0, 4, 9])

    def spread(a, b):
        orders = np.array([*permutations(a + b)])
        signs = np.sign(orders[:, None, len(a) :] - orders[:, : len(a), None])
        return (signs.mean(axis=(1, 2)) / 2).var()

    a12, p, _ = rank_sums([(3.0, [*map(np.array, first)]), (1.0, [*map(np.array, second)])])
    expected = 0.75 * 8.5 / 9 + 0.25 * 5.5 / 6
    z = (expected - 0.5 - 0.75 / 18) / np.sqrt(0.75**2 * spread(*first) + 0.25**2 * spread(*second))
    assert (a12[0, 1], p[0, 1]) == approx((expected, math.erfc(z / 2**0.5)))


def test_a_parameter_without_effect_rarely_gets_a_worse_setting():
    """With Holm's correction over the best one's 24 pairs only, about one sweep in five would."""
    rng = np.random.default_rng(0)
    sweeps = [swept(dict(enumerate(rng.random((25, 30))))) for _ in range(100)]
    assert sum("worse" in standings(study).values() for study in sweeps) <= 9


def test_the_best_its_neighbour_and_a_worse_one():
    study = swept({0.1: RUNS, 0.2: RUNS + 1, 0.3: RUNS + 50}, problems="pq")
    assert standings(study) == {(0.1,): "best", (0.2,): "close", (0.3,): "worse"}
    (result,) = analyse_sweeps(study)
    ranking = analyse(result.sweep.experiment).final.overall.mean_ranks
    assert {setting.label: setting.mean_rank for setting in result.settings} == ranking
    text = text_of(study)
    for words in ("best setting is prt = 0.1", "told from prt = 0.2.", "end of the range", "flatters itself"):
        assert words in text


def test_rounding_noise_picks_no_winner():
    study = swept({1: np.full(20, 2.5e8), 2: np.full(20, np.nextafter(2.5e8, 0))})
    assert set(standings(study).values()) == {"best"}


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (swept({1: [1, 2, 3], 2: [7, 8, 9]}), "too few runs"),
        (swept({1: [1], 2: [7]}, deterministic=("s1", "s2")), "no random numbers"),
        (swept({1: RUNS}), "nothing to compare"),
        (swept({1: RUNS, 2: RUNS + 0.5}), "no reason to prefer it"),
        (swept({"a": RUNS, "b": RUNS + np.inf}), "Every other setting is significantly worse"),
        (
            swept({1: RUNS, 2: RUNS}, problems="pqr", extra=[cell("late", "p", 2, RUNS)]),
            "leave out 1 setting",
        ),
        (
            swept(
                {1: RUNS}, extra=[cell(a, "q", 2, RUNS, evaluations=n) for a, n in (("s1", 50), ("b", 900))]
            ),
            "did not spend the same",
        ),
    ],
)
def test_the_section_says_what_it_cannot_know(study, words):
    assert words in text_of(study)


@pytest.mark.filterwarnings("error")
def test_a_heat_map_with_a_hole():
    runs = {(a, b): RUNS + 40 * (a != 2) + (b == "$y") for a, b in product((10, 2), ("x", "$y"))}
    del runs[10, "$y"]
    heat_map, by_problem = sweep_figures(*analyse_sweeps(swept(runs, ("size", "kind"))))
    assert [row.name for row in heat_map.content.rows] == ["2", "10"]
    tiles = [[(tile.text, tile.framed) for tile in row] for row in heat_map.content.tiles]
    assert tiles == [[("★ 1.0", True), ("2.0", True)], [("3.0", False), ("–", False)]]
    assert [curve.y[1].tolist() for curve in by_problem.content.panels[0].curves] == [[9.5, 49.5], [10.5]]
    assert all("$y" in picture.svg for picture in rendering.render([heat_map, by_problem]).values())
