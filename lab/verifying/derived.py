"""Check that summary.csv and the report's tables follow from the runs. TeX is read, never compiled."""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from lab.files.text import text_of
from lab.reporting.expected import render_tables
from lab.results.records import Run, Summary
from lab.results.summary import summarise
from lab.results.tables import SUMMARY
from lab.study.study import CellKey
from lab.verifying.findings import Check, Verification
from lab.verifying.rounding import explain, same
from lab.verifying.rows import Stored
from problems.errors import InputError

_LARGEST_TABLE = 2**27
_FIGURE = re.compile(r"\d+\.\d+")
_THREE_DIGITS = 1e-2  # the most that a mean can move when a spreadsheet rounds its terms


def check_derived(stored: Stored, found: Verification) -> None:
    results = stored.results
    try:
        claimed = results.stored_summaries()
    except InputError as error:
        found.fail(Check.READABLE, str(error).replace(str(results.folder / SUMMARY.file), SUMMARY.file))
        claimed = None
    versions = _versions(stored, claimed or [])
    if claimed is not None:
        _check_summary(stored, claimed, versions, found)
    if results.rows or results.imports:
        _check_tables(stored, versions, found)


def _versions(stored: Stored, claimed: list[Summary]) -> list[list[Run]]:
    """The rows that the summary and the report may have been made from: before a spreadsheet, or after."""
    results = stored.results
    place = {summary.key: index for index, summary in enumerate(claimed)}
    imported = [row for row in results.rows if row.imported]
    imported.sort(key=lambda row: (place.get(row.key.cell, len(place)), row.run))
    before = [*stored.rows.values(), *imported]
    if stored.rounded:
        # Times cannot be recovered, but their means can.
        means = {summary.key: summary.seconds for summary in claimed}
        before = [row._replace(seconds=means.get(row.key.cell, row.seconds)) for row in before]
    return [before] if before == results.rows or stored.coarse else [before, results.rows]


def _check_summary(
    stored: Stored, claimed: list[Summary], versions: list[list[Run]], found: Verification
) -> None:
    results = stored.results
    if results.unfinished or not (results.folder / SUMMARY.file).exists():
        found.leave(Check.SUMMARY, "summary.csv is missing, or the study was stopped before it was written.")
        return
    # A cell with a bad or a missing row has been named already.
    named = {key.cell for key in (*stored.faulty, *results.missing)}
    trials = [_summary_faults(claimed, summarise(rows, results.imports), named) for rows in versions]
    faults, rounded = min(trials, key=lambda trial: len(trial[0]))
    lost = {row.key.cell for row in results.rows if row.imported} if _may_be_rounded(stored) else set()
    for cell, message in faults.items():
        if cell not in lost:
            found.fail(Check.SUMMARY, message, cell)
    if lost & faults.keys():
        found.leave(
            Check.SCOPE, "The summary of imported runs cannot be checked, as a spreadsheet has saved them."
        )
    if rounded:
        found.notes.append("The numbers in summary.csv are rounded, as a spreadsheet rounds them.")


def _summary_faults(
    claimed: list[Summary], computed: list[Summary], named: set[CellKey]
) -> tuple[dict[CellKey, str], bool]:
    said = {summary.key: summary for summary in claimed}
    true = {summary.key: summary for summary in computed}
    faults = dict.fromkeys(
        said.keys() - true.keys(), "summary.csv has this cell, but there are no such runs."
    )
    faults |= dict.fromkeys(true.keys() - said.keys(), "summary.csv has no row for this cell.")
    counts = Counter(summary.key for summary in claimed)
    faults |= {cell: "summary.csv has this cell twice." for cell, count in counts.items() if count > 1}
    rounded = False
    cells = [cell for cell in true if cell in said and cell not in named]
    for column in SUMMARY.columns[3:]:
        pairs = {cell: (_number(said[cell], column), _number(true[cell], column)) for cell in cells}
        rounding = explain(pairs)
        rounded |= bool(rounding.excused)
        for cell in rounding.altered:
            claim, value = pairs[cell]
            if not _is_near(column, claim, value):
                faults.setdefault(cell, f"summary.csv has {column} {claim!r}, but the runs give {value!r}.")
    return {cell: faults[cell] for cell in sorted(faults) if cell not in named}, rounded


