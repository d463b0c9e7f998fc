"""From what was found, and the instructor's marks, to a grade."""

from dataclasses import asdict, dataclass, field
from typing import Any

from lab.assignments.review import Review
from lab.assignments.rubric import Criterion, Required, Rubric
from lab.grading.examination import Examination
from lab.grading.flags import find_flags, shortfalls
from lab.grading.intake.lateness import Lateness
from lab.grading.intake.marks import Marks
from lab.grading.intake.submissions import Submission
from lab.verifying.findings import CONTRADICTIONS, Check, Verification, printable

_HARMLESS = (Check.SAMPLE, Check.LAB3, Check.SCOPE)
_OF_THE_REPORT = (Check.SUMMARY, Check.TABLES, Check.TEXT, Check.PDF)

Judgement = tuple[float | None, str]  # the share of the points that is established, if any is, and why


@dataclass(frozen=True)
class Score:
    title: str
    points: float | None  # None: left to the instructor
    maximum: float
    by: str | None  # "machine" or "instructor"
    reason: str


@dataclass
class Grade:
    submission: Submission
    examination: Examination
    scores: dict[str, Score]
    lateness: Lateness
    penalty: float | None  # per cent
    comment: str = ""
    flags: dict[str, str] = field(default_factory=dict)  # for the instructor alone, by kind

    @property
    def maximum(self) -> float:
        return sum(score.maximum for score in self.scores.values())

    @property
    def earned(self) -> float:
        return round(sum(score.points or 0 for score in self.scores.values()), 2)

    @property
    def missing(self) -> list[str]:
        """The columns of marks.csv that must be filled in before there is a total."""
        names = [name for name, score in self.scores.items() if score.points is None]
        return names + ["late_days"] * (self.penalty is None)

    @property
    def total(self) -> float | None:
        return None if self.missing else round(self.earned * (100 - (self.penalty or 0)) / 100, 2)

    @property
    def total_text(self) -> str:
        return "incomplete" if self.total is None else f"{self.total:g}"

    def to_json(self) -> dict[str, Any]:
        verification, review = self.examination.verification, self.examination.review
        return {
            "student": self.submission.student,
            "name": self.submission.name,
            "total": self.total,
            "complete": not self.missing,
            "missing": self.missing,
            "scores": {name: asdict(score) for name, score in self.scores.items()},
            "late": {"days": self.lateness.days, "penalty": self.penalty, "account": self.lateness.account},
            "flags": self.flags,
            "comment": self.comment,
            "error": self.examination.error,
            "verification": verification and verification.to_json(),
            "evidence": asdict(self.examination.evidence),
            "algorithms": [piece.to_json() for piece in review.pieces] if review else [],
        }


def grade(
    submission: Submission,
    found: Examination,
    rubric: Rubric,
    late: Lateness,
    marks: Marks,
    seed_of: str | None = None,
) -> Grade:
    """`seed_of` names another student, whose own seed the runs have."""
    scores = {}
    for name, criterion in rubric.criteria.items():
        share, reason = _judge(criterion, found, rubric.required)
        if share and seed_of and criterion.check == "results":
            share, reason = None, f"{reason}\nThe runs do not have this student's own seed."
        points, by = (None, None) if share is None else (round(share * criterion.points, 2), "machine")
        if name in marks.points:
            points, by = marks.points[name], "instructor"
        reason = "\n".join(map(printable, reason.split("\n"))) if found.review else printable(reason)
        scores[name] = Score(criterion.title, points, criterion.points, by, reason)
    if marks.late_days is not None:
        late = Lateness(marks.late_days, f"Days late, as set by the instructor: {marks.late_days}.")
    penalty = None if late.days is None else rubric.late.penalty(late.days)
    flags = find_flags(found, submission.parts, rubric.required)
    flags |= {"late": late.account} if late.flagged else {}
    flags |= {"another's seed": printable(f"The runs have the seed of {seed_of}.")} if seed_of else {}
    return Grade(submission, found, scores, late, penalty, marks.comment, flags)


def _judge(criterion: Criterion, found: Examination, required: Required) -> Judgement:
    if not found.digest:
        return None, "The submission could not be unpacked."
    if criterion.check == "explanation":
        return None, found.evidence.on_explanation()
    if criterion.check == "analysis":
        return None, found.evidence.on_analysis()
    if criterion.check == "manual":
        return None, ""
    if (
        found.review
        and criterion.check == "executes"
        and (found.study is None or found.study.cells or found.review.is_begun)
    ):
        return found.review.executes()
    if found.holdings:
        return None, "There is no heurlab results folder, so nothing can be replayed."
    if found.verification is None or found.study is None:
        return None, found.error or "The results could not be read."
    if not found.study.cells:
        return None, "The study holds imported results alone, which cannot be replayed."
    if found.review:
        return _assignment_results(found.review, found.verification)
    if criterion.check == "executes":
        return _executes(found, found.verification, required)
    return _results(found, found.verification, required)


def _assignment_results(review: Review, verification: Verification) -> Judgement:
    if found := [each for each in verification.failed if each.check is Check.READABLE and each.run is None]:
        return None, str(found[0])
    share, reason = review.results()
    misreported = [each for each in verification.failed if each.check in _OF_THE_REPORT]
    # Missing or untrue runs have cost their points already, and explain why the report differs.
    if share and misreported and all(each.check in _OF_THE_REPORT for each in verification.failed):
        return None, f"{reason}\nBut the report does not follow from the runs. {misreported[0]}"
    return share, reason


def _executes(found: Examination, verification: Verification, required: Required) -> Judgement:
    code = verification.code
    if required.own_code and (not code or found.scaffold_only):
        return 0, "The study has no code of the student's own, which the rubric requires."
    if not code:
        if not verification.counts.replayed:
            return None, "No run could be replayed."
        return 1, "The study runs. It uses built-in algorithms and problems alone."
    account = " ".join(f"{each.name}: {each.account}" for each in code)
    if any(each.executes is None for each in code):
        return None, account
    return sum(bool(each.executes) for each in code) / len(code), account


def _results(found: Examination, verification: Verification, required: Required) -> Judgement:
    counts = verification.counts
    untrue = [finding for finding in verification.failed if finding.check in CONTRADICTIONS]
    if untrue:
        more = f" There are {len(untrue) - 1:,} more such findings." if len(untrue) > 1 else ""
        return 0, f"The stored results do not hold. {untrue[0]}{more}"
    doubts = [each for each in verification.failed if each.check not in (Check.MISSING, Check.CODE)]
    doubts += [each for each in verification.unverified if each.check not in _HARMLESS]
    if doubts:
        return None, str(doubts[0])
    share = counts.stored / counts.planned
    reason = (
        f"{counts.stored:,} of {counts.planned:,} runs are there and hold; {counts.replayed:,} were replayed."
    )
    if required.penalty and (short := shortfalls(found, required)):
        share *= 1 - required.penalty / 100
        reason += f" Less {required.penalty:g}% for {', '.join(short)}."
    return share, reason
