"""The first page, the condensed tables and those of Project 3, on made-up results."""

import math
from dataclasses import replace

import numpy as np
import pytest
from made_up_studies import cell, ladder, study_of
from scipy import stats

from report.documents import Documents
from report.inline import Bold, Stack
from report.numbers import fixed, p_value


def findings(study):
    return dict(Documents(study).findings)


def problems(count):
    return [f"p{number}" for number in range(count)]


def ordered(count):
    """a beats b, and b beats c, in every run on so many problems."""
    cells = [cell(a, p, 2, 10 * i + np.arange(5)) for i, a in enumerate("abc") for p in problems(count)]
    return study_of(cells, lab3=["c"])


def test_a_test_that_could_not_have_found_a_difference_says_so():
    # With three pairs, Holm's correction asks for p < 0.05 / 3. Six wins give 2 / 64, and seven 2 / 128.
    few, enough = (findings(ordered(count))["Lab 4 against Lab 3"] for count in (6, 7))
    assert "only 6 problems, Wilcoxon's test across problems could not have found" in few
    assert "a and b are significantly better than c" in enough


def test_a_pair_with_few_problems_in_common_is_told_apart_from_the_others():
    study = ordered(9)
    cells = [c for c in study.cells if c.algorithm != "b" or c.instance.problem in problems(3)]
    text = findings(replace(study, cells=tuple(cells)))["Lab 4 against Lab 3"]
    assert "a is significantly better than c" in text
    assert "For 1 pair, with only 3 problems in common, it could not have found any" in text


def test_no_table_shows_an_infinite_f():
    ranks = Documents(ordered(3)).table_files()["ranks.tex"]
    assert "all agree" in ranks
    assert "infty" not in ranks


@pytest.mark.parametrize(
    ("other", "decided"), [(math.nextafter(2.5e8, math.inf), True), (2.5e8, False), (3e8, False)]
)
def test_the_first_page_says_when_the_tie_rule_decided(other, decided):
    study = study_of([cell("a", "plant", 5, [2.5e8] * 12), cell("b", "plant", 5, [other] * 12)])
    assert ("On 1 instance (plant), the tie rule decided" in findings(study).get("Ties", "")) == decided
    assert Documents(study).record()["ties"][0]["decided"] == decided


@pytest.mark.parametrize("algorithms", [2, 8])
def test_a_dimension_has_a_row_a_problem_and_the_lowest_mean_in_bold(algorithms):
    # a0 has the lowest median, and a1 the lowest mean.
    samples = [[1, 1, 10], [2, 3, 4], *[[5, 6, 7]] * (algorithms - 2)]
    study = study_of([cell(f"a{i}", p, 2, values) for p in "pq" for i, values in enumerate(samples)])
    (table,) = Documents(study).tables["results-d2"]
    (group,) = table.groups
    assert len(group.rows) == 2
    figures = [part for each in group.rows[0] for part in (each.parts if isinstance(each, Stack) else [each])]
    assert figures[-3 * algorithms :][:6] == ["4.000", "5.20", "12.3", Bold("3.000"), "1.00", "12.3"]


def test_too_many_algorithms_go_on_in_a_second_table_with_one_best():
    labels = [f"a{number}" for number in range(16)]
    tables = Documents(ladder(labels, ["p"])).tables["results-d10"]
    assert len(tables) == 2
    assert [repr(table.groups).count("Bold") for table in tables] == [1, 0]


def test_the_tables_of_project_3():
    rng = np.random.default_rng(0)
    values = {label: rng.normal(mean, 1, 30) for label, mean in (("de1", 12), ("de2", 10), ("pso", 11))}
    study = study_of([cell(label, "p", d, runs) for label, runs in values.items() for d in (10, 20, 30)])
    study = replace(
        study,
        algorithms=tuple(replace(each, kin=each.label.rstrip("12")) for each in study.algorithms),
        course_tables=frozenset(["strategies", "dimensions", "t-test"]),
    )
    documents = Documents(study)

    def headings(name):
        return [over.lines[0] for over, _, _ in documents.tables[name][0].spans if over]

    assert headings("strategies-d20") == ["de1", "de2"]
    assert headings("dimensions") == ["D = 10", "D = 20", "D = 30"]
    (row,) = documents.tables["t-test-d10"][0].groups[0].rows
    theirs = stats.ttest_rel(values["de2"], values["pso"])
    assert [row[1], *row[-3:]] == ["de2", fixed(theirs.statistic), p_value(theirs.pvalue), "yes"]
    assert "a rank test\nneeds neither" in documents.latex("")
