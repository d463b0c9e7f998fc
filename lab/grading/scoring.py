"""From what was found, and the instructor's marks, to a grade."""

from dataclasses import asdict, dataclass, field
from typing import Any

from lab.assignments.rubric import Criterion, Required, Rubric
from lab.grading.evidence import Evidence
from lab.grading.lateness import Lateness
from lab.grading.marks import Marks
from lab.grading.similarity import Fingerprint
from lab.grading.submissions import Submission
from lab.study.study import Study
from lab.verifying.findings import CONTRADICTIONS, Check, Verification, printable

_HARMLESS = (Check.SAMPLE, Check.LAB3, Check.SCOPE)
_FLAGS = dict.fromkeys(CONTRADICTIONS, "results differ") | {
    Check.MISSING: "runs missing",
    Check.CODE: "code fails",
    Check.BUDGET: "too large",
    Check.READABLE: "unreadable",
}


@dataclass
class Examination:
    """All that was learnt from one submission. It does not depend on the rubric."""

    digest: str = ""
    error: str | None = None  # why there is no verification
    verification: Verification | None = None
    study: Study | None = None
    evidence: Evidence = field(default_factory=Evidence)
    fingerprint: Fingerprint = field(default_factory=Fingerprint)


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
        verification = self.examination.verification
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
        }


def grade(submission: Submission, found: Examination, rubric: Rubric, late: Lateness, marks: Marks) -> Grade:
    scores = {}
    for name, criterion in rubric.criteria.items():
        share, reason = _judge(criterion, found, rubric.required)
        points, by = (None, None) if share is None else (round(share * criterion.points, 2), "machine")
        if name in marks.points:
            points, by = marks.points[name], "instructor"
        scores[name] = Score(criterion.title, points, criterion.points, by, printable(reason))
    if marks.late_days is not None:
        late = Lateness(marks.late_days, f"Days late, as set by the instructor: {marks.late_days}.")
    penalty = None if late.days is None else rubric.late.penalty(late.days)
    flags = _flags(found, rubric.required) | ({"late": late.account} if late.flagged else {})
    return Grade(submission, found, scores, late, penalty, marks.comment, flags)


def shortfalls(study: Study, required: Required) -> list[str]:
    """Where a study is smaller than the rubric asks."""
    random = {entry.label for entry in study.algorithms if not entry.deterministic}
    iterations = study.iterations
    if (budget := study.budget(min(study.dimensions, default=1))) is not None:
        iterations = min(iterations or budget, budget // study.population)
    sizes = {
        "population": study.population,
        "iterations": iterations or 0,
        "runs": min((cell.runs for cell in study.cells if cell.algorithm in random), default=required.runs),
        "algorithms": len({cell.algorithm for cell in study.cells}),
        "problems": len({cell.problem for cell in study.cells}),
    }
    dimensions = {cell.dimension for cell in study.cells}
    return [
        f"{name} {size} (required: {least})"
        for name, size in sizes.items()
        if size < (least := getattr(required, name))
    ] + [f"no runs at D = {size}" for size in required.dimensions if size not in dimensions]


def _judge(criterion: Criterion, found: Examination, required: Required) -> tuple[float | None, str]:
    """The share of the points that is established, if any is, and why."""
    if not found.digest:
        return None, "The submission could not be unpacked."
    if criterion.check == "explanation":
        return None, found.evidence.on_explanation()
    if criterion.check == "analysis":
        return None, found.evidence.on_analysis()
    if criterion.check == "manual":
        return None, ""
    if found.verification is None or found.study is None:
        return None, found.error or "The results could not be read."
    if not found.study.cells:
        return None, "The study holds imported results alone, which cannot be replayed."
    if criterion.check == "executes":
        return _executes(found.verification, found.evidence, required)
    return _results(found.verification, found.study, required)


def _executes(verification: Verification, evidence: Evidence, required: Required) -> tuple[float | None, str]:
    code = verification.code
    if required.own_code and not (code and evidence.sources):
        return 0, "The study has no code of the student's own, which the rubric requires."
    if not code:
        if not verification.counts.replayed:
            return None, "No run could be replayed."
        return 1, "The study runs. It uses built-in algorithms and problems alone."
    account = " ".join(f"{each.name}: {each.account}" for each in code)
    if any(each.executes is None for each in code):
        return None, account
    return sum(bool(each.executes) for each in code) / len(code), account


def _results(verification: Verification, study: Study, required: Required) -> tuple[float | None, str]:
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
    if required.penalty and (short := shortfalls(study, required)):
        share *= 1 - required.penalty / 100
        reason += f" Less {required.penalty:g}% for {', '.join(short)}."
    return share, reason


def _flags(found: Examination, required: Required) -> dict[str, str]:
    flags = {"unreadable": found.error} if found.error else {}
    for finding in found.verification.failed if found.verification else ():
        flags.setdefault(_FLAGS.get(finding.check, "report differs"), str(finding))
    if found.study and found.study.cells and (short := shortfalls(found.study, required)):
        flags["small study"] = f"The study is below the rubric's minimums: {', '.join(short)}."
    if found.verification and found.verification.code and not found.evidence.sources:
        flags["scaffold only"] = "The code is what `heurlab new` writes, or is missing."
    return {kind: printable(text) for kind, text in flags.items()}
