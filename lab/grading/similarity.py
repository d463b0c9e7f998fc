"""Flag pairs of submissions with the same source or analysis.

Texts are compared as sets of overlapping runs of tokens. In code, comments and layout are dropped and all
variable names count as one, so renaming hides nothing. Results are never compared: one seed gives one result.
"""

import keyword
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from pathlib import Path

from lab.assignments.project import SOURCE_SUFFIXES, analysis_prose
from lab.files.text import text_of
from lab.grading.evidence import shipped_files, split_comments

THRESHOLD = 0.7  # of the smaller text
_CODE_RUN, _PROSE_RUN = 12, 5
# With less of its own than this, a text can equal another by chance.
_FEWEST = {"source": 40, "analysis": 8}
_TOKEN = re.compile(r"\.?[^\W\d]\w*|\d[\w.]*|\S")
_KEYWORDS = frozenset(keyword.kwlist) | {
    "do", "switch", "case", "new", "void", "int", "long", "double", "float", "bool", "auto", "const",
    "static", "struct", "public", "private", "function", "end", "let", "fn", "range", "len",
}  # fmt: skip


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
    source = _code_runs(files)
    prose = {
        run
        for path in analyses
        for run in _runs(re.findall(r"\w+", analysis_prose(path).casefold()), _PROSE_RUN)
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
    return _code_runs(shipped_files())


def _code_runs(files: Iterable[Path]) -> frozenset[int]:
    runs: set[int] = set()
    for path in files:
        if path.suffix.lower() in SOURCE_SUFFIXES:
            code, _ = split_comments(text_of(path), path.suffix)
            runs.update(_runs([_plain(token) for token in _TOKEN.findall(code)], _CODE_RUN))
    return frozenset(runs)


def _plain(token: str) -> str:
    if token[0].isdigit():
        return "0"  # tuning the constants of the scaffold does not make it one's own
    return "v" if token.isidentifier() and token not in _KEYWORDS else token.replace("'", '"')


def _runs(tokens: Sequence[str], length: int) -> Iterator[int]:
    for start in range(len(tokens) - length + 1):
        yield zlib.crc32(" ".join(tokens[start : start + length]).encode())
