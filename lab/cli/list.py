"""`heurlab list`: the algorithms with their parameters, the problems, and the presets."""

import math
import shutil
import textwrap
from typing import Any

import click

from lab.cli.common import print_json

Record = dict[str, Any]

_WIDEST = 110
_DIMENSION_SHOWN = 10


@click.command("list")
@click.argument("what", metavar="[algorithms|problems|presets|NAME]", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print JSON alone on stdout.")
def command(what: str | None, as_json: bool) -> None:
    """List algorithms, problems and presets.

    Name one of these kinds to see it alone, or one algorithm, problem or preset.
    """
    listing = _select({"algorithms": _algorithms(), "problems": _problems(), "presets": _presets()}, what)
    if as_json:
        print_json(listing)
        return
    printers = {"algorithms": _print_algorithms, "problems": _print_problems, "presets": _print_presets}
    for index, (kind, records) in enumerate(listing.items()):
        click.secho(("\n" if index else "") + kind.capitalize(), bold=True)
        printers[kind](records)


def _select(listing: dict[str, list[Record]], what: str | None) -> dict[str, list[Record]]:
    from lab import algorithms
    from problems import catalog
    from problems.naming import fold, unknown

    if what is None:
        return listing
    known = algorithms.lookup(what) or catalog.lookup(what)
    key = known.name if known else fold(what)
    for kind, records in listing.items():
        chosen = [each for each in records if key in (kind, kind[:-1], each["name"], *each.get("suites", ()))]
        if chosen:
            return {kind: chosen}
    raise unknown(
        "name", what, [*listing, *(each["name"] for records in listing.values() for each in records)]
    )


def _algorithms() -> list[Record]:
    from lab.algorithms import REGISTRY

    return [
        {
            "name": algorithm.name,
            "title": algorithm.title,
            "family": algorithm.family,
            "side": "lab3" if algorithm.baseline else "lab4",
            "deterministic": algorithm.deterministic,
            "parameters": [
                {
                    "name": each.name,
                    "default": _plain(each.default),
                    "allowed": each.allowed,
                    "help": each.help,
                }
                for each in algorithm.parameters
            ],
        }
        for algorithm in REGISTRY.values()
    ]


def _plain(value: object) -> object:
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _problems() -> list[Record]:
    from problems import catalog

    records = []
    for definition in catalog.DEFINITIONS.values():
        dimension = definition.fixed_dimension or _DIMENSION_SHOWN
        problem = catalog.get(definition.name, dimension)
        records.append(
            {
                "name": definition.name,
                "title": definition.title,
                "number": definition.number,
                "suites": [suite for suite, members in catalog.SUITES.items() if definition.name in members],
                "unimodal": definition.unimodal,
                "shiftable": definition.shiftable,
                "min_dimension": definition.min_dimension,
                "max_dimension": definition.max_dimension,
                "formula": definition.formula,
                "dimension": dimension,  # at which the next three hold
                "lower": problem.lower.tolist(),
                "upper": problem.upper.tolist(),
                "optimum": problem.optimum,
            }
        )
    return records


def _presets() -> list[Record]:
    from lab.study.presets import PRESETS

    return [
        {"name": name, "description": each.description, **each.settings} for name, each in PRESETS.items()
    ]


def _print_algorithms(records: list[Record]) -> None:
    described: dict[str, list[Record]] = {}
    shared = [
        each for each in records[0]["parameters"] if all(each in other["parameters"] for other in records)
    ]
    shared = shared if len(records) > 1 else []
    for record in records:
        click.echo(
            f"  {record['name']}: {record['title']}{' (a Lab 3 baseline)' * (record['side'] == 'lab3')}"
        )
        own = [each for each in record["parameters"] if each not in shared]
        like = next(
            (name for name, theirs in described.items() if theirs and all(p in own for p in theirs)), None
        )
        if like:
            click.echo(f"      the parameters of {like}")
        _print_parameters([each for each in own if each not in described.get(like or "", ())])
        described[record["name"]] = own
    if shared:
        click.echo("  All of them:")
        _print_parameters(shared)


def _print_parameters(parameters: list[Record]) -> None:
    for each in parameters:
        default = each["default"]
        shown = "auto" if default is None else str(default).lower() if isinstance(default, bool) else default
        _wrap(f"      {each['name']} = {shown}", 34, f"{each['help'].rstrip('.')} ({each['allowed']})")


def _print_problems(records: list[Record]) -> None:
    rows = [("#", "name", "suites", "D", "box", f"optimum (D = {_DIMENSION_SHOWN} or its own)")]
    for each in records:
        low, high = each["min_dimension"], each["max_dimension"]
        sizes = f"{low}+" if high is None else str(low) if low == high else f"{low} to {high}"
        uniform = len(set(each["lower"])) == len(set(each["upper"])) == 1
        box = f"[{each['lower'][0]:g}, {each['upper'][0]:g}]" if uniform else "by variable"
        optimum = "unknown" if each["optimum"] is None else f"{each['optimum']:.8g}"
        rows.append((str(each["number"] or ""), each["name"], ", ".join(each["suites"]), sizes, box, optimum))
    widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo(
            "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )


def _print_presets(records: list[Record]) -> None:
    for each in records:
        _wrap(f"  {each['name']}", 12, each["description"])
        _wrap("", 12, ", ".join(each["algorithms"]))


def _wrap(head: str, indent: int, text: str) -> None:
    width = max(min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST), indent + 30)
    first = f"{head} ".ljust(indent)
    click.echo(
        textwrap.fill(
            text, width, initial_indent=first, subsequent_indent=" " * indent, break_on_hyphens=False
        )
    )
