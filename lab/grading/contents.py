"""What a submission holds, for the instructor to see: the runs of its study, or a foreign project's files."""

import statistics
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from lab.assignments.project import BUILD_FILES
from lab.files.archives import files_in
from lab.importing.reading import read_files
from lab.importing.settings import Settings
from lab.importing.storing import store
from lab.results.folder import Results
from lab.results.records import Run
from lab.verifying.findings import printable
from problems.errors import InputError

_TABLES = (".csv", ".tsv", ".dat", ".xlsx")
_AS_LAB4 = Settings(side="lab4")
_MOST_TABLES = 1_000


@dataclass(frozen=True)
class Ran:
    """The runs under one label."""

    label: str
    origin: str  # ours, a file of the student's, or an import
    options: str
    runs: int
    problems: int
    dimensions: list[int]
    population: int | None
    iterations: int | None  # of the median run
    evaluations: int | None
    cut_at: int | None  # the iterations of the median run, in the dimension where a budget ends runs soonest


@dataclass
class Holdings:
    """The files of a project that has no results folder. Paths are from the root of the submission."""

    builds: list[str] = field(default_factory=list)
    imported: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)  # tables that could not be read, with the reason


def what_was_run(results: Results) -> list[Ran]:
    study, groups = results.study, defaultdict[str, list[Run]](list)
    for row in results.rows:
        groups[row.algorithm].append(row)
    found = []
    for label in results.sides:
        rows, entry = groups[label], study.algorithm(label)
        cells = {row.key.cell for row in rows} | {
            each.key for each in results.summaries if each.algorithm == label
        }
        # Own code that never counts its iterations says nothing by a count of 0.
        counts = entry and (entry.code is None or any(row.iterations for row in rows))
        cut = defaultdict(list)
        for row in rows if counts else ():
            if (budget := study.budget(row.dimension)) and (row.evaluations or 0) >= budget:
                cut[row.dimension].append(row.iterations or 0)
        origin = (
            "imported" if entry is None else f"own: {entry.code}" if entry.code else f"ours: {entry.name}"
        )
        options = ", ".join(f"{name} = {value}" for name, value in (entry.options if entry else {}).items())
        found.append(
            Ran(
                printable(label),
                printable(origin, 120),
                printable(options, 300),
                len(rows),
                len({cell.problem for cell in cells}),
                sorted({cell.dimension for cell in cells}),
                study.population_of(label) if entry else None,
                _median([row.iterations for row in rows]),
                _median([row.evaluations for row in rows]),
                min(map(statistics.median_low, cut.values()), default=None),
            )
        )
    return found


def import_tables(root: Path, into: Path) -> Holdings:
    """Import each table that can be understood without help into the new results folder `into`."""
    files = {path.relative_to(root).as_posix(): path for path in files_in(root)}
    found = Holdings([name for name, path in files.items() if path.name.lower() in BUILD_FILES])
    tables = {
        name: path
        for name, path in files.items()
        if path.suffix.lower() in _TABLES or (path.suffix.lower() == ".txt" and _is_data(path))
    }
    names = list(tables)[:_MOST_TABLES]
    # Files of one run each make a cell only when they are read together.
    if names and _import([tables[name] for name in names], into) is None:
        found.imported = names
        return found
    for name in names:
        if refusal := _import([tables[name]], into):
            found.refused[name] = printable(
                refusal.replace(f"{root}/", "").replace(str(into), "the import"), 300
            )
        else:
            found.imported.append(name)
    return found


def _is_data(path: Path) -> bool:
    return not path.stem.lower().startswith(
        ("readme", "explanation", "notes", "cmake", "requirements", "licen")
    )


def _import(paths: list[Path], into: Path) -> str | None:
    try:
        store(read_files(paths, _AS_LAB4), into, _AS_LAB4, dry_run=False)
    except InputError as error:
        return str(error)
    return None


def _median(values: list[int | None]) -> int | None:
    known = [value for value in values if value is not None]
    return statistics.median_low(known) if known else None
