"""The one file that a project in C, C++ or Java gets from us."""

from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from lab.files.text import read_bytes
from lab.own_code.code import MAX_SOURCE_BYTES

GREETING = b"heurlab-link"  # with which a program that was built on one of these files begins
_NAMES = {"c": "task.h", "cpp": "task.hpp", "java": "Task.java"}


def header_files(language: str) -> dict[str, str]:
    """The text of the file, by its name. It needs no other file. Python has none."""
    if language not in _NAMES:
        return {}
    return {_NAMES[language]: _text(_NAMES[language]).replace('#include "link.h"\n', _text("link.h"))}


def is_linked(sources: Iterable[Path]) -> bool:
    """Whether these are the sources of a program that does without the line protocol."""
    for source in sources:
        content = read_bytes(source, limit=MAX_SOURCE_BYTES)
        # A header that is used may be missing from the entry's list of sources.
        named = (source.with_name(name) for name in _NAMES.values() if f'"{name}"'.encode() in content)
        used = [read_bytes(header, limit=MAX_SOURCE_BYTES) for header in named if header.is_file()]
        if any(GREETING in text for text in (content, *used)):
            return True
    return False


def _text(name: str) -> str:
    return (files("lab.own_code.native") / "include" / name).read_text(encoding="utf-8")
