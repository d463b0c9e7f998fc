"""`heurlab report` on real results folders."""

import json
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from made_up_studies import ladder

from lab import algorithms
from lab.cli.main import cli
from lab.reporting import data as report_data
from lab.reporting.choices import Choices
from lab.reporting.descriptions import cited_works, describe_algorithms, describe_problems
from lab.reporting.folder import write
from lab.reporting.parameters import describe_parameters
from lab.results.folder import Results, open_results
from lab.results.imported import Batch, add_imports
from lab.results.manifest import Manifest
from lab.results.records import Failure, ImportRecord, Run, Summary
from lab.study.planning import plan
from lab.study.request import make_request
from problems import catalog
from report.documents import Documents
from report.model import AlgorithmInfo, ProblemInfo

pytestmark = pytest.mark.usefixtures("undrawn")


def heurlab(*arguments):
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)


def report(folder, *options):
    result = heurlab("report", folder, "--no-pdf", *options)
    assert result.exit_code == 0, result.output
    return (folder / "report/report.html").read_text(encoding="utf-8")


def statistics(folder):
    return json.loads((folder / "report/statistics.json").read_text(encoding="utf-8"))


def tables(results):
    return Documents(report_data.to_experiment(results, Choices.load(results.folder))).table_files()


def import_into(folder):
    runs = [
        Run("old, mine", name, 10, run, None, run * 1e6)
        for name in ("sphere", "valley")
        for run in range(1, 7)
    ]
    summary = Summary("older", "sphere", 10, mean=1e7)
    add_imports(folder, [Batch(ImportRecord("lab3.csv", "ab" * 32), runs, [summary])])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report") / "results"
    options = "--algorithms harmony,de --problems sphere,shekel --dimensions 10,11 --runs 6 --iterations 5"
    result = heurlab(
        "run",
        *options.split(),
        "--set",
        "harmony.improvisations=10",
        "--shift",
        "--workers",
        1,
        "--no-report",
        "--out",
        folder,
    )
    assert result.exit_code == 0, result.output
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "results")


def test_the_report_says_what_was_run_skipped_and_imported(folder):
    import_into(folder)
    page = report(folder)
    for part in (
        "<h3>Harmony Search</h3>", "minimum of 100", "Foxholes at D = 11", "(shifted)",
        "old, mine†", "older‡", "lab3.csv", "Known only from imported results", "may come from unshifted",
    ):  # fmt: skip
        assert part in page
    assert statistics(folder)["lab3"] == ["de", "old, mine", "older"]


def test_equal_evaluations_are_read_from_the_histories(folder):
    report(folder)
    histories, content = open_results(folder).histories, statistics(folder)
    assert content["equal_evaluations_budgets"][0] == {
        "problem": "sphere",
        "dimension": 10,
        "evaluations": 100,
    }
    values = sorted(dict(histories["de", "sphere", 10, run])[100] for run in range(1, 7))
    score = content["equal_evaluations"]["instances"][0]["algorithms"]["de"]["score"]
    assert score == pytest.approx((values[2] + values[3]) / 2)


def test_imported_results_alone(tmp_path):
    import_into(tmp_path)
    assert "2 algorithms on 2 problems at D = 10, in 12 runs" in report(tmp_path)


def test_choices_are_remembered_and_the_tables_follow_from_them(folder):
    report(folder, "--author", "student_a", "--title", "My lab", "--lab3", "Harmony")
    page = report(folder)
    assert "student_a" in page
    assert "<h1>My lab</h1>" in page
    assert (statistics(folder)["lab3"], statistics(folder)["lab4"]) == (["harmony"], ["de"])
    stored = {path.name: path.read_text(encoding="ascii") for path in (folder / "report/tables").iterdir()}
    assert tables(open_results(folder)) == stored


def test_the_order_of_the_rows_changes_no_table(folder):
    results = open_results(folder)
    assert tables(replace(results, rows=results.rows[::-1])) == tables(results)


