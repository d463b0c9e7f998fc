"""What the instructor gives besides the submissions, and where it does not agree with them."""

from dataclasses import dataclass
from pathlib import Path

from lab.assignments.assignment import Assignment, find_assignment, read_assignment
from lab.assignments.rubric import DEFAULT_RUBRIC, Rubric, read_rubric
from lab.grading.canvas import Roster, read_roster
from lab.grading.intake.lateness import Schedule, read_schedule
from lab.grading.intake.marks import Marks
from lab.grading.intake.submissions import student_key
from lab.grading.scoring import Grade
from problems.errors import InputError


@dataclass(frozen=True)
class Course:
    rubric: Rubric
    file: Path  # of the rubric, or of the assignment that holds it
    schedule: Schedule
    roster: Roster | None
    starter: Path | None
    inputs: tuple[Path, ...]  # the instructor's own files, which may lie among the submissions

    @property
    def assignment(self) -> Assignment | None:
        return self.rubric if isinstance(self.rubric, Assignment) else None

    def loose_ends(self, grades: list[Grade], marks: dict[str, Marks]) -> list[str]:
        roster, schedule, rubric = self.roster, self.schedule, self.rubric
        submissions = [each.submission for each in grades]
        present = {student_key(submission.student) for submission in submissions}
        exported = [each for each in grades if each.total is not None]
        lists = {
            "Marks for students with no submission, kept but not exported": [
                key for key, entries in marks.items() if entries.points and key not in present
            ],
            "Submission times that match no submission": sorted(schedule.times.keys() - schedule.used),
        }
        remarks = list(schedule.remarks)
        if roster:
            found = {submission.slug: roster.find(submission) for submission in submissions}
            lists["Not in the roster"] = [slug for slug, row in found.items() if row is None]
            lists["In the roster, with no submission"] = [
                row[0] for row in roster.students if row not in found.values()
            ]
            if roster.column(rubric.title) is None:
                lists["The rubric's title is not one assignment of the roster"] = [rubric.title]
            remarks += roster.remarks
            if (possible := roster.points(rubric)) != rubric.points:
                remarks.append(
                    f"In the roster, Points Possible is {possible:g}, and the rubric has {rubric.points:g}. "
                    f"The totals in canvas.csv are scaled to {possible:g}."
                )
        else:
            lists["No Canvas id is known, so give --roster before importing canvas.csv"] = [
                each.submission.slug
                for each in exported
                if not (each.submission.from_canvas and each.submission.student.isdecimal())
            ]
        if any(each.penalty for each in grades):
            remarks.append(
                "The totals already have the late penalties. A late policy in Canvas would deduct again: "
                "turn it off before you import canvas.csv, or set late_days to 0 in marks.csv."
            )
        return remarks + [f"{title}: {'; '.join(names)}." for title, names in lists.items() if names]


def read_course(
    out: Path,
    assignment: str | None = None,
    rubric: Path | None = None,
    deadline: str | None = None,
    times: Path | None = None,
    roster: Path | None = None,
    starter: Path | None = None,
) -> Course:
    """With neither an assignment nor a rubric, the rubric is the one in `out`, or else the handout's."""
    if assignment is not None and rubric:
        raise InputError("an assignment has its own rubric, so give --assignment or --rubric, not both.")
    editable = out / "rubric.toml"
    if assignment is None:
        file = rubric or (editable if editable.exists() else DEFAULT_RUBRIC)
    else:
        file = find_assignment(assignment)
    rules = read_rubric(file) if assignment is None else read_assignment(file)
    schedule = read_schedule(rules.late, deadline, times, rules.title)
    inputs = tuple(filter(None, (file, times, roster, starter)))
    return Course(rules, file, schedule, read_roster(roster) if roster else None, starter, inputs)
