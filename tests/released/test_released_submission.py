"""A submission made with release 1.0.0 still verifies, still grows, and is still held to its runs."""

import csv
import re
import shutil
from pathlib import Path

import pytest
from made_up_class import edit_csv, heurlab, replace_in, verified

ARCHIVE = Path(__file__).parent / "submission1" / "lab4.zip"
needs_compiler = pytest.mark.skipif(not shutil.which("g++"), reason="its C++ needs g++")


@pytest.fixture
def project(tmp_path):
    shutil.unpack_archive(ARCHIVE, tmp_path / "project")
    return tmp_path / "project"


def checks(findings):
    return {each["check"] for each in findings}


def runs(project):
    with (project / "results/runs.csv").open(encoding="utf-8", newline="") as file:
        return [tuple(row.items()) for row in csv.DictReader(file)]


@needs_compiler
def test_it_verifies_with_every_run_replayed():
    found = verified(ARCHIVE, "--run-code")
    assert (found["failed"], checks(found["unverified"])) == ([], {"lab3", "scope"})
    assert [found["counts"][name] for name in ("stored", "replayed", "imported", "tables")] == [96, 96, 4, 19]
    assert [each["executes"] for each in found["code"]] == [True] * 3


@needs_compiler
def test_it_grows_and_then_verifies(project):
    before = runs(project)
    assert (
        heurlab(
            "run",
            project / "study.toml",
            "--out",
            project / "results",
            "--runs",
            5,
            "--workers",
            1,
            "--no-report",
        ).exit_code
        == 0
    )
    assert set(before) < set(runs(project)) and len(runs(project)) == 124
    assert heurlab("report", project / "results", "--no-pdf").exit_code == 0
    assert "SOMA spends the most" in (project / "results/report/analysis.tex").read_text(encoding="utf-8")
    found = verified(project, "--run-code")
    assert (found["failed"], checks(found["unverified"])) == ([], {"lab3", "scope"})
    assert found["counts"]["replayed"] == 120


def test_an_edited_table_is_caught(project):
    path = project / "results/report/tables/ranks.tex"
    figure = re.search(r"&[^&\n]*?(\d\.\d\d)", path.read_text(encoding="utf-8"))
    replace_in(path, figure[0], figure[0].replace(figure[1], "0.99"))
    (finding,) = verified(project, "--sample", 0)["failed"]
    assert (finding["check"], "ranks.tex" in finding["message"]) == ("tables", True)


def test_an_edited_run_is_caught(project):
    edit_csv(project / "results/runs.csv", lambda rows: rows[0].update(best="0.0"))
    assert "value" in checks(verified(project, "--sample", 0)["failed"])
