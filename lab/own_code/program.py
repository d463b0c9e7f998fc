"""A user's program as a child process whose pipes never block us, whatever it does."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from pathlib import Path

import psutil

from lab.own_code.pipes import BLOCK, Pipes
from problems.errors import InputError, NotInstalledError

_TAIL_BYTES = 2_000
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


class Program:
    """Use it in a `with` block: leaving the block ends the program and whatever it started."""

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        self.name = " ".join(command)
        pipe = subprocess.PIPE
        try:
            # It stays in our process group, so Ctrl-C, and whoever ends that group, reach it too.
            self._process = psutil.Popen(
                find_program(command, folder), cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0
            )
        except OSError as error:
            raise InputError(
                f"cannot start {self.name}: {error.strerror}. It must be a program built for this computer."
            ) from None
        self._pipes = Pipes(self._process.stdin, self._process.stdout)
        self._family = {self._process}
        self._errors = b""
        self._listener = threading.Thread(target=self._keep_errors, daemon=True)
        self._listener.start()

    def __enter__(self) -> "Program":
        return self

    def __exit__(self, *_: object) -> None:
        self._find_family()
        for process in self._family:
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._process.wait()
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
            now, busy = time.monotonic(), self._processor_seconds()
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
        try:
            status = self._process.wait(1.0)
        except psutil.TimeoutExpired:
            return None
        if not status:
            return None
        how = f"ended with status {int(status)}"
        if status < 0:
            how = f"crashed ({signal.strsignal(-status) or f'signal {-status}'})"
        return f"{self.name} {how}.{self.last_errors()}"

    def last_errors(self) -> str:
        self._listener.join(0.2)
        text = printable(self._errors.decode(errors="replace"))
        return f" On stderr it wrote: {'...' * (len(text) > 400)}{text[-400:]}" if text else ""

    def _keep_errors(self) -> None:
        with self._process.stderr as stream:
            while data := stream.read(BLOCK):
                self._errors = (self._errors + data)[-_TAIL_BYTES:]

    def _find_family(self) -> None:
        if self._process.poll() is None:
            with contextlib.suppress(psutil.Error):
                self._family.update(self._process.children(recursive=True))

    def _processor_seconds(self) -> float:
        self._find_family()
        total = 0.0
        for process in self._family:
            with contextlib.suppress(psutil.Error):
                total += sum(process.cpu_times()[:2])
        return total


def printable(text: str) -> str:
    """A program's output as one line that is safe to show."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
