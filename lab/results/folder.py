"""Reading a results folder. This never runs a user's code and never writes."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from lab.files.writing import whole_version
from lab.results.histories import decode
from lab.results.manifest import Manifest, read_manifest
from lab.results.records import Failure, History, ImportRecord, Run, Summary
from lab.results.summary import summarise
from lab.results.tables import FAILURES, HISTORIES, RUNS, SUMMARY
from lab.study.study import RunKey, Side, Study

if TYPE_CHECKING:
    import pandas as pd

UNFINISHED = ".unfinished"  # present while rows are being appended, and after a process died doing so

_RUN_TYPES = {
    "dimension": "int64", "run": "int64", "seed": "Int64", "best": "float64", "evaluations": "Int64",
    "iterations": "Int64", "seconds": "float64", "feasible": "boolean", "imported": "int64",
}  # fmt: skip


@dataclass(frozen=True)
class Results:
    """A results folder. `rows` and `summaries` are plain records; `runs` is a DataFrame."""

    folder: Path
    manifest: Manifest
    rows: list[Run]  # as in the file: duplicates and rows outside the study are left for `verify` to find
    failures: list[Failure]  # of runs that have no result
    unfinished: bool  # the writer is at work or was killed, so summary.csv may be behind
    resaved: list[str]  # signs that another program wrote runs.csv, such as "semicolons"
    foreign_columns: list[str]

    @property
    def study(self) -> Study:
        return self.manifest.study

    @property
    def imports(self) -> tuple[ImportRecord, ...]:
        return self.manifest.imports

    @cached_property
    def sides(self) -> dict[str, Side]:
        """Every algorithm label, the study's and then the imported, with its side of the comparison."""
        imported = {label: record.side for record in self.imports for label in record.algorithms}
        return {entry.label: entry.side for entry in self.study.algorithms} | imported

    @cached_property
    def missing(self) -> list[RunKey]:
        """Planned runs with neither a result nor a recorded failure."""
        present = {row.key for row in self.rows if not row.imported} | {row.key for row in self.failures}
        return [key for key in self.study.run_keys() if key not in present]

    @cached_property
    def summaries(self) -> list[Summary]:
        """Computed from the runs, plus the cells that were imported without runs."""
        return summarise(self.rows, self.imports)

    def stored_summaries(self) -> list[Summary]:
        """What summary.csv says, which ought to equal `summaries`."""
        return SUMMARY.read(whole_version(self.folder)).rows

    @cached_property
    def runs(self) -> pd.DataFrame:
        """The columns of runs.csv. `x` is text; counts that may be unknown are nullable integers."""
        import pandas as pd

        return (
            pd.DataFrame(self.rows, columns=list(RUNS.columns), dtype=object)
            .astype(_RUN_TYPES)
            .infer_objects()
        )

    @cached_property
    def history_rows(self) -> dict[RunKey, History]:
        done = {row.key for row in self.rows}
        rows = HISTORIES.read(whole_version(self.folder), unfinished=self.unfinished).rows
        return {key: row for row in rows if (key := row.key) in done}

    @cached_property
    def histories(self) -> dict[RunKey, NDArray[np.float64]]:
        """(evaluations, best so far) pairs by (label, problem, dimension, run), for runs that have them."""
        return {key: decode(row) for key, row in self.history_rows.items()}


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Open a folder, or raise an InputError that names what is wrong with it."""
    folder = Path(folder)
    source = whole_version(folder)
    manifest = read_manifest(source)
    unfinished = (source / UNFINISHED).exists()
    runs = RUNS.read(source, unfinished=unfinished)
    # A run that is being made again has its old row until the next save, and the later one counts.
    rows = list({row.key: row for row in runs.rows}.values()) if unfinished else runs.rows
    done = {row.key for row in rows}
    failed = {row.key: row for row in FAILURES.read(source, unfinished=unfinished).rows}
    # An import that was cut off between the manifest and its rows did not happen.
    numbers = {row.imported for row in runs.rows}
    imports = tuple(record for record in manifest.imports if not record.runs or record.number in numbers)
    return Results(
        folder,
        replace(manifest, imports=imports),
        rows,
        [row for key, row in failed.items() if key not in done],
        unfinished,
        runs.resaved,
        runs.foreign_columns,
    )
