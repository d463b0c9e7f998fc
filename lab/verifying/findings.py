"""What a verification finds. These fields are the JSON that `verify --json` prints."""

from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from typing import Any

from lab.study.study import RunKey


class Check(StrEnum):
    """What a finding is about. Marks depend on it, and `verify --json` prints its value."""

    STUDY = "study"  # study.json misstates something that is built in
    ROW = "row"
    SEED = "seed"
    COUNT = "count"
    POINT = "point"
    VALUE = "value"
    HISTORY = "history"
    REPLAY = "replay"
    SUMMARY = "summary"
    TABLES = "tables"
    TEXT = "text"  # what heurlab writes around the tables
    PDF = "pdf"
    MISSING = "missing"
    READABLE = "readable"
    BUDGET = "budget"  # the study is too large to replay
    CODE = "code"  # the student's code does not execute
    OWN = "own"  # runs of the student's code that could not be confirmed
    ROUNDING = "rounding"  # runs that differ from their replay, as another machine's arithmetic can cause
    SAMPLE = "sample"  # runs that --sample or the time limit spared
    LAB3 = "lab3"
    IMPORTED = "imported"  # imported runs on the side of Lab 4
    FOLDERS = "folders"
    SCOPE = "scope"  # what verification never covers


# Failures that show a stored number to be untrue, as against a gap or something that could not be read.
CONTRADICTIONS = frozenset({
    Check.STUDY, Check.ROW, Check.SEED, Check.COUNT, Check.POINT, Check.VALUE, Check.HISTORY, Check.REPLAY,
    Check.SUMMARY,
})  # fmt: skip


class Standing(StrEnum):
    """What is known of one stored run."""

    TRUE = "true"  # its replay gave the same
    SPARED = "spared"  # its row holds, and only --sample or the time limit spared it the replay
    NOT_RUN = "not run"  # its code was not run, or does not execute
    FALSE = "false"
    # Its replay differs, and the cause may be innocent:
    ROUNDING = "rounding"
    UNSEEDED = "unseeded"
    EDITED = "edited"


def printable(text: str, most: int = 600) -> str:
    """A submission's text as one line that cannot steer a terminal."""
    line = "".join(c if c.isprintable() else "?" for c in " ".join(text.split()))
    return line if len(line) <= most else f"{line[: most - 3]}..."


@dataclass(frozen=True)
class Finding:
    check: Check
    message: str
    algorithm: str | None = None
    problem: str | None = None
    dimension: int | None = None
    run: int | None = None

    def __str__(self) -> str:
        if self.problem is None:
            return printable(self.message)
        place = f"{self.algorithm} on {self.problem} at D = {self.dimension}"
        return printable(f"{place}{'' if self.run is None else f', run {self.run}'}: {self.message}")


@dataclass(frozen=True)
class CodeOutcome:
    """Whether one of the student's own algorithms or problems executes."""

    name: str
    executes: bool | None  # None: not tried, or it needs something that this machine lacks
    account: str


@dataclass
class Counts:
    planned: int = 0
    stored: int = 0  # planned runs that have a row
    imported: int = 0
    points_evaluated: int = 0
    replayed: int = 0
    tables: int = 0


@dataclass
class Verification:
    counts: Counts = field(default_factory=Counts)
    failed: list[Finding] = field(default_factory=list)
    unverified: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    code: list[CodeOutcome] = field(default_factory=list)
    # For grading alone, and not in the JSON:
    runs: list[tuple[RunKey, Standing]] = field(default_factory=list)
    observed: dict[str, list[str]] = field(default_factory=dict)  # by the guard, for each own algorithm

    @property
    def ok(self) -> bool:
        return not self.failed

    def fail(self, check: Check, message: str, key: RunKey | tuple[Any, ...] = ()) -> None:
        self.failed.append(Finding(check, message, *key))

    def leave(self, check: Check, message: str, key: RunKey | tuple[Any, ...] = ()) -> None:
        self.unverified.append(Finding(check, message, *key))

    def to_json(self) -> dict[str, Any]:
        content = asdict(replace(self, runs=[], observed={}))
        del content["runs"], content["observed"]
        return {"ok": self.ok, **content}

    def verdict(self) -> str:
        if self.failed:
            return f"FAILED: {len(self.failed):,} {'finding' if len(self.failed) == 1 else 'findings'}."
        partly = any(finding.check is not Check.SCOPE for finding in self.unverified)
        return "No check failed, but not everything could be verified." if partly else "Verified."

    def lines(self, most: int | None = None) -> list[str]:
        """An account for people, with at most `most` findings of each kind."""
        counts = self.counts
        lines = [
            f"Runs: {counts.stored:,} of {counts.planned:,} stored, {counts.points_evaluated:,} points "
            f"evaluated again, {counts.replayed:,} replayed. Tables compared: {counts.tables}."
        ]
        notes = [printable(note) for note in self.notes]
        sections = {"Failed": self.failed, "Not verified": self.unverified}
        for title, findings in sections.items():
            if findings:
                lines += ["", f"{title}:", *(f"  [{each.check}] {each}" for each in findings[:most])]
                if most is not None and len(findings) > most:
                    lines.append(f"  ... and {len(findings) - most:,} more.")
        if notes:
            lines += ["", "Notes:", *(f"  {note}" for note in notes)]
        return lines
