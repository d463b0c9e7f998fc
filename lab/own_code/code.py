"""The record of a user's own code, as `study.json` stores it. Its field names are part of the format."""

from dataclasses import dataclass, field
from typing import Literal

MAX_SOURCE_BYTES = 100_000_000  # one file


@dataclass(frozen=True)
class Code:
    """Where a user's own algorithm or problem comes from.

    "file" is `name` in the Python `file`; "command" is a program that speaks the line protocol;
    "object" was handed to `lab.run_study` in memory, so it cannot be loaded again.
    """

    kind: Literal["file", "command", "object"]
    folder: str = "."  # relative to the results folder, with forward slashes
    file: str = ""  # within `folder`
    name: str = ""
    command: tuple[str, ...] = ()  # run in `folder`
    build: tuple[str, ...] = ()  # run there once, before the command is
    digests: dict[str, str] = field(default_factory=dict)  # by path from `folder`: see `sources.digest`
    # How the code runs in this folder, which is no part of what code it is.
    compiled: bool = False  # Python, turned into machine code
    linked: bool = False  # a program that holds our evaluator, and needs no pipe for its points

    def __str__(self) -> str:
        return {"file": f"{self.file}:{self.name}", "command": " ".join(self.command)}.get(
            self.kind, self.name
        )
