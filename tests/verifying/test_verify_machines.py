"""No honest run is called false for what a machine did to it, and a forged one still is."""

from pathlib import Path

import pytest
from made_up_class import SEARCH, edit_json, forge, make_project, replace_in, verified, write_tables

from lab.study.study import RunKey
from lab.verifying.findings import Standing
from lab.verifying.settings import Settings
from lab.verifying.verification import verify

ON_WINDOWS = Path(__file__).parents[1] / "released/made-on-windows.zip"
KEY = RunKey("search", "sphere", 3, 2)
# This keeps it plain Python, whose arithmetic is the platform's.
PLAIN = SEARCH.replace("    points = task", "    eval('0')\n    points = task")
OVER_A_SET = """
def search(task):
    x = task.random_points(1)[0]
    while task.next_iteration():
        for word in {"north", "south", "east", "west", "up", "down"}:
            x = x / 2 + ord(word[0]) / 100
            task.evaluate(x)
"""


def project_of(folder, code):
    return make_project(folder, ("mine.py:search",), ("sphere",), (3,), {"mine.py": code})


def standings(project, **settings):
    found = verify(project, Settings(run_code=True, workers=1, **settings))
    return found, [standing for key, standing in found.runs if key.algorithm != "de"]


def move_to_another_machine(project, **changes):
    edit_json(project / "results/study.json", lambda study: study["machine"].update(changes))
    write_tables(project / "results")


def test_runs_that_met_another_sine_are_left_to_the_instructor():
    found, own = standings(ON_WINDOWS)
    assert found.failed == [] and own.count(Standing.TRUE) >= 80
    assert set(own) <= {Standing.TRUE, Standing.ROUNDING}
    assert (Standing.ROUNDING in own) == any(each.check == "rounding" for each in found.unverified)


@pytest.mark.parametrize(
    ("changes", "standing"),
    [
        ({}, Standing.FALSE),
        ({"system": "Plan 9"}, Standing.ROUNDING),
        ({"maths": "other"}, Standing.ROUNDING),
    ],
)
def test_a_run_of_plain_python_is_false_only_where_the_arithmetic_is_the_same(tmp_path, changes, standing):
    project = project_of(tmp_path, PLAIN)
    forge(project / "results", KEY)
    move_to_another_machine(project, **changes)
    found, own = standings(project)
    assert (own, found.ok) == ([Standing.TRUE, standing, Standing.TRUE], standing is Standing.ROUNDING)


def test_compiled_python_from_another_machine_is_in_doubt_with_a_hint(tmp_path):
    project = project_of(tmp_path, SEARCH)
    forge(project / "results", KEY)
    move_to_another_machine(project, maths="other")
    found, own = standings(project)
    assert (found.ok, own[1]) == (True, Standing.ROUNDING)
    assert "rounding is an unlikely cause" in found.unverified[0].message


def test_code_that_depends_on_the_order_of_a_set_is_not_called_forged(tmp_path):
    project = project_of(tmp_path, OVER_A_SET)
    forge(project / "results", KEY)  # as a run would differ that was made under another hash seed
    found, own = standings(project)
    assert (found.ok, own[1]) == (True, Standing.UNSEEDED)


def test_runs_of_code_that_was_changed_since_are_told_apart(tmp_path):
    project = project_of(tmp_path, SEARCH)
    replace_in(project / "mine.py", "uniform(-1, 1", "uniform(-2, 2")
    found, own = standings(project, sample=2)
    assert (found.ok, own) == (True, [Standing.EDITED] * 3)


def test_an_edit_is_not_blamed_for_what_another_machine_may_have_done(tmp_path):
    project = project_of(tmp_path, PLAIN)
    replace_in(project / "mine.py", "uniform(-1, 1", "uniform(-2, 2")
    move_to_another_machine(project, maths="other")
    assert standings(project)[1] == [Standing.ROUNDING] * 3


def test_a_noisy_objective_that_replays_is_true(tmp_path):
    noisy = "import numpy as np\ndef noisy(x):\n    return (x * x).sum() + np.random.normal()\n"
    problems = '[{name = "mine.py:noisy", bounds = [-5, 5]}]'
    project = make_project(tmp_path, ("de",), problems, (2,), {"mine.py": noisy})
    for sample in (3, 1):
        found = verified(project, "--run-code", "--sample", sample)
        assert (found["failed"], found["counts"]["replayed"]) == ([], sample)


@pytest.mark.parametrize(("changes", "executes"), [({}, False), ({"system": "Plan 9"}, None)])
def test_code_that_runs_only_on_the_students_machine_is_left_to_the_instructor(tmp_path, changes, executes):
    (data := tmp_path / "only-there.txt").touch()
    project = project_of(tmp_path / "project", f"open({str(data)!r}).close()\n{SEARCH}")
    data.unlink()
    move_to_another_machine(project, **changes)
    found, own = standings(project)
    assert ([each.executes for each in found.code], own) == ([executes], [Standing.NOT_RUN] * 3)


def test_slow_code_is_replayed_by_several_processes_and_each_run_once(tmp_path, monkeypatch):
    project = project_of(tmp_path, SEARCH)
    monkeypatch.setattr("lab.verifying.own_code._WORTH_A_PROCESS", 1e-9)
    found = verify(project, Settings(run_code=True, workers=2))
    assert (found.counts.replayed, {standing for _, standing in found.runs}) == (3, {Standing.TRUE})
