"""`lab.run_study`: what `heurlab run` does, from Python."""

from __future__ import annotations

import inspect
import os
import sys
import tempfile
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lab.files import values
from lab.results.folder import open_results
from lab.running import driver
from lab.study.request import make_request
from lab.study.settings import SETTINGS
from problems.scalars import truth

if TYPE_CHECKING:
    import pandas as pd

_SETTING_OF = {"options" if name == "set" else name: name for name in SETTINGS}


def run_study(
    study: str | os.PathLike[str] | None = None, *, quiet: bool = False, **settings: Any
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
    _SIGNATURE.bind(**settings)  # an unknown argument is a TypeError, as for any function
    given = {_SETTING_OF[name]: value for name, value in settings.items()}
    request = make_request(None if study is None else values.path("study", study), given)
    quiet = truth("quiet", quiet)

    def notify(text: str) -> None:
        if not quiet:
            print(text, file=sys.stderr)

    with tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
        folder = request.out or Path(scratch)
        wanted, _, failures = driver.fulfil(request, folder, notify, quiet=quiet)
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


# So that help() and a notebook's completion show the settings by name.
_study, _quiet, _ = inspect.signature(run_study).parameters.values()
_keywords = [inspect.Parameter(name, _quiet.kind, default=None) for name in _SETTING_OF]
_SIGNATURE = run_study.__signature__ = inspect.Signature([_study, *_keywords, _quiet])  # type: ignore[attr-defined]
