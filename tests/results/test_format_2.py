"""What format 2 adds, and that a folder in format 1 grows into it."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from studies import OWN_CODE, SMALL, run, snapshot, write

from lab.results.folder import open_results
from lab.results.manifest import made_here
from lab.results.store import Store
from lab.study.merging import as_it_ran, find_stale
from lab.study.study import ReportSettings

GOLDEN = Path(__file__).parents[1] / "released/format1"


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_folder_in_format_1_is_read_unchanged_and_grows_with_its_runs_kept():
    shutil.copytree(GOLDEN, ".", dirs_exist_ok=True)
    before, old = snapshot("results"), open_results("results")
    assert (old.manifest.format, old.study.sweeps, snapshot("results")) == (1, [], before)
    assert "Left to do: 42." in run("study.toml --runs 2").stderr
    assert "Left to do: 1." in run("own.toml --algorithms own.py:search --runs 3").stderr
    new = open_results("results")
    assert new.manifest.format == 2
    assert set(old.rows) < set(new.rows)
    assert all(new.history_rows[key] == row for key, row in old.history_rows.items())
    assert not any(code.compiled for code in new.study.codes)


def test_what_a_study_file_says_of_its_report_and_student_outlasts_a_request_without_it():
    write("own.py", OWN_CODE)
    write(
        "study.toml",
        'assignment = "lab4"\nstudent = 4711\nalgorithms = [{name = "own.py:search", like = "SOMA"}]\n'
        '[report]\nlistings = "yes"\ntables = "t-test"\n',
    )
    run("study.toml --problems sphere --dimensions 3 --runs 1 --population 8 --iterations 5 --plain")
    run(SMALL)
    study = open_results("results").study
    assert (study.assignment, study.student, study.algorithm("search").like) == ("lab4", "4711", "soma")
    assert study.report == ReportSettings(None, ("t-test",), True)


@pytest.mark.parametrize(
    ("part", "key"), [("machine", "maths"), ("machine", "system"), ("versions", "numpy")]
)
def test_a_folder_remembers_that_two_machines_made_its_runs(part, key):
    run(SMALL)
    assert made_here(open_results("results").manifest)
    content = json.loads(Path("results/study.json").read_bytes())
    content[part][key] = "another"
    write("results/study.json", json.dumps(content))
    for runs in (3, 4, 5):
        run(f"{SMALL} --runs {runs}")
        assert not made_here(open_results("results").manifest)
    run(f"{SMALL} --seed 1 --replace")
    assert made_here(open_results("results").manifest)


def test_python_goes_on_as_it_ran_in_the_folder():
    write("own.py", OWN_CODE)
    run("--algorithms own.py:search --problems sphere --dimensions 2 --runs 1 --iterations 2 --plain")
    store = Store(Path("results"))
    plain, done = store.manifest.study, list(store.runs)
    (entry,) = plain.algorithms
    compiled = replace(
        plain, plain=False, algorithms=(replace(entry, code=replace(entry.code, compiled=True)),)
    )
    assert find_stale(plain, done, compiled).keys == []
    assert as_it_ran(plain, done, compiled) == (replace(plain, plain=False), ["own.py:search"])
    assert as_it_ran(plain, [], compiled) == (compiled, [])
    assert "ran compiled" in find_stale(compiled, done, plain).reasons[0]
