"""`lab.run_study`: what `heurlab run` does, from Python."""

from __future__ import annotations

import os
import sys
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lab.files import values
from lab.results.folder import open_results
from lab.results.store import Store, locked
from lab.running import driver
from lab.study.limits import MAX_WORKERS
from lab.study.planning import plan
from lab.study.request import make_request
from problems.checks import truth

if TYPE_CHECKING:
    import pandas as pd


def run_study(
    study: str | os.PathLike[str] | None = None,
    *,
    preset: str | None = None,
    algorithms: str | Sequence[Any] | None = None,
    problems: str | Sequence[Any] | None = None,
    dimensions: int | Sequence[int] | None = None,
    runs: int | None = None,
    population: int | None = None,
    iterations: int | None = None,
    evaluations: int | str | None = None,
    seed: int | None = None,
    shift: bool | None = None,
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    out: str | os.PathLike[str] | None = None,
    replace: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Run a study on all cores, and return one row a run, with the columns of `runs.csv`.

    The arguments are the flags of `heurlab run`, and override the `study` file. `options` is `--set`:
    `{"soma": {"prt": 0.3}}`. The lists may also hold functions and `problems.Problem` objects. With
    `out`, results are kept there and resumed; `heurlab report` makes their report. Runs that fail have
    no row: they raise one warning and are listed in `frame.attrs["failures"]`. Bad input is a ValueError.

    >>> frame = run_study(algorithms="de", problems="sphere", dimensions=2, runs=3, workers=1, quiet=True)
    >>> frame["run"].tolist(), frame["evaluations"].tolist()
    ([1, 2, 3], [5050, 5050, 5050])
    """
    settings = {
        "preset": preset, "algorithms": algorithms, "problems": problems, "dimensions": dimensions,
        "runs": runs, "population": population, "iterations": iterations, "evaluations": evaluations,
        "seed": seed, "shift": shift, "set": options, "time_limit": time_limit, "out": out,
    }  # fmt: skip
    request = make_request(None if study is None else values.path("study", study), settings)
    replace, quiet = truth("replace", replace), truth("quiet", quiet)
    scheduler = None if scheduler is None else values.text("scheduler", scheduler)
    workers = None if workers is None else values.whole("workers", workers, 1, MAX_WORKERS)

    def notify(text: str) -> None:
        if not quiet:
            print(text, file=sys.stderr)

    with ExitStack() as stack:
        folder = request.out or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="heurlab-")))
        planned = plan(request, folder)
        wanted = planned.study
        backend = stack.enter_context(closing(driver.open_backend(workers, scheduler, notify)))
        with locked(folder):
            store = Store(folder)
            work = driver.survey(store, wanted, replace_stale=replace)
            for note in (*planned.notes, *work.notes):
                notify(note)
            failures = driver.carry_out(store, work, planned, backend, notify, quiet=quiet)
            results = open_results(folder)
    asked = set(wanted.run_keys())
    frame = results.runs.loc[[row.key in asked for row in results.rows]].reset_index(drop=True)
    frame.attrs["failures"] = [failure._asdict() for failure in failures]
    if failures:
        first = f"{failures[0].key}: {failures[0].error}"
        warnings.warn(
            f"{len(failures):,} of {len(asked):,} runs failed. {first}", RuntimeWarning, stacklevel=2
        )
    return frame
