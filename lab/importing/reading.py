"""All that the files of one import hold, as checked samples with one for each cell."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from lab.files.text import read_bytes
from lab.importing.cutting.sheets import MAX_FILE_BYTES, read_sheets
from lab.importing.cutting.tables import Table, find_tables
from lab.importing.doubts.optimum import add_offsets, check_definitions
from lab.importing.identity import counted_files, flag_key, identify, named_key
from lab.importing.joining import COUNTER, one_for_each_cell
from lab.importing.model import Key, Run, Sample, Sheet
from lab.importing.questions import Doubt, answer
from lab.importing.samples import read_samples
from lab.importing.settings import FILE_FLAGS, Settings, names_file
from lab.results import manifest
from lab.results.folder import open_results
from lab.results.tables import RUNS
from lab.study.limits import MAX_TABLE_BYTES
from problems.errors import InputError
from problems.naming import fold, unknown

_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


@dataclass
class Reading:
    samples: list[Sample] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    digests: dict[str, str] = field(default_factory=dict)  # by path, as in `Sample.files`


def read_files(paths: Sequence[Path], settings: Settings) -> Reading:
    return Files(paths).read(settings)


@dataclass
class _Content:
    """What one file holds under one set of flags."""

    samples: list[Sample]
    notices: list[str]
    headings: set[str]
    digest: str


class Files:
    """The files of one import, which may be read again and again under other flags."""

    def __init__(self, given: Sequence[Path]) -> None:
        self.paths = _expand(given)
        self._counted = counted_files(self.paths)
        self._contents: dict[tuple[Path, str], _Content] = {}

    def read(self, settings: Settings, only: Sequence[Path] | None = None) -> Reading:
        """With `only`, a flag that concerns none of those files is no fault."""
        strict = only is None
        paths = self.paths if only is None else only
        for name in dict.fromkeys(flag.file for flag in settings.for_files):
            if not any(names_file(name, path) for path in self.paths):
                raise unknown("file in --for:", name, [str(path) for path in self.paths])
        reading = Reading()
        headings: set[str] = set()
        for path in paths:
            content = self._content(path, settings)
            reading.samples += [replace(s, runs=[*s.runs], summary={**s.summary}) for s in content.samples]
            reading.notices += content.notices
            reading.digests[str(path)] = content.digest
            headings |= content.headings
        for flag in settings.flags() if strict else ():
            name = flag.value.partition("=")[0].strip()
            if (
                flag.name in ("column", "where")
                and not re.fullmatch(r"\d+(-\d+)?", name)
                and fold(name) not in headings
            ):
                raise InputError(
                    f"--{flag.name} {name}: no column has that heading. A column's number works too."
                )

        identify(reading.samples, settings, reading.notices, strict)
        reading.samples = one_for_each_cell(reading.samples, settings.join, reading.notices)
        add_offsets(reading.samples, settings.offsets, strict)
        for sample in reading.samples:
            if sample.summary:
                _check_summary(sample)
        check_definitions(reading.samples, settings.offsets, reading.notices)
        reading.notices = list(dict.fromkeys(reading.notices))
        return reading

    def _content(self, path: Path, settings: Settings) -> _Content:
        own = settings.of_file(path)
        told = flag_key(Settings().plus(*settings.only_for(path)))
        key = path, repr([told, *(flag for flag in own.flags() if flag.name in FILE_FLAGS)])
        if key not in self._contents:
            try:
                self._contents[key] = _read_file(path, own, told, path in self._counted)
            except Doubt as doubt:
                doubt.file = str(path)
                raise
        return self._contents[key]


def _read_file(path: Path, settings: Settings, told: Key, counted: bool) -> _Content:
    """`told` is from the flags for this file alone, which go before what its name says."""
    is_folder = path.is_dir()
    data = (
        read_bytes(path / RUNS.file, limit=MAX_TABLE_BYTES)
        if is_folder
        else read_bytes(path, limit=MAX_FILE_BYTES)
    )
    content = _Content([], [], set(), hashlib.sha256(data).hexdigest())
    if is_folder:
        content.samples = _results_folder(path, content.notices)
    for sheet in () if is_folder else read_sheets(path, data, settings, content.notices):
        named = told.completed_by(named_key(path, sheet.title, counted))
        content.samples += _sheet_samples(sheet, named, settings, content)
    if not content.samples:
        raise InputError(f"{path} holds no results: there is no table of numbers in it.")
    for sample in content.samples:
        sample.files, sample.named = [str(path)], told.completed_by(sample.named)
    return content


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


def _sheet_samples(sheet: Sheet, named: Key, settings: Settings, content: _Content) -> list[Sample]:
    known = named.completed_by(flag_key(settings))
    tables = find_tables(sheet, content.notices)
    samples: list[Sample] = []
    source: dict[Key, Table] = {}
    for table in tables:
        content.headings.update(map(fold, table.header))
        for sample in read_samples(table, known, settings, content.notices):
            if len(tables) > 1 and table.titles:
                sample.key = _named_by(table.titles[-1], sample.key, known)
            if sample.runs and source.setdefault(sample.key, table) is not table:
                line = table.rows[0].line
                between = max(row.line for row in sheet.rows if row.line < line)
                raise Doubt(
                    f"{sheet.place}: the table from line {line} and one above it both hold runs of "
                    f"{sample.key}, with {(table.titles or table.header)[-1]!r} between them. If they are "
                    'two samples, give each a title such as "Algorithm: GA" or "D = 10".',
                    answer("they are one sample", f"skip-lines {between}") if _is_remark(table) else None,
                    line=between,
                )
            if sheet.title and not re.fullmatch(
                r"(sheet|tabelle|feuil|hoja|list|results?|data)\d*", fold(sheet.title)
            ):
                sample.named = _named_by(sheet.title, sample.key.completed_by(named), known)
            sample.named = sample.named.completed_by(named)
            samples.append(sample)
    return samples


def _is_remark(table: Table) -> bool:
    """Whether the text above a table only breaks it off. One with a number in it may be a new setting."""
    return not re.search(r"\d", COUNTER.sub("", (table.titles or [""])[-1]))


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


def _check_summary(sample: Sample) -> None:
    figures = sample.summary
    if "mean" not in figures:
        raise InputError(
            f"{sample.place}: {sample.key} has neither runs nor a mean, and summaries are ranked by their "
            "means. Add a column of means, or name the one that there is with --column."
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
