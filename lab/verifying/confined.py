"""Run a program under limits on time, memory and output. This guards against accidents; it is no sandbox."""

import contextlib
import os
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from lab.own_code.child import Child, Output, leave, private_input

Breach = Literal["time", "memory", "output"]
_POLL_SECONDS = 0.05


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
    command: Sequence[str], scratch: Path, limits: Limits, progress: Path | None = None, hash_seed: int = 0
) -> Ending:
    """Run `command` in `scratch`, and end it with all that it started.

    Once the file `progress` exists, it must grow every `limits.step_seconds`.
    """
    disk_limit = _size(scratch) + limits.disk
    environment = _environment(scratch) | {"PYTHONHASHSEED": str(hash_seed)}
    started = progressed = weighed = time.monotonic()
    written = -1
    breach: Breach | None = None
    child = Child(command, detached=True, cwd=scratch, env=environment, stderr=subprocess.STDOUT)
    with child.stdin, child:  # its input is never written to: see `end_with_parent`
        output = Output(child.stdout)
        while breach is None and child.poll() is None:
            now = time.monotonic()
            if progress and progress.exists() and progress.stat().st_size != written:
                written, progressed = progress.stat().st_size, now
            if child.memory() > limits.memory:
                breach = "memory"
            elif now - started > limits.seconds or (written >= 0 and now - progressed > limits.step_seconds):
                breach = "time"
            elif output.size > limits.output:
                breach = "output"
            elif now - weighed > 0.25:
                weighed = now
                breach = "output" if _size(scratch) > disk_limit else None
            time.sleep(_POLL_SECONDS)
    return Ending(child.returncode, breach, output.tail()[-2_000:])


def end_with_parent() -> None:
    """For the confined process to call. If the grader is killed, nobody else would stop an endless loop."""
    lifeline = private_input()

    def watch() -> None:
        os.read(lifeline.fileno(), 1)  # returns when the other end is closed
        leave(1)

    threading.Thread(target=watch, daemon=True).start()


def _environment(scratch: Path) -> dict[str, str]:
    """Only what is needed to find compilers and to start a program at all."""
    kept = {name: os.environ[name] for name in ("PATH", "PATHEXT", "SYSTEMROOT") if name in os.environ}
    folders = dict.fromkeys(("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP"), str(scratch))
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    return kept | folders | threads | {"LANG": "C.UTF-8", "MPLBACKEND": "Agg"}


def _size(folder: Path) -> int:
    total = 0
    for place, _, names in os.walk(folder):
        for name in names:
            with contextlib.suppress(OSError):
                total += Path(place, name).lstat().st_size
    return total
