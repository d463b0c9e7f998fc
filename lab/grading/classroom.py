"""Grade a class, and write the grades folder."""

import json
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from lab.assignments.rubric import DEFAULT_RUBRIC, Rubric
from lab.files.archives import files_in, unpack
from lab.files.writing import strict_json, write_file
from lab.grading.canvas import Roster, write_gradebook
from lab.grading.comparison import Beside, compare_with_ours
from lab.grading.course import Course
from lab.grading.examination import Examiner
from lab.grading.feedback import feedback, overview
from lab.grading.gradescope import write_results
from lab.grading.intake.marks import Marks, extend_marks, read_marks
from lab.grading.intake.submissions import Submission, find_submissions, student_key
from lab.grading.scoring import Grade, grade
from lab.grading.seeds import foreign_seeds, shared_results
from lab.grading.similarity import Fingerprint, Match, fingerprint, matches
from lab.verifying.findings import printable
from lab.verifying.settings import Settings
from problems.errors import InputError

STATE = ".heurlab"  # marks a grades folder as ours, and holds what a regrade reuses
_OURS = ("submissions", "reports", "feedback", "gradescope", "overview.html", "grades.json", "canvas.csv")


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
        if not ran_code and any(each.examination.has_code for each in self.grades):
            yield "Students' own code was not run. --run-code runs it, and scores it."
        complete = sum(each.total is not None for each in self.grades)
        yield f"{complete} of {len(self.grades)} totals are complete, and are in {out / 'canvas.csv'}."
        yield f"The evidence is in {out / 'overview.html'}, and the feedback in {out / 'feedback'}."
        if complete < len(self.grades):
            yield f"Enter what is missing (- and ?) in {out / 'marks.csv'}, and run this command again."


def grade_class(
    source: Path,
    out: Path,
    course: Course,
    settings: Settings,
    announce: Callable[[str], None] = lambda text: None,
    fresh: bool = False,
) -> Gradebook:
    rubric, roster, marks_file = course.rubric, course.roster, out / "marks.csv"
    cache = out / STATE / "cache"
    read_marks(marks_file, rubric)  # a slip in it is reported before the long work, not after
    examiner = Examiner(settings, course.assignment, cache, out.resolve() / "reports")
    with tempfile.TemporaryDirectory(prefix="heurlab-") as name:
        scratch = Path(name)
        starter = _starter(course.starter, scratch / "starter")
        ignore = {path.resolve() for path in (out, *course.inputs)}
        ids = {row[1] for row in roster.students} if roster else set()
        submissions, on_files = find_submissions(source, scratch / "class", ignore, ids)
        _claim(out, submissions)
        extend_marks(marks_file, rubric, submissions)
        if fresh:
            for path in cache.glob("*.json"):
                path.unlink()
        examined = []
        for number, submission in enumerate(submissions, 1):
            announce(f"[{number}/{len(submissions)}] {submission.slug}")
            root = out.resolve() / "submissions" / submission.slug
            examined.append((submission, examiner.examine(submission, root)))
    marks, remarks = read_marks(marks_file, rubric)
    seed_of = foreign_seeds(examined, roster) if course.assignment else {}
    grades = []
    for submission, found in examined:
        known = roster and roster.find(submission)
        late = course.schedule.lateness(submission, known[:4] if known else ())
        entered = marks.get(student_key(submission.student), Marks())
        grades.append(grade(submission, found, rubric, late, entered, seed_of.get(submission.student)))
    similar = matches({each.submission.student: each.examination.fingerprint for each in grades}, starter)
    _flag_pairs(grades, similar, course)
    _flag_resubmitted(grades, marks, out / STATE / "marked.json")
    remarks += on_files + course.loose_ends(grades, marks) + _on_lost_assignment(out, course)
    book = Gradebook(rubric, grades, similar, remarks)
    beside = (
        compare_with_ours(grades, course.assignment, cache, settings.workers) if course.assignment else {}
    )
    _write(book, out, roster, beside)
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


def _flag_pairs(grades: list[Grade], similar: list[Match], course: Course) -> None:
    by_student = {each.submission.student: each for each in grades}
    pairs = [(match.students, f"same {match.kind}", f"{match.share:.0%}") for match in similar]
    examined = [(each.submission, each.examination) for each in grades]
    for first, second, what in shared_results(
        examined, course.assignment.sizes.seed if course.assignment else 0
    ):
        pairs.append(((first.student, second.student), "same results", f"It has {what}"))
    for students, kind, what in pairs:
        for student, other in (students, students[::-1]):
            flags = by_student[student].flags
            flags[kind] = (
                f"{flags.get(kind, '')} {what} in common with {by_student[other].submission.slug}.".strip()
            )


def _on_lost_assignment(out: Path, course: Course) -> list[str]:
    """Forgetting the option on a second run would change every score."""
    mark = out / STATE / "by-assignment"
    if course.assignment:
        mark.touch()
    elif mark.exists():
        return [
            "This folder was graded with --assignment before. Without it, nobody's algorithms are checked."
        ]
    return []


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


def _write(book: Gradebook, out: Path, roster: Roster | None, beside: dict[tuple[str, str], Beside]) -> None:
    for folder, pattern in (("feedback", "*.txt"), ("gradescope", "*/results.json")):
        for stale in (out / folder).glob(pattern):
            stale.unlink()
    files = {
        "grades.json": strict_json(book.to_json(), indent=2, ascii_only=True),
        "overview.html": overview(book.grades, book.rubric, book.remarks, beside),
    } | {f"feedback/{each.submission.slug}.txt": feedback(each, book.rubric) for each in book.grades}
    for name, text in files.items():
        write_file(out / name, text)
    for each in book.grades:
        write_results(out / "gradescope" / each.submission.slug / "results.json", each, book.rubric)
    write_gradebook(
        out / "canvas.csv", [(each.submission, each.total) for each in book.grades], book.rubric, roster
    )
