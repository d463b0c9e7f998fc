"""Make runs of a student's code again in confined processes. The comparing is done outside them."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from lab.core import machine_code
from lab.results.records import Failure, History, Run
from lab.running.execution import build_commands
from lab.running.runner import Runner
from lab.study.study import RunKey, Study
from lab.verifying.confinement import Tell, Transcript, confined_events, tell_if_lacking
from lab.verifying.settings import Settings

# Entered around each run, inside the confined process. What it collects is reported as observed.
Guard = Callable[[RunKey], AbstractContextManager[list[str]]]

_MOST_FAILURES = 3
_RESULT: TypeAdapter[tuple[Run, History] | Failure] = TypeAdapter(tuple[Run, History] | Failure)
_VALUE: TypeAdapter[tuple[RunKey, float, float]] = TypeAdapter(tuple[RunKey, float, float])


@dataclass
class Replayed:
    transcripts: list[Transcript]
    results: list[tuple[Run, History]] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    values: dict[RunKey, tuple[float, float]] = field(default_factory=dict)  # of each point, asked twice
    observed: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Replayer:
    study: Study
    root: Path
    folder: Path
    settings: Settings
    guard: Guard | None = None

    def replay(
        self,
        keys: Sequence[RunKey],
        seconds: float,
        *,
        points: Sequence[tuple[RunKey, Sequence[float]]] = (),
        workers: int = 1,
        hash_seed: int = 0,
    ) -> Replayed:
        """Evaluate the points, and make as many of the runs as the time allows, in their order."""

        def do_share(index: int) -> Transcript:
            job = _Job(
                without_digests(self.study),
                self.folder.relative_to(self.root),
                keys[index::workers],
                points[index::workers],
                seconds,
                self.guard,
            )
            return confined_events(job, self.root, self.folder, self.settings, seconds, hash_seed)

        pool = ThreadPoolExecutor(workers)
        try:  # the first share stays in this thread, where Ctrl-C reaches it
            others = pool.map(do_share, range(1, workers))
            replayed = Replayed([do_share(0), *others])
        finally:
            pool.shutdown(wait=False)
        for transcript in replayed.transcripts:
            with suppress(ValueError):  # the student's code can write to the same file
                _gather(transcript, replayed)
        return replayed


def _gather(transcript: Transcript, replayed: Replayed) -> None:
    replayed.observed += map(str, transcript.contents("observed"))
    for key, first, second in map(_VALUE.validate_python, transcript.contents("value")):
        replayed.values[key] = (first, second)
    for result in map(_RESULT.validate_python, transcript.contents("result")):
        if isinstance(result, Failure):
            replayed.failures.append(result)
        else:
            replayed.results.append(result)


def without_digests(study: Study) -> Study:
    """A source that was edited after its runs, if only to add comments, is still worth a replay."""

    def bare(entry: Any) -> Any:
        return replace(entry, code=replace(entry.code, digests={})) if entry.code else entry

    return replace(
        study, algorithms=tuple(map(bare, study.algorithms)), problems=tuple(map(bare, study.problems))
    )


@dataclass(frozen=True)
class _Job:
    study: Study
    folder: Path  # from the root of the copy
    keys: Sequence[RunKey]
    points: Sequence[tuple[RunKey, Sequence[float]]]
    seconds: float
    guard: Guard | None

    def __call__(self, root: Path, tell: Tell) -> None:
        runner = Runner(self.study, root / self.folder)
        # The limit on one step begins with the first event, so building and compiling come before it.
        self._prepare(runner, root / self.folder)
        tell("ready", None)
        self._make_runs(runner, time.monotonic() + self.seconds, tell)
        # After the runs, so that an objective with a state of its own meets them as it met the student's.
        for key, point in self.points:
            problem = runner.problem(key.problem, key.dimension)
            tell("value", (key, *(float(problem(np.array(point))) for _ in range(2))))

    def _prepare(self, runner: Runner, folder: Path) -> None:
        machine_code.shared_layer()
        build_commands(self.study, folder, {key.algorithm for key in self.keys})
        for key in {key.cell: key for key in self.keys}.values():
            runner.prepare(key)

    def _make_runs(self, runner: Runner, deadline: float, tell: Tell) -> None:
        failures = 0
        for key in self.keys:
            with self.guard(key) if self.guard else nullcontext([]) as observed:
                result = runner.result(key, partial(tell_if_lacking, tell=tell))
            for text in dict.fromkeys(observed):
                tell("observed", text)
            tell("result", result)
            failures += isinstance(result, Failure)
            if failures == _MOST_FAILURES or time.monotonic() > deadline:
                return
