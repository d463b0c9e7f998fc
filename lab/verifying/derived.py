"""Check that summary.csv and the report follow from the runs."""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path

from lab.reporting.expected import expected_texts
from lab.results.records import Run, Summary
from lab.results.summary import summarise
from lab.results.tables import SUMMARY
from lab.study.study import CellKey
from lab.verifying.findings import Check, Verification
from lab.verifying.rounding import explain, same
from lab.verifying.rows import Stored
from lab.verifying.texts.documents import differences, tables_in
from lab.verifying.texts.pdfs import check_pdf, handed_in_pdfs
from problems.errors import InputError

_ROUNDED_IMPORTS = "A spreadsheet has rounded the imported runs, which may be why."
_THREE_DIGITS = 1e-2  # the most that a mean can move when a spreadsheet rounds its terms


def check_derived(stored: Stored, root: Path, found: Verification) -> None:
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
        _check_report(stored, versions, root, found)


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


def _check_report(stored: Stored, versions: list[list[Run]], root: Path, found: Verification) -> None:
    results = stored.results
    report = results.folder / "report"
    if not (report / "tables").is_dir():
        found.leave(Check.TABLES, "There is no report, so there are no tables to compare.")
        return
    try:
        expected = [expected_texts(replace(results, rows=rows)) for rows in versions]
    except Exception as error:
        found.leave(Check.TABLES, f"The tables could not be made again from these runs: {error}")
        return
    found.counts.tables = len(tables_in(expected[0]))
    trials = [differences(report, texts, exact=not stored.rounded) for texts in expected]
    faults = min(trials, key=lambda trial: [sum(each.check is Check.TABLES for each in trial), len(trial)])
    for each in faults:
        if not each.fails:
            found.leave(each.check, each.message)
        elif _may_be_rounded(stored) and found.counts.imported:
            found.leave(each.check, f"{each.message} {_ROUNDED_IMPORTS}")
            break
        else:
            found.fail(each.check, each.message)
    if any(finding.check in (Check.TABLES, Check.TEXT) for finding in found.failed):
        found.notes.append(
            "A report differs if it was edited, or if the results changed after the report was made."
        )
    excuse = _ROUNDED_IMPORTS if _may_be_rounded(stored) and found.counts.imported else None
    for path in handed_in_pdfs(root, results.folder):
        check_pdf(path, path.relative_to(root).as_posix(), expected, excuse, found)
