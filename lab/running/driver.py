"""Bringing a results folder up to a study: what is stored is kept, and what is missing is run."""

import io
import itertools
import time
import zipfile
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from lab.core.run import run_seed
from lab.files.writing import write_file
from lab.own_code import sources
from lab.results import histories
from lab.results.manifest import current_machine, current_versions, made_here
from lab.results.records import Failure, Result
from lab.results.store import DATA_FILES, Store, locked
from lab.running.accounts import count, estimate, opening
from lab.running.execution import Backend, LocalPool, available_cores, build_commands
from lab.running.jobs import Setup, in_rounds
from lab.running.progress import Progress, duration
from lab.study.limits import find_fault
from lab.study.merging import Stale, as_it_ran, find_stale, merge
from lab.study.planning import Plan, plan
from lab.study.settings import Request
from lab.study.study import RunKey, Study
from problems.errors import InputError

Notify = Callable[[str], None]

_SECONDS_BETWEEN_WRITES = 0.1


@dataclass(frozen=True)
class Work:
    """What a request means for a folder."""

    wanted: Study  # the request, as it is to run in this folder
    study: Study  # the folder's, with the request merged in
    missing: list[RunKey]  # of the request
    stale: Stale
    failed: set[RunKey]  # earlier failures outside the request; those within it get another try


def fulfil(
    request: Request, folder: Path, notify: Notify, *, quiet: bool = False
) -> tuple[Study, Store, list[Failure]]:
    """Make the runs that the folder lacks. Returns the study, the folder's content and what failed."""
    started = time.monotonic()
    planned = plan(request, folder)
    with closing(_open_backend(request.workers, request.scheduler, notify)) as backend, locked(folder):
        store = Store(folder)
        work = _survey(store, planned, notify, replace_stale=request.replace)
        if stored := planned.study.total_runs - len(work.missing):
            notify(f"Already in {folder}: {count(stored, 'run')}. Left to do: {len(work.missing):,}.")
        try:
            failures = _carry_out(store, work, planned, backend, notify, quiet=quiet)
        except (KeyboardInterrupt, OSError):
            notify(f"Stopped. The finished runs are in {folder}, and the same command resumes.")
            raise
    if work.missing:
        made = count(len(work.missing) - len(failures), "run")
        notify(f"Made {made} in {duration(time.monotonic() - started)}.")
    return planned.study, store, failures


def rehearse(request: Request, folder: Path, notify: Notify, *, with_report: bool) -> list[str]:
    """Lines on what `fulfil` would have to do. Nothing is written."""
    planned, store = plan(request, folder), Store(folder)
    work = _survey(store, planned, notify, replace_stale=request.replace)
    store.discard(work.stale.keys)
    workers = request.workers or available_cores()
    return list(
        estimate(planned.study, work.missing, list(store.runs.values()), workers, with_report=with_report)
    )


def _open_backend(workers: int | None, scheduler: str | None, notify: Notify) -> Backend:
    if scheduler is None:
        return LocalPool(workers)
    if workers is not None:
        raise InputError("workers and a scheduler exclude each other: a cluster brings its own workers.")
    from lab.running.cluster import Cluster

    return Cluster(scheduler, notify)


