"""What the report makes of a student's own algorithms, names and problems."""

import json
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from lab.cli.main import cli
from lab.reporting import names
from lab.reporting.choices import Choices
from lab.reporting.data import to_experiment
from lab.reporting.expected import expected_texts
from lab.reporting.writing import write_html, write_report
from lab.results.folder import open_results
from lab.results.imported import Batch, add_imports
from lab.results.records import ImportRecord, Run
from lab.study.planning import plan
from lab.study.request import make_request
from problems.errors import InputError

pytestmark = pytest.mark.usefixtures("undrawn")
needs_tex = pytest.mark.skipif(
    not shutil.which("pdflatex") or not shutil.which("pdftotext"), reason="needs TeX"
)

AWKWARD = r"# \end{document} \input{x} 100% </pre><b> {~^_&$'`} α"
STUDY = """
problems = ["sphere", { name = "tiny.py:tiny", bounds = [-1, 1], optimum = 0 }]
dimensions = [2]
runs = 5
population = 6
iterations = 8
plain = true
algorithms = [{ name = "harmony.py:harmony", label = "my-harmony", like = "harmony" }, "harmony", "de"]
[report]
listings = true
paper = "letter"
"""


def heurlab(*arguments):
    result = CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("student")
    source = (Path(__file__).parents[1] / "support/right_versions/harmony_arrays.py").read_text(
        encoding="utf-8"
    )
    (home / "harmony.py").write_text(f"{source}\n{AWKWARD}\n", encoding="utf-8")
    (home / "tiny.py").write_text("def tiny(x):\n    return 1e-12 * sum(x * x)\n", encoding="utf-8")
    (home / "study.toml").write_text(STUDY, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lab.reporting.writing.write_report", lambda *_: [])
        printed = heurlab("run", home / "study.toml", "--workers", 1, "--out", home / "results").stdout
    (home / "printed.txt").write_text(printed, encoding="utf-8")
    return home


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "lab") / "results"


def page(folder, **options):
    write_report(folder, print, pdf=False, **options)
    return (folder / "report/report.html").read_text(encoding="utf-8")


