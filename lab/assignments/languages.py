"""The languages that a project can be started in, and which one a student's code is in."""

from collections.abc import Iterable
from pathlib import PurePosixPath

from problems.naming import unknown

LANGUAGES = {"python": "Python", "c": "C", "cpp": "C++", "java": "Java"}
_SPELLINGS = {"py": "python", "c++": "cpp"}
# C++ comes before C, and both before Python, which a compiled project may use for its scripts.
_SUFFIXES = {"java": {".java"}, "cpp": {".cpp", ".cc", ".cxx"}, "c": {".c"}, "python": {".py"}}


def find_language(name: str) -> str:
    key = _SPELLINGS.get(name.strip().lower(), name.strip().lower())
    if key not in LANGUAGES:
        raise unknown("language", name, LANGUAGES)
    return key


def language_of(files: Iterable[str]) -> str | None:
    suffixes = {PurePosixPath(file).suffix.lower() for file in files}
    return next((language for language, known in _SUFFIXES.items() if known & suffixes), None)
