"""`heurlab check` in a project: what the grader will find, by the project's copy of the assignment."""

import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from lab.assignments.assignment import FILE, Assignment, read_assignment
from lab.assignments.review import Piece, Review, review
from lab.assignments.rulings import Ruling
from lab.checking.verdict import Remark, Status, Verdict, remarks_of
from lab.files.archives import Allowance, unpack
from lab.results import manifest
from lab.results.folder import open_results
from lab.study.request import make_request
from lab.verifying.findings import Check, Verification, printable
from lab.verifying.settings import Settings
from lab.verifying.verification import find_results
from problems.errors import InputError

_QUICK = Settings(sample=30, run_code=True, workers=1)  # the grader replays every run
_MOST_FINDINGS = 3


@dataclass(frozen=True)
class Outlook:
    assignment: Assignment
    review: Review
    verification: Verification | None

    @property
    def passed(self) -> bool:
        return not self.warnings()

    def warnings(self) -> list[str]:
        """What will cost points, or be left to the instructor."""
        return [
            f"{verdict.subject}: {remark.message}"
            for verdict in self._verdicts(with_rules=False)
            for remark in verdict.checks
            if remark.status == "fail"
        ]

    def lines(self, paint: Callable[[str], str] = str.upper) -> list[str]:
        lines = []
        for verdict in self._verdicts():
            lines += [verdict.subject, *verdict.lines(paint)[1:-1], ""]
        lines.append(f"As it stands, {self.assignment.title} would get")
        for name, points in self._points().items():
            criterion = self.assignment.criteria[name]
            shown = "your instructor's mark, out" if points is None else f"{points:g}"
            lines.append(f"  {criterion.title}: {shown} of {criterion.points:g}")
        return [*lines, "Passed." if self.passed else "Failed."]

    def as_json(self) -> dict[str, object]:
        checks = [
            check | {"name": f"{verdict.subject}: {check['name']}"}
            for verdict in self._verdicts()
            for check in verdict.as_json()["checks"]
        ]
        return {
            "passed": self.passed,
            "subject": self.assignment.title,
            "checks": checks,
            "algorithms": [piece.to_json() for piece in self.review.pieces],
            "points": self._points(),
        }

    def _points(self) -> dict[str, float | None]:
        shares = {"executes": self.review.executes()[0], "results": self.review.results()[0]}
        return {
            name: None
            if (share := shares.get(criterion.check)) is None
            else round(share * criterion.points, 2)
            for name, criterion in self.assignment.criteria.items()
            if self.verification or criterion.check != "results"
        }

    def _verdicts(self, with_rules: bool = True) -> Iterator[Verdict]:
        for piece in self.review.pieces:
            subject = printable(f"{piece.title}, as {piece.label}" if piece.label else piece.title)
            yield Verdict(subject, list(_on_piece(piece, self.verification is not None, with_rules)))
        if self.verification:
            yield Verdict("The results folder", list(_on_folder(self.verification)))


def check_project(folder: Path, announce: Callable[[str], None]) -> Outlook:
    """Check the project that `folder` is in, and its results if it has any."""
    project = find_project(folder)
    if project is None:
        raise InputError(
            f"there is no {FILE} here, so there is no assignment to check against. "
            "`heurlab new --assignment` starts such a project. "
            "To check one thing, give --algorithm FILE.py:NAME or --command, or "
            "--problem NAME with --function FILE.py:NAME or --command."
        )
    assignment, study_file = read_assignment(project / FILE), project / "study.toml"
    out = (make_request(study_file, {}).out if study_file.exists() else None) or project / "results"
    announce(f"Checking this project against {assignment.title}. This takes a little while.")
    with tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
        root = Path(scratch).resolve() / "project"
        unpack(project, root, Allowance(size=2**33, files=100_000))
        usual = root / out.resolve().relative_to(project) if out.resolve().is_relative_to(project) else root
        folders = [usual, *sorted(path.parent for path in root.glob(f"*/{manifest.FILE}"))]
        return _check(assignment, root, next((f for f in folders if (f / manifest.FILE).exists()), None))


def check_archive(assignment: Assignment, archive: Path) -> Outlook:
    """Check what is to be handed in, which shows a file that was left out too."""
    with tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
        root = Path(scratch).resolve() / "project"
        unpack(archive, root)
        return _check(assignment, root, find_results(root, str(archive), []))


def _check(assignment: Assignment, root: Path, results: Path | None) -> Outlook:
    found = review(assignment, root, open_results(results) if results else None, _QUICK, conduct=True)
    return Outlook(assignment, *found)


def find_project(folder: Path) -> Path | None:
    here = folder.resolve()
    return next((each for each in (here, here.parent) if (each / FILE).is_file()), None)


def _on_piece(piece: Piece, has_results: bool, with_rules: bool) -> Iterator[Remark]:
    explained = (
        with_rules and piece.assessment and piece.ruling in (Ruling.FOLLOWS, Ruling.DEPARTS, Ruling.OTHER)
    )
    if explained and piece.assessment:
        yield from remarks_of(piece.assessment)
    else:
        status: Status = "pass" if piece.share == 1 else "fail"
        left = " That leaves the mark to your instructor." * (piece.share is None)
        yield Remark("code", status, printable(piece.account + left))
    # Only a run that cannot be replayed costs points; the rest is advice.
    for remark in piece.conduct:
        if remark.status in ("warn", "fail"):
            yield remark if remark.name == "determinism" else Remark(remark.name, "warn", remark.message)
    tally = piece.tally
    if not has_results:
        yield Remark("runs", "skip", "there are none yet. `heurlab run study.toml` makes them.")
    elif piece.share != 0 or piece.ruling is Ruling.LANGUAGE:
        remedy = " Run the study again with --replace." * tally.is_stale
        yield Remark("runs", "pass" if tally.true == tally.wanted else "fail", printable(f"{tally}{remedy}"))


def _on_folder(verification: Verification) -> Iterator[Remark]:
    """Missing runs and failing code have been named with their algorithm."""
    # `submit` writes the report afresh, so an outdated one costs nothing.
    settled = (Check.MISSING, Check.CODE, Check.TABLES, Check.TEXT, Check.PDF)
    findings = [each for each in verification.failed if each.check not in settled]
    for finding in findings[:_MOST_FINDINGS]:
        yield Remark(finding.check.value, "fail", str(finding))
    if len(findings) > _MOST_FINDINGS:
        yield Remark("more", "fail", f"{len(findings) - _MOST_FINDINGS:,} more; `heurlab verify` lists them.")
    if not findings:
        counts = verification.counts
        message = (
            f"{counts.replayed:,} of {counts.stored:,} runs were replayed here. The grader replays them all."
        )
        yield Remark("replay", "pass", message)
