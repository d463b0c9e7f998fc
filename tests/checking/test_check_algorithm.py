"""`heurlab check --algorithm`, on a SOMA written as a student would write it, with and without mistakes."""

import json

import numpy as np
import pytest
from click.testing import CliRunner
from right_versions import FOLDER

from lab.checking.distribution import mann_whitney
from lab.cli.main import cli
from lab.own_code import plugins

SOMA = """
import numpy as np

def soma(task, prt=0.1):
    rng = task.rng
    points = rng.uniform(task.lower, task.upper, (task.population, task.dimension))
    values = task.evaluate(points)
    jumps = 0.11 * np.arange(1, 28)[:, None]
    while task.next_iteration():
        first = np.argmin(values)
        leader = points[first].copy()
        for i in range(task.population):
            if i != first:
                path = points[i] + (leader - points[i]) * jumps * (rng.random((27, task.dimension)) < prt)
                found = task.evaluate(path)
                if found.min() < values[i]:
                    points[i], values[i] = path[found.argmin()], found.min()
    return points[values.argmin()], values.min()
"""
SMALL = ("--population", "8", "--iterations", "8", "--plain")
SWALLOWED = """try:
                    found = task.evaluate(path)
                except:
                    continue"""


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(old="", new="", *flags):
        assert old in SOMA
        (tmp_path / "mine.py").write_text(SOMA.replace(old, new), encoding="utf-8")
        words = ["check", "--algorithm", "mine.py:soma", *SMALL, *flags, "--json"]
        result = CliRunner().invoke(cli, words, catch_exceptions=False)
        checks = {entry["name"]: entry for entry in json.loads(result.stdout)["checks"]}
        assert result.exit_code == any(entry["status"] == "fail" for entry in checks.values())
        return checks

    return check


def troubles(checks):
    return {name: entry["status"] for name, entry in checks.items() if entry["status"] in ("warn", "fail")}


def test_a_faithful_soma_passes(check):
    checks = check("", "", "--like", "soma")
    assert troubles(checks) == {}
    assert checks["evaluations"]["details"]["evaluations"] == 8 + 8 * 7 * 27
    assert {"budget", "bounds", "determinism", "reporting", "rastrigin, D = 10"} <= set(checks)


def test_a_soma_that_follows_the_worst_is_told_apart(check):
    checks = check("first = np.argmin", "first = np.argmax", "--like", "soma", "--problem", "sphere")
    assert troubles(checks) == {"leader": "fail", "sphere, D = 10": "warn"}
    assert checks["leader"]["details"] == {"slip": "soma.leader-is-worst"}
    assert checks["sphere, D = 10"]["details"]["a12"] < 0.29
    assert "yours is worse" in checks["sphere, D = 10"]["message"]


def test_parameters_reach_each_side(check):
    flags = ("--like", "soma", "--problem", "sphere", "--set", "prt=0.3")
    assert troubles(check("", "", *flags)) == {}
    assert troubles(check("", "", *flags, "--set", "soma.prt=0.5"))["prt"] == "fail"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("rng = task.rng", "rng = np.random.default_rng()", {"determinism": "fail"}),
        ("while task.next_iteration()", "while True", {"budget": "fail"}),
        ("while task.next_iteration()", "for _ in range(3)", {"budget": "warn"}),
        ("found = task.evaluate(path)", SWALLOWED, {"budget": "fail"}),
        ("task.lower, task.upper", "-100, 100", {"bounds": "fail"}),
        ("task.lower, task.upper", "task.lower[0], task.upper[0]", {}),
        ("* jumps", "* jumps * np.nan", {"bounds": "fail"}),
        ("], values.min()", "], 0.0", {"reporting": "fail"}),
        ("return points[values.argmin()], values.min()", "return 0.0", {"reporting": "fail"}),
        ("return points[values.argmin()]", "return points[values.argmax()]", {"reporting": "fail"}),
        ("[values.argmin()], values.min()", "[values.argmax()], values.max()", {"reporting": "warn"}),
    ],
)
def test_each_mistake_fails_its_own_check(check, old, new, expected):
    assert troubles(check(old, new)) == expected


def test_a_built_in_seed_is_noticed(check):
    source = SOMA[SOMA.index("    rng = ") :]
    body = "    task.evaluate(task.lower + np.random.default_rng(42).random(task.dimension))\n"
    assert check(source, body)["determinism"]["status"] == "warn"


def test_an_error_points_at_the_students_line(check):
    assert "mine.py, line 11" in check("points[first]", "points[first + 99]")["runs"]["message"]


@pytest.mark.parametrize(
    "loop",
    [
        "while True: abs(1)",
        "while True: task.next_iteration()",
        "try:\n        while True: abs(1)\n    except: pass\n    while True: abs(1)",
    ],
)
def test_a_loop_that_never_evaluates_is_stopped(check, monkeypatch, loop):
    monkeypatch.setattr("lab.checking.algorithm.load_watched", plugins.load_object)
    monkeypatch.setenv("HEURLAB_PROGRAM_TIMEOUT", "0.1")
    checks = check("rng = task.rng", loop)
    assert troubles(checks) == {"runs": "fail"}
    assert "mine.py, line" in checks["runs"]["message"] and "endless loop" in checks["runs"]["message"]


def test_one_harmony_an_iteration_with_one_pair_of_bounds():
    words = ["check", "--algorithm", f"{FOLDER}/harmony_loops.py:harmony", "--like", "harmony", "--plain"]
    words += ["--problem", "sphere", "--runs", "10"]
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code == 0 and "WARN" not in result.stdout
    assert "whose sides differ" in result.stdout and "after 620 evaluations" in result.stdout
    assert result.stdout.endswith("one harmony an iteration.\n")


def test_final_values_decide_for_an_algorithm_without_rules(check):
    assert troubles(check("", "", "--like", "random", "--problem", "sphere"))["sphere, D = 10"] == "fail"


def test_statistics_by_hand():
    # Of the 9 pairs, the first sample wins 7 and ties 1.
    assert mann_whitney(np.array([1.0, 2, 4]), np.array([3.0, 4, 5]))[0] == pytest.approx(7.5 / 9)
    # Two of the 20 ways to split six values are this extreme.
    assert mann_whitney(np.array([1.0, 2, 3]), np.array([4.0, 5, 6])) == pytest.approx((1, 2 / 20))
    assert mann_whitney(np.zeros(5), np.zeros(5)) == (0.5, 1)
