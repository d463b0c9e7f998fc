"""A question that a file leaves open, its possible answers, and how they are typed."""

import os
import re
import shlex
from collections.abc import Iterable
from typing import NamedTuple

from lab.importing.settings import Flag
from problems.errors import InputError


class Answer(NamedTuple):
    meaning: str  # completes "if ..."
    flags: tuple[Flag, ...]

    def __str__(self) -> str:
        text = typed(flag for flag in self.flags if flag.name != "without")
        if unwanted := [flag.unwanted for flag in self.flags if flag.name == "without"]:
            text += f" in the place of {typed(unwanted)}"
        return f"{text} if {self.meaning}" if self.meaning else text


def answer(meaning: str, *flags: str) -> Answer:
    """From flags such as "column 3=ignore"."""
    return Answer(meaning, tuple(Flag(*flag.split(" ", 1)) for flag in flags))


class Doubt(InputError):
    """Something that flags may settle. The likeliest answer comes first; `advice` tries them all."""

    def __init__(self, question: str, *answers: Answer | None, line: int | None = None) -> None:
        self.question = question
        self.answers = [each for each in answers if each]
        self.line = line  # where to look
        self.file = ""  # set if it arose within one file
        ways = ", or ".join(map(str, self.answers))
        super().__init__(f"{question} Add {ways}." if ways else question)


def typed(flags: Iterable[Flag]) -> str:
    """The flags as on a command line: first those for all files, then those for each."""
    by_file: dict[str, list[Flag]] = {"": []}
    for flag in flags:
        by_file.setdefault(flag.file, []).append(flag)
    words = []
    for file, own in by_file.items():
        words += ["--for", shell_word(file)] if file else []
        for flag in own:
            words += [f"--{flag.name}", shell_word(flag.value)] if flag.value else [f"--{flag.name}"]
    return " ".join(words)


def shell_word(text: str) -> str:
    """One word for this system's shell, in which nothing is expanded or run."""
    windows = os.name == "nt"
    if re.fullmatch(r"[\w./\\:=+-]+" if windows else r"[\w./:=+,-]+", text):
        return text
    if not re.search(r'["$`!%\\“”„\n]' if not windows else r'["$`%“”„\n]|\\$', text):
        return f'"{text}"'
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", text) + "'" if windows else shlex.quote(text)
