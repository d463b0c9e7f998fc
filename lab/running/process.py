"""A worker process, seen from outside: started, watched, and replaced when it dies or overruns.

A library's pool cannot end one run at its time limit or tell which run killed a worker, and inside a
Dask worker it cannot start processes at all. So a worker is a plain subprocess on two pipes, which
also means that the user's main script is never imported again.
"""

import json
import os
import pickle
import threading
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace

from lab.own_code.child import Child, python_command
from lab.results.records import Failure, History, Result, Run
from lab.running.jobs import Job, Setup
from lab.study.study import RunKey

_ATTEMPTS_TO_START = 3
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class WorkerProcess:
    """One thread at a time may `run` jobs; any thread may `close` it."""

    def __init__(self, idle_seconds: float | None = None) -> None:
        self._idle_seconds = idle_seconds  # after which the process leaves, until it is needed again
        self._process: Child | None = None
        self._setup: Setup | None = None  # what the process has been told
        self._guard = threading.Lock()
        self._closed = False
        self._ready = False
        self._overran = False

    def start(self) -> None:
        """Let the process begin its imports. `run` does this if need be."""
        with self._guard:
            if self._closed or (self._process and self._process.poll() is None):
                return
            self._process = Child(
                python_command("lab.running.worker", self._idle_seconds),
                env={**_ONE_THREAD, **os.environ, "PYTHONHASHSEED": "0"},
                bufsize=-1,
            )
            self._setup, self._ready = None, False

    def run(self, setup: Setup, job: Job) -> Iterator[list[Result]]:
        """Results as they come: one for each of the job's runs, whatever happens to the process."""
        left = deque(job.keys)
        suspect: RunKey | None = None
        false_starts = 0
        while not self._closed:
            self.start()
            if (yield from self._converse(setup, replace(job, keys=list(left)), left)):
                return
            status = self._reap()
            if not self._ready:
                false_starts += 1
                if false_starts == _ATTEMPTS_TO_START and not self._closed:
                    raise ChildProcessError(f"a worker process could not start ({status})")
            elif self._closed or not left:
                return
            elif self._overran:
                yield [
                    _failure(setup, left.popleft(), f"over the time limit of {setup.study.time_limit:g} s")
                ]
            elif job.watched and left[0] == suspect:
                yield [_failure(setup, left.popleft(), f"its process died twice ({status})")]
            else:  # it may have been killed from outside, so the run gets another chance
                suspect = left[0] if job.watched else None
                job = replace(job, watched=True)

    def _converse(self, setup: Setup, job: Job, left: deque[RunKey]) -> Generator[list[Result], None, bool]:
        """Hand over the job, and yield its results. Returns whether the process lived to finish it."""
        process = self._process
        if process is None:
            return False
        self._overran = False
        timer = None
        try:
            if self._setup is None:
                pickle.dump(setup, process.stdin)
                self._setup = setup
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            for line in process.stdout:
                if timer:
                    timer.cancel()
                    timer.join()
                event, rows = json.loads(line)
                self._ready = True
                limit = setup.study.time_limit
                if event == "started" and limit and not setup.study.is_built_in(*left[0][:2]):
                    timer = threading.Timer(limit, self._overrun, [process])
                    timer.daemon = True
                    timer.start()
                if self._overran:
                    break
                if rows:
                    for _ in rows:
                        left.popleft()
                    yield [
                        (Run(*row[0]), History(*row[1])) if len(row) == 2 else Failure(*row) for row in rows
                    ]
                if event == "done":
                    return True
        except (OSError, ValueError):
            pass  # a broken pipe, or half a line from a process that died
        finally:
            if timer:
                timer.cancel()
        return False

    def _overrun(self, process: Child) -> None:
        self._overran = True
        process.end()

    def _reap(self) -> str:
        with self._guard:
            process, self._process = self._process, None
        if process is None:
            return "closed"
        process.status_within(0 if self._closed else 1)  # its own, if it is on its way out
        process.end()
        for pipe in (process.stdin, process.stdout):
            with suppress(OSError):
                pipe.close()
        status = process.returncode
        return f"signal {-status}" if status < 0 else f"exit status {status}"

    def close(self) -> None:
        """End the process and whatever it started, now."""
        self._closed = True
        self._reap()


def _failure(setup: Setup, key: RunKey, error: str) -> Failure:
    from lab.core.run import run_seed

    return Failure(*key, run_seed(setup.study.seed, *key), error)
