"""All that the files of one import hold, as checked samples with one for each cell."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from lab.files.text import read_bytes
from lab.importing.identity import flag_key, identify, named_key
from lab.importing.model import Key, Run, Sample, Settings, Sheet
from lab.importing.optimum import add_offsets, check_against_optimum
from lab.importing.samples import read_samples
from lab.importing.sheets import MAX_FILE_BYTES, read_sheets
from lab.importing.tables import Table, find_tables
from lab.results import manifest
from lab.results.folder import open_results
from lab.results.tables import RUNS
from lab.study.limits import MAX_TABLE_BYTES
from problems.errors import InputError
from problems.naming import fold

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


@dataclass
class Reading:
    samples: list[Sample] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)  # by path, as in `Sample.files`


def read_files(paths: Sequence[Path], settings: Settings) -> Reading:
    reading = Reading()
    headings: set[str] = set()
    for path in _expand(paths):
        if path.is_dir():
            data = read_bytes(path / RUNS.file, limit=MAX_TABLE_BYTES)
            found = _results_folder(path, reading.notices)
        else:
            data = read_bytes(path, limit=MAX_FILE_BYTES)
            sheets = read_sheets(path, data, settings, reading.notices)
            found = [s for sheet in sheets for s in _sheet_samples(path, sheet, settings, reading, headings)]
        if not found:
            raise InputError(f"{path} holds no results: there is no table of numbers in it.")
        for sample in found:
            sample.files = [str(path)]
        reading.samples += found
        reading.digests[str(path)] = hashlib.sha256(data).hexdigest()
    for name in settings.columns:
        if not re.fullmatch(r"\d+(-\d+)?", name) and fold(name) not in headings:
            raise InputError(f"--column {name}: no column has that heading. A column's number works too.")

    identify(reading.samples, settings, reading.notices)
    reading.samples = _one_for_each_cell(reading.samples, reading.notices)
    add_offsets(reading.samples, settings.offsets)
    for sample in reading.samples:
        if sample.summary:
            _check_summary(sample)
        check_against_optimum(sample, reading.notices)
    reading.notices = list(dict.fromkeys(reading.notices))
    return reading


def _expand(paths: Sequence[Path]) -> list[Path]:
    """A plain folder stands for the tables in it. A file named twice is read once."""
    found: dict[Path, Path] = {}
    for path in paths:
        members = [path]
        if path.is_dir() and not (path / manifest.FILE).exists():
            members = sorted(
                member
                for member in path.iterdir()
                if member.suffix.lower() in _SUFFIXES and not member.name.startswith((".", "~$"))
            )
            if not members:
                raise InputError(f"{path} is not a results folder and holds no {', '.join(_SUFFIXES)} file.")
        for member in members:
            found.setdefault(member.resolve(), member)
    return list(found.values())


def _sheet_samples(
    path: Path, sheet: Sheet, settings: Settings, reading: Reading, headings: set[str]
) -> list[Sample]:
    named = named_key(path, sheet.title)
    known = named.completed_by(flag_key(settings))
    tables = find_tables(sheet, reading.notices)
    samples: list[Sample] = []
    source: dict[Key, Table] = {}
    for table in tables:
        headings.update(map(fold, table.header))
        for sample in read_samples(table, known, settings, reading.notices):
            if len(tables) > 1 and table.titles:
                sample.key = _named_by(table.titles[-1], sample.key, known)
            if sample.runs and source.setdefault(sample.key, table) is not table:
                line = table.rows[0].line
                raise InputError(
                    f"{sheet.place}: the table from line {line} and one above it both hold runs of "
                    f"{sample.key}, with {(table.titles or table.header)[-1]!r} between them. If they are "
                    f"one sample, leave that text out with --skip-lines {line - 1}. If not, give each a "
                    'title such as "Algorithm: GA" or "D = 10".'
                )
            if sheet.title and not re.fullmatch(
                r"(sheet|tabelle|feuil|hoja|list|results?|data)\d*", fold(sheet.title)
            ):
                sample.named = _named_by(sheet.title, sample.key.completed_by(named), known)
            sample.named = sample.named.completed_by(named)
            samples.append(sample)
    return samples


def _named_by(title: str, key: Key, known: Key) -> Key:
    """A title that we do not know names the algorithm or the problem, if just one of them is lacking."""
    algorithm, problem, _ = key.completed_by(known)
    if named_key(Path(), title) != Key() or bool(algorithm) == bool(problem) or fold(title) == "summary":
        return key
    return key.completed_by(Key(problem=title) if algorithm else Key(algorithm=title))


def _results_folder(path: Path, notices: list[str]) -> list[Sample]:
    results = open_results(path)
    if results.study.shift:
        notices.append(
            f"{path} was run with shifted optima. Compare it with a study of the same shift and seed."
        )
    samples: dict[Key, Sample] = {}
    for row in results.rows:
        key = Key(*row.key.cell)
        best = row.best if row.best == row.best else float("inf")  # NaN is the worst of values
        samples.setdefault(key, Sample(key, str(path))).runs.append(Run(best, row.seconds, row.evaluations))
    for summary in (summary for record in results.imports for summary in record.summaries):
        figures = {name: value for name, value in list(asdict(summary).items())[3:] if value is not None}
        samples[Key(*summary.key)] = Sample(Key(*summary.key), str(path), summary=figures)
    return list(samples.values())


def _one_for_each_cell(samples: list[Sample], notices: list[str]) -> list[Sample]:
    cells: dict[Key, Sample] = {}
    # Runs go before summaries, and a whole before its parts.
    for sample in sorted(samples, key=lambda sample: -len(sample.runs)):
        kept = cells.setdefault(sample.key, sample)
        if kept is sample:
            continue
        if not sample.runs:
            if kept.runs:
                notices.append(f"{sample.place}: summaries of cells whose runs are given too are left out.")
            elif any(kept.summary.setdefault(name, value) != value for name, value in sample.summary.items()):
                raise InputError(
                    f"{kept.place} and {sample.place} give different summaries of {sample.key}. Import them "
                    "one at a time, each under its own name (--algorithm or --rename)."
                )
        elif len(set(sample.values)) > 1 and Counter(sample.values) <= Counter(kept.values):
            notices.append(f"{sample.place} repeats runs of {kept.place}; they count once.")
        elif sample.place == kept.place or _differ_in_name(sample, kept):
            raise InputError(
                f"{kept.place} and {sample.place} both hold runs of {sample.key}, and may be different "
                "experiments. Import them one at a time, each under its own name (--algorithm, --rename; "
                "--sheet selects a sheet). If they are one sample, join them in one table."
            )
        else:
            kept.runs += sample.runs
            kept.files = list(dict.fromkeys(kept.files + sample.files))
            notices.append(f"{sample.key}: the runs of several files or sheets are joined in one sample.")
    return [cells[key] for key in dict.fromkeys(sample.key for sample in samples)]


def _differ_in_name(one: Sample, other: Sample) -> bool:
    """Batches of one sample are named alike but for the number of the run, batch or part."""
    counter = re.compile(r"(run|trial|batch|part|rep|seed|exp|sheet)[\s_#-]*\d+", re.IGNORECASE)
    return counter.sub("", one.place) != counter.sub("", other.place)


def _check_summary(sample: Sample) -> None:
    figures = sample.summary
    if "mean" not in figures:
        raise InputError(
            f"{sample.place}: {sample.key} has neither runs nor a mean, and summaries are ranked by their "
            "means. If a column holds one of them, name it, as with --column 2=mean or --column 2=value."
        )
    runs = figures.get("runs", 1.0)
    fault = None
    if figures.get("std", 0) < 0 or figures.get("range", 0) < 0:
        fault = "a negative spread"
    elif figures.get("best", -float("inf")) > figures.get("worst", float("inf")):
        fault = "a best value above its worst, though every problem is minimised"
    elif not (1 <= runs < 2**63 and float(runs).is_integer()):
        fault = f"{runs:g} runs"
    if fault:
        raise InputError(
            f"{sample.place}: {sample.key} has {fault}. Check the headings; --column renames one."
        )
