"""Wrong functions, written as students write them, get the edit of our formula that they amount to."""

# ruff: noqa: E501

import textwrap

import numpy as np
import pytest

from lab.checking.formulas.course import TEXTS, formula_of
from lab.checking.formulas.expression import evaluate
from lab.checking.function import check_problem
from problems import catalog

ACKLEY = "20 + e - 20 / exp(0.2 * sqrt((a * a + b * b) / 2)) - exp(0.5 * (cos(2 * pi * a) + cos(2 * pi * b)))"
LEVY = "(u - 1) ** 2 * (1 + 10 * sin(pi * u + 1) ** 2)"
LEVY_END = "(w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)"
PAIRS, EACH = "for a, b in zip(x, x[1:])", "for i, v in enumerate(x, 1)"
V = "(a * a + b * b) ** 0.25 * sin(50 * (a * a + b * b) ** 0.1) ** 2"
# fmt: off
WRONG = [
    ("stretched_v", f"sum({V} + 1 {PAIRS})", "stretched_v_plus"),
    ("step", f"sum((abs(v) + 0.5) ** 2 {EACH})", "step_abs"),
    ("levy", f"sin(pi * w[0]) ** 2 + sum({LEVY} + {LEVY_END} for u in w[:-1])", "levy_inner"),
    ("schwefel", f"418.9829 * D + sum(v * sin(sqrt(abs(v))) {EACH})", "schwefel_mirrored"),
    ("rastrigin", f"10 * D * sum(v * v - 10 * cos(2 * pi * v) {EACH})", "rastrigin_product"),
    ("michalewicz", "-sum(sin(v) * sin(i * v * v / pi) ** 20 for i, v in enumerate(x))", "counts i from 1"),
    ("michalewicz", f"-sum(sin(v) * sin(i * v * v / pi) ** 2 {EACH})", "^2 where"),
    ("quartic", "sum(i * v ** 4 for i, v in enumerate(x))", "counts i from 1"),
    ("quartic", f"sum((i * v) ** 4 {EACH})", "(i·x_i)^4"),
    ("griewank", f"1 + sum(v * v / 400 {EACH}) - prod(cos(v / sqrt(i)) {EACH})", "/400 where"),
    ("griewank", f"1 + sum(v * v / 4000 {EACH}) - sum(cos(v / sqrt(i)) {EACH})", "where ours has Π"),
    ("rosenbrock", f"sum(100 * (a * a - b) + (1 - a) ** 2 {PAIRS})", "a^2 − b where"),
    ("rosenbrock", f"sum(100 * (a * a - b) ** 2 + (1 - b) ** 2 {PAIRS})", "x[i] and x[i + 1]"),
    ("rosenbrock", "sum(100 * (a * a - b) ** 2 + (1 - a) ** 2 for a, b in zip(x, [*x[1:], 0]))", "past the end"),
    ("rastrigin", f"10 * D + sum(v * v - 10 * cos(2 * 3.14 * v) {EACH})", "3.14"),
    ("sphere", "x[-1] ** 2", "in place of +="),
    ("schwefel", f"418.9829 * D - sum(v * sin(sqrt(abs(int(v)))) {EACH})", "int(x_i)"),
    ("sine_envelope", f"-sum(0.5 + sin((a * a + b * b - 0.5) ** 2) / (1 + 0.001 * (a * a + b * b)) ** 2 {PAIRS})", "brackets"),
    ("sine_envelope", f"-sum(0.5 + sin(a * a + b * b - 0.5) ** 2 / (1 + 0.003 * (a * a + b * b)) ** 2 {PAIRS})", "0.003"),
    ("stretched_v", f"sum((a * a + b * b) ** 0 * (sin(50 * (a * a + b * b) ** 0) ** 2 + 1) {PAIRS})", "whole numbers"),
    ("ackley_one", f"sum(exp(0.2) * sqrt(a * a + b * b) + 3 * (cos(2 * a) + sin(2 * b)) {PAIRS})", "exp(0.2)"),
    ("ackley_one", f"sum(exp(-0.2) * sqrt(a * a + b * b) + 3 * cos(2 * a) + sin(2 * b) {PAIRS})", "brackets"),
    ("ackley_two", f"sum({ACKLEY.replace('20 / exp', '20 * exp')} {PAIRS})", "20/exp(−0.2·"),
    ("egg_holder", f"sum(-a * sin(sqrt(abs(a - b - 47))) - (b + 47) * sin(sqrt(abs((b + 47 + a) / 2))) {PAIRS})", "brackets"),
    ("masters_cosine", f"-sum(exp(-(q := a * a + b * b + a * b / 2) / 8) * cos(q ** 0.25) {PAIRS})", "multiplies the root"),
    ("masters_cosine", f"-sum(exp(0 * (q := a * a + b * b + a * b / 2)) * cos(q ** 0.25) {PAIRS})", "multiplies the root"),
    ("pathological", f"sum(0.5 + (sin(sqrt(100 * a * a + b * b)) ** 2 - 0.5) / (1 + 0.001 * (a - b) ** 2) {PAIRS})", "^2"),
    ("alpine", f"sum(abs(v * sin(v)) + 0.1 * v {EACH})", "brackets"),
    ("step", f"sum(int(v + 0.5) ** 2 {EACH})", "int(x_i + 0.5)"),
]
# fmt: on


@pytest.mark.parametrize(("problem", "expression", "words"), WRONG)
def test_the_slip_is_named(tmp_path, problem, expression, words):
    source = f"""
    from math import *
    def f(x):
        D, w = len(x), [1 + (v - 1) / 4 for v in x]
        return {expression}
    """
    (tmp_path / "mine.py").write_text(textwrap.dedent(source), encoding="utf-8")
    checks = {each.name: each for each in check_problem(problem, f"{tmp_path}/mine.py:f", (2, 3, 10)).checks}
    assert words in checks["cause"].message
    assert "limits of its loop" not in checks["cause"].message
    assert checks["our formula"].details["latex"] == catalog.find(problem).formula


@pytest.mark.parametrize("name", TEXTS)
def test_the_formula_that_we_print_is_the_problem(name):
    problem = catalog.get(name, 5)
    points = (
        np.random.default_rng(0).uniform(problem.lower, problem.upper, (50, 5))
        * np.logspace(-2, 0, 50)[:, None]
    )
    assert evaluate(formula_of(name), points) == pytest.approx(problem(points), rel=1e-7, abs=1e-4)
