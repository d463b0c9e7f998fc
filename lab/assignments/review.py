"""Hold a submission to an assignment: which of its algorithms are there, its own, and right."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from time import monotonic
from typing import Any

from lab import algorithms
from lab.assignments.assignment import Assignment, Wanted
from lab.assignments.candidates import Candidate, find_candidates
from lab.assignments.languages import LANGUAGES
from lab.assignments.originality import is_scaffold, share_copied
from lab.assignments.probing import Probe, listen_for_ours, probe
from lab.assignments.tally import Tally, count_runs
from lab.checking.assessment import Assessment
from lab.checking.verdict import Remark
from lab.results.folder import Results
from lab.study.study import RunKey
from lab.verifying.findings import Standing, Verification, printable
from lab.verifying.settings import Settings
from lab.verifying.verification import verify_folder

_MOST_ROUNDS = 12


class Ruling(StrEnum):
    """The verdict on one algorithm. The values are the words that people read, and the flags."""

    FOLLOWS = "follows the rules"
    DEPARTS = "breaks a rule"
    NOT_WRITTEN = "not written"
    STUB = "scaffold only"
    FAILS = "code fails"
    OTHER = "not the algorithm"
    CALLS_OURS = "calls ours"
    COPIES_OURS = "copies ours"
    TWO_FACED = "differs in the study"
    LANGUAGE = "other language"
    UNTESTED = "not tested"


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
    candidates = find_candidates(root, results)
    chosen = _choose(assignment, candidates, root, results, settings, conduct)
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
            piece.is_mislabelled = bool(_share(probed)) and candidate.is_labelled_as_another(wanted.family)
            piece.ruling, piece.share, piece.account = _rule(
                candidate, probed, wanted, assignment, results, verification
            )
            if results and verification:
                piece.tally = _credited(
                    piece, count_runs(candidate.label, assignment.sizes, results, verification)
                )
        pieces.append(piece)
    return Review(pieces), verification


def title_of(name: str, assignment: Assignment) -> str:
    wanted = assignment.write[name]
    title = algorithms.get(wanted.like).short_name
    if sum(other.like == wanted.like for other in assignment.write.values()) == 1:
        return title
    return f"{title} {wanted.demands.get('strategy', name)}"


def _choose(
    assignment: Assignment,
    candidates: Sequence[Candidate],
    root: Path,
    results: Results | None,
    settings: Settings,
    conduct: bool,
) -> dict[str, tuple[Candidate, Probe]]:
    """The entry that stands for each algorithm. Names say which to try first, and behaviour decides."""
    write, deadline = assignment.write, monotonic() + settings.time_limit
    fits = {(name, each.label): each.fit(name, write[name]) for name in write for each in candidates}
    by_label = {candidate.label: candidate for candidate in candidates}
    tried: dict[tuple[str, str], Probe] = {}

    def is_worth_trying(name: str, label: str) -> bool:
        if (name, label) in tried or any(
            _share(tried[n, a]) == 1 for n, a in tried if n == name or a == label
        ):
            return False
        seen = [found.assessment for (_, other), found in tried.items() if other == label]
        kinds = {each.like if each.share else each.resembles for each in seen if each}
        # The rules of one algorithm tell whether it is another, so an entry that was tried is known.
        return not seen or write[name].family in kinds

    ranked = sorted(fits, key=fits.__getitem__, reverse=True)
    for _ in range(_MOST_ROUNDS):
        pairs = _one_each([pair for pair in ranked if is_worth_trying(*pair)])
        if not pairs or (tried and (not settings.run_code or monotonic() > deadline)):
            break
        work = [(by_label[label], write[name]) for name, label in pairs]
        tried |= zip(pairs, _probes(work, root, results, settings, conduct), strict=True)
    best_first = sorted(tried, key=lambda pair: (_share(tried[pair]), fits[pair]), reverse=True)
    # An entry that is named as another algorithm, and does not behave like this one, is no try at it.
    meant = [pair for pair in best_first if fits[pair][0] or _share(tried[pair])]
    return {name: (by_label[label], tried[name, label]) for name, label in _one_each(meant)}


def _one_each(pairs: list[tuple[str, str]]) -> list[tuple[str, str]]:
    """The first pairs in which no algorithm and no entry comes twice."""
    kept: dict[str, str] = {}
    for name, label in pairs:
        if name not in kept and label not in kept.values():
            kept[name] = label
    return list(kept.items())


def _probes(
    work: list[tuple[Candidate, Wanted]],
    root: Path,
    results: Results | None,
    settings: Settings,
    conduct: bool,
) -> list[Probe]:
    if not settings.run_code:
        return [Probe(mishap="it was not run, which takes --run-code.", lacking=True) for _ in work]
    return probe(work, root, results, settings, conduct)


def _share(probed: Probe) -> float:
    return probed.assessment.share if probed.assessment and not probed.calls else 0


def _rule(
    candidate: Candidate,
    probed: Probe,
    wanted: Wanted,
    assignment: Assignment,
    results: Results | None,
    verification: Verification | None,
) -> tuple[Ruling, float | None, str]:
    found, label = probed.assessment, candidate.label
    replayed = {key for key, each in verification.runs if each is Standing.TRUE} if verification else set()
    if calls := {*probed.calls, *(verification.observed.get(label, ()) if verification else ())}:
        return (
            Ruling.CALLS_OURS,
            0,
            f"it runs heurlab's own {' and '.join(sorted(calls))}, so it is not the student's.",
        )
    if probed.lacking:
        return Ruling.UNTESTED, None, probed.mishap
    failure = next((rule.message for rule in found.rules if rule.status == "fail"), "") if found else ""
    if found is None or found.outcome == "crashed":
        for outcome in verification.code if verification else ():
            if outcome.name == label and outcome.executes is None:  # it may be this machine's doing
                return Ruling.UNTESTED, None, outcome.account
        if any(key.algorithm == label for key in replayed):
            return (
                Ruling.UNTESTED,
                None,
                f"it runs in its study, but not on the probes: {probed.mishap or failure}",
            )
        return Ruling.FAILS, 0, probed.mishap or f"it fails: {failure}"
    if not found.share:
        if candidate.files and is_scaffold(candidate.files):
            return Ruling.STUB, 0, "it is still what `heurlab new` wrote, or little more."
        other = (
            f" It follows the rules of {algorithms.get(found.resembles).short_name}."
            if found.resembles
            else ""
        )
        return Ruling.OTHER, 0, f"the points that it tries are not this algorithm's.{other}"
    doubts = [audit for audit in probed.audits if audit.doubt]
    if doubts:
        account = (
            f"it is this algorithm on the probes, but not in the study. {doubts[0].key}: {doubts[0].doubt}"
        )
        return Ruling.TWO_FACED, None, account
    if results and _differs_when_watched(probed, results, replayed):
        return (
            Ruling.TWO_FACED,
            None,
            "the study's runs replay, but come out otherwise when they are watched.",
        )
    if candidate.language not in assignment.languages and set(assignment.languages) != set(LANGUAGES):
        allowed = ", ".join(LANGUAGES[language] for language in assignment.languages)
        return (
            Ruling.LANGUAGE,
            0 if candidate.language else None,
            f"it is not in a language of the assignment: {allowed}.",
        )
    if not candidate.files:
        return Ruling.UNTESTED, None, "it follows the rules, but its source is not in the submission."
    if copied := share_copied(candidate.files, wanted.family):
        return Ruling.COPIES_OURS, None, f"{copied:.0%} of heurlab's own source of this algorithm is in it."
    if found.outcome == "untested":
        skipped = next(rule.message for rule in found.rules if rule.status == "skip")
        return Ruling.UNTESTED, None, f"no rule is broken, but one could not be tested: {skipped}"
    if found.outcome == "departs":
        return (
            Ruling.DEPARTS,
            found.share,
            f"it keeps {found.share:.0%} of the rules. The first that it breaks: {failure}",
        )
    return Ruling.FOLLOWS, 1, f"it follows the rules: {found.reading}."


def _differs_when_watched(probed: Probe, results: Results, replayed: set[RunKey]) -> bool:
    """Watched Python is never compiled, so a compiled run may differ by rounding, and is not compared."""
    compiled = {entry.label for entry in results.study.algorithms if entry.code and entry.code.compiled}
    replayed = {key for key in replayed if key.algorithm not in compiled}
    stored = {row.key: row.best for row in results.rows if row.key in replayed}
    pairs = [
        (stored[each.key], each.best)
        for each in probed.audits
        if each.key in stored and each.best is not None
    ]
    return len(pairs) > 1 and not any(math.isclose(*pair, rel_tol=1e-6) for pair in pairs)


def _credited(piece: Piece, tally: Tally) -> Tally:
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
    if piece.share is None and (
        piece.ruling is not Ruling.UNTESTED or not (piece.assessment and piece.assessment.share)
    ):
        reasons = [f"{tally.true:,} hold, and count if the code does"] * bool(tally.true) + tally.reasons
        return replace(nothing, doubtful=tally.true + tally.doubtful, reasons=reasons)
    return tally
