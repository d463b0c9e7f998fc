"""The tutorial's commands, in order, on a smaller Lab 4. The test writes the student's code."""

import re
import shlex
from pathlib import Path

from filled_stubs import PYTHON, fill
from made_up_class import heurlab, replace_in

from lab.assignments.assignment import find_assignment, read_assignment
from lab.assignments.review import Piece, Review
from lab.assignments.rulings import Ruling
from lab.assignments.self_check import Outlook
from lab.assignments.tally import Tally
from lab.verifying.findings import Verification

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"
SMALLER = {
    '["course"]': '["sphere"]',
    "[10, 20, 30]": "[5]",
    "runs = 30": "runs = 3",
    "population = 50": "population = 8",
    "iterations = 100": "iterations = 10\nplain = true",
}
SLIP, RIGHT = "task.dimension) > prt", "task.dimension) < prt"


def write_soma_with_a_slip():
    for file in ("study.toml", "assignment.toml"):
        for old, new in SMALLER.items():
            replace_in(Path(file), old, new)
    fill(Path("soma.py"), PYTHON["soma"].replace(RIGHT, SLIP))


def write_the_rest():
    replace_in(Path("soma.py"), SLIP, RIGHT)
    for name in ("firefly", "harmony"):
        fill(Path(f"{name}.py"), PYTHON[name])


def write_the_analysis():
    for path in (Path("results/report/analysis.tex"), *Path("results/report/introductions").iterdir()):
        path.write_text("SOMA spends the most evaluations.", encoding="utf-8")


def test_the_tutorial_from_an_empty_folder_to_the_archive(tmp_path, monkeypatch, undrawn):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("report.pdf.find_engine", lambda *_: None)  # typesetting has tests of its own
    text = TUTORIAL.read_text(encoding="utf-8")
    assert SLIP in text
    before = {"check": [write_soma_with_a_slip, write_the_rest], "submit": [write_the_analysis]}
    shown = []
    for line, output in re.findall(r"^\$ (.+)\n((?:(?!\$ |```).*\n)*)", text, re.MULTILINE):
        program, *words = shlex.split(line)
        if program == "cd":
            monkeypatch.chdir(words[0])
            continue
        if before.get(words[0]):
            before[words[0]].pop(0)()
        result = heurlab(*words)
        assert result.exit_code == ("Failed." in output), f"{line}\n{result.output}"
        shown.append((output, result.output))
    assert not any(before.values())
    # The probes are drawn afresh, so the measured share may be a point off.
    assert all("is the comparison reversed?" in each for each in shown[1])
    assert "executes: 35 of 35" in shown[2][1]
    assert [line[:24] for line in shown[-1][1].splitlines() if "Warning" in line] == [
        "Warning: There is no PDF"
    ]


def test_what_would_cost_points_is_a_warning():
    lab4 = read_assignment(find_assignment("lab4"))
    stale = Tally(30, 0, reasons=["30 were made with other code than was handed in"], is_stale=True)
    pieces = [
        Piece("soma", "SOMA", "SOMA", 1, Tally(30, 30), Ruling.DEPARTS, 0.5, "it keeps half.", "a"),
        Piece("firefly", "Firefly", "Firefly", 1, stale, Ruling.FOLLOWS, 1, "it follows.", "b"),
    ]
    outlook = Outlook(lab4, Review(pieces), Verification())
    assert outlook.warnings() == [
        "SOMA, as a: it keeps half.",
        f"Firefly, as b: {stale} Run the study again with --replace.",
    ]
    points = outlook.as_json()["points"]
    assert (outlook.passed, points["executes"], points["results"]) == (False, 26.25, 12.5)


def test_check_with_no_arguments_outside_a_project_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = heurlab("check")
    assert (result.exit_code, "heurlab new --assignment" in result.stderr) == (2, True)
