"""Flag pairs of submissions with the same source or analysis, compared as sets of runs of tokens."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from pathlib import Path

from lab.assignments.originality import code_runs, runs_of, starter_runs
from lab.assignments.project import analysis_prose
from lab.grading.evidence import shipped_files

THRESHOLD = 0.7  # of the smaller text
_PROSE_RUN = 5
# With less of its own than this, a text can equal another by chance.
_FEWEST = {"source": 40, "analysis": 8}


@dataclass(frozen=True)
class Fingerprint:
    source: frozenset[int] = field(default_factory=frozenset)
    analysis: frozenset[int] = field(default_factory=frozenset)


@dataclass(frozen=True)
class Match:
    students: tuple[str, str]
    kind: str  # "source" or "analysis"
    share: float


def fingerprint(files: Iterable[Path], analyses: Iterable[Path] = ()) -> Fingerprint:
    """The runs of tokens in these files that heurlab itself does not have."""
    source = code_runs(files)
    prose = {
        run
        for path in analyses
        for run in runs_of(re.findall(r"\w+", analysis_prose(path).casefold()), _PROSE_RUN)
    }
    return Fingerprint(source and source - _shipped_runs(), frozenset(prose))


def matches(prints: Mapping[str, Fingerprint], starter: Fingerprint) -> list[Match]:
    """Pairs that share most of what is their own, the closest first. `starter` was given to everybody."""
    found = []
    for kind, fewest in _FEWEST.items():
        own = {student: getattr(each, kind) - getattr(starter, kind) for student, each in prints.items()}
        for first, second in combinations([student for student in own if len(own[student]) >= fewest], 2):
            share = len(own[first] & own[second]) / min(len(own[first]), len(own[second]))
            if share >= THRESHOLD:
                found.append(Match((first, second), kind, round(share, 3)))
    return sorted(found, key=lambda match: -match.share)


@cache
def _shipped_runs() -> frozenset[int]:
    return code_runs(shipped_files()) | starter_runs()
