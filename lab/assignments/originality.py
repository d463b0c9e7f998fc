"""Tell a student's own source from heurlab's.

Texts are compared as sets of overlapping runs of tokens. Comments and layout are dropped, and all names
count as one, as do all numbers, so that renaming and tuning hide nothing.
"""

import hashlib
import inspect
import keyword
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from lab import algorithms
from lab.assignments.languages import LANGUAGES
from lab.assignments.project import SOURCE_SUFFIXES, project_files
from lab.assignments.stubs import every_stub
from lab.files.text import text_of
from lab.own_code.native.headers import header_files

_CODE_RUN = 12
_RELEASED_HEADERS = ("bdb366862ccb10d3", "339ea9cf4579d413")  # of 1.0.0: how their SHA-256 begins
_FEW = 30  # runs: about what two changed lines bring
_COPIED = 0.35  # the independent versions in our tests reach 0.17
_STRING = r""""(?:\\.|[^"\\\n]){0,500}"|'(?:\\.|[^'\\\n]){0,500}'"""
_COMMENTS = {
    (".py", ".jl", ".r", ".rb", ".sh"): r'''#[^\n]*|"""[\s\S]*?(?:"""|\Z)|\'\'\'[\s\S]*?(?:\'\'\'|\Z)''',
    (".m",): r"%[^\n]*",
    (".f90",): r"![^\n]*",
    (".hs", ".lua"): r"--[^\n]*",
}
_C_COMMENT = r"//[^\n]*|/\*[\s\S]*?(?:\*/|\Z)"
_TOKEN = re.compile(r"\.?[^\W\d]\w*|\d[\w.]*|\S")
_KEYWORDS = frozenset(keyword.kwlist) | {
    "do", "switch", "case", "new", "void", "int", "long", "double", "float", "bool", "auto", "const",
    "static", "struct", "public", "private", "function", "end", "let", "fn", "range", "len",
}  # fmt: skip


def split_comments(text: str, suffix: str) -> tuple[str, str]:
    """The code, and the comments and docstrings."""
    comment = next((rule for kinds, rule in _COMMENTS.items() if suffix.lower() in kinds), _C_COMMENT)
    comments = []

    def take(match: re.Match[str]) -> str:
        if match["comment"] is None:
            return match[0]
        comments.append(match[0])
        return "\n" * match[0].count("\n")

    return re.sub(f"(?P<comment>{comment})|{_STRING}", take, text), "\n".join(comments)


def runs_of(tokens: Sequence[str], length: int) -> Iterator[int]:
    for start in range(len(tokens) - length + 1):
        yield zlib.crc32(" ".join(tokens[start : start + length]).encode())


def code_runs(files: Iterable[Path]) -> frozenset[int]:
    sources = (path for path in files if path.suffix.lower() in SOURCE_SUFFIXES)
    return frozenset(run for path in sources for run in _text_runs(text_of(path), path.suffix))


@cache
def starter_runs() -> frozenset[int]:
    """The runs in all that `heurlab new` writes."""
    texts = [*every_stub(), *(pair for each in LANGUAGES for pair in header_files(each).items())]
    stubs = (run for name, text in texts for run in _text_runs(text, Path(name).suffix))
    return code_runs(project_files(Path(__file__).with_name("scaffold_files"))) | frozenset(stubs)


def is_header(path: Path) -> bool:
    """Whether this is the task's interface, as any release of `heurlab new` wrote it."""
    text = text_of(path).strip()
    today = (each.strip() for language in LANGUAGES for each in header_files(language).values())
    return (
        hashlib.sha256(text.encode("utf-8", "replace")).hexdigest().startswith(_RELEASED_HEADERS)
        or text in today
    )


def is_scaffold(files: Iterable[Path]) -> bool:
    """Whether these files hold what `heurlab new` writes and next to nothing else."""
    runs = code_runs(path for path in files if not is_header(path))
    own = runs - starter_runs()
    return len(own) < _FEW and 2 * len(own) < len(runs)


def share_copied(files: Iterable[Path], family: str) -> float:
    """How much of our source of this algorithm is in the files, or 0 if too little to be a copy."""
    texts = [text_of(path) for path in files if path.suffix.lower() == ".py"]
    theirs = {run for text in texts for run in _text_runs(text, ".py", loosely=True)}
    ours = _our_search(family)
    share = len(ours & theirs) / len(ours)
    return share if share >= _COPIED else 0


@cache
def _our_search(family: str) -> frozenset[int]:
    return frozenset(_text_runs(inspect.getsource(algorithms.get(family).search), ".py", loosely=True))


def _text_runs(text: str, suffix: str, *, loosely: bool = False) -> Iterator[int]:
    """`loosely` takes `p.step` for `step`: a copy of ours has to get its parameters in another way."""
    code, _ = split_comments(text, suffix)
    if loosely:
        code = re.sub(r"(?<=[\w\])])(\.[^\W\d]\w*)+", "", code)
    return runs_of([_plain(token) for token in _TOKEN.findall(code)], _CODE_RUN)


def _plain(token: str) -> str:
    if token[0].isdigit():
        return "0"
    return "v" if token.isidentifier() and token not in _KEYWORDS else token.replace("'", '"')