@needs_tex
def test_the_introduction_the_reading_and_the_source_are_printed(folder):
    assert "Not written yet. The text of <code>introductions/my-harmony.tex" in page(folder)
    introduction = folder / "report/introductions/my-harmony.tex"
    introduction.write_text("My band ≤ yours.", encoding="utf-8")
    write_report(folder, print)
    pdf = folder / "report/report.pdf"
    text = subprocess.run(["pdftotext", "-layout", pdf, "-"], capture_output=True).stdout.decode()
    for part in ("My band ≤ yours.", "follows the rules of Harmony Search", "def harmony(task,", "Geem"):
        assert part in text
    assert AWKWARD.replace(" ", "") in text.replace(" ", "")
    assert "(letter)" in subprocess.run(["pdfinfo", pdf], capture_output=True, text=True).stdout
    assert "&lt;/pre&gt;&lt;b&gt;" in (folder / "report/report.html").read_text(encoding="utf-8")

    introduction.write_text("Fine.\n\\nosuchcommand\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"my-harmony\.tex, line 2"):
        write_report(folder, print)


def test_a_report_is_made_again_whatever_has_become_of_the_students_own_files(folder):
    page(folder)
    for name in ("analysis.tex", "introductions/my-harmony.tex"):
        own = r"$α^2$ \ref{t}\begin{table}\caption{Mine}\label{t}\end{table}"
        (folder / "report" / name).write_text(own, encoding="utf-8")
    page(folder)
    (folder / "report/analysis.tex").write_text("Written later.", encoding="utf-8")
    (folder / "readings.json").unlink()
    (folder.parent / "harmony.py").unlink()
    texts = expected_texts(open_results(folder))
    assert "follows the rules" in texts["report.tex"]
    assert texts == {name: (folder / "report" / name).read_text(encoding="utf-8") for name in texts}


def test_only_the_source_that_was_run_is_listed(folder):
    (folder.parent / "harmony.py").write_text("def harmony(task): 'better'", encoding="utf-8")
    assert "has changed since the runs" in page(folder)
    assert "Source code" not in page(folder, listings=False)
    assert not list((folder / "report").glob("source-listings/*"))


def test_a_reading_of_other_code_is_not_shown(folder):
    manifest = folder / "study.json"
    manifest.write_text(
        manifest.read_text().replace('"pitch_rate": 0.3', '"pitch_rate": 0.4'), encoding="utf-8"
    )
    assert "follows the rules" not in page(folder)


def test_an_instructors_copy_trusts_no_stored_reading_and_writes_nothing_else(folder, tmp_path):
    page(folder)
    (folder / "report/analysis.tex").write_text("<script>mine</script>", encoding="utf-8")
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    write_html(open_results(folder), tmp_path / "copy.html")
    copy = (tmp_path / "copy.html").read_text(encoding="utf-8")
    assert "follows the rules" not in copy
    assert "&lt;script&gt;mine" in copy
    assert before == {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_problem_with_tiny_values_is_ranked_and_the_run_agrees(folder):
    page(folder)
    content = json.loads((folder / "report/statistics.json").read_text(encoding="utf-8"))
    assert len({each["rank"] for each in content["final"]["instances"][1]["algorithms"].values()}) == 3
    printed = dict(re.findall(r"(?m)^  (\S+) +(\d\.\d\d) ", (folder.parent / "printed.txt").read_text()))
    assert {a: float(rank) for a, rank in printed.items()} == content["final"]["rankings"]["overall"][
        "mean_ranks"
    ]
    assert content["names"] == {"my-harmony": "Harmony Search (own)", "harmony": "Harmony Search", "de": "DE"}


def test_names_are_proper_and_never_alike():
    entries = ["soma", {"name": "de", "label": "de6", "options": {"strategy": "best/1/bin"}}, "ga"]
    entries += [{"name": "soma", "label": "quick", "options": {"step": 0.3}}]
    study = plan(make_request(None, {"algorithms": entries, "problems": "sphere"}), Path()).study
    labels = ["soma", "de6", "quick", "ga", "GA", "pso"]
    proper = ["SOMA", "DE6 best/1/bin", "quick", "GA", "GA (imported)", "PSO"]
    assert names.of_algorithms(study, labels) == dict(zip(labels, proper, strict=True))
    assert len(set(names.of_algorithms(study, [*labels, "Ga", "GA (imported)"]).values())) == 8


def test_imported_problems_sort_by_their_numbers(tmp_path):
    given = ["case10", "egg_holder", "case2", "sphere", "100", "20"]
    runs = [Run(label, name, 2, 1, None, 1.0) for label in ("s10", "s2") for name in given]
    add_imports(tmp_path, [Batch(ImportRecord("old.csv", "ab" * 32), runs, [])])
    study = to_experiment(open_results(tmp_path), Choices())
    assert [*map(study.problem_name, study.problem)][1:] == ["Egg Holder", "20", "100", "case2", "case10"]
    assert study.labels == ["s2", "s10"]


def test_a_file_of_the_students_is_not_lost_to_a_new_table(tmp_path):
    with tarfile.open(Path(__file__).parent / "editions/1.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    mine = tmp_path / "ties/report/tables/ranking.tex"
    mine.write_text("Mine.", encoding="utf-8")
    with pytest.raises(InputError, match="Rename yours"):
        page(tmp_path / "ties")
    assert mine.read_text(encoding="utf-8") == "Mine."


def test_one_setting_stands_for_a_sweep(tmp_path):
    options = "--algorithms de,pso --problems sphere --dimensions 2 --runs 5 --iterations 5 --workers 1"
    heurlab("run", *options.split(), "--sweep", "de.population=4,400", "--no-report", "--out", tmp_path)
    study = to_experiment(open_results(tmp_path), Choices())
    assert study.names_of(study.labels) == ["DE (population = 400)", "PSO"]
    assert {("Population", "50"), ("Population of DE", "4 and 400")} <= set(study.settings)
    text = page(tmp_path)
    assert "in 10 runs. Sweeping adds 1 further setting, in 5 runs." in text
    assert "which flatters it" in text
