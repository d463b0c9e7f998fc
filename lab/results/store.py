"""Writing a results folder, so that it opens whenever the writer is stopped.

Rows are appended as runs finish. A save replaces all the files or none.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from lab.files.writing import put, undo, whole_version, write_together
from lab.results import manifest as manifests
from lab.results.folder import UNFINISHED, Results, open_results
from lab.results.manifest import Manifest
from lab.results.records import Failure, History, Result, Run
from lab.results.summary import summarise
from lab.results.tables import FAILURES, HISTORIES, RUNS, SUMMARY, Layout
from lab.study.study import RunKey
from problems.errors import InputError

LOCK = ".lock"
DATA_FILES = (manifests.FILE, RUNS.file, SUMMARY.file, HISTORIES.file, FAILURES.file)
_SECONDS_BETWEEN_SYNCS = 10.0  # what a power cut can cost; a killed process loses nothing appended


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Be the only process that writes to `folder`, which is created if need be. May be nested."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # The system drops this lock when its process dies, so it is never left behind.
        lock = FileLock(folder.resolve() / LOCK, is_singleton=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"another heurlab process is writing to {folder}. Wait for it to end, or use another folder."
        ) from None
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    try:
        undo(folder, (*DATA_FILES, UNFINISHED))
        yield
    finally:
        lock.release()


class Store:
    """The content of a folder in memory. Write only while the folder is `locked`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = Manifest()
        self.runs: dict[RunKey, Run] = {}
        self.histories: dict[RunKey, History] = {}
        self.failures: dict[RunKey, Failure] = {}
        self._synced = time.monotonic()
        if (whole_version(folder) / manifests.FILE).exists():
            self._load(open_results(folder))
            return
        for name in (*DATA_FILES, "report/report.tex", "report/__init__.py"):
            if (whole_version(folder) / name).exists():
                raise InputError(
                    f"{folder} holds a {name} but no {manifests.FILE}, so it is not a results folder and "
                    "nothing in it was touched. Choose another folder."
                )

    def _load(self, results: Results) -> None:
        if results.foreign_columns:
            raise InputError(
                f"{self.folder / RUNS.file} has the added column {results.foreign_columns[0]!r}, which "
                "would be lost. Keep your columns in a copy of the file, or use another folder."
            )
        self.manifest = results.manifest
        for run in results.rows:
            if self.runs.setdefault(run.key, run) is not run:
                raise InputError(f"{self.folder / RUNS.file} has two rows for {run.key}. Delete one.")
        self.histories = dict(results.history_rows)
        self.failures = {failure.key: failure for failure in results.failures}

    def discard(self, keys: Iterable[RunKey]) -> None:
        """Forget runs, in memory until the next `save`."""
        for key in list(keys):
            for rows in (self.runs, self.histories, self.failures):
                rows.pop(key, None)

    def add(self, results: Sequence[Result]) -> None:
        """Take in results, in memory until the next `save`."""
        for result in results:
            if isinstance(result, Failure):
                self.failures[result.key] = result
            else:
                key = result[0].key
                self.runs[key], self.histories[key] = result

    def append(self, results: Sequence[Result]) -> None:
        """Take in results, and put them on disk now."""
        self.add(results)
        finished = [result for result in results if not isinstance(result, Failure)]
        sync = bool(results) and time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS
        # Histories go first: a run counts as done once it has its row in runs.csv.
        batches: list[tuple[Layout[Any], list[Any]]] = [
            (HISTORIES, [history for _, history in finished]),
            (RUNS, [run for run, _ in finished]),
            (FAILURES, [result for result in results if isinstance(result, Failure)]),
        ]
        for table, rows in batches:
            if rows:
                put(self.folder / table.file, "ab", "".join(map(table.line, rows)), sync=sync)
        if sync:
            self._synced = time.monotonic()

    def save(self, *, finished: bool = True) -> None:
        """Write every file anew, in the study's order. If one cannot be written, none changes.

        Rows may be appended after a save that is not `finished`.
        """
        place = {cell.key: index for index, cell in enumerate(self.manifest.study.cells)}
        for key in self.runs:
            if key[:3] not in place:
                place[key.cell] = len(place)

        def ordered(rows: dict[RunKey, Any]) -> list[Any]:
            return sorted(rows.values(), key=lambda row: (place.get(row[:3], len(place)), row.run))

        runs = ordered(self.runs)
        failures = [row for row in ordered(self.failures) if row.key not in self.runs]
        write_together(
            self.folder,
            {
                manifests.FILE: self.manifest.to_json(),
                HISTORIES.file: HISTORIES.blocks(
                    [self.histories[k] for r in runs if (k := r.key) in self.histories]
                ),
                RUNS.file: RUNS.blocks(runs),
                SUMMARY.file: SUMMARY.blocks(summarise(runs, self.manifest.imports)),
                FAILURES.file: FAILURES.blocks(failures) if failures or not finished else None,
                UNFINISHED: None if finished else "",
            },
        )