def _survey(store: Store, planned: Plan, notify: Notify, *, replace_stale: bool) -> Work:
    """Compare the request with what is stored, and announce it. Changes nothing on the disk."""
    stored, wanted, folder = store.manifest.study, planned.study, store.folder
    for label in (label for record in store.manifest.imports for label in record.algorithms):
        if wanted.algorithm(label):
            raise InputError(
                f"{folder} holds imported results called {label!r}, which new runs cannot join. Give the "
                f"algorithm a label, as in --algorithms new-{label}={label}, or use another folder."
            )
    done = [key for key, run in store.runs.items() if not run.imported]
    stale = find_stale(stored, done, wanted)
    if stale.keys and not replace_stale:
        raise InputError(
            f"{folder} holds {len(stale.keys):,} runs of a different study: {'; '.join(stale.reasons[:4])}. "
            "Use another folder with --out, or add --replace to set those runs aside and make new ones."
        )
    kept = set(done).difference(stale.keys)
    wanted, slowed = as_it_ran(stored, kept, wanted)
    failed = _failures_to_keep(store, kept, wanted)
    study = merge(stored, kept | failed, wanted)
    if fault := find_fault(study):
        raise InputError(f"with what {folder} holds, {fault}. Use another folder with --out.")
    asked = list(wanted.run_keys())
    damaged = {key for key in asked if key in kept and not _is_intact(store, key)}
    missing = [key for key in asked if key not in kept or key in damaged]
    notes = list(planned.notes)
    if slowed:
        notes.append(
            f"{', '.join(slowed)} ran as plain Python in {folder}, and its new runs do so too. "
            "To run it compiled, use another folder with --out."
        )
    if damaged:
        notes.append(
            f"{len(damaged):,} stored runs have lost their history or no longer agree with it, as after a "
            "spreadsheet has rounded runs.csv. They are made again."
        )
    if others := len(kept.difference(asked)):
        notes.append(
            f"{folder} holds {others:,} more runs than were asked for. They stay, in the report too; "
            "for this study alone, use another folder with --out."
        )
    for code in study.codes:
        if changed := sources.changed_files(code, folder):
            notes.append(f"The stored runs of {code} were made before {', '.join(changed)} changed or went.")
    notify(opening(wanted, notes))
    return Work(wanted, study, missing, stale, failed.difference(missing))


def _is_intact(store: Store, key: RunKey) -> bool:
    run, history = store.runs[key], store.histories.get(key)
    try:
        if history is None or tuple(histories.decode(history)[-1]) != (run.evaluations, run.best):
            return False
    except InputError:
        return False
    return run.seed == run_seed(store.manifest.study.seed, *key)


def _failures_to_keep(store: Store, kept: set[RunKey], wanted: Study) -> set[RunKey]:
    """A gap stays on record, unless it is stale or of something that never ran and is no longer asked for."""
    labels = {key.algorithm for key in kept} | {entry.label for entry in wanted.algorithms}
    names = {key.problem for key in kept} | {entry.name for entry in wanted.problems}
    failed = {key for key in store.failures if key.algorithm in labels and key.problem in names}
    return failed.difference(find_stale(store.manifest.study, failed, wanted).keys)


def _carry_out(
    store: Store, work: Work, planned: Plan, backend: Backend, notify: Notify, *, quiet: bool
) -> list[Failure]:
    """Make and store the missing runs, and return those that failed. The folder must be locked."""
    setup = Setup(work.wanted, store.folder.resolve(), planned.objects)
    if isinstance(backend, LocalPool):  # a cluster's workers build for themselves
        build_commands(setup.study, setup.folder, {key.algorithm for key in work.missing})
    if work.stale.keys:
        notify(f"Set {len(work.stale.keys):,} stale runs aside in {_archive(store)}.")
        # They leave the disk before the new settings arrive, so that the two never meet.
        store.discard(work.stale.keys)
        store.save()
    store.discard(store.failures.keys() - work.failed)
    store.manifest = replace(store.manifest, study=work.study)
    if not work.missing:
        store.save()
        return []
    is_first = all(run.imported for run in store.runs.values())
    one_machine = isinstance(backend, LocalPool) and (is_first or made_here(store.manifest))
    store.manifest = replace(
        store.manifest, versions=current_versions(), machine=current_machine(), one_machine=one_machine
    )
    store.save(finished=False)
    pending: list[Result] = []
    try:
        with (
            Progress(setup.study, work.missing, None if quiet else notify) as progress,
            closing(backend.results(setup, in_rounds(setup.study, work.missing))) as batches,
        ):
            written = 0.0
            for batch in batches:
                pending += batch
                if time.monotonic() - written > _SECONDS_BETWEEN_WRITES:
                    store.append(pending)
                    progress.advance(pending)
                    pending, written = [], time.monotonic()
            progress.advance(pending)
    except BaseException:
        with suppress(OSError):  # on a full disk, the appended rows are still there
            store.add(pending)
            store.save()
        raise
    store.append(pending)
    store.save()
    return [store.failures[key] for key in work.missing if key in store.failures]


def _archive(store: Store) -> str:
    names = (store.folder / f"replaced-{number}.zip" for number in itertools.count(1))
    path = next(name for name in names if not name.exists())
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name in DATA_FILES:
            if (store.folder / name).exists():
                archive.write(store.folder / name, name)
    write_file(path, content.getvalue())
    return str(path)
