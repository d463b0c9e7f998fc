"""`heurlab check --problem`: right functions pass despite rounding, and real mistakes are named."""

import json
import sys
import textwrap

import pytest
from click.testing import CliRunner

from lab.cli.main import cli
from lab.own_code import plugins

RIGHT = {
    "schwefel": "418.9829 * D - sum(v * sin(sqrt(abs(v))) for v in x)",
    "sphere": "sum(v * v for v in x)",
    "rosenbrock": "sum(100 * (b - a * a) ** 2 + (a - 1) ** 2 for a, b in pairs)",
    "rastrigin": "10 * D + sum(v * v - 10 * cos(2 * pi * v) for v in x)",
    "griewank": "1 + sum(x * x) / 4000 - prod(cos(v / sqrt(i)) for i, v in enumerate(x, 1))",
    "rana": "sum(a * sin(sqrt(abs(b - a + 1))) * cos(sqrt(abs(b + a + 1)))"
    " + (b + 1) * cos(sqrt(abs(b - a + 1))) * sin(sqrt(abs(b + a + 1))) for a, b in pairs)",
}


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(problem, expression, *flags, status, before="pass"):
        source = f"""
        from math import *
        import numpy as np
        def f(x):
            {before}
            D, pairs = len(x), list(zip(x, x[1:]))
            return {expression}
        """
        (tmp_path / "mine.py").write_text(textwrap.dedent(source).lstrip(), encoding="utf-8")
        return verdict("--problem", problem, "--function", "mine.py:f", *flags, status=status)

    return check


def verdict(*words, status):
    result = CliRunner().invoke(cli, ["check", *words, "--json"], catch_exceptions=False)
    assert result.exit_code == status, result.output
    content = json.loads(result.stdout)
    assert content["passed"] == (status == 0)
    return {entry["name"]: entry for entry in content["checks"]}


@pytest.mark.parametrize("problem", RIGHT)
@pytest.mark.parametrize("rounding", ["none", "single precision", "six digits"])
def test_right_functions_pass(check, problem, rounding):
    expression = f"float('%g' % ({RIGHT[problem]}))" if rounding == "six digits" else RIGHT[problem]
    before = "x = x.astype(np.float32)" if rounding == "single precision" else "print('noise'); x += 0"
    checks = check(problem, expression, before=before, status=0)
    assert {"D = 2", "D = 10", "D = 20", "D = 30"} <= set(checks)


def test_a_griewank_whose_product_is_always_zero(check):
    checks = check("Griewangk", RIGHT["griewank"].replace("prod(", "0 * prod("), status=1)
    assert checks["simplest point"]["details"] == {"x": [0], "yours": 1, "ours": 0}
    assert "product of cosines is always 0" in checks["cause"]["message"]
    # Across the box the product vanishes at this size, so only the points near the optimum can tell.
    assert 0 < checks["D = 30"]["details"]["differing"] < checks["D = 30"]["details"]["points"] - 90


def test_a_rana_without_square_roots(check):
    checks = check("rana", RIGHT["rana"].replace("sqrt", ""), status=1)
    assert sorted(map(abs, checks["simplest point"]["details"]["x"])) == [0, 1]
    assert "square roots" in checks["cause"]["message"]


@pytest.mark.parametrize(
    ("problem", "expression", "kind", "words"),
    [
        ("schwefel", "-sum(v * sin(sqrt(abs(v))) for v in x)", "offset", "-418.9829·D"),
        ("rastrigin", "10 + sum(v * v - 10 * cos(2 * pi * v) for v in x)", "offset", "-10·(D − 1)"),
        ("sphere", "sum(x * x) + 1e-3", "offset", "0.001"),
        ("sphere", "sum(x * x) / D", "factor", "1/D"),
        ("rana", f"-{RIGHT['rana']}", "factor", "sign is flipped"),
        ("rastrigin", "2 * D * sum(v * v - 10 * cos(2 * pi * v) for v in x)", "factor and offset", "2·D"),
        ("schwefel", RIGHT["schwefel"].replace("D - ", "D + "), "mirror", "wrong sign"),
        ("schwefel", "sum(v * sin(sqrt(abs(v))) for v in x)", "mirror", "-418.9829·D"),
        ("rosenbrock", RIGHT["rosenbrock"].replace("pairs", "zip(-x, -x[1:])"), "mirror", "−x"),
        ("rosenbrock", RIGHT["rosenbrock"].replace("a, b", "b, a"), "reversed", "reverse order"),
        ("sphere", "sum(x[:-1] ** 2)", "unused coordinate", "last"),
        ("rosenbrock", RIGHT["sphere"], "other problem", "sphere"),
        ("sphere", "0.0", "constant", "same value"),
        (
            "griewank",
            "1 + sum(x * x) / 4000 - np.prod(np.cos(x / np.sqrt(np.arange(D))))",
            "not finite",
            "NaN",
        ),
    ],
)
def test_the_kind_of_mistake_is_recognised(check, problem, expression, kind, words):
    cause = check(problem, expression, status=1)["cause"]
    assert cause["details"]["kind"] == kind
    assert words in cause["message"]


