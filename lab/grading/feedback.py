"""What people read: each student's feedback, and the overview of the class."""

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path

import jinja2

from lab.assignments.rubric import Rubric
from lab.grading.comparison import Beside, commonest_slips
from lab.grading.flags import shortfalls
from lab.grading.scoring import Grade, Score
from lab.verifying.findings import printable

_MOST_FINDINGS = 25


def points_text(score: Score) -> str:
    return "not marked yet" if score.points is None else f"{score.points:g} / {score.maximum:g}"


def findings_text(grade: Grade, rubric: Rubric) -> list[str]:
    """What was checked and found. It is shown to the student, so it names nobody else."""
    found = grade.examination
    remarks = [found.error or "", *found.evidence.remarks]
    if short := shortfalls(found, rubric.required):
        remarks.append(f"The study is below the rubric's minimums: {', '.join(short)}.")
    lines = [printable(remark) for remark in remarks if remark]
    for piece in found.review.pieces if found.review else ():
        if piece.assessment:
            lines += [printable(f"{piece.title} ({piece.label}):")]
            lines += [
                f"  {each.status.upper()}  {each.rule}: {printable(each.message)}"
                for each in piece.assessment.rules
            ]
            lines += [""]
    return lines + (found.verification.lines(_MOST_FINDINGS) if found.verification else [])


def feedback(grade: Grade, rubric: Rubric) -> str:
    lines = [printable(f"{rubric.title}: feedback for {grade.submission.name}"), ""]
    for score in grade.scores.values():
        source = " (marked by the instructor)" if score.by == "instructor" else ""
        lines += [f"{score.title}: {points_text(score)}{source}", *_indented(score.reason)]
    lines += [
        "",
        f"Lateness: {grade.lateness.account}" + (f" Less {grade.penalty:g}%." if grade.penalty else ""),
    ]
    if grade.total is None:
        lines.append(f"Total: incomplete. Still to be entered: {', '.join(grade.missing)}.")
    else:
        lines.append(f"Total: {grade.total:g} / {grade.maximum:g}")
    if grade.comment:
        lines += ["", "From the instructor:", *_indented(grade.comment)]
    return "\n".join([*lines, "", "What was checked", "", *findings_text(grade, rubric), ""])


def overview(
    grades: Sequence[Grade], rubric: Rubric, remarks: Sequence[str], beside: Mapping[tuple[str, str], Beside]
) -> str:
    """One page with no scripts, which links to the files laid out beside it."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("overview.html.j2").render(
        grades=grades,
        rubric=rubric,
        remarks=remarks,
        beside=beside,
        slips=commonest_slips(grades),
        points_text=points_text,
        findings_text=findings_text,
    )


def _indented(text: str) -> list[str]:
    return [f"    {line}" for paragraph in text.splitlines() for line in textwrap.wrap(paragraph, 96)]
