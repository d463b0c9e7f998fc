"""Each awkward study gets a right answer or a sentence on why there is none."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_up_studies import cell, ladder, study_of, summary_cell
from pytest import approx

from lab.files.writing import strict_json
from report.documents import Documents
from report.figures.results import evaluation_axis, reached
from report.model import Curves, Gap, InstanceKey

LOW, HIGH = np.arange(10.0), np.arange(10.0) + 100
PROBLEMS = [f"p{number}" for number in range(8)]


def checked(study, drawn=False):
    """The documents of a study, once all of them are known to be free of NaN."""
    documents = Documents(study)
    if not drawn:
        documents.svgs = dict.fromkeys(documents.figures, "<svg></svg>")
    json.loads(strict_json(documents.record()), parse_constant=pytest.fail)
    page = documents.html("")
    for text in (page, documents.latex(""), *documents.table_files().values()):
        assert not re.search(r"\b(nan|inf|None)\b", text)
    assert ">?</a>" not in page, "a reference leads nowhere"
    return documents


def findings(documents):
    return " ".join(finding.text for finding in documents.findings)


def test_identical_samples_differ_in_nothing():
    documents = checked(study_of([cell(a, p, 2, [3.0] * 30) for a in "abc" for p in PROBLEMS]))
    final = documents.statistics.final
    assert {duel.p_holm for result in final.instances for duel in result.pairs} == {1}
    assert {pair.p_holm for pair in final.pairs} == {1}
    assert "all runs are tied" in final.instances[0].kruskal_wallis.note
    assert "same mean rank" in findings(documents)
    assert "significantly" not in findings(documents)


def test_single_runs_are_tested_only_across_problems():
    cells = [cell(a, p, 2, [value]) for a, value in (("a", 1), ("b", 2)) for p in PROBLEMS]
    final = checked(study_of(cells)).statistics.final
    assert "single run" in final.instances[0].pairs[0].note
    assert (final.pairs[0].wins, final.pairs[0].untested, final.pairs[0].p) == (0, 8, 2 / 2**8)


@pytest.mark.parametrize(("deterministic", "p"), [(["fixed"], 2 / 2**10), ([], None)])
def test_only_a_deterministic_result_gets_the_sign_test(deterministic, p):
    study = study_of([cell("fixed", "p", 2, [50]), cell("b", "p", 2, HIGH)], deterministic=deterministic)
    duel = checked(study).statistics.final.instances[0].pairs[0]
    assert (duel.p, duel.better) == (approx(p), "fixed" if p else None)


def test_one_algorithm():
    assert "needs at least two algorithms" in findings(checked(ladder(["alone"])))


def test_the_dimensions_of_one_problem_count_as_one():
    documents = checked(ladder(["a", "b", "c"], ["p"], range(2, 12)))
    final = documents.statistics.final
    assert final.overall.mean_ranks == {"a": 1, "b": 2, "c": 3}
    assert final.overall.friedman is None
    assert (final.pairs[0].wins, final.pairs[0].p) == (10, None)
    assert "needs at least two problems" in findings(documents)


def test_the_scale_of_one_problem_decides_nothing():
    cells = [cell("a", p, 2, LOW) for p in PROBLEMS] + [cell("b", p, 2, HIGH) for p in PROBLEMS]
    cells += [cell("a", "huge", 2, HIGH * 1e10), cell("b", "huge", 2, LOW * 1e10)]
    documents = checked(study_of(cells, lab3=["b"]))
    assert documents.statistics.final.overall.mean_ranks == approx({"a": 10 / 9, "b": 17 / 9})
    assert "a is significantly better than b" in findings(documents)


def test_an_algorithm_with_holes_is_ranked_where_it_has_results():
    cells = [cell(a, p, 2, values) for a, values in (("a", LOW), ("b", HIGH)) for p in PROBLEMS]
    documents = checked(study_of([*cells, cell("rare", "p0", 2, [-3, -2, -1])]))
    rankings = documents.statistics.final.rankings
    assert (rankings["overall"].mean_ranks, rankings["overall"].left_out) == ({"a": 1, "b": 2}, ["rare"])
    assert rankings["with rare"].mean_ranks == {"rare": 1, "a": 2, "b": 3}
    assert "leaves out rare" in findings(documents)
    assert "Runs" in documents.table_files()["summary-d2.tex"]


def test_algorithms_that_share_nothing():
    assert "share no problem" in findings(checked(study_of([cell("a", "p", 2, LOW), cell("b", "q", 2, LOW)])))


def test_infinite_undefined_and_infeasible_runs_rank_last():
    cells = [
        cell("good", "p", 2, HIGH),
        cell("overflows", "p", 2, [math.inf] * 10),
        cell("undefined", "p", 2, [math.nan] * 10),
        cell("outside", "p", 2, LOW, infeasible=tuple(range(10))),
    ]
    documents = checked(study_of(cells))
    standings = documents.statistics.final.instances[0].algorithms.values()
    assert [(s.rank, s.best, s.wins) for s in standings] == [(1, True, 3), *[(3, False, 0)] * 3]
    assert "infeasible" in documents.table_files()["summary-d2.tex"]


def test_a_summary_is_ranked_mean_against_mean_and_not_tested():
    cells = [cell("runs", "p", 2, [1] * 9 + [91]), summary_cell("old", "p", 2, mean=5.0, median=4.0)]
    documents = checked(study_of(cells, lab3=["old"]))
    result = documents.statistics.final.instances[0]
    assert [(s.score, s.rank) for s in result.algorithms.values()] == [(10, 2), (5, 1)]
    assert result.pairs[0].p is None
    assert "left out of the tests that need runs" in findings(documents)


def test_an_import_rounded_below_the_optimum_does_not_beat_it():
    cells = [cell("exact", "p", 2, [-1.49587] * 10), cell("rounded", "p", 2, [-1.4959] * 10, imported=True)]
    result = checked(study_of(cells, optimum=-1.49587)).statistics.final.instances[0]
    assert [standing.rank for standing in result.algorithms.values()] == [1.5, 1.5]


def test_too_few_runs_are_named_as_the_cause():
    documents = checked(study_of([cell("a", "p", 2, [1, 1, 1]), cell("b", "p", 2, [2, 2, 2])]))
    assert documents.statistics.final.instances[0].pairs[0].p == approx(0.1)
    assert "runs are too few" in findings(documents)


def test_failed_runs_and_notices_show():
    gap = Gap("failed", "a", InstanceKey("p1", 10), "ZeroDivisionError in mine.py", 3)
    documents = checked(ladder(["a", "b"], gaps=(gap,), notices=("A notice.",)))
    assert "Of the planned runs, 3 failed" in findings(documents)
    assert "ZeroDivisionError" in documents.table_files()["gaps.tex"]
    assert "A notice." in documents.latex("")


def test_equal_evaluations_can_reverse_the_order():
    cells = [cell("dear", p, 2, LOW / 10, evaluations=132_350) for p in PROBLEMS]
    cells += [cell("cheap", p, 2, LOW / 10 + 5, evaluations=5050) for p in PROBLEMS]
    documents = checked(study_of(cells))
    statistics = documents.statistics
    assert list(statistics.final.overall.mean_ranks) == ["dear", "cheap"]
    assert list(statistics.equal.overall.mean_ranks) == ["cheap", "dear"]
    assert set(statistics.equal_budgets.values()) == {5012}  # the last count that both histories hold
    assert "132,350 evaluations, 26 times the 5,050 of cheap" in findings(documents)


def spending(**evaluations):
    cells = [cell(a, p, 2, LOW, evaluations=n) for a, n in evaluations.items() for p in PROBLEMS]
    return study_of(cells, population=50, usual_evaluations={2: 5000})


def test_short_runs_do_not_set_the_equal_budget():
    documents = checked(spending(dear=132_350, usual=5050, tiny=104))
    assert set(documents.statistics.equal_budgets.values()) == {5012}
    assert documents.statistics.equal.algorithms == ["dear", "usual"]
    assert documents.statistics.final.algorithms == ["dear", "usual", "tiny"]
    assert "26 times the 5,050 of usual. Runs of tiny spent less than half" in findings(documents)
    assert "no histories" not in documents.html("")


def test_runs_that_stop_early_are_left_out_only_where_they_do():
    study = spending(dear=132_350, usual=5050)
    cells = [cell("dear", PROBLEMS[0], 2, LOW, evaluations=200), *study.cells[1:]]
    cells += [cell("other", p, 2, LOW, evaluations=10_000) for p in PROBLEMS]
    documents = checked(study_of(cells, usual_evaluations={2: 5000}))
    assert set(documents.statistics.equal_budgets.values()) == {5012}
    assert "Runs of dear (on 1 instance) spent" in findings(documents)


def test_short_runs_beside_equal_ones_or_beside_only_one():
    documents = checked(spending(a=5050, b=5100, tiny=104))
    assert documents.statistics.equal is None
    assert "49 times the 104 of tiny" in findings(documents)
    assert "The others spent the same number" in findings(documents)
    assert set(checked(spending(a=5050, tiny=104)).statistics.equal_budgets.values()) == {100}


@pytest.mark.parametrize(("shortest", "start"), [(5050, 50), (104, 10), (7, 1)])
def test_convergence_starts_at_the_first_population_unless_a_curve_is_short(shortest, start):
    assert 10 ** evaluation_axis(spending(a=shortest), [shortest, 132_350]).low == pytest.approx(start)


def test_an_optimum_is_not_shown_for_a_dimension_that_has_none():
    study = study_of([cell("a", "p", dimension, LOW) for dimension in (2, 10)])
    study = replace(study, problems=(replace(study.problems[0], optima={10: 7.5}),))
    assert "2, 10 & unknown, 7.5" in Documents(study).table_files()["problems.tex"]


def test_equal_budgets_need_no_second_comparison():
    documents = checked(study_of([cell(a, "p", 2, LOW, evaluations=1000) for a in "ab"]))
    assert documents.statistics.equal is None
    assert "same number of evaluations" in findings(documents)


def test_the_students_own_figure_is_numbered_after_ours():
    own = r"See \ref{mine}.\begin{figure}\caption{Mine}\label{mine}\end{figure}"
    documents = Documents(ladder(["a", "b"]))
    page = documents.html(own)
    before = page.partition('id="sec:analysis"')[0].count('<figure id="fig:')
    assert f'<a href="#mine">{before + 1}</a>' in page


def test_the_share_of_targets_by_hand():
    history = Curves(np.array([1.0, 10]), np.array([[1e3, 5.0], [5.9, 5.9]]))
    study = study_of([replace(cell("a", "p", 2, [5, 5.9]), history=history)], optimum=5.0)
    # An error of 0.9 reaches the 11 targets from 100 down to 1, and an error of 0 all 51.
    assert reached(study, "a", [InstanceKey("p", 2)])[1] == approx([11 / 102, 62 / 102])


@settings(max_examples=4)
@given(
    st.dictionaries(
        st.tuples(st.sampled_from("abc"), st.sampled_from("pq"), st.sampled_from((1, 2))),
        st.tuples(st.lists(st.floats(), min_size=1, max_size=6), st.sampled_from((None, 1, 50, 1000))),
        min_size=1,
    ),
    st.sampled_from((None, 0.0)),
)
@pytest.mark.filterwarnings("error")
def test_any_values_give_a_clean_report(cells, optimum):
    made = [cell(*key, values, evaluations=cost) for key, (values, cost) in cells.items()]
    assert checked(study_of(made, lab3=["c"], optimum=optimum), drawn=True).findings