def test_a_mistake_that_shows_only_in_large_sizes_and_far_out(check):
    checks = check("sphere", "sum(x * x) + (D > 15 and x[12] > 50) * 1000", status=1)
    assert [checks[f"D = {size}"]["status"] for size in (10, 20, 30)] == ["pass", "fail", "fail"]
    assert [index for index, value in enumerate(checks["simplest point"]["details"]["x"]) if value] == [12]
    assert "cause" not in checks


def test_a_rough_constant_is_not_rounding(check):
    check("rastrigin", RIGHT["rastrigin"].replace("pi", "3.14"), status=1)


@pytest.mark.parametrize(
    ("expression", "status"),
    [
        ("sum(v * v for v in x) if x else 0", 0),
        ("sum(v * v for v in x + x) / 2", 0),
        ("sum(v * v for v in x + [1]) if x else 0", 1),
    ],
)
def test_a_function_written_for_lists(check, expression, status):
    checks = check("sphere", expression, status=status)
    assert checks["argument"]["status"] == "warn"
    assert not status or checks["cause"]["details"]["offsets"] == pytest.approx([1] * 7)


def test_a_function_that_also_wants_the_dimension_is_told_so(tmp_path):
    (tmp_path / "mine.py").write_text("def f(x, d): pass", encoding="utf-8")
    result = CliRunner().invoke(cli, ["check", "--problem", "sphere", "--function", f"{tmp_path}/mine.py:f"])
    assert (result.exit_code, "len(x)" in result.stderr) == (2, True)


def test_an_endless_loop_is_stopped_once(check, monkeypatch):
    monkeypatch.setattr("lab.checking.subjects.load_watched", plugins.load_object)
    monkeypatch.setenv("HEURLAB_PROGRAM_TIMEOUT", "0.1")
    checks = check("sphere", "0", before="while True: x += 0", status=1)
    assert list(checks) == ["D = 1"]
    assert "mine.py, line 4" in checks["D = 1"]["message"] and "endless loop" in checks["D = 1"]["message"]


def test_a_file_that_loops_as_it_loads(tmp_path, monkeypatch):
    monkeypatch.setenv("HEURLAB_PROGRAM_TIMEOUT", "0.1")
    (tmp_path / "mine.py").write_text("while True: f = sum([])", encoding="utf-8")
    result = CliRunner().invoke(cli, ["check", "--problem", "sphere", "--function", f"{tmp_path}/mine.py:f"])
    assert (result.exit_code, "__main__" in result.stderr) == (2, True)


def test_an_error_points_at_the_students_line(check):
    checks = check("sphere", "sum(x[i] ** 2 for i in range(10))", "--dimensions", "2,10", status=1)
    assert checks["D = 10"]["status"] == "pass"
    assert "mine.py, line 6" in checks["D = 2"]["message"] and "IndexError" in checks["D = 2"]["message"]


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ("for line in sys.stdin: print(sum(float(v) ** 2 for v in line.split()[1:]))", 0, "agree"),
        ("for line in sys.stdin: print(sum(float(v) ** 2 for v in line.split()))", 1, "differ"),
        ("print('Enter a point:')", 1, "not one number"),
        ("print(1.0)", 1, "printed 1 values"),
        ("while True: print(1.0)", 1, "goes on printing"),
        ("sys.exit('no such function')", 1, "no such function"),
    ],
)
def test_a_program(tmp_path, monkeypatch, body, status, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my function.py").write_text(f"import sys\n{body}\n", encoding="utf-8")
    command = f'"{sys.executable}" -S "my function.py"'
    checks = verdict("--problem", "sphere", "--command", command, "--dimensions", "3", status=status)
    assert words in checks["D = 3"]["message"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "or --problem NAME"),
        (["--function", "mine.py:f"], "give --problem"),
        (["--problem", "sfere", "--command", "x"], "sphere"),
        (["--problem", "sphere", "--function", "absent.py:f"], "no file"),
        (["--problem", "sphere", "--command", "./absent"], "cannot find"),
        (["--problem", "sphere", "--command", "'a"], "quotation"),
        (["--problem", "shekel", "--command", "x", "--dimensions", "20"], "up to 10"),
        (["--problem", "sphere", "--command", "x", "--dimensions", "ten"], "whole numbers"),
    ],
)
def test_bad_usage(words, cause):
    result = CliRunner().invoke(cli, ["check", *words], catch_exceptions=False)
    assert result.exit_code == 2
    assert cause in result.stderr
