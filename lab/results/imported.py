"""Adding outside results to a folder, whole or not at all."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lab.results.histories import encode, on_checkpoints
from lab.results.manifest import current_versions
from lab.results.records import ImportRecord, Run, Summary
from lab.results.store import Store, locked
from lab.study.limits import MAX_RUNS
from lab.study.study import CellKey, RunKey
from problems.errors import InputError


@dataclass(frozen=True)
class Batch:
    """What one file gave, with any offset already added. Names are single lines without outer spaces."""

    record: ImportRecord
    runs: Sequence[Run] = ()
    summaries: Sequence[Summary] = ()  # cells without runs
    histories: Mapping[RunKey, NDArray[np.float64]] = field(default_factory=dict)  # (evaluations, best)


def add_imports(folder: Path, batches: Sequence[Batch], *, overwrite: bool = False) -> list[ImportRecord]:
    """Store the batches, creating the folder if need be, and return each one's record.

    A record counts only what was new: a run or summary that is there already adds nothing, and a batch
    with nothing new gets the number 0. One that differs is an InputError, unless `overwrite` is set,
    which first drops what was imported earlier for the same cells. To decide on names from what the
    folder holds, wrap `open_results` and this call in `store.locked(folder)`.
    """
    with locked(folder):
        store = Store(folder)
        # A row of a later import must never pass for one of a record that is being dropped.
        number = max((record.number for record in store.manifest.imports), default=0)
        if overwrite:
            cells = {run.key.cell for batch in batches for run in batch.runs}
            _drop(store, cells | {summary.key for batch in batches for summary in batch.summaries})
        records = []
        for batch in batches:
            records.append(_add(store, batch, number + 1))
            number = max(number, records[-1].number)
        if len(store.runs) > MAX_RUNS:
            raise InputError(f"a folder holds at most {MAX_RUNS:,} runs. Import into another folder.")
        if any(record.number for record in records):
            store.manifest = replace(store.manifest, versions=store.manifest.versions or current_versions())
            store.save()
        return records


def _add(store: Store, batch: Batch, number: int) -> ImportRecord:
    file = batch.record.file
    rows: list[Run | Summary] = [*batch.runs, *batch.summaries]
    for label in dict.fromkeys(row.algorithm for row in rows):
        if store.manifest.study.algorithm(label):
            raise InputError(
                f"{file}: the study in {store.folder} has its own runs of {label!r}, which imported ones "
                "cannot join. Import them under another name, with --algorithm."
            )
    summarised = {summary.key: summary for record in store.manifest.imports for summary in record.summaries}
    runs = []
    for run in batch.runs:
        earlier = store.runs.get(run.key)
        if run.key.cell in summarised or (earlier and repr(float(earlier.best)) != repr(float(run.best))):
            raise _clash(file, run.key.cell)
        if earlier is None:
            store.runs[run.key] = run._replace(imported=number)
            runs.append(run)
    with_runs = {key.cell for key in store.runs} if batch.summaries else set()
    summaries = []
    for summary in batch.summaries:
        if summary.key in with_runs or summarised.get(summary.key, summary) != summary:
            raise _clash(file, summary.key)
        if summary.key not in summarised:
            summarised[summary.key] = summary
            summaries.append(summary)
    for key in (run.key for run in runs if run.key in batch.histories):
        store.histories[key] = encode(key, on_checkpoints(batch.histories[key]))
    labels = tuple(dict.fromkeys([run.algorithm for run in runs] + [row.algorithm for row in summaries]))
    record = replace(
        batch.record,
        number=number if labels else 0,
        algorithms=labels,
        runs=len(runs),
        summaries=tuple(summaries),
    )
    if labels:
        store.manifest = replace(store.manifest, imports=(*store.manifest.imports, record))
    return record


def _drop(store: Store, cells: set[CellKey]) -> None:
    store.discard(key for key, run in store.runs.items() if run.imported and key.cell in cells)
    counts = Counter(run.imported for run in store.runs.values())
    in_use = {(run.imported, run.algorithm) for run in store.runs.values()}
    records = []
    for record in store.manifest.imports:
        summaries = tuple(summary for summary in record.summaries if summary.key not in cells)
        in_use.update((record.number, summary.algorithm) for summary in summaries)
        labels = tuple(label for label in record.algorithms if (record.number, label) in in_use)
        if labels:
            records.append(
                replace(record, algorithms=labels, runs=counts[record.number], summaries=summaries)
            )
    store.manifest = replace(store.manifest, imports=tuple(records))


def _clash(file: str, cell: CellKey) -> InputError:
    return InputError(
        f"{file}: other results for {cell} are imported already. Import these under another name, with "
        "--algorithm, or in their place, with --replace."
    )
