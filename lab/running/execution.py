"""Making many runs on this machine's cores."""

import os
import queue
import threading
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Protocol

from lab.own_code import sources
from lab.results.records import Result
from lab.running.jobs import Setup, compile_jobs, run_jobs
from lab.running.process import WorkerProcess
from lab.study.study import RunKey, Study

_LONGEST_JOB = 0.5  # seconds


class Backend(Protocol):
    """Where runs are made."""

    def results(self, setup: Setup, keys: Sequence[RunKey]) -> Generator[list[Result], None, None]:
        """One result for each key, in batches as they finish. An empty batch is a sign of life."""

    def close(self) -> None: ...


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool:
    """Worker processes, each served by a thread that feeds it jobs from a common queue."""

    def __init__(self, workers: int | None = None) -> None:
        self.workers = workers or available_cores()

    def results(self, setup: Setup, keys: Sequence[RunKey]) -> Generator[list[Result], None, None]:
        jobs = run_jobs(setup.study, keys, self.workers, _LONGEST_JOB)
        if self.workers == 1 and not any(job.watched for job in jobs):
            from lab.running.runner import Runner

            runner = Runner(setup.study, setup.folder)
            yield from ([runner.result(key)] for job in jobs for key in job.keys)
            return
        processes = [WorkerProcess() for _ in range(min(self.workers, len(jobs)))]
        jobs[:0] = compile_jobs(setup.study, keys) if len(processes) > 1 else ()
        waiting = iter(jobs)  # a list's iterator hands each job to one thread
        finished: queue.SimpleQueue[list[Result] | BaseException | None] = queue.SimpleQueue()

        def serve(process: WorkerProcess) -> None:
            try:
                for job in waiting:
                    for batch in process.run(setup, job):
                        finished.put(batch)
            except BaseException as error:
                finished.put(error)
            finished.put(None)

        try:
            for process in processes:
                threading.Thread(target=serve, args=(process,), daemon=True).start()
            busy = len(processes)
            while busy:
                try:
                    item = finished.get(timeout=0.25)  # on Windows, Ctrl-C cannot end an endless wait
                except queue.Empty:
                    item = []
                if isinstance(item, BaseException):
                    raise item
                if item is None:
                    busy -= 1
                else:
                    yield item
        finally:
            jobs.clear()
            for process in processes:
                process.close()

    def close(self) -> None:
        """Nothing outlives `results`."""


def build_commands(study: Study, folder: Path, labels: set[str]) -> None:
    """Make sure that these algorithms' programs exist, running each build step once."""
    built = set()
    for code in (entry.code for entry in study.algorithms if entry.label in labels):
        if code and code.kind == "command":
            from lab.own_code.program import build_program, find_program

            home = sources.home(code, folder)
            if code.build and (code.build, home) not in built:
                build_program(code.build, home)
                built.add((code.build, home))
            find_program(code.command, home)
