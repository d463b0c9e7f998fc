"""`heurlab import`: add outside results to a results folder."""

import math
import re
import statistics
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lab.cli.common import Whole, comma_list, notice, print_json
from lab.core.limits import MAX_DIMENSION
from problems.errors import InputError

if TYPE_CHECKING:
    from lab.importing.model import Sample


@click.command("import", short_help="Add outside results, such as those of Lab 3.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--into",
    required=True,
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="The results folder; it is created if need be.",
)
@click.option("--algorithm", metavar="NAME", help="The algorithm, for files that do not give it.")
@click.option("--problem", metavar="NAME", help="The problem, for files that do not give it.")
@click.option(
    "--dimension",
    metavar="D",
    type=Whole(1, MAX_DIMENSION),
    help="The dimension, for files that do not give it.",
)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="COLUMN=HEADING",
    help="Read a column (its heading, its number, or a span such as 4-9) as if it had this heading: value, "
    'ignore, algorithm, problem, dimension, run, mean, evaluations, "time (ms)", a problem\'s name, ...',
)
@click.option(
    "--values",
    type=click.Choice(["runs", "means", "trace"]),
    help="What doubtful numbers are. Of a trace (one run's convergence), the lowest is kept.",
)
@click.option(
    "--offset",
    "offsets",
    multiple=True,
    metavar="[PROBLEM=]NUMBER",
    help="Add this to a problem's values. 200D is 200 times the dimension.",
)
@click.option("--rename", "renames", multiple=True, metavar="OLD=NEW", help="Rename an algorithm or problem.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, if it is unclear.")
@click.option("--encoding", metavar="NAME", help="The encoding of text files, such as cp1250.")
@click.option("--sheet", "sheets", multiple=True, metavar="NAME", help="Read only this sheet of a workbook.")
@click.option("--skip-lines", default="", metavar="LINES", help="Lines to leave out, such as 1,12-14.")
@click.option(
    "--side",
    type=click.Choice(["lab3", "lab4"]),
    help="The side that the results take in the report's comparison.  [default: lab3]",
)
@click.option("--replace", is_flag=True, help="Replace results imported earlier for the same cells.")
@click.option("--dry-run", is_flag=True, help="Print what was understood, and store nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print what was understood as JSON.")
def command(
    files: tuple[Path, ...],
    into: Path,
    columns: tuple[str, ...],
    renames: tuple[str, ...],
    skip_lines: str,
    side: Any,
    replace: bool,
    dry_run: bool,
    as_json: bool,
    **flags: Any,
) -> None:
    """Add outside results to a results folder.

    FILE is a CSV, TSV, text or xlsx file, a folder of them, or another results folder. Nothing is
    stored unless every file is understood, and importing twice adds nothing.
    """
    from lab.importing.model import Settings
    from lab.importing.reading import read_files
    from lab.importing.storing import store

    settings = Settings(
        columns=_pairs(columns, "--column", "3=ignore"),
        renames=_pairs(renames, "--rename", "GA=my-ga"),
        skip_lines=tuple(map(_span, comma_list(skip_lines))),
        **flags,
    )
    reading = read_files(files, settings)
    outcome = store(reading, into, side=side, replace=replace, dry_run=dry_run)
    notices = reading.notices + outcome.notices
    cells = [_describe(sample, outcome.statuses[sample.key]) for sample in reading.samples]
    for text in notices:
        notice(f"Note: {text}")
    if as_json:
        print_json({"folder": str(into), "stored": not dry_run, "cells": cells, "notices": notices})
    else:
        _print_cells(cells)
        click.echo(_closing_line(cells, into, dry_run))


def _pairs(texts: tuple[str, ...], flag: str, example: str) -> dict[str, str]:
    pairs = {}
    for text in texts:
        left, _, right = (part.strip() for part in text.partition("="))
        if not left or not right:
            raise InputError(
                f"{flag} takes two parts with = between them, as in {flag} {example}, not {text!r}."
            )
        pairs[left] = right
    return pairs


def _span(text: str) -> range:
    found = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", text)
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise InputError(f"--skip-lines takes line numbers and spans, as in 1,12-14, not {text!r}.")
    return range(int(found[1]), int(found[2] or found[1]) + 1)


def _describe(sample: "Sample", status: str) -> dict[str, Any]:
    values = sample.values
    figures = (
        {"mean": statistics.mean(values), "best": min(values), "worst": max(values)}
        if values
        else sample.summary
    )
    shown = {name: figures.get(name) for name in ("mean", "best", "worst")}
    return {
        **sample.key._asdict(),
        "runs": len(values),
        **{
            name: value if value is None or math.isfinite(value) else str(value)
            for name, value in shown.items()
        },
        "offset": sample.offset,
        "files": sample.files,
        "status": status,
    }


def _print_cells(cells: list[dict[str, Any]]) -> None:
    lines = [["algorithm", "problem", "D", "runs", "mean", "best", "worst", "from"]]
    for cell in cells:
        figures = [cell[name] for name in ("mean", "best", "worst")]
        remarks = [f"offset {cell['offset']:+g}"] if cell["offset"] else []
        remarks += {"present": ["already there"], "replaced": ["replaces earlier"]}.get(cell["status"], [])
        more = len(cell["files"]) - 1
        lines.append(
            [
                *(str(cell[name]) for name in ("algorithm", "problem", "dimension")),
                str(cell["runs"] or "summary"),
                *(f"{figure:.6g}" if isinstance(figure, float) else figure or "" for figure in figures),
                ", ".join([Path(cell["files"][0]).name + (f" and {more} more" if more else ""), *remarks]),
            ]
        )
    widths = [max(len(line[column]) for line in lines) for column in range(7)]
    for line in lines:
        names = [text.ljust(width) for text, width in zip(line[:2], widths, strict=False)]
        numbers = [text.rjust(width) for text, width in zip(line[2:7], widths[2:], strict=True)]
        click.echo("  ".join([*names, *numbers, line[7]]))


def _closing_line(cells: list[dict[str, Any]], folder: Path, dry_run: bool) -> str:
    added = [cell for cell in cells if cell["status"] != "present"]
    if not added:
        return f"Nothing was added: {folder} holds all of this already."
    counts = {
        "run": sum(cell["runs"] for cell in added),
        "summary row": sum(not cell["runs"] for cell in added),
    }
    what = " and ".join(f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count)
    if dry_run:
        return f"Would add {what} to {folder}. Nothing was stored."
    return f'Added {what} to {folder}. `heurlab report "{folder}"` puts them in the report.'
