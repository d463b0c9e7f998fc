"""Grade a class, and write the grades folder."""

import json
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from lab.assignments.rubric import DEFAULT_RUBRIC, Rubric, read_rubric
from lab.files.archives import files_in, unpack
from lab.files.writing import strict_json, write_file
from lab.grading.canvas import Roster, read_roster, write_gradebook
from lab.grading.examination import examine
from lab.grading.feedback import feedback, overview
from lab.grading.gradescope import write_results
from lab.grading.lateness import Schedule, read_schedule
from lab.grading.marks import Marks, extend_marks, read_marks
from lab.grading.scoring import Grade, grade
from lab.grading.similarity import Fingerprint, Match, fingerprint, matches
from lab.grading.submissions import Submission, find_submissions, student_key
from lab.verifying.findings import printable
from lab.verifying.settings import Settings
from problems.errors import InputError

STATE = ".heurlab"  # marks a grades folder as ours, and holds what a regrade reuses
_OURS = ("submissions", "feedback", "gradescope", "overview.html", "grades.json", "canvas.csv")


@dataclass(frozen=True)
class Course:
    """What the instructor gives, besides the submissions."""

    rubric: Rubric
    schedule: Schedule
    roster: Roster | None
    starter: Path | None
    inputs: tuple[Path, ...]  # the instructor's own files, which may lie among the submissions

    @classmethod
    def read(
        cls, file: Path, deadline: str | None, times: Path | None, roster: Path | None, starter: Path | None
    ) -> "Course":
        rubric, inputs = read_rubric(file), tuple(filter(None, (file, times, roster, starter)))
        schedule = read_schedule(rubric.late, deadline, times)
        return cls(rubric, schedule, read_roster(roster) if roster else None, starter, inputs)


@dataclass
class Gradebook:
    rubric: Rubric
    grades: list[Grade]
    similar: list[Match]
    remarks: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        return {
            "title": self.rubric.title,
            "points": self.rubric.points,
            "students": [each.to_json() for each in self.grades],
            "similar": [asdict(match) for match in self.similar],
            "remarks": self.remarks,
        }

    def lines(self, out: Path, ran_code: bool) -> Iterator[str]:
        rows = [["student", *self.rubric.criteria, "late", "total", "flags"]]
        for each in self.grades:
            points = ["-" if score.points is None else f"{score.points:g}" for score in each.scores.values()]
            late = "?" if each.penalty is None else f"-{each.penalty:g}%" if each.penalty else ""
            rows.append([each.submission.slug, *points, late, each.total_text, ", ".join(each.flags)])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for name, *figures, flags in rows:
            cells = [cell.rjust(width) for cell, width in zip(figures, widths[1:], strict=False)]
            yield "  ".join([name.ljust(widths[0]), *cells, flags]).rstrip()
        yield from ("", *map(printable, self.remarks))
        if not ran_code and any((seen := g.examination.verification) and seen.code for g in self.grades):
            yield "Students' own code was not run. --run-code runs it, and scores it."
        complete = sum(each.total is not None for each in self.grades)
        yield f"{complete} of {len(self.grades)} totals are complete, and are in {out / 'canvas.csv'}."
        yield f"The evidence is in {out / 'overview.html'}, and the feedback in {out / 'feedback'}."
        if complete < len(self.grades):
            yield f"Enter what is missing (- and ?) in {out / 'marks.csv'}, and run this command again."


def find_rubric(given: Path | None, out: Path) -> Path:
    return given or (out / "rubric.toml" if (out / "rubric.toml").exists() else DEFAULT_RUBRIC)


def grade_class(
    source: Path,
    out: Path,
    course: Course,
    settings: Settings,
    announce: Callable[[str], None] = lambda text: None,
    fresh: bool = False,
) -> Gradebook:
    rubric, marks_file = course.rubric, out / "marks.csv"
    read_marks(marks_file, rubric)  # a slip in it is reported before the long work, not after
    with tempfile.TemporaryDirectory(prefix="heurlab-") as name:
        scratch = Path(name)
        starter = _starter(course.starter, scratch / "starter")
        ignore = {path.resolve() for path in (out, *course.inputs)}
        submissions, strays = find_submissions(source, scratch / "class", ignore)
        _claim(out, submissions)
        extend_marks(marks_file, rubric, submissions)
        if fresh:
            for path in (out / STATE / "cache").glob("*.json"):
                path.unlink()
        examinations = []
        for number, submission in enumerate(submissions, 1):
            announce(f"[{number}/{len(submissions)}] {submission.slug}")
            root = out.resolve() / "submissions" / submission.slug
            examinations.append(examine(submission, root, settings, out / STATE / "cache"))
    marks, remarks = read_marks(marks_file, rubric)
    grades = []
    for submission, found in zip(submissions, examinations, strict=True):
        known = course.roster and course.roster.find(submission)
        late = course.schedule.lateness(submission, known[:4] if known else ())
        grades.append(
            grade(submission, found, rubric, late, marks.get(student_key(submission.student), Marks()))
        )
    similar = matches({each.submission.student: each.examination.fingerprint for each in grades}, starter)
    _flag_similar(grades, similar)
    _flag_resubmitted(grades, marks, out / STATE / "marked.json")
    book = Gradebook(rubric, grades, similar, remarks + _loose_ends(grades, course, marks, strays))
    _write(book, out, course.roster)
    if DEFAULT_RUBRIC in course.inputs:
        (out / "rubric.toml").write_bytes(DEFAULT_RUBRIC.read_bytes())
    return book


