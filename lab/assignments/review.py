"""Hold a submission to an assignment: which of its algorithms are there, its own, and right."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lab import algorithms
from lab.assignments.assignment import Assignment, Wanted
from lab.assignments.candidates import Candidate, find_candidates
from lab.assignments.matching import match
from lab.assignments.probing import Probe, listen_for_ours, probe
from lab.assignments.rulings import Case, Ruling
from lab.assignments.tally import Tally, count_runs
from lab.checking.assessment import Assessment
from lab.checking.verdict import Remark
from lab.results.folder import Results
from lab.verifying.findings import Verification, printable
from lab.verifying.settings import Settings
from lab.verifying.verification import verify_folder


@dataclass
class Piece:
    """One algorithm of the assignment, as the student handed it in."""

    name: str
    title: str
    family: str  # the title of the algorithm, without its strategy
    weight: float
    tally: Tally
    ruling: Ruling = Ruling.NOT_WRITTEN
    share: float | None = 0  # of its `executes` points; None leaves them to the instructor
    account: str = "the study has no entry of the student's own for it."
    label: str | None = None
    language: str | None = None
    is_mislabelled: bool = False
    assessment: Assessment | None = None
    conduct: list[Remark] = field(default_factory=list)

    def __str__(self) -> str:
        return printable(f"{self.title}{f' ({self.label})' if self.label else ''}: {self.account}")

    def to_json(self) -> dict[str, Any]:
        found = self.assessment
        return {
            "name": self.name,
            "label": self.label,
            "language": self.language,
            "verdict": self.ruling.value,
            "share": self.share,
            "account": self.account,
            "reading": found.reading if found else "",
            "parameters": found.as_json()["parameters"] if found else {},
            "runs": {"wanted": self.tally.wanted, "true": self.tally.true, "doubtful": self.tally.doubtful},
        }


@dataclass
class Review:
    pieces: list[Piece]

    @property
    def is_begun(self) -> bool:
        return any(piece.label for piece in self.pieces)

    def executes(self) -> tuple[float | None, str]:
        """The share of the points, or None if that is the instructor's to give, and why."""
        share = self._mean([piece.share or 0 for piece in self.pieces])
        lines = [str(piece) for piece in self.pieces]
        if any(piece.share is None for piece in self.pieces):
            return None, "\n".join([*lines, f"The rest earns {share:.0%} of the points."] if share else lines)
        return share, "\n".join(lines)

    def results(self) -> tuple[float | None, str]:
        tallies = [piece.tally for piece in self.pieces]
        share = sum(tally.true for tally in tallies) / sum(tally.wanted for tally in tallies)
        lines = [printable(f"{piece.title}: {piece.tally}") for piece in self.pieces]
        if doubtful := sum(tally.doubtful for tally in tallies):
            most = share + doubtful / sum(tally.wanted for tally in tallies)
            return None, "\n".join([*lines, f"That is between {share:.1%} and {most:.1%} of the points."])
        return share, "\n".join(lines)

    def _mean(self, shares: list[float]) -> float:
        weights = [piece.weight for piece in self.pieces]
        return sum(share * weight for share, weight in zip(shares, weights, strict=True)) / sum(weights)


def review(
    assignment: Assignment, root: Path, results: Results | None, settings: Settings, conduct: bool = False
) -> tuple[Review, Verification | None]:
    """Probe and verify the submission laid out in `root`. `conduct` adds advice that costs no points."""

    def prober(work: list[tuple[Candidate, Wanted]]) -> list[Probe]:
        if settings.run_code:
            return probe(work, root, results, settings, conduct)
        return [Probe(mishap="it was not run, which takes --run-code.", lacking=True) for _ in work]

    chosen = match(assignment, find_candidates(root, results), prober, settings.time_limit)
    verification = None
    if results:
        first = [candidate.label for candidate, _ in chosen.values()]
        verification = verify_folder(results.folder, root, settings, guard=listen_for_ours, first=first)
    pieces = []
    for name, wanted in assignment.write.items():
        titles = title_of(name, assignment), algorithms.get(wanted.like).short_name
        piece = Piece(name, *titles, wanted.weight, Tally(assignment.sizes.total_runs))
        if name in chosen:
            candidate, probed = chosen[name]
            piece.label, piece.language = candidate.label, candidate.language
            piece.assessment, piece.conduct = probed.assessment, probed.conduct
            piece.is_mislabelled = bool(probed.share) and candidate.names_another(wanted, assignment.families)
            case = Case(assignment, wanted, candidate, probed, results, verification or Verification())
            piece.ruling, piece.share, piece.account = case.decide()
            if results and verification:
                piece.tally = _credited(
                    piece, probed, count_runs(candidate.label, assignment.sizes, results, verification)
                )
        pieces.append(piece)
    return Review(pieces), verification


def title_of(name: str, assignment: Assignment) -> str:
    wanted = assignment.write[name]
    title = algorithms.get(wanted.like).short_name
    if sum(other.like == wanted.like for other in assignment.write.values()) == 1:
        return title
    return f"{title} {wanted.demands.get('strategy', name)}"


def _credited(piece: Piece, probed: Probe, tally: Tally) -> Tally:
    """True runs of something else are not the assignment's runs."""
    nothing = replace(tally, true=0, doubtful=0)
    if piece.is_mislabelled:
        return replace(
            nothing, reasons=[f"its runs are labelled {piece.label}, which names another algorithm"]
        )
    if piece.ruling in (Ruling.STUB, Ruling.OTHER, Ruling.CALLS_OURS):
        return replace(
            nothing, reasons=[f"the runs of {piece.label} are not runs of the student's {piece.title}"]
        )
    is_recognised = probed.share and not probed.is_faint
    if not is_recognised or piece.ruling in (Ruling.COPIES_OURS, Ruling.TWO_FACED):
        reasons = [f"{tally.true:,} replay, and count if the instructor accepts the code"] * bool(
            tally.true
        ) + tally.reasons
        return replace(nothing, doubtful=tally.true + tally.doubtful, reasons=reasons)
    return tally
