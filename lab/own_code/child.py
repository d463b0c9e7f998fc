"""The one way to start, watch and end a child process: a worker, a build, a user's program, a replay."""

import json
import os
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NoReturn

import psutil

BLOCK = 2**16
_TAIL_BYTES = 5_000
# Our own packages are imported first, from where the parent has them, whatever lies on the path.
# Ctrl-C is the parent's business; a handler, unlike SIG_IGN, is not passed on to users' programs.
_BOOTSTRAP = """
import signal; signal.signal(signal.SIGINT, lambda *_: None)
import importlib, json, sys
root, path, module, arguments = json.loads(sys.argv.pop())
sys.path.insert(0, root); import lab, problems; del sys.path[0]
sys.path += [entry for entry in path if entry not in sys.path]
importlib.import_module(module).main(*arguments)
"""


def python_command(module: str, *arguments: object, path: Sequence[str] | None = None) -> list[str]:
    """A command that calls `main(*arguments)` of a module of ours, in a Python that imports from `path`."""
    places = [str(Path(entry).absolute()) for entry in (sys.path if path is None else path)]
    request = [str(Path(__file__).parents[2]), places, module, arguments]
    return [sys.executable, "-P", "-u", "-c", _BOOTSTRAP, json.dumps(request)]


class Child(subprocess.Popen[bytes]):
    """A process with pipes for stdin and stdout. Leaving its `with` block ends it, and all that it started.

    Unless it is `detached`, it stays in our process group, so that whatever ends that group ends it too.
    """

    stdin: IO[bytes]
    stdout: IO[bytes]

    def __init__(self, command: Sequence[str], *, detached: bool = False, **options: Any) -> None:
        group = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0) * detached
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0, **options}
        super().__init__(command, start_new_session=detached, creationflags=group, **options)
        self._detached = detached
        self._family: set[psutil.Process] = set()

    def __exit__(self, *_: object) -> None:
        self.end()

    def processor_seconds(self) -> float:
        return sum(self._each(lambda member: sum(member.cpu_times()[:2])))

    def memory(self) -> int:
        """Resident bytes, not address space, of which Java and LLVM reserve far more than they use."""
        return sum(self._each(lambda member: member.memory_info().rss))

    def status_within(self, seconds: float) -> int | None:
        """Its exit status, or None if it is still running by then."""
        if self.poll() is None and not _wait_without_sleeping(self.pid, seconds):
            with suppress(subprocess.TimeoutExpired):
                self.wait(seconds)
        return self.poll()

    def end(self) -> None:
        """Any thread may call this, and more than once."""
        self._each(psutil.Process.kill)
        if self._detached and sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)  # those that were started and orphaned between two looks
        self.kill()
        self.wait()

    def _each(self, action: Callable[[psutil.Process], Any]) -> list[Any]:
        """Descendants are remembered, as they can no longer be found once their parent has gone."""
        if self.poll() is None:
            with suppress(psutil.Error):
                leader = psutil.Process(self.pid)
                self._family.update([leader, *leader.children(recursive=True)])
        results = []
        for member in list(self._family):
            try:
                results.append(action(member))
            except psutil.Error:
                self._family.discard(member)
        return results


def _wait_without_sleeping(pid: int, seconds: float) -> bool:
    """Linux can. Elsewhere `Popen.wait` sleeps a millisecond at least, which is long beside a short run."""
    try:
        handle = os.pidfd_open(pid)
    except (AttributeError, OSError):
        return False
    try:
        poll = select.poll()
        poll.register(handle, select.POLLIN)
        poll.poll(seconds * 1000)
    finally:
        os.close(handle)
    return True


class Output:
    """Drains a pipe, so that its writer never waits. It counts all, and keeps the start and the end."""

    def __init__(self, pipe: IO[bytes], *, echo: bool = False) -> None:
        self.size = 0
        self._echo = echo
        self._head = self._tail = b""
        self._thread = threading.Thread(target=self._drain, args=(pipe,), daemon=True)
        self._thread.start()

    def head(self) -> str:
        self._thread.join(1)
        return self._head.decode(errors="replace").strip()

    def tail(self, seconds: float = 1) -> str:
        """The last of the output, once it has ended or the seconds have passed."""
        self._thread.join(seconds)
        return self._tail.decode(errors="replace").strip()

    def _drain(self, pipe: IO[bytes]) -> None:
        with pipe:
            while block := pipe.read(BLOCK):
                self.size += len(block)
                self._head += block[: BLOCK - len(self._head)]
                self._tail = (self._tail + block)[-_TAIL_BYTES:]
                if self._echo:
                    print(block.decode(errors="replace"), end="", file=sys.stderr, flush=True)


def private_input() -> IO[bytes]:
    """For a child to call: its input, which users' code can then no longer read."""
    lifeline = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    return lifeline


def leave(status: int) -> NoReturn:
    """For a child to call: end at once, and take along whatever it started."""
    with suppress(psutil.Error):
        for descendant in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()
    os._exit(status)
