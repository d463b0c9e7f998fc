"""The inside of the confined process: runs a student's code, and writes one line of JSON for each step."""

import json
import pickle
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from lab.core import machine_code
from lab.own_code.plugins import describe_error
from lab.results.records import Failure
from lab.running.execution import build_commands
from lab.running.runner import Runner
from lab.study.study import RunKey
from lab.verifying.confined import end_with_parent
from problems.errors import NotInstalledError

_MOST_FAILURES = 3


def main() -> None:
    end_with_parent()
    study, folder, keys, points, seconds = pickle.loads(Path("request").read_bytes())
    runner = Runner(study, folder)
    # The clock for one step starts with the file of events, so our own compiling comes before it.
    machine_code.shared_layer()
    for label in {key.algorithm for key in keys if study.algorithm(key.algorithm).code is None}:
        runner.algorithm(label).prepare()
    for name, dimension in {key[1:3] for key in keys if study.problem(key.problem).code is None}:
        runner.problem(name, dimension).prepare()
    with Path("events").open("w", encoding="utf-8") as events:

        def tell(event: str, content: object = None) -> None:
            print(json.dumps([event, content]), file=events, flush=True)

        try:
            build_commands(study, folder, {key.algorithm for key in keys})
            tell("built")
            for key, point in points:
                tell("value", float(runner.problem(key.problem, key.dimension)(np.array(point))))
            _replay(runner, keys, time.monotonic() + seconds, tell)
        except (Exception, SystemExit) as error:
            _tell_cause(error, tell)
            tell("error", describe_error(error))
        tell("done")


def _tell_cause(error: BaseException | None, tell: Callable[..., None]) -> None:
    if isinstance(error, ModuleNotFoundError | NotInstalledError):
        tell("lacking")
    elif error:
        _tell_cause(error.__context__, tell)


def _replay(runner: Runner, keys: list[RunKey], deadline: float, tell: Callable[..., None]) -> None:
    failures, repeated = 0, False
    for key in keys:
        result = runner.result(key, partial(_tell_cause, tell=tell))
        tell("result", result)
        if isinstance(result, Failure):
            failures += 1
        elif not repeated:
            again, repeated = runner.result(key), True
            alike = not isinstance(again, Failure) and (again[0].x, again[1]) == (result[0].x, result[1])
            tell("repeats" if alike else "varies")
        if failures == _MOST_FAILURES or time.monotonic() > deadline:
            return
