"""`heurlab list`: the algorithms with their parameters, the problems, and the presets."""

import shutil
import textwrap
from typing import Any

import click

from lab.cli.common import print_json

Record = dict[str, Any]

_WIDEST = 110


@click.command("list")
@click.argument("what", metavar="[algorithms|problems|presets|NAME]", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print the same as JSON, for scripts.")
def command(what: str | None, as_json: bool) -> None:
    """List algorithms, problems and presets.

    To see less, name one of these three kinds, a suite, or a single algorithm, problem or preset.
    """
    from lab.study.listing import listing

    found = listing(what)
    if as_json:
        print_json(found)
        return
    printers = {"algorithms": _print_algorithms, "problems": _print_problems, "presets": _print_presets}
    for index, (kind, records) in enumerate(found.items()):
        click.secho(("\n" if index else "") + kind.capitalize(), bold=True)
        printers[kind](records)


def _print_algorithms(records: list[Record]) -> None:
    described: dict[str, list[Record]] = {}
    shared = records[0]["parameters"][-1:] if len(records) > 1 else []  # bounds, which all have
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
        click.echo("  All of them, unless they say otherwise:")
        _print_parameters(shared)


def _print_parameters(parameters: list[Record]) -> None:
    for each in parameters:
        default = each["default"]
        shown = "auto" if default is None else str(default).lower() if isinstance(default, bool) else default
        _wrap(f"      {each['name']} = {shown}", 34, f"{each['help'].rstrip('.')} ({each['allowed']})")


def _print_problems(records: list[Record]) -> None:
    from lab.study.listing import DIMENSION_SHOWN

    rows = [("#", "name", "suites", "D", "box", f"optimum (D = {DIMENSION_SHOWN} or its own)")]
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
        _wrap(f"  {each['name']}", 14, each["description"])
        _wrap("", 14, ", ".join(each["algorithms"]))


def _wrap(head: str, indent: int, text: str) -> None:
    width = max(min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST), indent + 30)
    first = f"{head} ".ljust(indent)
    click.echo(
        textwrap.fill(
            text, width, initial_indent=first, subsequent_indent=" " * indent, break_on_hyphens=False
        )
    )
