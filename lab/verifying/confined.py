"""Run a program under limits on time, memory and output. This guards against accidents; it is no sandbox."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Literal

import psutil

from lab.running.process import kill_descendants

Breach = Literal["time", "memory", "output"]
_POLL_SECONDS = 0.05
_TAIL_BYTES = 2000


@dataclass(frozen=True)
class Limits:
    seconds: float  # in all
    step_seconds: float  # between two signs of progress
    memory: int  # resident bytes, of all its processes together
    output: int = 2**24  # bytes printed
    disk: int = 2**29  # bytes added to the scratch folder


@dataclass(frozen=True)
class Ending:
    status: int
    breach: Breach | None
    tail: str  # the last of what it printed


def run_confined(
    command: Sequence[str], scratch: Path, limits: Limits, progress: Path | None = None
) -> Ending:
    """Run `command` in `scratch`, and end it with all that it started.

    Once the file `progress` exists, it must grow every `limits.step_seconds`.
    """
    disk_limit = _size(scratch) + limits.disk
    process = subprocess.Popen(
        command,
        cwd=scratch,
        env=_environment(scratch),
        stdin=subprocess.PIPE,  # never written to: see `end_with_parent`
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        bufsize=0,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    assert process.stdout is not None
    output = _Output(process.stdout)
    family: set[psutil.Process] = set()
    started = progressed = weighed = time.monotonic()
    written = -1
    breach: Breach | None = None
    try:
        while breach is None and process.poll() is None:
            now = time.monotonic()
            if progress and progress.exists() and progress.stat().st_size != written:
                written, progressed = progress.stat().st_size, now
            if _memory(process.pid, family) > limits.memory:
                breach = "memory"
            elif now - started > limits.seconds or (written >= 0 and now - progressed > limits.step_seconds):
                breach = "time"
            elif output.size > limits.output:
                breach = "output"
            elif now - weighed > 0.25:
                weighed = now
                breach = "output" if _size(scratch) > disk_limit else None
            time.sleep(_POLL_SECONDS)
    finally:
        _end(process, family)
    return Ending(process.returncode, breach, output.finish())


def end_with_parent() -> None:
    """For the confined process to call. If the grader is killed, nobody else would stop an endless loop."""
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(lifeline, 1)  # returns when the other end is closed
        kill_descendants(os.getpid())
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class _Output:
    """Drains a pipe, counting all and keeping the end."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.size = 0
        self._tail = b""
        self._thread = threading.Thread(target=self._drain, args=(pipe,), daemon=True)
        self._thread.start()

    def _drain(self, pipe: IO[bytes]) -> None:
        with pipe:
            while block := pipe.read(2**16):
                self.size += len(block)
                self._tail = (self._tail + block)[-_TAIL_BYTES:]

    def finish(self) -> str:
        self._thread.join(timeout=1)
        return self._tail.decode("utf-8", "replace").strip()


def _environment(scratch: Path) -> dict[str, str]:
    """Only what is needed to find compilers and to start a program at all."""
    kept = {name: os.environ[name] for name in ("PATH", "PATHEXT", "SYSTEMROOT") if name in os.environ}
    folders = dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP"), str(scratch))
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    return kept | folders | threads | {"LANG": "C.UTF-8", "PYTHONHASHSEED": "0", "MPLBACKEND": "Agg"}


def _memory(pid: int, family: set[psutil.Process]) -> int:
    """Resident memory, not address space, of which Java and LLVM reserve far more than they use."""
    with contextlib.suppress(psutil.Error):
        leader = psutil.Process(pid)
        family.update([leader, *leader.children(recursive=True)])
    total = 0
    for member in list(family):
        try:
            total += member.memory_info().rss
        except psutil.Error:
            family.discard(member)
    return total


def _size(folder: Path) -> int:
    total = 0
    for place, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):
                total += Path(place, name).lstat().st_size
    return total


def _end(process: subprocess.Popen[bytes], family: set[psutil.Process]) -> None:
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    for member in family:  # those that left the group, and all of them on Windows
        with contextlib.suppress(psutil.Error):
            member.kill()
    process.kill()
    process.wait()
    assert process.stdin is not None
    process.stdin.close()
