"""Own Python in a study: how it ran is recorded, and it replays and grows the same way."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from studies import OWN_CODE, rows, run, timeless, write

import lab
from lab.running.runner import Runner
from lab.study.planning import plan
from lab.study.request import make_request
from problems.errors import InputError

TINY = "--problems sphere --dimensions 3 --population 8 --iterations 3"
NOISY = """\
import numba
import numpy as np


@numba.njit(cache=True)
def noisy(x):
    return x[0] + np.random.random()
"""


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def how_it_ran(folder, kind="algorithms"):
    study = json.loads(Path(folder, "study.json").read_text(encoding="utf-8"))
    entries = study.get("study", study)[kind]
    return [entry["code"].get("compiled", False) for entry in entries if entry.get("code")]


def test_a_folder_records_how_each_entry_ran_and_keeps_to_it():
    write("helpers.py", "def distinct(task):\n    task.evaluate(task.lower * min({1, 2}))\n")
    write("mine.py", OWN_CODE + "\n\nfrom helpers import distinct\n")
    both = f"--algorithms mine.py:search,mine.py:distinct {TINY}"
    output = run(f"{both} --runs 2", "compiled").output
    assert how_it_ran("compiled") == [True, False]
    assert output.count("runs as plain Python") == 1
    assert "helpers.py, line 2" in output
    assert "ran compiled" in run(f"{both} --runs 3 --plain", "compiled", status=2).output

    assert "plain Python" not in run(f"{both} --runs 1 --plain", "plain").output
    run(f"{both} --runs 2", "plain")
    assert how_it_ran("plain") == [False, False]
    assert timeless("plain") == timeless("compiled")


def test_a_compiled_entry_never_runs_plain_without_a_word(monkeypatch):
    write("mine.py", OWN_CODE)
    study = plan(
        make_request(None, {"algorithms": ["mine.py:search"], "problems": ["sphere"]}), Path("out")
    ).study
    monkeypatch.setattr("lab.own_code.python.translation._MOST_ROUNDS", 0)
    with pytest.raises(InputError, match="were made compiled"):
        Runner(study, Path("out")).algorithm("search")


def test_functions_in_memory_are_compiled_in_the_workers():
    step = 0.5

    def walk(task):
        while task.next_iteration():
            task.evaluate(step * task.normals())

    settings = {"algorithms": [walk], "problems": ["sphere"], "dimensions": [2], "runs": 2, "workers": 1}
    compiled = lab.run_study(**settings, out="compiled")
    assert how_it_ran("compiled") == [True]
    assert list(compiled.best) == list(lab.run_study(**settings, plain=True).best)


def test_an_njit_objective_is_seeded_and_its_owners_cache_is_left_alone(monkeypatch):
    write("mine.py", NOISY)
    write("study.toml", 'algorithms = ["de"]\nproblems = [{name = "mine.py:noisy", bounds = [-5, 5]}]\n')
    for folder, flag in (("a", "--plain"), ("b", "--plain"), ("c", "")):
        run(f"study.toml --dimensions 2 --runs 2 --evaluations 100 {flag}", folder)
    assert timeless("a") == timeless("b")
    assert rows("a")[0]["best"] != rows("a")[1]["best"]
    assert how_it_ran("c", "problems") == [True]
    script = "import mine, numpy; print(mine.noisy(numpy.ones(2)) // 1)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "1.0"
