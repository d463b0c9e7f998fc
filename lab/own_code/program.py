"""A user's program as a child process whose pipes never block us, whatever it does."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from lab.own_code.child import Child, Output
from lab.own_code.pipes import Pipes
from problems.errors import InputError, NotInstalledError

_BUILD_SECONDS = 600
_MOST_UNREAD_BYTES = 2**26
_POLL_SECONDS = 0.25
# Waiting for input costs no processor time, so a program this idle for this long is stuck, not slow.
IDLE_SECONDS = 4.0
_IDLE_SHARE = 0.01


class ProgramError(RuntimeError):
    """A user's program crashed, hung or broke the protocol."""


class ProgramHung(ProgramError):
    """A failure that took its time."""


def patience(usual: int = 60) -> float:
    """The seconds that a busy program may take between two evaluations."""
    text = os.environ.get("HEURLAB_PROGRAM_TIMEOUT", str(usual))
    with contextlib.suppress(ValueError):
        if 0 < float(text) < 1e9:
            return float(text)
    raise InputError(f"HEURLAB_PROGRAM_TIMEOUT must be a number of seconds, not {text!r}.")


def find_program(command: Sequence[str], folder: Path) -> list[str]:
    """The command with the full path of its program, which Windows would not look for in `folder`."""
    if not command:
        raise InputError("the command is empty. Name a program, as in ./search.")
    name = command[0]
    if Path(name).name != name:
        path = (folder / name).absolute()
        choices = (Path(f"{path}.exe"), path) if os.name == "nt" else (path,)
        found = next((str(choice) for choice in choices if choice.is_file()), None)
        remedy = "Compile it first, or give its entry a `build` command."
    else:
        found = shutil.which(name) or (sys.executable if name in ("python", "python3") else None)
        remedy = "Install it, or put it on the PATH."
        if (folder / name).is_file():
            remedy = f"For the one in {folder}, write ./{name}."
        elif " " in name:
            remedy = 'No shell is used, so give each word by itself: ["java", "Search"].'
    if found is None:
        error = NotInstalledError if Path(name).name == name else InputError
        raise error(f"cannot find the program {name!r}. {remedy}")
    return [found, *command[1:]]


def _start(command: Sequence[str], folder: Path, stderr: int) -> Child:
    try:
        return Child(find_program(command, folder), cwd=folder, stderr=stderr)
    except OSError as error:
        remedy = "It must be a program built for this computer."
        raise InputError(f"cannot start {' '.join(command)}: {error.strerror}. {remedy}") from None


def build_program(build: Sequence[str], folder: Path) -> None:
    """Run a build command, and raise an InputError with the compiler's words if it fails."""
    with _start(build, folder, subprocess.STDOUT) as child:
        child.stdin.close()
        output = Output(child.stdout)
        status = child.status_within(_BUILD_SECONDS)
    if status is None:
        raise InputError(f"`{' '.join(build)}` did not end within {_BUILD_SECONDS} s.")
    if status:
        lines = output.head().splitlines()[:30]
        said = "".join(f"\n  {''.join(filter(str.isprintable, line.expandtabs()))}" for line in lines)
        raise InputError(f"`{' '.join(build)}` failed with status {status}.{said}")


class Program:
    """Use it in a `with` block: leaving the block ends the program and whatever it started."""

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        self.name = " ".join(command)
        self._process = _start(command, folder, subprocess.PIPE)
        assert self._process.stderr
        self._pipes = Pipes(self._process.stdin, self._process.stdout)
        self._errors = Output(self._process.stderr)

    def __enter__(self) -> "Program":
        return self

    def __exit__(self, *_: object) -> None:
        self._process.end()
        self._pipes.close()

    def send(self, text: str) -> None:
        self._pipes.send(text.encode())
        if self._pipes.unsent > _MOST_UNREAD_BYTES:
            raise ProgramError(f"{self.name} keeps asking, but does not read the replies.")

    def end_input(self) -> None:
        self._pipes.end_input()

    def receive(self, deadline: float) -> bytes | None:
        """The next of its output: empty once it has ended, None if `deadline` (monotonic) comes first."""
        since, used = 0.0, None
        while (left := deadline - time.monotonic()) > 0:
            data = self._pipes.receive(min(left, _POLL_SECONDS))
            if data is not None:
                return data
            if self._process.poll() is not None:  # a child of its own may keep the pipe open
                return self._pipes.receive(_POLL_SECONDS) or b""
            now, busy = time.monotonic(), self._process.processor_seconds()
            if used is None or abs(busy - used) > _IDLE_SHARE * IDLE_SECONDS:
                since, used = now, busy
            elif now - since > IDLE_SECONDS:
                raise ProgramHung(
                    f"{self.name} is waiting and has sent no whole line. End each request with a newline, "
                    f"and flush stdout before reading the reply.{self.last_errors()}"
                )
        return None

    def failure(self) -> str | None:
        """How it went wrong, once its output has ended; None if it did not."""
        status = self._process.status_within(1.0)
        if not status:
            return None
        how = f"ended with status {status}"
        if status < 0:
            how = f"crashed ({signal.strsignal(-status) or f'signal {-status}'})"
        return f"{self.name} {how}.{self.last_errors()}"

    def last_errors(self) -> str:
        text = printable(self._errors.tail(0.2))
        return f" On stderr it wrote: {'...' * (len(text) > 400)}{text[-400:]}" if text else ""


def printable(text: str) -> str:
    """A program's output as one line that is safe to show."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
