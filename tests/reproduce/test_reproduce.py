import json

import mpmath
import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

import problems
from lab import algorithms
from lab.cli.main import cli
from lab.core.run import run
from lab.core.trace import trace
from lab.reproduce.claims import SAME_DIGITS, within_decades
from lab.reproduce.compare import REPRODUCED, compare
from lab.reproduce.papers import PAPERS
from report.pdf import find_engine

# Without the scouts' largest setting, and with fewer runs of ACS than the command makes.
QUICK = [
    *((claim, 40) for claim in PAPERS["scout"].claims if claim.experiment.population == 100),
    *((claim, 3) for claim in PAPERS["acs"].claims),
    *((claim, 1) for claim in PAPERS["rco"].claims if not claim.obstacle),
]


@pytest.mark.parametrize(
    ("claim", "runs"),
    QUICK,
    ids=[f"{c.experiment.algorithm} {c.experiment.problem} {c.setting}" for c, _ in QUICK],
)
def test_the_published_figure_is_reproduced(claim, runs):
    assert compare(claim, runs, seed=0).verdict == REPRODUCED


def test_the_rules_can_fail():
    assert SAME_DIGITS.holds("-1.03157", -1.0315695)
    assert SAME_DIGITS.holds("6.65e-9", 6.654e-9)
    assert not SAME_DIGITS.holds("-1.03157", -1.031576)
    assert not SAME_DIGITS.holds("6.65e-9", 1e30)
    assert not SAME_DIGITS.holds("0", 1e-30)
    assert [within_decades(2).holds("1e-14", ours) for ours in (9e-13, 2e-12, 9e-17, 0)] == [
        True,
        False,
        False,
        False,
    ]


def exact_rco_on_the_camel(evaluations):
    """The listing in 200-digit arithmetic, solving every plane anew at each step."""

    def camel(a, b):
        return 4 * a**2 - 21 * a**4 / 10 + a**6 / 3 + a * b - 4 * b**2 + 4 * b**4

    with mpmath.workdps(200):
        level, points = mpmath.mpf(-11) / 10, [mpmath.matrix([a, b]) for a in (-2, 2) for b in (-1, 1)]
        while len(points) < evaluations:
            window, x = points[-4:], None
            values = [camel(*each) for each in window]
            try:
                planes = [
                    mpmath.lu_solve([[*p, 1] for p in window[k : k + 3]], values[k : k + 3]) for k in (0, 1)
                ]
                x = mpmath.lu_solve([[p[0], p[1]] for p in planes], [level - p[2] for p in planes])
            except ZeroDivisionError:
                pass
            if len(points) == 4 or x is None or abs(x[0]) > 2 or abs(x[1]) > 1:
                heights = [v - level for v in values] if min(values) < 0 else values
                weights = [sum(heights) - h for h in heights]
                x = sum((w * p for w, p in zip(weights, window, strict=True)), mpmath.matrix(2, 1)) / sum(
                    weights
                )
            points.append(x)
        return np.array([[*p] for p in points], dtype=float)


def test_rco_follows_exact_arithmetic_until_rounding_takes_over():
    problem, exact = problems.get("six_hump_camel"), exact_rco_on_the_camel(504)
    ours = trace(algorithms.get("rco"), problem, evaluations=104).points
    np.testing.assert_allclose(ours, exact[:104], atol=1e-6)
    # So the paper's −1.031473 after 504 evaluations is a product of its rounding, not of the method.
    assert f"{problem(exact[:104]).min():.6f}" == "-1.031473"
    assert f"{problem(exact).min():.6f}" == "-1.031505"


def test_the_command_keeps_rows_that_cannot_be_reproduced(tmp_path):
    result = CliRunner().invoke(cli, ["reproduce", "RCO", "--json", "--out", str(tmp_path)])
    assert result.exit_code == 0
    rows = json.loads(result.stdout)["papers"][0]["rows"]
    assert len(rows) == len(PAPERS["rco"].claims)
    assert all((row["verdict"] == "not reproducible") == bool(row["reason"]) for row in rows)
    assert "0.3988" in (tmp_path / "reproduction.tex").read_text(encoding="utf-8")
    assert (tmp_path / "reproduction.pdf").exists() == bool(find_engine())


def test_the_command_prints_the_same_table_on_two_workers(tmp_path):
    arguments = ["reproduce", "acs", "--runs", "2", "--no-pdf", "--out", str(tmp_path), "--workers"]
    one, two = (CliRunner().invoke(cli, [*arguments, workers]).stdout for workers in "12")
    assert one == two
    assert "3.0851e-13" in one


@pytest.mark.parametrize("name", algorithms.REGISTRY)
def test_a_trace_is_the_run_itself(name):
    algorithm, problem, settings = (
        algorithms.get(name),
        problems.get("branin"),
        {"population": 5, "iterations": 3},
    )
    traced, outcome = trace(algorithm, problem, **settings), run(algorithm, problem, **settings)
    assert (len(traced.points), traced.values.min()) == (outcome.evaluations, outcome.best)
    assert (len(traced.populations), traced.iterations[-1]) == (4, 3)
    assert {tuple(x) for x in traced.populations[-1]} <= {tuple(x) for x in traced.points}


@pytest.mark.parametrize(("algorithm", "dimension"), [("rco", 1), ("firefly", 2)])
def test_plot_writes_a_picture_and_a_frame_an_iteration(tmp_path, algorithm, dimension):
    arguments = f"plot --problem sin_sin --algorithm {algorithm} --dimension {dimension} --iterations 4 --out"
    assert CliRunner().invoke(cli, [*arguments.split(), str(tmp_path)]).exit_code == 0
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".gif", ".pdf", ".png"]
    with Image.open(next(tmp_path.glob("*.gif"))) as animation:
        assert animation.n_frames == 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("reproduce scuot", "Did you mean 'scout'"),
        ("plot --problem sphere --dimension 3", "D = 1 or 2"),
        ("plot --problem sphere --set prt=7", "from 0 to 1"),
        ("plot --problem sphere --iterations 100000", "at most 1,000,000"),
    ],
)
def test_bad_input_exits_with_2(arguments, message):
    result = CliRunner().invoke(cli, arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr
