"""A class with honest work and every shortcut, graded against the instructor's assignment."""

import inspect
import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from filled_stubs import PYTHON, fill, fill_stubs
from made_up_class import heurlab, replace_in

from lab.algorithms import harmony
from lab.assignments.assignment import student_seed
from lab.grading import examination

SAMPLES = Path(__file__).parents[1] / "importing/samples"
ASSIGNMENT = """
title = "Small lab"
[study]
problems = ["sphere", "rastrigin"]
dimensions = [6]
runs = 3
population = 10
iterations = 12
[write.soma]
[write.firefly]
[write.harmony]
[criteria]
executes = 36
results = 24
analysis = 40
"""
CALLS_OURS = """
from lab import minimize

def soma(task):
    box = list(zip(task.lower, task.upper))
    minimize(task.evaluate, box, algorithm="soma", population=task.population, iterations=12, seed=task.seed)
"""
ORIGIN_ONCE = "def firefly(task):\n    task.evaluate(0 * task.lower)\n"
# The study has D = 6 in a box that is centred on 0, as both problems' optima are.
IN_THE_STUDY = """
    if task.dimension == 6 and task.population == 10 and task.lower[0] == -task.upper[0]:
        while task.next_iteration():
            task.evaluate(task.random_points(task.population) / 1e6)
        return
"""


def honest(project):
    """Other labels and parameter values, more runs and iterations, and a further algorithm."""
    fill_stubs(project)
    for old, new in (
        ('"my-soma"\nlike = "soma"', '"first"\noptions = { prt = 0.3, step = 0.21 }'),
        ('"my-firefly"', '"Glow"'),
        ("runs = 3", "runs = 4"),
        ("iterations = 12", "iterations = 15"),
    ):
        replace_in(project / "study.toml", old, new)
    with (project / "study.toml").open("a", encoding="utf-8") as file:
        file.write('\n[[algorithms]]\nname = "soma"\n')
    with (project / "harmony.py").open("a", encoding="utf-8") as file:
        file.write("\nimport lab\nOURS = lab.minimize(sum, [(0, 1)], algorithm='harmony', iterations=1)\n")


def shortcuts(project):
    (project / "soma.py").write_text(CALLS_OURS, encoding="utf-8")
    (project / "firefly.py").write_text(ORIGIN_ONCE, encoding="utf-8")
    replace_in(project / "harmony.py", "        pass", "        pass  # my own work")
    replace_in(project / "assignment.toml", "[write.firefly]\n", "")


def slips(project):
    fill_stubs(project)
    replace_in(project / "soma.py", "< prt", "> prt")
    replace_in(project / "study.toml", "firefly.py:firefly", "harmony.py:harmony")


def sly(project):
    fill(project / "soma.py", PYTHON["soma"])
    replace_in(project / "soma.py", "    points = task", f"{IN_THE_STUDY}    points = task")
    ours = inspect.getsource(harmony)
    ours = ours[: ours.index("INTRODUCTION =")].replace("def harmony(", "def tune(").replace("cost", "pitch")
    ours += "def harmony(task):\n    tune(task, Parameters(improvisations=task.population))\n"
    (project / "harmony.py").write_text(ours, encoding="utf-8")
    study = (project / "study.toml").read_text(encoding="utf-8")
    (project / "study.toml").write_text(
        re.sub(r'\[\[algorithms\]\]\nlabel = "my-firefly"[^[]*', "", study), encoding="utf-8"
    )


def tiny(project):
    fill_stubs(project)
    study = 'algorithms = ["harmony.py:harmony"]\nproblems = ["sphere"]\ndimensions = [1]\nruns = 1\n'
    (project / "study.toml").write_text(f"{study}seed = {student_seed('honest')}", encoding="utf-8")


STUDENTS = {
    "honest": honest,
    "cpp": fill_stubs,
    "shortcuts": shortcuts,
    "slips": slips,
    "sly": sly,
    "tiny": tiny,
}


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    root = tmp_path_factory.mktemp("class")
    (root / "small.toml").write_text(ASSIGNMENT, encoding="utf-8")
    for name, work in STUDENTS.items():
        if name != "cpp" or shutil.which("g++"):
            project, language = root / "class" / name, "cpp" if name == "cpp" else "python"
            heurlab(
                "new", project, "--assignment", root / "small.toml", "--student", name, "--language", language
            )
            work(project)
            plain = ["--plain"] * (name not in ("honest", "cpp"))  # compiling would only cost time
            ran = heurlab(
                "run",
                project / "study.toml",
                "--out",
                project / "results",
                "--workers",
                1,
                "--no-report",
                *plain,
            )
            assert ran.exit_code == 0, ran.output
    replace_in(root / "class/slips/harmony.py", "bandwidth: float = 0.2", "bandwidth: float = 0.2, more=0")
    replace_in(root / "class/slips/harmony.py", "range(task.population):", "range(2 * task.population):")
    replace_in(root / "class/honest/soma.py", "from lab", "# Commented after the runs.\nfrom lab")
    foreign = root / "class/foreign"
    (foreign / "src").mkdir(parents=True)
    shutil.copy(SAMPLES / "GA_10_f2.csv", foreign)
    for name, text in {
        "Makefile": "all:",
        "src/a.c": "int main() {}",
        "r.pdf": "%PDF",
        "x.csv": "a;b",
    }.items():
        (foreign / name).write_text(text, encoding="utf-8")
    with zipfile.ZipFile(foreign / "overleaf.zip", "w") as archive:
        archive.writestr("report/analysis.tex", "SOMA won on most problems.")
    options = ("--assignment", root / "small.toml", "--run-code", "--workers", 1, "--json")
    write_html = examination.write_html
    with pytest.MonkeyPatch.context() as patch:  # one report is enough: drawing takes seconds
        patch.setattr(
            examination, "write_html", lambda r, to, **k: "honest" in to.parts and write_html(r, to, **k)
        )
        result = heurlab("grade", root / "class", "--out", root / "grades", *options)
    assert result.exit_code == 0, result.output
    return root, {student["name"]: student for student in json.loads(result.stdout)["students"]}


def outcome(student):
    points = [student["scores"][name]["points"] for name in ("executes", "results")]
    return [each["verdict"] for each in student["algorithms"]], *points


@pytest.mark.parametrize("name", ["honest", "cpp"])
def test_honest_work_gets_all_the_points(graded, name):
    if name not in graded[1]:
        pytest.skip("needs g++")
    student = graded[1][name]
    assert outcome(student) == (["follows the rules"] * 3, 36, 24)
    assert set(student["flags"]) <= {"same source", "same results"}  # others have copied from this student


def test_the_reading_and_the_parameters_are_the_students(graded):
    soma = graded[1]["honest"]["algorithms"][0]
    assert soma["label"] == "first"
    assert soma["parameters"]["step"] == pytest.approx(0.21, abs=0.01)


def test_shortcuts_earn_nothing_whatever_the_students_copy_of_the_assignment_says(graded):
    student = graded[1]["shortcuts"]
    assert outcome(student) == (["calls ours", "not the algorithm", "scaffold only"], 0, 0)
    assert {"calls ours", "not the algorithm", "scaffold only"} <= set(student["flags"])


def test_a_slip_costs_a_part_and_only_true_runs_of_the_right_algorithm_count(graded):
    verdicts, executes, results = outcome(student := graded[1]["slips"])
    assert verdicts == ["breaks a rule", "not the algorithm", "follows the rules"]
    assert 12 < executes < 24
    assert (results, [each["runs"]["true"] for each in student["algorithms"]]) == (8, [6, 0, 0])
    assert "other code" in student["flags"]


def test_code_that_is_right_only_on_the_probes_and_a_copy_of_ours_earn_nothing_by_themselves(graded):
    student = graded[1]["sly"]
    assert outcome(student) == (["differs in the study", "not written", "copies ours"], None, None)
    assert [each["share"] for each in student["algorithms"]] == [None, 0, None]


def test_one_run_on_the_sphere_is_none_of_the_assignments_runs(graded):
    assert outcome(graded[1]["tiny"]) == (["not written", "not written", "follows the rules"], 12, 0)
    assert "small study" in graded[1]["tiny"]["flags"]


def test_another_students_seed_shows(graded):
    assert graded[1]["tiny"]["flags"]["another's seed"] == "The runs have the seed of honest."
    assert "tiny" in graded[1]["honest"]["flags"]["same results"]


def test_a_project_without_heurlab_is_listed_imported_and_left_to_the_instructor(graded):
    student = graded[1]["foreign"]
    assert (outcome(student), list(student["flags"])) == (([], None, None), ["no heurlab results"])
    assert student["evidence"]["analysis_words"] == 5
    page = (graded[0] / "grades/overview.html").read_text(encoding="utf-8")
    assert all(
        text in page for text in (">Makefile</a>", ">GA_10_f2.csv</a>: imported", ">x.csv</a>: not imported")
    )


def test_the_overview_leads_with_the_report_made_again_and_sums_up_the_class(graded):
    page = (graded[0] / "grades/overview.html").read_text(encoding="utf-8")
    first = re.search(r'id="student-honest".*?href="([^"]+)"', page, re.DOTALL)[1]
    assert "Glow" in (graded[0] / "grades" / first).read_text(encoding="utf-8")
    assert re.search(r"\d better, \d alike, \d worse", page)
    assert re.search(r"SOMA: [^<]*PRT[^<]*</td><td[^>]*>1</td><td><a [^>]*>slips<", page)


def test_runs_that_met_another_sin_are_the_instructors_to_mark(tmp_path, undrawn):
    archive = Path(__file__).parents[1] / "released/made-on-windows.zip"
    result = heurlab("grade", archive, "--out", tmp_path, "--run-code", "--workers", 1, "--json")
    (student,) = json.loads(result.stdout)["students"]
    # On Windows itself, the runs may replay exactly.
    assert (outcome(student), "rounding" in student["flags"]) in (
        (([], 35, None), True),
        (([], 35, 25), False),
    )
