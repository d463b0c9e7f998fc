import csv
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from made_up_class import SEARCH, edit_csv, edit_json, forge, heurlab, make_project, replace_in, write_tables

import lab
from lab.assignments.project import analysis_prose
from lab.grading.evidence import own_files, shipped_files
from lab.grading.similarity import Fingerprint, fingerprint, matches
from lab.results.store import Store
from lab.study.study import RunKey
from lab.verifying.confined import run_confined

ANALYSIS = (
    "Harmony search stalls on Rastrigin since its bandwidth is far smaller than the gap between two basins."
)
SCAFFOLD = Path(lab.__file__).parent / "assignments/scaffold_files"
STUDENTS = (
    "honest", "late", "toolate", "notime", "forged", "incomplete", "crashing", "looping", "duplicate",
    "corrupt", "escaping", "enormous",
)  # fmt: skip
IDS = {name: str(number) for number, name in enumerate(STUDENTS, 101)}


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    root = tmp_path_factory.mktemp("projects")
    make_project(root / "plain", dimensions=(3,))
    make_project(root / "own", ("mine.py:search", "de"), dimensions=(3,), files={"mine.py": SEARCH})
    for name in STUDENTS:
        own = name in ("honest", "crashing", "looping", "duplicate")
        shutil.copytree(root / ("own" if own else "plain"), root / name)
    for name in ("honest", "duplicate"):
        (root / name / "results/report/analysis.tex").write_text(ANALYSIS, encoding="utf-8")
    disguised = re.sub(r"\bpoints\b", "herd", SEARCH).replace("slot", "k").replace("Keeps", "Retains")
    (root / "duplicate/mine.py").write_text(disguised, encoding="utf-8")
    (root / "crashing/mine.py").write_text("def search(task):\n    return 1 / 0\n", encoding="utf-8")
    (root / "looping/mine.py").write_text(
        "def search(task):\n    while True:\n        pass\n", encoding="utf-8"
    )
    forge(root / "forged/results", RunKey("de", "sphere", 3, 1))
    store = Store(root / "incomplete/results")
    store.discard(key for key in store.runs if key.cell == ("de", "sphere", 3))
    store.save()
    write_tables(root / "incomplete/results")
    edit_json(root / "enormous/results/study.json", lambda study: study.update(iterations=10**9))
    return root


@pytest.fixture(scope="module")
def course(projects, tmp_path_factory):
    """Canvas's download of the class, graded once. Returns the folder and a function that grades again."""
    root = tmp_path_factory.mktemp("course")
    with zipfile.ZipFile(root / "submissions.zip", "w") as bulk:
        for name, user in IDS.items():
            archive = Path(shutil.make_archive(root / name, "zip", projects / name))
            if name == "escaping":
                with zipfile.ZipFile(archive, "a") as opened:
                    opened.writestr("../../marks.csv", "")
            start = f"{name}{'_LATE' * (name in ('late', 'toolate', 'notime'))}_{user}"
            bulk.writestr(
                f"{start}_1{user}_lab4.zip", archive.read_bytes()[: 500 if name == "corrupt" else None]
            )
            bulk.writestr(
                f"{start}_2{user}_<b>&lab4.pdf".replace("<b>", "<b>" * (os.name == "posix")), "%PDF"
            )
    times = f"student,submitted_at\n{IDS['late']},2016-11-23 09:00\n{IDS['toolate']},2016-11-24 00:30\n"
    (root / "times.csv").write_text(times, encoding="utf-8")

    def grade(out, *options):
        result = heurlab(
            *("grade", root / "submissions.zip", "--out", out, "--deadline", "2016-11-21", "--json"),
            *("--times", root / "times.csv", "--run-code", "--workers", 1, *options),
        )
        assert result.exit_code == 0, result.stderr
        book = json.loads(result.stdout)
        return book | {"students": {student["name"]: student for student in book["students"]}}

    def hurry_the_loop(command, scratch, limits, *others):
        """Only the endless loop gets a short clock, so that a slow machine fails nobody else."""
        if "while True" in (scratch / "copy/mine.py").read_text(encoding="utf-8"):
            limits = replace(limits, step_seconds=0.2)
        return run_confined(command, scratch, limits, *others)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lab.verifying.confinement.run_confined", hurry_the_loop)
        patch.setattr("lab.grading.examination.write_html", lambda _, to, **__: to.parent.mkdir(parents=True))
        return root / "grades", grade(root / "grades"), grade


@pytest.fixture
def marked(course, tmp_path):
    """A copy of the grades folder, in which the instructor has given everyone 10 and 20."""
    out = shutil.copytree(course[0], tmp_path / "grades")
    (out / "marks.csv").write_bytes((out / "marks.csv").read_bytes().removeprefix(b"\xef\xbb\xbf"))
    edit_csv(out / "marks.csv", lambda rows: [row.update(explanation="10", analysis="20") for row in rows])
    return out


@pytest.mark.parametrize(
    ("name", "executes", "results", "days", "flags"),
    [
        ("honest", 35, 25, 0, {"same source", "same analysis"}),
        ("duplicate", 35, 25, 0, {"same source", "same analysis"}),
        ("late", 35, 25, 2, set()),
        ("toolate", 35, 25, 3, set()),
        ("notime", 35, 25, None, {"late"}),
        ("forged", 35, 0, 0, {"results differ"}),
        ("incomplete", 35, 18.75, 0, {"runs missing"}),
        ("crashing", 0, None, 0, {"code fails"}),
        ("looping", 0, None, 0, {"code fails"}),
        ("corrupt", None, None, 0, {"unreadable"}),
        ("escaping", None, None, 0, {"unreadable"}),
        ("enormous", None, None, 0, {"too large", "report differs"}),
    ],
)
def test_each_kind_of_submission_gets_its_outcome(course, name, executes, results, days, flags):
    student = course[1]["students"][name]
    points = [score["points"] for score in student["scores"].values()]
    assert (points, student["late"]["days"]) == ([executes, None, results, None], days)
    assert set(student["flags"]) - {"small study"} == flags
    assert student["total"] is None


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("crashing", "mine.py, line 2 (`return 1 / 0`): ZeroDivisionError"),
        ("looping", "a run did not end within 30 s"),
        ("forged", "de on sphere at D = 3, run 1: best is"),
        ("corrupt", "lab4.zip is damaged"),
        ("escaping", "leads out"),
        ("honest", "Total: incomplete. Still to be entered: explanation, analysis."),
    ],
)
def test_feedback_says_what_happened_and_names_nobody_else(course, name, words):
    text = (course[0] / f"feedback/{name}_{IDS[name]}.txt").read_text(encoding="utf-8")
    assert words in " ".join(text.split())
    assert "duplicate" not in text


def test_the_pdf_beside_a_bad_archive_is_kept(course):
    (pdf,) = course[1]["students"]["corrupt"]["evidence"]["pdfs"]
    assert (course[0] / f"submissions/corrupt_{IDS['corrupt']}" / pdf).read_bytes() == b"%PDF"


def test_a_rubric_can_require_own_code_and_a_larger_study(course, marked):
    (marked / "rubric.toml").write_text("[required]\nown_code = true\npenalty = 20", encoding="utf-8")
    students = course[2](marked)["students"]
    assert (students["honest"]["total"], students["late"]["total"]) == (
        35 + 10 + 20 + 20,
        0.8 * (10 + 20 + 20),
    )


def test_incomplete_totals_are_not_exported(course):
    assert len(read_csv(course[0] / "canvas.csv")) == 2
    files = [json.loads(path.read_bytes()) for path in course[0].glob("gradescope/*/results.json")]
    assert ["score" in content for content in files] == [False] * len(STUDENTS)


