"""What an import understood, and what it still asks, in words."""

import math
import re
import statistics
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lab.importing.advice import Advice, Question
from lab.importing.model import Sample
from lab.importing.questions import shell_word
from report.numbers import listing

_CELLS_SHOWN = 6


def describe(sample: Sample, status: str) -> dict[str, Any]:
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


def cell_table(cells: list[dict[str, Any]]) -> Iterator[str]:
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
        yield "  ".join([*names, *numbers, line[7]])


def closing_line(cells: list[dict[str, Any]], folder: Path, dry_run: bool) -> str:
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
    return f"Added {what} to {folder}. `heurlab report {shell_word(str(folder))}` puts them in the report."


def alike(questions: list[Question]) -> list[list[Question]]:
    """Questions that several files raise in the same way, together."""
    groups: dict[object, list[Question]] = {}
    for index, question in enumerate(questions):
        ways = tuple((each.meaning, *(flag[:2] for flag in each.flags)) for each in question.answers)
        groups.setdefault(ways if question.doubt.file else index, []).append(question)
    return list(groups.values())


def asked(group: list[Question]) -> str:
    more = len(group) - 1
    return group[0].doubt.question + (
        f" The same holds for {more} more file{'s' * (more > 1)}." if more else ""
    )


def refusal(advice: Advice, command: str) -> str:
    """Every fault and question. Where flags settle them all, it ends with the whole command."""
    items = [[fault] for fault in advice.faults]
    for group in alike(advice.questions):
        own = group[0].doubt.file
        ways = [
            each._replace(flags=tuple(f._replace(file="") if f.file == own else f for f in each.flags))
            for each in group[0].answers
        ]
        items.append(
            [asked(group), *(f"  Add {each}." if not n else f"  Or {each}." for n, each in enumerate(ways))]
        )
    if len(items) == 1:
        lines = items[0]
    else:
        lines = [f"nothing was stored, for {len(items)} reasons."]
        for number, item in enumerate(items, 1):
            lines += ["", f"{number}. {item[0]}", *(f" {line}" for line in item[1:])]
    if advice.faults:
        return "\n".join(lines)
    blanks = list(dict.fromkeys(blank for flag in advice.flags if (blank := flag.blank)))
    if "HEADING" not in blanks:
        cells = [describe(sample, "new") for sample in advice.samples[:_CELLS_SHOWN]]
        table = "\n".join(cell_table([_with_blanks(cell, "D" in blanks) for cell in cells]))
        more = len(advice.samples) - len(cells)
        lines += ["", "With the first answer to each question, it reads:", textwrap.indent(table, "  ")]
        lines += [f"  ... and {more} more."] * (more > 0)
    fill = f"put your answers in the place of {listing(blanks)}, and " if blanks else ""
    return "\n".join([*lines, "", f"If that is right, {fill}run:", command])


def _with_blanks(cell: dict[str, Any], lacks_dimension: bool) -> dict[str, Any]:
    names = {axis: re.sub(r"unnamed \w+ \d+", "NAME", cell[axis]) for axis in ("algorithm", "problem")}
    return cell | names | ({"dimension": "?"} if lacks_dimension else {})
