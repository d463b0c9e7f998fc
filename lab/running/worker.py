"""The inside of a worker process: pickled jobs come in on stdin, and lines of JSON go out on stdout."""

import json
import os
import pickle
import queue
import threading
import time
from contextlib import suppress
from typing import IO, Any

from lab.own_code.child import leave, private_input
from lab.results.records import Result
from lab.running.jobs import Job, Setup
from lab.running.runner import Runner

_SECONDS_BETWEEN_REPORTS = 0.25


def main(idle_seconds: float | None) -> None:
    # Users' code may print, or read its input, without touching the two channels.
    incoming, outgoing = private_input(), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, messages), daemon=True).start()
    setup: Setup = messages.get()
    objects = {digest: pickle.loads(pickled) for digest, pickled in setup.objects.items()}
    runner = Runner(setup.study, setup.folder, objects)
    with suppress(queue.Empty, BrokenPipeError):
        _send(outgoing, "ready")
        while True:
            _do(messages.get(timeout=idle_seconds), runner, outgoing)
    leave(0)


def _listen(incoming: IO[bytes], messages: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            messages.put(pickle.load(incoming))
    finally:
        leave(0)  # the parent is done, or was killed


def _do(job: Job, runner: Runner, outgoing: IO[bytes]) -> None:
    if job.compile:
        name, dimension = job.compile
        with suppress(Exception):  # each run will meet the error again, and record it
            (runner.algorithm(name) if dimension is None else runner.problem(name, dimension)).prepare()
    results: list[Result] = []
    reported = time.monotonic()
    for key in job.keys:
        if job.watched:
            with suppress(Exception):
                runner.prepare(key)
            _send(outgoing, "started")
        results.append(runner.result(key))
        if job.watched or time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
            _send(outgoing, "results", results)
            results, reported = [], time.monotonic()
    _send(outgoing, "done", results)


def _send(outgoing: IO[bytes], event: str, results: list[Result] | None = None) -> None:
    outgoing.write(json.dumps([event, results or []]).encode("ascii") + b"\n")
    outgoing.flush()
