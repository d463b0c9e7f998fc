"""Demšar's worked examples (Journal of Machine Learning Research 7, 2006): see data/README.md."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made_up_studies import cell, study_of
from pytest import approx

from report.figures.ranks import cliques
from report.stats import blocks
from report.stats.analysis import analyse


def published(name):
    return pd.read_csv(Path(__file__).parent / "data" / f"demsar2006_{name}.csv", index_col=0)


def ranking_of(table):
    cells = [cell(label, problem, 1, [table[label][problem]]) for label in table for problem in table.index]
    return analyse(study_of(cells, lab3=["C4.5"])).final.overall


@pytest.fixture(scope="module")
def ranking():
    return ranking_of(published("published_ranks"))


def test_mean_ranks_and_friedman(ranking):
    assert ranking.mean_ranks == approx(
        {"C4.5": 3.143, "C4.5+m": 2, "C4.5+cf": 2.893, "C4.5+m+cf": 1.964}, abs=5e-4
    )
    assert ranking.friedman.chi_squared == approx(9.28, abs=5e-3)
    assert ranking.friedman.iman_davenport == approx(3.69, abs=5e-3)
    assert ranking.significant


def test_nemenyi_tells_no_pair_apart(ranking):
    assert ranking.critical_difference == approx(1.25, abs=5e-3)
    assert ranking.nemenyi == []
    assert cliques(ranking) == [(0, 3)]


def test_holm_against_the_control(ranking):
    tests = [ranking.against_control[label] for label in ("C4.5+m+cf", "C4.5+m", "C4.5+cf")]
    assert ranking.control == "C4.5"
    # He divides ranks rounded to three decimals by 0.488, which is worth up to 0.002 in z.
    assert [test.z for test in tests] == approx([2.416, 2.342, 0.512], abs=2e-3)
    assert [test.significant for test in tests] == [True, True, False]


def test_the_printed_scores_hold_one_more_tie():
    assert ranking_of(-published("auc")).friedman.chi_squared == approx(9.857, abs=5e-4)


def test_wilcoxon_with_zeros_split():
    auc = published("auc")
    result = blocks.wilcoxon(np.asarray(auc["C4.5+m"] - auc["C4.5"]))
    assert (result.r_plus, result.r_minus) == (93, 12)
    assert result.p < 0.05