def test_gradescope_shows_no_test_as_passed_that_was_not(course):
    def statuses(name):
        content = json.loads((course[0] / f"gradescope/{name}_{IDS[name]}/results.json").read_bytes())
        return [test["status"] for test in content["tests"]]

    assert statuses("honest") == ["passed", "failed", "passed", "failed", "passed"]
    assert statuses("corrupt") == ["failed"] * 5


def test_the_overview_links_to_the_evidence_and_escapes_it(course):
    page = (course[0] / "overview.html").read_text(encoding="utf-8")
    assert f'href="submissions/honest_{IDS["honest"]}/mine.py"' in page
    assert "&amp;lab4.pdf" in page
    assert "<b>" not in page
    assert ANALYSIS in page


def test_marks_survive_a_regrade_and_complete_the_totals(course, marked, monkeypatch):
    monkeypatch.setattr("lab.grading.examination.verify_folder", None)  # nothing is verified twice
    before = (marked / "marks.csv").read_bytes()
    totals = {name: student["total"] for name, student in course[2](marked)["students"].items()}
    expected = {"honest": 90, "duplicate": 90, "late": 72, "toolate": 0, "forged": 65, "incomplete": 83.75}
    assert totals == dict.fromkeys(STUDENTS) | expected
    assert (marked / "marks.csv").read_bytes() == before
    header, possible, *rows = read_csv(marked / "canvas.csv")
    assert header == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Lab 4"]
    assert possible == ["Points Possible", "", "", "", "", "100.00"]
    assert {row[1]: float(row[5]) for row in rows} == {IDS[name]: total for name, total in expected.items()}
    late = json.loads((marked / f"gradescope/late_{IDS['late']}/results.json").read_text(encoding="utf-8"))
    assert late["score"] == sum(test["score"] for test in late["tests"]) == 72


def test_the_instructor_can_overrule_and_edit_the_rubric(course, marked):
    def overrule(rows):
        by_name = {row["name"]: row for row in rows}
        by_name["notime"].update(late_days="1")
        by_name["forged"].update(results="5", comment="See me.")

    edit_csv(marked / "marks.csv", overrule)
    replace_in(marked / "rubric.toml", "points = 35", "points = 45")
    students = course[2](marked)["students"]
    assert (students["notime"]["total"], students["forged"]["total"]) == (90, 80)
    assert "See me." in (marked / f"feedback/forged_{IDS['forged']}.txt").read_text(encoding="utf-8")


def test_without_the_flag_own_code_is_left_open_and_a_resubmission_is_flagged(projects, tmp_path):
    shutil.copytree(projects / "looping", tmp_path / "class/student_a")
    (tmp_path / "grades").mkdir()
    (tmp_path / "grades/marks.csv").write_text("student,analysis\nstudent_a,20\n", encoding="utf-8")

    def grade():
        return json.loads(
            heurlab("grade", tmp_path / "class", "--out", tmp_path / "grades", "--json").stdout
        )["students"][0]

    first = grade()
    assert first["missing"] == ["executes", "explanation", "results"]
    (tmp_path / "class/student_a/README.md").write_text("New.", encoding="utf-8")
    assert ["resubmitted" in each["flags"] for each in (first, grade(), grade())] == [False, True, True]


def test_grading_never_replaces_a_folder_of_the_instructors(projects, tmp_path):
    shutil.copytree(projects / "plain", tmp_path / "submissions/student_a")
    result = heurlab("grade", tmp_path / "submissions", "--out", tmp_path)
    assert (result.exit_code, "--out" in result.stderr) == (2, True)
    assert (tmp_path / "submissions/student_a/study.toml").exists()


