"""Users' own algorithms and problems in a study, and `lab.run_study`."""

import subprocess
import sys
from pathlib import Path

import pytest
from studies import OWN_CODE, SMALL, heurlab, rows, run, start, timeless, write

import lab
import problems
from lab.own_code import plugins
from lab.results.folder import open_results

TINY = "--dimensions 2 --runs 2 --population 8 --iterations 3"


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("own.py", OWN_CODE)


def test_every_form_of_problem_and_a_project_that_moves():
    write("a/code/helper.py", "def height(x):\n    return float(abs(x).sum())\n")
    write(
        "a/code/mine.py",
        OWN_CODE + "import problems\nfrom helper import height\n"
        "fixed = problems.Problem(height, [(-1, 1)] * 4, optimum=0, constraints=lambda x: [1.0])\n"
        "def sized(dimension):\n    return problems.Problem(height, [(1, 2)] * dimension)\n"
        "soma = search\n",
    )
    write(
        "a/study.toml",
        'algorithms = ["code/mine.py:soma", "soma"]\n'
        'problems = ["code/mine.py:fixed", "code/mine.py:sized",\n'
        '    {name = "code/mine.py:bowl", bounds = [-5, 5]}]\n'
        "set = {mine-soma.tries = 5}\n",
    )
    run(f"a/study.toml {TINY}", "a/results")
    results = open_results("a/results")
    assert [(entry.label, entry.description) for entry in results.study.algorithms] == [
        ("mine-soma", "Random points."),
        ("soma", ""),
    ]
    assert [(row.problem, row.dimension, row.evaluations, row.feasible) for row in results.rows[:6:2]] == [
        ("fixed", 4, 15, False),
        ("sized", 2, 15, True),
        ("bowl", 2, 15, True),
    ]
    assert results.study.problem("sized").at(2).lower == (1.0,)

    Path("a").rename("b")
    Path("b/code/mine.py").write_bytes(Path("b/code/mine.py").read_bytes().replace(b"\n", b"\r\n"))
    assert "Left to do: 0" in run(f"b/study.toml {TINY}", "b/results").stderr
    write("b/code/helper.py", "def height(x):\n    return 0.0\n")
    assert "helper.py has changed" in run(f"b/study.toml {TINY}", "b/results", status=2).stderr
    assert "made before helper.py changed" in run(f"--algorithms de --problems f2 {TINY}", "b/results").stderr


def test_runs_that_raise_or_crash_are_recorded_and_the_rest_go_on():
    write(
        "bad.py",
        "import os, sys\n"
        "def raises(task):\n    print('noise')\n    return 1 / 0\n"
        "def exits(task):\n    sys.exit(3)\n"
        "def idles(task):\n    pass\n"
        "def crashes(task):\n    os._exit(7)\n",
    )
    names = ",".join(f"bad.py:{name}" for name in ("raises", "exits", "idles", "crashes"))
    result = run(f"--algorithms {names},de --problems sphere {TINY} --runs 1 --workers 2", status=1)
    assert {row["algorithm"]: row["error"] for row in rows("results", "failures.csv")} == {
        "raises": "bad.py, line 4 (`return 1 / 0`): ZeroDivisionError: division by zero",
        "exits": "bad.py, line 6 (`sys.exit(3)`): SystemExit: 3",
        "idles": "RuntimeError: idles ended without evaluating a point: it must call task.evaluate.",
        "crashes": "its process died twice (exit status 7)",
    }
    assert "4 runs failed" in result.stderr
    assert [row["algorithm"] for row in rows("results")] == ["de"]


def test_a_run_that_hangs_is_ended_and_tried_again_the_next_time():
    write(
        "bad.py",
        "import os\n"
        "def hangs(task):\n    while os.path.exists('trouble'):\n        pass\n"
        "    task.evaluate(task.lower)\n",
    )
    write("trouble", "")
    settings = f"--problems sphere {TINY} --runs 1"
    run(f"--algorithms bad.py:hangs,de {settings} --time-limit 0.2", status=1)
    assert [row["error"] for row in rows("results", "failures.csv")] == ["over the time limit of 0.2 s"]
    assert [row["algorithm"] for row in rows("results")] == ["de"]
    Path("trouble").unlink()
    run(f"--algorithms bad.py:hangs,de {settings}")
    assert [row["algorithm"] for row in rows("results")] == ["hangs", "de"]
    assert not Path("results/failures.csv").exists()


def test_a_smaller_request_does_not_hide_a_gap():
    write("picky.py", "def picky(task):\n    assert task.dimension == 2\n    task.evaluate(task.lower)\n")
    study = f"--algorithms picky.py:picky --problems sphere {TINY}"
    run(f"{study} --dimensions 3", status=1)
    run(study)
    results = open_results("results")
    assert (len(results.rows), len(results.failures), results.study.total_runs) == (2, 2, 4)


