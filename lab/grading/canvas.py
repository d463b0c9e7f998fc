"""The CSV file that Canvas's gradebook imports, and the one that it exports, as a roster."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lab.assignments.rubric import Rubric
from lab.files.csv_table import read_table, write_table
from lab.files.text import spreadsheet_safe
from lab.grading.intake.submissions import Submission, student_key
from lab.importing.numbers import number
from problems.errors import InputError
from problems.naming import fold

# The importer wants these first, in this order. It finds a student by ID, then by the SIS ids, then by name.
_COLUMNS = ("Student", "ID", "SIS User ID", "SIS Login ID", "Section")


@dataclass(frozen=True)
class Roster:
    students: list[tuple[str, ...]]  # cells as in _COLUMNS
    assignments: list[str]
    remarks: list[str]
    possible: dict[str, float]  # each assignment's points, by its heading

    def find(self, submission: Submission) -> tuple[str, ...] | None:
        """The one student whose id, or for a plain folder also whose name or login, this is."""
        key = student_key(submission.student)
        places = (1,) if submission.from_canvas else (0, 1, 2, 3)
        found = [row for row in self.students if any(row[i] and student_key(row[i]) == key for i in places)]
        return found[0] if len(found) == 1 else None

    def column(self, title: str) -> str | None:
        """The assignment's heading with its id, such as "Lab 4 (1234)"."""
        plain = [
            name for name in self.assignments if fold(re.sub(r"[(（]\d+[)）]$", "", name)) == fold(title)
        ]
        return title if title in self.assignments else plain[0] if len(plain) == 1 else None

    def points(self, rubric: Rubric) -> float:
        """What the assignment is out of in Canvas."""
        return self.possible.get(self.column(rubric.title) or "", rubric.points)


def read_roster(path: Path) -> Roster:
    table = read_table(
        path,
        lambda names: "id" in names and bool(names & {"student", "lastname"}),
        "the columns 'Student' and 'ID'. In Canvas, export the gradebook",
    )
    places = [table.column(name) for name in (*_COLUMNS, "LastName", "FirstName")]
    students, possible = [], {}
    for line, row in table.rows:
        name, user_id, *rest, last, first = ("" if place is None else row[place] for place in places)
        if not user_id and "pointspossible" in map(fold, row):
            amounts = (number(cell, "comma" if "," in cell else "point") for cell in row)
            possible = {title: most for title, most in zip(table.header, amounts, strict=False) if most}
        if not user_id:
            continue  # the rows that describe the assignments
        if not student_key(user_id).isdecimal():
            raise InputError(f"{path}, line {line}: the ID {user_id!r} is not Canvas's. Export it again.")
        students.append((name or f"{last}, {first}".strip(", "), student_key(user_id), *rest))
    return Roster(list(dict.fromkeys(students)), table.header, table.remarks, possible)


def write_gradebook(
    path: Path, totals: Sequence[tuple[Submission, float | None]], rubric: Rubric, roster: Roster | None
) -> None:
    """Only complete totals get a row: an empty cell would erase a grade that Canvas already has."""
    title = (roster and roster.column(rubric.title)) or rubric.title
    possible = roster.points(rubric) if roster else rubric.points
    rows = [[*_COLUMNS, spreadsheet_safe(title)], ["Points Possible", "", "", "", "", f"{possible:.2f}"]]
    for submission, total in totals:
        if total is not None:
            known = submission.student if submission.from_canvas and submission.student.isdecimal() else ""
            cells = (roster and roster.find(submission)) or (submission.name, known, "", "", "")
            rows.append([*map(spreadsheet_safe, cells), f"{total * possible / rubric.points:.2f}"])
    write_table(path, rows, mark=False)
