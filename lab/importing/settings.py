"""What an import is told: its flags, for all files or for one."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from lab.core.limits import MAX_DIMENSION
from lab.files.values import choice
from problems.errors import InputError
from problems.scalars import whole_number

# What stands in a suggested command where only the user knows the answer.
_BLANKS = {"algorithm": "NAME", "problem": "NAME", "dimension": "D", "column": "HEADING"}
FILE_FLAGS = (
    "algorithm", "problem", "dimension", "column", "where", "values", "decimal", "encoding", "sheet",
    "skip-lines",
)  # fmt: skip
_FIELDS = {
    "column": "columns",
    "rename": "renames",
    "offset": "offsets",
    "sheet": "sheets",
    "skip-lines": "skip_lines",
}
_EXAMPLES = {"column": "3=ignore", "rename": "GA=my-ga", "where": "Indicator=IGD"}
_WORDS = {"values": ("runs", "means", "trace"), "decimal": ("point", "comma"), "side": ("lab3", "lab4")}


class Flag(NamedTuple):
    name: str  # without its dashes
    value: str = ""  # none for a switch
    file: str = ""  # the one file that it is for

    @property
    def blank(self) -> str | None:
        """The word in it that the user has yet to replace."""
        word = self.value.rpartition("=")[2]
        return word if word == _BLANKS.get(self.name) else None

    @property
    def unwanted(self) -> "Flag":
        """Of an answer's "without offset 100", which takes back a flag that was given: that flag."""
        return Flag(*self.value.split(" ", 1))

    def filled(self, text: str) -> "Flag":
        return self._replace(value=self.value.removesuffix(self.blank or "") + text)


@dataclass(frozen=True)
class Settings:
    """The flags that supply what a file lacks, or settle what it leaves open."""

    algorithm: str | None = None
    problem: str | None = None
    dimension: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # heading or number -> the heading to read
    where: Mapping[str, str] = field(default_factory=dict)  # heading or number -> the value that a row needs
    values: Literal["runs", "means", "trace"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheets: tuple[str, ...] = ()
    skip_lines: tuple[range, ...] = ()
    renames: Mapping[str, str] = field(default_factory=dict)
    offsets: tuple[str, ...] = ()
    join: bool = False
    side: Literal["lab3", "lab4"] | None = None
    replace: bool = False
    for_files: tuple[Flag, ...] = ()

    def plus(self, *flags: Flag) -> "Settings":
        """These settings and some more. Of two flags that clash, the later holds."""
        settings = self
        for flag in flags:
            if flag.blank:
                raise InputError(
                    f"--{flag.name} {flag.value}: put your own answer in the place of {flag.blank}."
                )
            if flag.name == "without":
                settings = Settings().plus(*(each for each in settings.flags() if each != flag.unwanted))
                continue
            change = settings._change(flag)  # also for a single file, so that a slip shows at once
            change = {"for_files": (*settings.for_files, flag)} if flag.file else change
            settings = replace(settings, **change)
        return settings

    def of_file(self, path: Path) -> "Settings":
        return replace(self, for_files=()).plus(*self.only_for(path))

    def only_for(self, path: Path) -> list[Flag]:
        return [flag._replace(file="") for flag in self.for_files if names_file(flag.file, path)]

    def flags(self) -> Iterator[Flag]:
        names = {attribute: name for name, attribute in _FIELDS.items()}
        for attribute in (each.name for each in fields(self)[:-1]):
            name, value = names.get(attribute, attribute), getattr(self, attribute)
            if attribute == "skip_lines" and value:
                yield Flag(name, ",".join(span_text(span[0], span[-1]) for span in value))
            elif isinstance(value, Mapping):
                yield from (Flag(name, f"{left}={right}") for left, right in value.items())
            elif isinstance(value, tuple):
                yield from (Flag(name, each) for each in value)
            elif value:
                yield Flag(name, "" if value is True else str(value))
        yield from self.for_files

    def _change(self, flag: Flag) -> dict[str, Any]:
        attribute = _FIELDS.get(flag.name, flag.name)
        old = getattr(self, attribute)
        new: Any = flag.value
        if flag.name in _EXAMPLES:
            left, right = _pair(flag)
            new = {key: value for key, value in old.items() if key != left} | {left: right}
        elif flag.name in _WORDS:
            new = choice(f"answer for --{flag.name}:", flag.value, _WORDS[flag.name])
        elif flag.name == "dimension":
            new = whole_number("--dimension", flag.value, 1, MAX_DIMENSION)
        elif flag.name == "skip-lines":
            new = (*old, *(_span(part.strip()) for part in flag.value.split(",") if part.strip()))
        elif isinstance(old, tuple):
            new = (*old, flag.value)
        elif isinstance(old, bool):
            new = True
        return {attribute: new}


def names_file(name: str, path: Path) -> bool:
    """Whether the name after --for is this file, or the folder that it is in."""
    return Path(name).resolve() in (path.resolve(), path.resolve().parent) or name == path.name


def span_text(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def _pair(flag: Flag) -> tuple[str, str]:
    left, _, right = (part.strip() for part in flag.value.partition("="))
    if not left or not right:
        raise InputError(
            f"--{flag.name} takes two parts with = between them, as in --{flag.name} "
            f"{_EXAMPLES[flag.name]}, not {flag.value!r}."
        )
    return left, right


def _span(text: str) -> range:
    found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", text)
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise InputError(f"--skip-lines takes line numbers and spans, as in 1,12-14, not {text!r}.")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