def test_failed_and_missing_runs_are_counted(folder):
    results = open_results(folder)
    failure = Failure(*results.rows[-1].key, 0, "it broke")
    study = report_data.to_experiment(replace(results, rows=results.rows[:-3], failures=[failure]), Choices())
    assert [(gap.kind, gap.runs) for gap in study.gaps if gap.runs] == [("failed", 1), ("missing", 2)]


def test_templates_extend_ours_until_they_are_dropped(folder, tmp_path):
    (tmp_path / "course").mkdir()
    template = '<% extends "default/report.html.j2" %><% block title %>CS 470: << super() >><% endblock %>'
    (tmp_path / "course/report.html.j2").write_text(template, encoding="utf-8-sig")
    (tmp_path / "course/finding.j2").write_text("", encoding="utf-8")
    result = heurlab("report", folder, "--no-pdf", "--templates", tmp_path / "course")
    assert "findings.j2" in result.stderr
    assert "CS 470: <h1>" in report(folder)
    assert "CS 470" not in report(folder, "--templates", "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_analysis_reads_the_same_however_it_was_saved(folder, encoding):
    (folder / "report").mkdir()
    saved = "A naïve\r\nsearch.\r\n".encode(encoding)
    (folder / "report/analysis.tex").write_bytes(saved)
    assert ("read as cp1252" in heurlab("report", folder, "--no-pdf").stderr) == (encoding == "cp1252")
    assert "A naïve\nsearch." in (folder / "report/report.html").read_text(encoding="utf-8")
    assert (folder / "report/analysis.tex").read_bytes() == saved


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--lab3", "harmoni"], "'harmony'"), (["--templates", "nowhere"], "is not a folder")],
)
def test_bad_options_change_nothing(folder, options, message):
    result = heurlab("report", folder, *options)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (folder / "report").exists()


def test_a_folder_without_results_is_refused(tmp_path):
    result = heurlab("report", tmp_path / "absent")
    assert (result.exit_code, "is not a folder" in result.stderr) == (2, True)
    assert not (tmp_path / "absent").exists()


def planned(**settings):
    return plan(make_request(None, settings), Path()).study


@pytest.mark.parametrize(
    ("label", "name", "problems", "dimensions", "shown"),
    [
        ("scout", "scouts", "sphere", "2", "12"),
        ("harmony", "improvisations", "sphere", "2", "50"),
        ("soma", "min_div", "sphere", "2", "off"),
        ("ga", "mutation_rate", "sphere,step", "10,20,30", "0.1, 0.05, 0.03333"),
        ("ga", "mutation_rate", "sphere", "1,2,3,4,5", "0.2 to 1"),
        ("rco", "lower_bound", "pressure_vessel", "4", "6000"),
    ],
)
def test_automatic_parameters_show_what_was_used(label, name, problems, dimensions, shown):
    study = planned(algorithms=label, problems=problems, dimensions=dimensions)
    described = describe_parameters(study.algorithm(label), algorithms.get(label), study)
    assert {each.name: each.value for each in described}[name] == shown


@pytest.fixture(scope="module")
def whole_registry():
    """Every built-in algorithm and problem described, on made-up results."""
    study = planned(algorithms=list(algorithms.REGISTRY), problems="sphere", dimensions=2)
    results = Results(Path(), Manifest(study), [], [], False, [], [])
    problems = describe_problems(results, [ProblemInfo(name) for name in catalog.ALL_DEFINITIONS])
    return replace(
        ladder(["soma"], ["sphere"]),
        algorithms=describe_algorithms(
            results, [AlgorithmInfo(name) for name in algorithms.REGISTRY], {}, False
        ),
        problems=problems,
        references=cited_works(study, problems),
    )


def test_all_built_in_maths_becomes_mathml(whole_registry):
    text = re.split("</?main>", Documents(whole_registry).html(""))[1]
    assert not re.findall(r"\\[A-Za-z]+", text)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_all_built_in_descriptions_compile(whole_registry, tmp_path):
    write(whole_registry, tmp_path, print)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    assert "[U+" not in (tmp_path / "report.tex").read_text(encoding="ascii")
