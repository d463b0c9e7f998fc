"""The figures: what they show, that names stay text, and that they are the same wherever they are drawn."""

import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from made_up_studies import cell, ladder, study_of
from pytest import approx

from report.figures.colours import style
from report.figures.content import Figure, Heading, Matrix, RankDiagram, Scale, Series, Tile
from report.figures.diversity import diversity_figures
from report.figures.drawing import panels, rendering
from report.figures.ranks import overview_figures
from report.figures.results import box_figures, convergence_figures
from report.model import Diversity
from report.stats.analysis import analyse

AWKWARD = ["_first", r"$\frac{1$ & <b>", "a$b$ 1.23456", "Ωμέγα Їжак", "王"]


def texts(svg):
    return ["".join(text.itertext()) for text in ElementTree.fromstring(svg).findall(".//{*}text")]


def test_a_curve_is_the_median_error_in_decades():
    study = study_of([cell("a", "p", 2, [5.01, 5.1, 6], evaluations=1000)], optimum=5.0)
    (figure,) = convergence_figures(study)
    (line,) = panels.draw_curves(figure.content).axes[0].lines
    assert line.get_xydata()[-1] == approx([3, -1])


def test_a_box_by_hand():
    (figure,) = box_figures(study_of([cell("a", "p", 2, [-1, 2, 3, 4, 20])]))
    axes = panels.draw_boxes(figure.content).axes[0]
    median, beyond = (set(line.get_xdata()) for line in axes.lines)
    assert (median, beyond, set(axes.patches[0].xy[:, 0])) == ({3}, {20}, {-1, 2, 4})


def test_the_overview_has_the_ranks_that_the_ranking_averages():
    values = {"a": (1, 2, 2, 3), "b": (2, 1, 1, 3)}
    cells = [cell(a, p, 2, [value]) for a in values for p, value in zip("pqrs", values[a], strict=True)]
    study = study_of(cells, names={"b": "Bee"}, problem_names={"p": "Peak"})
    (figure,) = overview_figures(study, analyse(study).final)
    rows, columns, tiles = figure.content[:3]
    assert [each.name for each in (*rows, *columns)] == ["Bee", "a", "Peak", "q", "r", "s"]
    assert [[tile.text for tile in row] for row in tiles] == [["2", "1", "1", "1.5"], ["1", "2", "2", "1.5"]]


def test_diversity_by_problem_and_pooled_by_dimension():
    short = Diversity(np.array([0.0, 1]), np.array([[0.3, 0.2]]))
    long = Diversity(np.array([0.0, 1, 2]), np.array([[0.3, 0.1, 0.0]]))
    cells = [cell("a", p, d, [1], diversity=each) for d in (2, 5) for p, each in (("p", short), ("q", long))]
    study = study_of([*cells, cell("unwatched", "p", 5, [1])])
    by_problem, by_dimension = diversity_figures(study)
    assert (by_problem.name, [series.name for series in by_problem.content.key]) == ("diversity-d5", ["a"])
    assert by_problem.content.panels[1].curves[0].y[1] == approx([0.3, 0.1, 1e-8])
    # The run that ended after one iteration still counts, with its last value.
    assert by_dimension.content.panels[0].curves[0].y[1] == approx([0.3, 0.15, 0.1])
    assert not [*diversity_figures(replace(study, cells=study.cells[-1:]))]


@pytest.mark.filterwarnings("error")
def test_powers_of_ten_are_raised_in_the_ticks():
    (picture,) = rendering.render(box_figures(study_of([cell("a", "p", 2, [-2e8, -1.5e8, -1e8])]))).values()
    assert "−1.8×108" in texts(picture.svg)


@given(st.lists(st.floats(), min_size=1, max_size=4))
@pytest.mark.filterwarnings("error")
def test_any_values_lie_on_an_axis_with_distinct_ticks(values):
    scale = Scale.around(np.array(values), 1e-8)
    places, ticks = scale.place(np.array(values)), panels._ticks(scale)
    assert ((scale.low <= places) & (places <= scale.high)).all()
    assert len(set(ticks.values())) == len(ticks) >= 2


@pytest.mark.filterwarnings("error")
def test_names_stay_text(tmp_path):
    study = ladder(AWKWARD, problems=["$x^2$"])
    matrix = Figure("matrix", "", Matrix(*[[*map(Heading, AWKWARD)]] * 2, [[Tile("$x^2$", "red")] * 5] * 5))
    for name, picture in rendering.render([*convergence_figures(study), *box_figures(study), matrix]).items():
        assert {*AWKWARD, "$x^2$"} <= set(texts(picture.svg))
        (tmp_path / f"{name}.pdf").write_bytes(picture.pdf)
    tool = shutil.which("pdftotext") or pytest.skip("needs poppler")
    printed = subprocess.check_output([tool, tmp_path / "convergence-d10.pdf", "-"], encoding="utf-8")
    assert [name for name in AWKWARD if name not in printed] == ["王"]
    assert "[U+738B]" in printed


@settings(max_examples=2)
@given(st.text())
@example("\0\n\ud800 --> ]]> " * 30)
@pytest.mark.filterwarnings("error")
def test_any_name_gives_a_well_formed_figure(name):
    diagram = RankDiagram([Series(name, style(0)), Series("b", style(1))], [1.0, 2.0], 0.5, [])
    assert "2.00  b" in texts(rendering.render([Figure("any", "", diagram)])["any"].svg)


@pytest.fixture(scope="module")
def two():
    figures = [
        *convergence_figures(ladder(["a"], problems=["p"])),
        Figure("m", "", Matrix([Heading("a")] * 6, [Heading("b")] * 5, [[Tile("1", "red")] * 5] * 6)),
    ]
    return figures, rendering.render(figures)


def test_a_users_settings_neither_change_the_figures_nor_are_changed(two):
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9, "savefig.bbox": "tight"}):
        assert rendering.render(two[0]) == two[1]
        assert matplotlib.rcParams["lines.linewidth"] == 9


def test_a_script_without_a_main_guard_gets_the_same_bytes_from_a_helper(tmp_path, two):
    (tmp_path / "figures.pickle").write_bytes(pickle.dumps(two))
    (tmp_path / "work").mkdir()
    (tmp_path / "work/report.py").write_text("raise SystemExit", encoding="utf-8")
    script = """
import os, pathlib, pickle
from report.figures.diversity import diversity_figures
from report.figures.drawing import rendering
print("started")
figures, expected = pickle.loads(pathlib.Path("../figures.pickle").read_bytes())
os.cpu_count, rendering._PANELS_A_PROCESS, here = lambda: 2, 1, rendering._here
rendering._here = lambda share: print(len(share)) or here(share)
print(rendering.render(figures) == expected)
"""
    (tmp_path / "script.py").write_text(script, encoding="utf-8")
    printed = subprocess.check_output([sys.executable, "../script.py"], cwd=tmp_path / "work", text=True)
    assert printed.split() == ["started", "1", "True"]


def test_without_a_helper_all_is_drawn_here(monkeypatch, tmp_path, two):
    monkeypatch.setattr(rendering, "_PANELS_A_PROCESS", 1)
    monkeypatch.setattr(sys, "executable", str(tmp_path / "no-python"))
    assert rendering.render(two[0]) == two[1]
