"""From `heurlab new` to the files that a student hands in, and the examples."""

import json
import shlex
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

import problems
from lab import minimize
from lab.assignments.scaffold import CHECKS
from lab.cli.main import cli
from lab.own_code import plugins
from lab.results.folder import open_results

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY = ("--runs", "2", "--problems", "sphere", "--workers", "1", "--no-report")
COMPILERS = {"python": None, "cpp": "g++", "java": "javac"}


def heurlab(*words, status=0):
    result = CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


@pytest.fixture
def project(tmp_path, monkeypatch):
    def project(language, *flags, name="my lab é"):
        folder = tmp_path / name
        heurlab("new", folder, "--language", language)
        monkeypatch.chdir(folder)
        heurlab("run", "study.toml", *TINY, *flags)
        return folder

    return project


@pytest.fixture
def submit(monkeypatch):
    """Stands in for the report, which takes seconds and has tests of its own."""

    def submit(*flags, pdf=True):
        def write_report(folder, notice, **_):
            (folder / "report").mkdir(exist_ok=True)
            (folder / "report" / "report.log").touch()
            (folder / "report" / "report.pdf").write_bytes(b"%PDF")
            return [folder / "report" / "report.pdf"] * pdf

        monkeypatch.setattr("lab.assignments.submit.write_report", write_report)
        return json.loads(heurlab("submit", *flags, "--json").stdout)

    return submit


@pytest.mark.parametrize("language", COMPILERS)
def test_a_new_project_runs_and_passes_its_checks(project, language):
    if COMPILERS[language] and not shutil.which(COMPILERS[language]):
        pytest.skip(f"needs {COMPILERS[language]}")
    project(language)
    runs = [row for row in open_results("results").rows if row.algorithm == "mine"]
    assert [(row.evaluations, row.iterations) for row in runs] == [(5050, 100)] * 2
    assert all(row.best < 1 for row in runs)  # blind search stays above 1,000
    for program, *words in map(shlex.split, CHECKS[language]):
        if program == "heurlab":
            output = heurlab(*words, "--dimensions", "3", "--iterations", "3").stdout
            assert "WARN" not in output and output.endswith("Passed.\n")
        else:
            subprocess.run([program, *words], check=True)


def test_new_overwrites_nothing(tmp_path):
    (tmp_path / "study.toml").write_text("mine", encoding="utf-8")
    assert "exists already" in heurlab("new", tmp_path, status=2).stderr
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["mine"]
    assert "Did you mean 'java'" in heurlab("new", tmp_path, "--language", "jaava", status=2).stderr


def test_the_archive_holds_sources_study_and_results_and_nothing_private(project, submit, tmp_path):
    project("python")
    for name in (".env", "a.out", "data.csv", "env/pyvenv.cfg", "env/x.py", "src/b.py"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).touch()
    shutil.copytree("results", "old")
    submit("results", "--name", "../student a")
    written = submit("results", "--name", "../student a", "--include", "data.csv")
    assert sorted(path.name for path in Path("submission").iterdir()) == ["student-a.pdf", "student-a.zip"]
    with zipfile.ZipFile(written["archive"]) as archive:
        assert set(archive.namelist()) == {
            *("study.toml", "search.py", "functions.py", "src/b.py", "data.csv", "results/report/report.pdf"),
            *(f"results/{name}" for name in ("study.json", "runs.csv", "summary.csv", "histories.csv")),
        }
        archive.extractall(tmp_path / "elsewhere")
    heurlab("verify", tmp_path / "elsewhere" / "results", "--run-code", "--sample", "2")


def test_warnings(project, submit):
    project("python", "--iterations", "5", name="Downloads")
    Path("letter.txt").touch()
    assert submit(".")["sources"] == ["search.py", "study.toml"]
    assert [text.split(".")[0] for text in submit(".")["warnings"]] == [
        "The analysis is empty",
        "The number of iterations, 5, is below the handout's minimum of 100",
    ]
    Path("results/report/analysis.tex").write_text("SOMA spends the most evaluations.", encoding="utf-8")
    Path("search.py").write_text("changed = True", encoding="utf-8")
    written = submit("results", pdf=False)
    assert written["pdf"] is None
    assert [text[:17] for text in written["warnings"]] == [
        "The number of ite",
        "search.py changed",
        "There is no PDF. ",
    ]


def test_submit_needs_a_results_folder(tmp_path):
    assert "is not a folder" in heurlab("submit", tmp_path / "absent", status=2).stderr
    assert not (tmp_path / "absent").exists()


@pytest.mark.parametrize("name", ["scipy_de", "nelder_mead", "cma_es"])
def test_other_libraries_optimizers(name):
    pytest.importorskip("cma")
    search = plugins.load_object(f"optimizers.py:{name}", EXAMPLES)
    first, again = (
        minimize(problems.get("sphere", 2), algorithm=search, population=10, evaluations=303, seed=1)
        for _ in range(2)
    )
    assert first.nfev == 303
    assert first.fun == again.fun < 1e-2  # 303 blind guesses reach about 40


def test_the_example_study_with_bbob_problems(tmp_path):
    pytest.importorskip("cma")
    ioh = pytest.importorskip("ioh")
    flags = ("--runs", "1", "--evaluations", "200", "--workers", "1", "--no-report", "--out", tmp_path)
    heurlab("run", EXAMPLES / "libraries.toml", *flags)
    rows = [row for row in open_results(tmp_path).rows if row.problem == "gallagher"]
    gallagher = ioh.get_problem(21, 1, 5)
    assert [row.evaluations for row in rows] == [200] * 5
    assert [row.best for row in rows] == [gallagher([float(v) for v in row.x.split()]) for row in rows]