@pytest.mark.parametrize(
    ("source", "flag", "message"),
    [
        ("x = 1\ndef f(task:\n", "--algorithms f.py:f", "f.py, line 2"),
        (
            "import numpy\nnumpy.zeros(-1)\n",
            "--algorithms f.py:f",
            "f.py, line 2 (`numpy.zeros(-1)`): ValueError",
        ),
        ("raise SystemExit(0)", "--algorithms f.py:f", "f.py, line 1"),
        ("def search(task): ...", "--algorithms f.py:serch", "Did you mean 'search'?"),
        ("f = 3", "--algorithms f.py:f", "not a function"),
        ("", "--algorithms f.py", "path/to/file.py:name"),
        ("", "--algorithms g.py:f", "no file g.py"),
        ("def f(task, step=1): ...", "--algorithms f.py:f --set f.stepp=2", "Did you mean 'step'?"),
        ("def f(x):\n    return sum(x)", "--problems f.py:f", "bounds = [low, high]"),
        ("def f(x):\n    return x * x", "--problems f.py:f", "bounds = [low, high]"),
        ("from problems import mine", "--problems f.py:f", "give your own module another name"),
    ],
)
def test_mistakes_point_at_the_users_own_file(source, flag, message):
    write("f.py", source)
    result = heurlab(f"run {flag}")
    assert result.exit_code == 2
    assert message in result.stderr
    assert not Path("results").exists()


def test_neighbours_of_the_same_name_are_kept_apart_and_edits_are_seen():
    for folder, value in (("a", 1), ("b", 2), ("b", 3)):
        write(f"{folder}/neighbour.py", f"value = {value}\n")
        write(f"{folder}/main.py", "from neighbour import value\n")
        assert plugins.load_object(f"{folder}/main.py:value") == value


def test_a_program_joins_a_study():
    write("program.py", "import sys\nsys.exit('no luck')\n")
    write("build.py", "open('built', 'a').write('x')\n")
    python = Path(sys.executable).as_posix()
    write(
        "study.toml",
        f'[[algorithms]]\ncommand = ["{python}", "program.py"]\nbuild = ["{python}", "build.py"]\n',
    )
    assert "no luck" in run(f"study.toml --problems sphere {TINY}", status=1).stderr
    assert Path("built").read_text(encoding="utf-8") == "x"
    assert list(open_results("results").study.algorithm("program").code.digests) == ["build.py", "program.py"]


def test_files_in_the_working_folder_shadow_nothing():
    for name in ("problems.py", "report/__init__.py", "numpy.py", "queue.py", "click.py"):
        write(name, "raise SystemExit('shadowed')\n")
    process = start(f"--algorithms own.py:search --problems sphere {TINY} --workers 1")
    _, stderr = process.communicate(timeout=120)
    assert process.returncode == 0, stderr


def test_run_study_from_a_script_with_no_main_guard():
    write(
        "script.py",
        "import multiprocessing, lab, problems\n"
        "multiprocessing.set_start_method('spawn')\n"
        "print('once')\n"
        "def corner(task):\n    task.evaluate(task.upper)\n"
        "bowl = problems.Problem(lambda x: sum(x * x), [(-3, 3)] * 2, name='bowl')\n"
        "frame = lab.run_study(algorithms=[corner], problems=[bowl], runs=3, workers=2)\n"
        "print(type(frame).__name__, frame.best.tolist())\n",
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, encoding="utf-8", timeout=120)
    assert done.stdout == "once\nDataFrame [18.0, 18.0, 18.0]\n", done.stderr
    assert not Path("results").exists()


def test_run_study_is_the_command():
    run(f"{SMALL} --set soma.prt=0.3", "command")
    settings = {"problems": ["sphere", "rastrigin"], "dimensions": 3, "population": 8, "iterations": 5}
    settings |= {"out": "call", "workers": 1, "quiet": True}
    frame = lab.run_study(algorithms=["soma", "de"], runs=3, options={"soma": {"prt": 0.3}}, **settings)
    assert timeless("call") == timeless("command")
    assert frame["best"].tolist() == [float(row["best"]) for row in rows("command")]
    assert len(lab.run_study(algorithms="de", runs=1, **settings)) == 2
    with pytest.raises(ValueError, match="Did you mean 'soma'"):
        lab.run_study(algorithms=["sooma"])


@pytest.mark.parametrize(("name", "value"), [("study", 3), ("scheduler", 8786), ("replace", "perhaps")])
def test_run_study_names_an_argument_of_the_wrong_kind(name, value):
    with pytest.raises(problems.InputError, match=f"{name} must be"):
        lab.run_study(algorithms="de", problems="sphere", runs=1, **{name: value})


def test_a_tilde_that_names_no_home_is_part_of_the_name():
    write("~own.py", OWN_CODE)
    write("~draft.toml", 'algorithms = ["~own.py:search"]\nout = "~results"\n')
    lab.run_study("~draft.toml", problems="sphere", dimensions=2, runs=1, workers=1)
    assert len(rows("~results")) == 1


def test_run_study_warns_of_failed_runs():
    blank = problems.Problem(lambda x: float("nan"), [(0, 1)], name="blank")
    with pytest.warns(RuntimeWarning, match="1 of 2 runs failed.*NaN at every point"):
        frame = lab.run_study(algorithms="de", problems=[blank, "sphere"], dimensions=2, runs=1, workers=1)
    assert frame["problem"].tolist() == ["sphere"]
    assert frame.attrs["failures"][0]["problem"] == "blank"
