"""Flags and marks that need no student's code to run."""

import json
import zipfile

import pytest
from made_up_class import heurlab, replace_in

from lab.assignments.assignment import find_assignment, read_assignment, student_seed
from lab.assignments.review import Piece, Review
from lab.assignments.rulings import Ruling
from lab.assignments.tally import Tally
from lab.grading.canvas import Roster
from lab.grading.examination import Examination
from lab.grading.intake.lateness import Lateness
from lab.grading.intake.marks import Marks
from lab.grading.intake.submissions import Submission
from lab.grading.scoring import grade
from lab.grading.seeds import foreign_seeds, shared_results
from lab.study.study import Cell, Study
from lab.verifying.findings import Check, Verification


def examined(seed, student="", own_runs=()):
    """Work that earns every point."""
    study = Study(seed=seed, student=student, cells=(Cell("a", "sphere", 10, 1),))
    review = Review([Piece("soma", "SOMA", "SOMA", 1, Tally(30, 30), Ruling.FOLLOWS, 1)])
    return Examination("files", None, Verification(), study, review, own_runs=frozenset(own_runs))


def results_points(found, seed_of=None):
    lab4 = read_assignment(find_assignment("lab4"))
    return (
        grade(Submission("1", "a"), found, lab4, Lateness(0, ""), Marks(), seed_of).scores["results"].points
    )


def test_the_copier_of_a_seed_is_told_from_its_owner_by_the_roster():
    roster = Roster([("A, A", "1", "", "login_a", ""), ("B, B", "2", "", "login_b", "")], [], [], {})
    copied = examined(student_seed("login_a"), "login_a")
    both = [(Submission(user, name, from_canvas=True), copied) for user, name in ("1a", "2b")]
    assert foreign_seeds(both, roster) == {"2": "a_1"}
    assert (foreign_seeds(both, None), len(list(shared_results(both, 0)))) == ({}, 1)
    assert (results_points(copied), results_points(copied, "a_1")) == (25, None)


@pytest.mark.parametrize(("seed", "runs", "pairs"), [(0, [1, 2], 0), (42, [3, 4], 0), (42, [1, 2], 1)])
def test_a_common_seed_is_no_sign_of_copying_by_itself(seed, runs, pairs):
    both = [
        (Submission("a", "a"), examined(seed, "", [1, 2])),
        (Submission("b", "b"), examined(seed, "", runs)),
    ]
    assert len(list(shared_results(both, 0))) == pairs


@pytest.mark.parametrize("check", [Check.TEXT, Check.PDF])
def test_true_runs_under_a_rewritten_report_are_left_to_the_instructor(check):
    found = examined(0)
    found.verification.fail(check, "It names another winner.")
    assert results_points(found) is None


def test_a_comment_and_a_budget_hide_neither_the_scaffold_nor_a_small_study(tmp_path, undrawn):
    project = tmp_path / "class/a"
    heurlab("new", project)
    replace_in(project / "search.py", "    width =", "    # My own work.\n    unused = 0\n    width =")
    small = ("--problems", "sphere", "--runs", 1, "--evaluations", 5000, "--iterations", 100, "--plain")
    heurlab("run", project / "study.toml", *small, "--workers", 1, "--no-report")
    result = heurlab("grade", tmp_path / "class", "--out", tmp_path / "grades", "--workers", 1, "--json")
    flags = json.loads(result.stdout)["students"][0]["flags"]
    assert set(flags) == {"scaffold only", "small study"}
    assert "iterations 3 (required: 100)" in flags["small study"]


def test_the_bundle_carries_the_assignment_and_runs_the_code(tmp_path):
    assert heurlab("grade", "--bundle", tmp_path / "b.zip", "--assignment", "project3").exit_code == 0
    with zipfile.ZipFile(tmp_path / "b.zip") as bundle:
        assert bundle.read("assignment.toml") == find_assignment("project3").read_bytes()
        script = bundle.read("run_autograder").decode()
    assert '--assignment "$root/source/assignment.toml"' in script
    assert "--run-code" in script