def test_scaffolding_and_heurlabs_source_are_no_sign_of_copying(tmp_path):
    for language in ("python", "cpp", "java"):
        shutil.copytree(SCAFFOLD / language, tmp_path / language)
    shutil.copy(Path(lab.__file__).parent / "algorithms/soma.py", tmp_path)
    assert own_files(tmp_path) == []
    replace_in(tmp_path / "python/search.py", "0.95", "0.9")
    replace_in(tmp_path / "soma.py", "\ndef ", "\nTUNED = True\ndef ")
    prints = dict.fromkeys("ab", fingerprint(own_files(tmp_path)))
    assert len(own_files(tmp_path)) == 2
    assert matches(prints, Fingerprint()) == []


def test_environments_in_a_clone_are_not_read_as_heurlabs_source(tmp_path, monkeypatch):
    names = ("run_experiments.py", "lab/a.py", "benchmarks/.peers/b.py", "tests/e/pyvenv.cfg", "tests/e/c.py")
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(lab, "__file__", str(tmp_path / "lab/__init__.py"))
    assert {path.name for path in shipped_files.__wrapped__()} == {"run_experiments.py", "a.py"}


def test_starter_code_is_no_sign_of_copying(projects):
    mine = fingerprint([projects / "honest/mine.py"])
    assert [match.kind for match in matches({"a": mine, "b": mine}, Fingerprint())] == ["source"]
    assert matches({"a": mine, "b": mine}, mine) == []


def test_comments_are_no_analysis(tmp_path):
    (tmp_path / "a.tex").write_text("% Which won?\n\n  % Why?\n", encoding="utf-8")
    (tmp_path / "b.tex").write_text("\\emph{SOMA} won 90\\% of cells. % Why?\n", encoding="utf-8")
    assert [analysis_prose(tmp_path / name) for name in ("a.tex", "b.tex")] == ["", "SOMA won 90 % of cells."]


def test_a_guessed_code_page_is_reported(course, marked, tmp_path):
    times, roster = tmp_path / "times.csv", tmp_path / "roster.csv"
    times.write_text("student,submitted_at\nJosé,2016-11-21 09:00\n", encoding="cp1252")
    roster.write_text(f"Student,ID\nJosé,{IDS['honest']}\n", encoding="cp1252")
    remarks = course[2](marked, "--times", times, "--roster", roster)["remarks"]
    assert [remark.split()[0] for remark in remarks if "read as cp1252" in remark] == [
        times.name,
        roster.name,
    ]


@pytest.mark.skipif(os.name != "posix" or not shutil.which("bash"), reason="the autograder is a Bash script")
def test_the_bundle_grades_a_submission(projects, tmp_path):
    assert heurlab("grade", "--bundle", tmp_path / "bundle.zip", "--out", tmp_path).exit_code == 0
    root = tmp_path / "autograder"
    with zipfile.ZipFile(tmp_path / "bundle.zip") as bundle:
        assert {"setup.sh", "run_autograder", "heurlab/lab/__main__.py"} <= set(bundle.namelist())
        assert b"heurlab" not in bundle.read("requirements.txt")
        bundle.extractall(root / "source")
    shutil.copy(root / "source/run_autograder", root)
    # This Python stands for the one that setup.sh installs.
    python = root / "source/venv/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n', encoding="utf-8")
    python.chmod(0o755)
    shutil.copytree(projects / "incomplete", root / "submission")
    metadata = {
        "created_at": "2016-11-23T09:00:00.365935-08:00",
        "assignment": {"due_date": "2016-11-21T23:59:00.000000-08:00"},
        "users": [{"id": 1, "assignment": {"due_date": "2016-11-22T23:59:00.000000-08:00"}}],
    }
    (root / "submission_metadata.json").write_text(json.dumps(metadata), encoding="utf-8")
    subprocess.run(["bash", "run_autograder"], cwd=root, check=True, capture_output=True)
    results = json.loads((root / "results/results.json").read_text(encoding="utf-8"))
    assert [test["score"] for test in results["tests"]] == [35, 0, 18.75, 0, -5.38, 0]
    assert "not your grade" in results["output"]
