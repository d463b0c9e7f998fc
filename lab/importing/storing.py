"""Putting samples into a results folder, under labels that stay apart from those that were run there."""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from lab.importing.identity import label_key
from lab.importing.model import Key, Sample
from lab.importing.questions import Doubt, answer
from lab.importing.reading import Reading
from lab.importing.settings import Settings
from lab.results import manifest, records
from lab.results.folder import Results, open_results
from lab.results.imported import Batch, add_imports
from lab.results.store import locked
from lab.study.study import Side
from problems import catalog
from problems.errors import InputError


@dataclass
class Outcome:
    statuses: dict[Key, str] = field(default_factory=dict)  # "new", "replaced" or "present"
    notices: list[str] = field(default_factory=list)


def store(reading: Reading, folder: Path, settings: Settings, *, dry_run: bool) -> Outcome:
    """Add what is new, whole or not at all. The samples' keys become those that the folder uses."""
    if any(
        Path(path).resolve() in (folder.resolve(), folder.resolve() / "runs.csv") for path in reading.digests
    ):
        raise InputError(f"{folder} cannot be imported into itself. Name another folder with --into.")
    side, replace = settings.side, settings.replace
    if dry_run:
        return _plan(reading, folder, side, replace)[0]
    with locked(folder):
        outcome, batches = _plan(reading, folder, side, replace)
        if batches:
            add_imports(folder, batches, overwrite=replace)
        return outcome


def _plan(reading: Reading, folder: Path, side: Side | None, replace: bool) -> tuple[Outcome, list[Batch]]:
    outcome = Outcome()
    stored: dict[Key, Counter[float] | records.Summary] = {}
    sides: dict[str, Side] = {}
    if (folder / manifest.FILE).exists():
        results = open_results(folder)
        _adopt_names(reading.samples, results, outcome.notices)
        stored, sides = _imported_cells(results), results.sides
        _note_other_definitions(reading.samples, results, outcome.notices)
        if results.study.shift:
            outcome.notices.append(
                f"{folder} was run with shifted optima. Results on the unshifted problems do not compare."
            )

    groups: dict[tuple[tuple[str, ...], float, Side], list[Sample]] = {}
    for sample in reading.samples:
        earlier_side = sides.get(str(sample.key.algorithm))
        earlier = stored.get(sample.key)
        moves = bool(side and earlier_side and side != earlier_side)
        if (
            earlier == (Counter(sample.values) if sample.runs else _summary(sample))
            and not replace
            and not moves
        ):
            outcome.statuses[sample.key] = "present"
            continue
        if moves and not replace:
            raise Doubt(
                f"{sample.key.algorithm} is on the {earlier_side} side in {folder}.",
                answer("it is to move", "replace"),
            )
        if earlier is not None and not replace:
            label = str(sample.key.algorithm).removesuffix(" (imported)")
            free = next(f"{label} ({n})" for n in itertools.count(2) if f"{label} ({n})" not in sides)
            raise Doubt(
                f"{sample.place}: {folder} already holds other imported results for {sample.key}.",
                answer("both are to be kept", f"rename {label}={free}"),
                answer("these are to take their place", "replace"),
            )
        outcome.statuses[sample.key] = "new" if earlier is None else "replaced"
        groups.setdefault((tuple(sample.files), sample.offset, side or earlier_side or "lab3"), []).append(
            sample
        )
    return outcome, [_batch(reading, *group, samples) for group, samples in groups.items()]


def _adopt_names(samples: list[Sample], results: Results, notices: list[str]) -> None:
    run_here = {label_key(entry.label): entry.label for entry in results.study.algorithms}
    imported = {label_key(label): label for record in results.imports for label in record.algorithms}
    problems = {label_key(row.problem): row.problem for row in results.summaries}
    taken = {label_key(str(sample.key.algorithm)) for sample in samples}
    for sample in samples:
        label, problem = str(sample.key.algorithm), str(sample.key.problem)
        ours = run_here.get(label_key(label))
        if ours and label_key(label) not in imported:
            apart = f"{label} (imported)"
            while label_key(apart) in run_here or label_key(apart) in taken:
                apart += "+"
            notice = (
                f"{label!r} is stored as {apart!r}, apart from the {ours} that was run in {results.folder}."
            )
            if notice not in notices:
                notices.append(notice)
            label = apart
        label = imported.get(label_key(label), label)
        sample.key = Key(label, problems.get(label_key(problem), problem), sample.key.dimension)


def _note_other_definitions(samples: list[Sample], results: Results, notices: list[str]) -> None:
    for name in dict.fromkeys(str(sample.key.problem) for sample in samples):
        if catalog.lookup(name) and not results.study.problem(name):
            notices += [
                f"{results.folder} has {other.name} in the place of {name}. If your files hold that "
                f"definition too, add --rename {name}={other.name}."
                for other in catalog.other_definitions(name)
                if results.study.problem(other.name)
            ]


def _imported_cells(results: Results) -> dict[Key, Counter[float] | records.Summary]:
    runs: dict[Key, Counter[float]] = {}
    for row in results.rows:
        if row.imported:
            runs.setdefault(Key(*row.key.cell), Counter())[row.best] += 1
    return {**runs, **{Key(*row.key): row for record in results.imports for row in record.summaries}}


def _cell(sample: Sample) -> tuple[str, str, int]:
    return str(sample.key.algorithm), str(sample.key.problem), sample.key.dimension or 0


def _summary(sample: Sample) -> records.Summary:
    figures = dict(sample.summary)
    runs = figures.pop("runs", None)
    if "best" in figures and "worst" in figures and figures["worst"] < float("inf"):
        figures.setdefault("range", figures["worst"] - figures["best"])
    algorithm, problem, dimension = _cell(sample)
    return records.Summary(algorithm, problem, dimension, None if runs is None else int(runs), **figures)


def _batch(
    reading: Reading, files: tuple[str, ...], offset: float, side: Side, samples: list[Sample]
) -> Batch:
    runs = [
        records.Run(
            *_cell(sample),
            run=number,
            seed=None,
            best=run.best,
            evaluations=None if run.evaluations is None else round(run.evaluations),
            seconds=run.seconds,
        )
        for sample in samples
        for number, run in enumerate(sample.runs, 1)
    ]
    names = [Path(file).resolve().name for file in files]
    notes = [f"Joined with {', '.join(names[1:])}."] if len(files) > 1 else []
    if offset:
        problems = dict.fromkeys(str(sample.key.problem) for sample in samples)
        notes.append(f"The offset applies to {', '.join(problems)}.")
    record = records.ImportRecord(names[0], reading.digests[files[0]], side, offset, note=" ".join(notes))
    return Batch(record, runs, [_summary(sample) for sample in samples if not sample.runs])
