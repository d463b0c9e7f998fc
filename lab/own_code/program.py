"""A user's program as a child process whose pipes never block us, whatever it does."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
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

# One line that names a fault and its place, from a sanitizer or from Task.java.
_VERDICT = re.compile(r"^(?:SUMMARY: \w+Sanitizer|Uncaught ).*", re.MULTILINE)
_BAD_INDEX = "Look for an index outside an array, a null pointer, or an array too large for the stack."
_BAD_DIVISION = "Look for a whole number that is divided by 0, with / or %."
_ADVICE = {"SIGSEGV": _BAD_INDEX, "SIGBUS": _BAD_INDEX, "SIGFPE": _BAD_DIVISION}
_WINDOWS_CRASHES = {
    0xC0000005: ("access violation", _BAD_INDEX),
    0xC0000094: ("division by zero", _BAD_DIVISION),
    0xC00000FD: ("stack overflow", "Look for an endless recursion, or an array too large for the stack."),
    0xC0000135: ("a DLL is missing", 'Put the compiler\'s bin folder on the PATH, or build with "-static".'),
    0xC0000374: ("heap corruption", _BAD_INDEX),
}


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
        lines = output.head().splitlines()
        first_error = next((number for number, line in enumerate(lines) if "error:" in line), 0)
        start = first_error - 2 if first_error > 10 else 0  # past a long list of warnings
        lines = [line[:300] for line in lines[start : start + 30]]
        said = "".join(f"\n  {''.join(filter(str.isprintable, line.expandtabs()))}" for line in lines)
        raise InputError(f"`{' '.join(build)}` failed with status {status}.{said}")


class Program:
    """Closing it, or leaving its `with` block, ends the program and whatever it started."""

    def __init__(self, command: Sequence[str], folder: Path) -> None:
        self.command, self.name = command, " ".join(command)
        self.unread = bytearray()  # for the caller: output that it has received, but not yet used
        self.remedy_for_waiting = (
            "has sent no whole line. End each request with a newline, and flush stdout before reading the "
            "reply."
        )
        self._process = _start(command, folder, subprocess.PIPE)
        assert self._process.stderr
        self._pipes = Pipes(self._process.stdin, self._process.stdout)
        self._errors = Output(self._process.stderr, echo=os.environ.get("HEURLAB_SHOW_OUTPUT", "0") != "0")

    def __enter__(self) -> "Program":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._process.end()
        self._pipes.close()
        self._errors.tail(0.05)

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def send(self, data: str | bytes) -> None:
        self._pipes.send(data.encode() if isinstance(data, str) else data)
        if self._pipes.unsent > _MOST_UNREAD_BYTES:
            raise ProgramError(f"{self.name} keeps asking, but does not read the replies.")

    def end_input(self) -> None:
        self._pipes.end_input()

    def receive(self, deadline: float, has_progressed: Callable[[], bool] = bool) -> bytes | None:
        """The next of its output: empty once it has ended, None if `deadline` (monotonic) comes first.

        The deadline moves on whenever the program `has_progressed` in silence.
        """
        since, used = 0.0, None
        while (left := deadline - time.monotonic()) > 0:
            data = self._pipes.receive(min(left, _POLL_SECONDS))
            if data == b"":
                self._process.status_within(_POLL_SECONDS)  # once it has ended, closing it is far cheaper
            if data is not None:
                return data
            if self.has_ended():  # a child of its own may keep the pipe open
                return self._pipes.receive(_POLL_SECONDS) or b""
            if has_progressed():
                deadline, used = time.monotonic() + patience(), None
                continue
            now, busy = time.monotonic(), self._process.processor_seconds()
            if used is None or abs(busy - used) > _IDLE_SHARE * IDLE_SECONDS:
                since, used = now, busy
            elif now - since > IDLE_SECONDS:
                raise ProgramHung(f"{self.name} is waiting and {self.remedy_for_waiting}{self.last_errors()}")
        return None

    def failure(self, when: str = "") -> str | None:
        """How it went wrong, once its output has ended; None if it did not."""
        status = self._process.status_within(1.0)
        if not status:
            return None
        cause, advice = _WINDOWS_CRASHES.get(status, ("", ""))
        if status < 0:
            cause = signal.strsignal(-status) or f"signal {-status}"
            advice = next((text for name, text in _ADVICE.items() if getattr(signal, name) == -status), "")
        how = f"crashed ({cause})" if cause else f"ended with status {status}"
        return f"{self.name} {how}{when}. {advice}".rstrip() + self.last_errors()

    def last_errors(self) -> str:
        tail = self._errors.tail(0.2)
        verdicts = _VERDICT.findall(tail)
        text = printable(verdicts[-1] if verdicts else tail)
        return f" It last printed: {'...' * (len(text) > 400)}{text[-400:]}" if text else ""


def printable(text: str) -> str:
    """A program's output as one line that is safe to show."""
    safe = text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
    return " ".join(safe.split())
