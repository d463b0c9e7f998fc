"""Replay built-in runs from their seeds, and compare them with the stored ones bit for bit."""

import random
import threading
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import astuple
from time import monotonic

import numpy as np

from lab import algorithms
from lab.results import histories
from lab.results.records import Failure, History, Result, Run
from lab.results.tables import parse_point
from lab.running.cost import CostModel
from lab.running.execution import LocalPool, available_cores
from lab.running.jobs import Job, Setup
from lab.running.process import WorkerProcess
from lab.study.study import RunKey, Study
from lab.verifying.findings import Check, Standing, Verification
from lab.verifying.rounding import is_rounding
from lab.verifying.rows import Stored
from lab.verifying.settings import Settings
from problems import catalog

Progress = Callable[[int, int], None]

_NOT_WORTH_A_PROCESS = 2.0  # seconds


def draw(stored: Stored, sample: int | None) -> tuple[list[RunKey], list[RunKey]]:
    """The built-in runs and the student's own to replay, at most `sample` of each.

    The order comes from the operating system, so nobody can know which runs a sample or a time limit spares.
    """
    study = stored.results.study
    keys = [key for key in stored.rows if key not in stored.faulty]
    random.SystemRandom().shuffle(keys)
    built_in = {cell.key for cell in study.cells if study.is_built_in(cell.algorithm, cell.problem)}
    return [key for key in keys if key[:3] in built_in][:sample], [
        key for key in keys if key[:3] not in built_in
    ][:sample]


def replay_built_in(
    stored: Stored, keys: list[RunKey], settings: Settings, found: Verification, progress: Progress | None
) -> None:
    study = stored.results.study
    workers = settings.workers or available_cores()
    model = CostModel(study)
    if excess := _excess(stored, keys, model, settings.time_limit):
        found.fail(
            Check.BUDGET, f"The study is too large to replay: {excess}. Raise --time-limit to try anyway."
        )
        return
    unportable: Counter[str] = Counter()
    failed: set[RunKey] = set()
    done, earlier = 0, len(found.failed)
    deadline = monotonic() + settings.time_limit
    setup = Setup(study, stored.results.folder)
    if sum(model.seconds(key.cell) for key in keys) < _NOT_WORTH_A_PROCESS:
        batches = LocalPool(1).results(setup, keys)
    elif workers > 1:
        batches = LocalPool(workers).results(setup, keys)
    else:
        batches = _in_one_process(setup, keys, settings.time_limit)
    with closing(batches):
        for batch in batches:
            for result in batch:
                if isinstance(result, Failure):
                    failed.add(result.key)
                    found.leave(Check.REPLAY, f"its replay failed: {result.error}", result.key)
                elif not (fault := difference(stored, *result)):
                    stored.standings[result[0].key] = Standing.TRUE
                elif is_portable(study, result[0].key):
                    stored.fail(found, *fault, result[0].key)
                else:
                    stored.standings[result[0].key] = Standing.ROUNDING
                    unportable[result[0].algorithm] += 1
            done += len(batch)
            if progress:
                progress(done, len(keys))
            if monotonic() > deadline:
                break
    found.failed[earlier:] = sorted(found.failed[earlier:], key=lambda finding: astuple(finding)[2:])
    found.counts.replayed += done
    for label, count in sorted(unportable.items()):
        found.leave(
            Check.ROUNDING,
            f"{label}: {count:,} runs differ from their replay, but they depend on a library whose "
            "arithmetic is not the same on every machine. Their points hold.",
        )
    decided = stored.faulty | stored.standings.keys() | failed
    spared = [key for key in stored.rows if key not in decided and study.is_built_in(*key[:2])]
    stored.standings |= dict.fromkeys(spared, Standing.SPARED if done else Standing.NOT_RUN)
    if spared:
        cause = "--sample" if done == len(keys) else f"the time limit of {settings.time_limit:,} s"
        found.leave(
            Check.SAMPLE if done else Check.REPLAY,
            f"{len(spared):,} built-in runs were not replayed, because of {cause}.",
        )


def is_portable(study: Study, key: RunKey) -> bool:
    """Whether the run is sure to have the same bits on every machine.

    Compiled Python nearly always has, but its file may work out a constant with the platform's maths, and
    a run with very large whole numbers falls back to plain Python.
    """
    algorithm, problem = study.algorithm(key.algorithm), study.problem(key.problem)
    assert algorithm and problem  # reading study.json has made sure
    if algorithm.code or problem.code:
        return False
    return algorithms.get(algorithm.name).portable and catalog.find(problem.name).portable


def difference(stored: Stored, again: Run, history: History) -> tuple[Check, str] | None:
    """The check that a stored run fails against its replay, and how."""
    key = again.key
    row = stored.rows[key]
    for column in ("best", "evaluations", "iterations"):
        if (claim := getattr(row, column)) != (true := getattr(again, column)):
            return Check.REPLAY, f"{column} is {claim!r}, but its seed gives {true!r}."
    point, true_point = parse_point(row.x), parse_point(again.x)
    if point != true_point and not (key in stored.rounded_points and is_rounding(point[0], true_point[0])):
        return Check.REPLAY, "its point is not the one that its seed gives."
    # Another zlib may pack the same numbers differently, and older runs have no record of diversity.
    claimed = stored.results.history_rows.get(key, history)
    for decode in () if claimed == history else (histories.decode, histories.decode_diversity):
        if len(said := decode(claimed)) and not np.array_equal(said, decode(history), equal_nan=True):
            return Check.HISTORY, "its history is not the one that its seed gives."
    return None


def _excess(stored: Stored, keys: list[RunKey], model: CostModel, limit: int) -> str | None:
    """A run that would take a tenth of the limit, or a hundredth and far more than it claims to have."""
    for key in keys:
        seconds, claimed = model.seconds(key.cell), stored.rows[key].seconds or 0
        if seconds > max(limit / 10, 1) or seconds > max(limit / 100, 1, 100 * claimed):
            return (
                f"one run of {key.cell} may spend {model.evaluations(key.cell) or 0:,} evaluations, "
                f"about {seconds:,.0f} s (runs.csv says {claimed:.3g} s)"
            )
    return None


def _in_one_process(
    setup: Setup, keys: Sequence[RunKey], seconds: float
) -> Generator[list[Result], None, None]:
    """A pool of one works in this process, where a run could not be ended at the time limit."""
    process = WorkerProcess()
    timer = threading.Timer(seconds, process.close)
    timer.start()
    try:
        yield from process.run(setup, Job(keys))
    finally:
        timer.cancel()
        process.close()