def _number(summary: Summary, column: str) -> float:
    value = getattr(summary, column)
    return math.nan if value is None else value


def _is_near(column: str, claim: float, value: float) -> bool:
    """Times may have been rounded by themselves, and `hypot` differs by a bit between versions of Python."""
    tolerance = {"seconds": _THREE_DIGITS, "std": 1e-15}.get(column, 0)
    return same(claim, value) or math.isclose(claim, value, rel_tol=tolerance)


def _may_be_rounded(stored: Stored) -> bool:
    return stored.rounded or bool(stored.results.resaved and not stored.rows)


def _check_tables(stored: Stored, versions: list[list[Run]], found: Verification) -> None:
    results = stored.results
    folder = results.folder / "report" / "tables"
    if not folder.is_dir():
        found.leave(Check.TABLES, "There is no report, so there are no tables to compare.")
        return
    trials = []
    for rows in versions:
        try:
            tables = {
                Path(name).stem: text for name, text in render_tables(replace(results, rows=rows)).items()
            }
        except Exception as error:
            found.leave(Check.TABLES, f"The tables could not be made again from these runs: {error}")
            return
        trials.append([fault for name, text in tables.items() if (fault := _table_fault(folder, name, text))])
        if not trials[-1]:
            break
    found.counts.tables = len(tables)
    faults = min(trials, key=len)
    if faults and _may_be_rounded(stored) and found.counts.imported:
        found.leave(
            Check.TABLES, f"{faults[0]} A spreadsheet has rounded the imported runs, which may be why."
        )
        return
    for fault in faults:
        found.fail(Check.TABLES, fault)
    if faults:
        found.notes.append(
            "A table differs if it was edited, or if the results changed after the report was made."
        )
    if others := sorted({path.stem for path in folder.glob("*.tex")} - tables.keys()):
        found.leave(Check.SCOPE, f"These tables are not heurlab's: {', '.join(others)}.")
    if not faults and (unused := _left_out(folder.parent, tables)):
        found.leave(Check.TABLES, f"report.tex does not show these tables as they are: {', '.join(unused)}.")


def _left_out(report: Path, tables: dict[str, str]) -> list[str]:
    """True tables prove nothing if the report has others in their place."""
    source = "\n".join(line for _, line in _content(text_of(report / "report.tex", _LARGEST_TABLE)))
    folders = {name: folder for folder, name in re.findall(r"\\input\{([\w-]+)/([\w-]+)(?:\.tex)?\}", source)}

    def is_shown(name: str) -> bool:
        if folders.get(name) != "restyled-tables":
            return folders.get(name) == "tables"
        # Another template may lay a table out as it likes, as long as the figures are all there, in order.
        figures = iter(_FIGURE.findall(text_of(report / "restyled-tables" / f"{name}.tex", _LARGEST_TABLE)))
        rows = [line for _, line in _content(tables[name]) if "&" in line]
        return all(figure in figures for figure in _FIGURE.findall(" ".join(rows)))

    return [name for name in tables if not is_shown(name)]


def _table_fault(folder: Path, name: str, expected: str) -> str | None:
    shown = f"report/tables/{name}.tex"
    text = text_of(folder / f"{name}.tex", _LARGEST_TABLE)
    if not text:
        return f"{shown} is missing or unreadable."
    for (number, line), (_, wanted) in zip_longest(_content(text), _content(expected), fillvalue=(0, "")):
        if line != wanted:
            cells = zip_longest(line.split("&"), wanted.split("&"), fillvalue="")
            said, true = next(((said, true) for said, true in cells if said != true), (line, wanted))
            place = f"line {number}, has `{said.strip()[:80]}`" if number else "ends"
            return f"{shown}, {place} where the runs give `{true.strip()[:80]}`."
    return None


def _content(text: str) -> list[tuple[int, str]]:
    """The numbered lines, without comments and spare spaces."""
    lines = (re.sub(r"(\\.)|%.*", lambda match: match[1] or "", line) for line in text.split("\n"))
    return [(number, " ".join(line.split())) for number, line in enumerate(lines, 1) if line.strip()]
