"""The verdict on one required algorithm. What may be innocent is left to the instructor."""

import math
from dataclasses import dataclass
from enum import StrEnum

from lab import algorithms
from lab.assignments.assignment import Assignment, Wanted
from lab.assignments.candidates import Candidate
from lab.assignments.languages import LANGUAGES
from lab.assignments.originality import is_scaffold, share_copied
from lab.assignments.probing import Probe
from lab.checking.assessment import Assessment
from lab.results.folder import Results
from lab.study.study import RunKey
from lab.verifying.findings import Standing, Verification


class Ruling(StrEnum):
    """The values are the words that people read, and the flags."""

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


Decision = tuple[Ruling, float | None, str]  # with the share of the points, if it is known, and the reason


@dataclass(frozen=True)
class Case:
    """All that is known of the entry that stands for one algorithm."""

    assignment: Assignment
    wanted: Wanted
    candidate: Candidate
    probed: Probe
    results: Results | None
    verification: Verification

    def decide(self) -> Decision:
        probed, found = self.probed, self.probed.assessment
        if calls := sorted({*probed.calls, *self.verification.observed.get(self.candidate.label, ())}):
            return Ruling.CALLS_OURS, 0, f"it runs heurlab's {' and '.join(calls)}, so it is not own work."
        if probed.lacking or probed.was_slow:
            return Ruling.UNTESTED, None, probed.mishap
        if found is None or found.outcome == "crashed":
            return self._on_failure(probed.mishap or f"it fails: {_first(found, 'fail')}")
        if not probed.share:
            return self._on_other(found)
        if probed.is_faint and not self.candidate.is_named(self.wanted):
            return Ruling.UNTESTED, None, "nothing names it as this algorithm, and it keeps few of the rules."
        return self._on_study() or self._on_source() or _on_rules(found)

    def _on_failure(self, account: str) -> Decision:
        for outcome in self.verification.code:
            if outcome.name == self.candidate.label and outcome.executes is None:  # this machine's doing?
                return Ruling.UNTESTED, None, outcome.account
        if self._replayed():
            return Ruling.UNTESTED, None, f"it runs in its study, but on the probes {account}"
        return Ruling.FAILS, 0, account

    def _on_other(self, found: Assessment) -> Decision:
        if self.probed.other_strategy:
            return (
                Ruling.OTHER,
                0,
                f"its strategy is {self.probed.other_strategy}, and not the one asked for.",
            )
        if is_scaffold(self.candidate.files):
            return Ruling.STUB, 0, "it is still what `heurlab new` wrote, or little more."
        if found.resembles:
            return Ruling.OTHER, 0, f"it follows the rules of {algorithms.get(found.resembles).short_name}."
        return Ruling.OTHER, 0, found.rules[-1].message

    def _on_study(self) -> Decision | None:
        for key, _, doubt in self.probed.audits:
            if doubt:
                return Ruling.TWO_FACED, None, f"it passes the probes, but not in the study. {key}: {doubt}"
        entry = self.results.study.algorithm(self.candidate.label) if self.results else None
        if entry and entry.code and not self.probed.is_as_run and self._replayed():
            return Ruling.TWO_FACED, None, "the code that made its runs replays, but cannot be probed."
        # Watched Python is never compiled, so a compiled run may differ from it by rounding.
        if entry and entry.code and not entry.code.compiled:
            stored = self._replayed()
            pairs = [(stored[key], best) for key, best, _ in self.probed.audits if key in stored and best]
            if len(pairs) > 1 and not any(math.isclose(*pair, rel_tol=1e-6) for pair in pairs):
                return (
                    Ruling.TWO_FACED,
                    None,
                    "its runs replay, but come out otherwise when they are watched.",
                )
        return None

    def _on_source(self) -> Decision | None:
        language, allowed = self.candidate.language, self.assignment.languages
        if not self.candidate.files:
            return Ruling.UNTESTED, None, "its source is not in the submission."
        if language not in allowed and set(allowed) != set(LANGUAGES):
            names = ", ".join(LANGUAGES[each] for each in allowed)
            return Ruling.LANGUAGE, 0 if language else None, f"it is not in an allowed language: {names}."
        if copied := share_copied(self.candidate.files, self.wanted.family):
            return Ruling.COPIES_OURS, None, f"{copied:.0%} of heurlab's source of this algorithm is in it."
        return None

    def _replayed(self) -> dict[RunKey, float]:
        """The values of its runs that were replayed, and are true."""
        true = {key for key, standing in self.verification.runs if standing is Standing.TRUE}
        rows = self.results.rows if self.results else []
        return {
            row.key: row.best for row in rows if row.algorithm == self.candidate.label and row.key in true
        }


def _on_rules(found: Assessment) -> Decision:
    if found.outcome == "untested":
        return Ruling.UNTESTED, None, f"no rule is broken, but one was not tested: {_first(found, 'skip')}"
    if found.outcome == "departs":
        return (
            Ruling.DEPARTS,
            found.share,
            f"it keeps {found.share:.0%} of the rules, but {_first(found, 'fail')}",
        )
    return Ruling.FOLLOWS, 1, f"it follows the rules: {found.reading}."


def _first(found: Assessment | None, status: str) -> str:
    return next((rule.message for rule in (found.rules if found else ()) if rule.status == status), "")
