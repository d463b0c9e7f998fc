"""marks.csv: the instructor's own entries, which grading reads and never changes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lab.assignments.rubric import RESERVED, Rubric
from lab.files.csv_table import Table, read_table, write_table
from lab.files.text import spreadsheet_safe
from lab.grading.intake.submissions import Submission, student_key
from lab.importing.cutting.sheets import clean
from lab.importing.numbers import number
from problems.errors import InputError
from problems.naming import closest, fold


@dataclass(frozen=True)
class Marks:
    points: dict[str, float] = field(default_factory=dict)
    late_days: int | None = None
    comment: str = ""


def read_marks(path: Path, rubric: Rubric) -> tuple[dict[str, Marks], list[str]]:
    """Each student's entries by `student_key`, and remarks on columns that were not used."""
    if not path.exists():
        return {}, []
    table = _read(path)
    columns = {name: table.column(name) for name in (*RESERVED, *rubric.criteria)}
    marks: dict[str, Marks] = {}
    for line, row in table.rows:
        cells = {name: "" if index is None else row[index] for name, index in columns.items()}
        place = f"{path}, line {line}"
        key = student_key(cells["student"])
        if not key or key in marks:
            fault = f"{cells['student']!r} has a second row" if key else "the student is missing"
            raise InputError(f"{place}: {fault}. Keep one row for each student.")
        points = {
            name: _amount(cells[name], criterion.points, f"{place}: {name}")
            for name, criterion in rubric.criteria.items()
            if cells[name]
        }
        days = _amount(cells["late_days"], 10_000, f"{place}: late_days") if cells["late_days"] else None
        if days is not None and not days.is_integer():
            raise InputError(f"{place}: late_days is {cells['late_days']!r}. Enter whole days.")
        marks[key] = Marks(points, None if days is None else int(days), cells["comment"])
    remarks = [
        f"The column {name!r} of {path.name} is not in the rubric and does not count."
        + (f" Did you mean '{guess}'?" if (guess := closest(name, columns)) else "")
        for index, name in enumerate(table.header)
        if index not in columns.values() and any(row[index] for _, row in table.rows)
    ]
    return marks, remarks + table.remarks


def extend_marks(path: Path, rubric: Rubric, submissions: Sequence[Submission]) -> None:
    """Add an empty row for each new student and a column for each new criterion. Every entry stays."""
    table = _read(path) if path.exists() else Table(path, [], [], ",")
    wanted = ("student", "name", *rubric.criteria, "late_days", "comment")
    added = [name for name in wanted if table.column(name) is None]
    header = table.header + added
    keys = [fold(name) for name in header]
    rows = [row[: len(table.header)] + [""] * len(added) for _, row in table.rows]
    present = {student_key(row[keys.index("student")]) for row in rows}
    for submission in submissions:
        if student_key(submission.student) not in present:
            known = {"student": submission.student, "name": submission.name}
            rows.append([known.get(key, "") for key in keys])
    if added or len(rows) > len(table.rows):
        if table.remarks:  # were the guessed encoding wrong, the comments could not be recovered
            path.with_suffix(".original.csv").write_bytes(path.read_bytes())
        write_table(
            path, [header, *([spreadsheet_safe(cell) for cell in row] for row in rows)], table.separator
        )


def _read(path: Path) -> Table:
    return read_table(path, lambda names: "student" in names, "the column 'student'")


def _amount(text: str, most: float, place: str) -> float:
    plain = clean(text)
    value = number(plain, "comma" if "," in plain else "point")  # no mark runs to thousands
    if value is None or not 0 <= value <= most:
        raise InputError(f"{place} is {text!r}. Enter a number from 0 to {most:g}, or leave the cell empty.")
    return value