def _claim(out: Path, submissions: list[Submission]) -> None:
    """Make sure that nothing in `out` that grading replaces is somebody's own."""
    here = out.resolve()
    for submission in submissions:
        for upload in submission.uploads:
            path = upload.path.resolve()
            if here.is_relative_to(path) or any(path.is_relative_to(here / name) for name in _OURS):
                raise InputError(
                    f"the output folder {out} overlaps the submissions. Choose another with --out."
                )
    taken = [name for name in _OURS if (out / name).exists()]
    if taken and not (out / STATE).is_dir():
        raise InputError(f"{out} has its own {taken[0]}, which grading would replace. Choose another --out.")
    (out / STATE).mkdir(parents=True, exist_ok=True)


def _starter(path: Path | None, scratch: Path) -> Fingerprint:
    if path is None:
        return Fingerprint()
    unpack(path, scratch)
    return fingerprint(files_in(scratch), scratch.rglob("*.tex"))


def _flag_similar(grades: list[Grade], similar: list[Match]) -> None:
    by_student = {each.submission.student: each for each in grades}
    for match in similar:
        for student, other in (match.students, match.students[::-1]):
            flags, kind = by_student[student].flags, f"same {match.kind}"
            text = f"{match.share:.0%} in common with {by_student[other].submission.slug}."
            flags[kind] = f"{flags.get(kind, '')} {text}".strip()


def _flag_resubmitted(grades: list[Grade], marks: dict[str, Marks], record: Path) -> None:
    """Flag marks that were given to other files than these, until the instructor's row changes."""
    try:
        earlier = json.loads(record.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        earlier = {}
    for each in grades:
        key = student_key(each.submission.student)
        entries = marks.get(key, Marks())
        row, files = repr(entries), each.examination.digest
        old_row, old_files = earlier.get(key, (row, files))
        if entries.points and old_row == row and old_files != files:
            each.flags["resubmitted"] = "The files have changed since your marks. Edit the row to clear this."
        else:
            earlier[key] = (row, files)
    write_file(record, strict_json(earlier, ascii_only=True))


def _loose_ends(grades: list[Grade], course: Course, marks: dict[str, Marks], strays: list[str]) -> list[str]:
    roster, schedule = course.roster, course.schedule
    submissions = [each.submission for each in grades]
    present = {student_key(submission.student) for submission in submissions}
    lists = {
        "Files that belong to no student": strays,
        "Marks for students with no submission, kept but not exported": [
            key for key, entries in marks.items() if entries.points and key not in present
        ],
        "Submission times that match no submission": sorted(set(schedule.times or ()) - schedule.used),
    }
    if roster:
        found = {submission.slug: roster.find(submission) for submission in submissions}
        lists["Not in the roster"] = [slug for slug, row in found.items() if row is None]
        lists["In the roster, with no submission"] = [
            row[0] for row in roster.students if row not in found.values()
        ]
        if roster.column(course.rubric.title) is None:
            lists["The rubric's title is not one assignment of the roster"] = [course.rubric.title]
    else:
        lists["No Canvas id is known, so give --roster before importing canvas.csv"] = [
            each.submission.slug
            for each in grades
            if each.total is not None
            and not (each.submission.from_canvas and each.submission.student.isdecimal())
        ]
    on_files = schedule.remarks + (roster.remarks if roster else [])
    return on_files + [f"{title}: {'; '.join(names)}." for title, names in lists.items() if names]


def _write(book: Gradebook, out: Path, roster: Roster | None) -> None:
    for folder, pattern in (("feedback", "*.txt"), ("gradescope", "*/results.json")):
        for stale in (out / folder).glob(pattern):
            stale.unlink()
    files = {
        "grades.json": strict_json(book.to_json(), indent=2, ascii_only=True),
        "overview.html": overview(book.grades, book.rubric, book.remarks),
    } | {f"feedback/{each.submission.slug}.txt": feedback(each, book.rubric) for each in book.grades}
    for name, text in files.items():
        write_file(out / name, text)
    for each in book.grades:
        write_results(out / "gradescope" / each.submission.slug / "results.json", each, book.rubric)
    write_gradebook(out / "canvas.csv", book.grades, book.rubric, roster)
