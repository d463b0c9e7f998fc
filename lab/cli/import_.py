"""`heurlab import`: add outside results to a results folder."""

import sys
from pathlib import Path
from typing import Any

import click

from lab.cli.common import notice, print_json
from lab.importing.settings import FILE_FLAGS, Flag, Settings


class _Command(click.Command):
    """Takes the flags that follow --for FILE off the line, since click does not keep their order."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        general, own, file = [], [], ""
        words = iter(args)
        for word in words:
            name, equals, value = word.removeprefix("--").partition("=")
            if word == "--":
                general += [word, *words]
            elif word.startswith("--") and (name == "for" or (file and name in FILE_FLAGS)):
                value = value if equals else next(words, "")
                if not value:
                    raise click.BadOptionUsage(name, f"Option '--{name}' requires an argument.", ctx)
                if name == "for":
                    file = value
                else:
                    own.append(Flag(name, value, file))
            else:
                general.append(word)
        ctx.meta[__name__] = own
        return super().parse_args(ctx, general)


class _Terminal:
    def show(self, text: str) -> None:
        notice(text)

    def choose(self, count: int) -> int:
        return int(self._prompt("Which is it", type=click.IntRange(1, count), default=1))

    def ask(self, prompt: str) -> str:
        return str(self._prompt(prompt))

    def _prompt(self, text: str, **options: Any) -> Any:
        try:
            return click.prompt(text, err=True, **options)
        except click.Abort:
            raise KeyboardInterrupt from None


@click.command("import", cls=_Command, short_help="Add outside results, such as those of Lab 3.")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--into",
    required=True,
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="The results folder. It is created if it does not exist.",
)
@click.option("--algorithm", metavar="NAME", help="The algorithm, for files that do not give it.")
@click.option("--problem", metavar="NAME", help="The problem, for files that do not give it.")
@click.option("--dimension", metavar="D", help="The dimension, for files that do not give it.")
@click.option(
    "--column",
    multiple=True,
    metavar="COLUMN=HEADING",
    help="Read a column as if it had this heading. Name the column by its heading, its number, or a span "
    "such as 4-9. Useful headings are value, ignore, algorithm, problem, dimension, run, mean "
    'and "time (ms)".',
)
@click.option(
    "--where",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="Read only the rows that have this value in this column.",
)
@click.option(
    "--values",
    type=click.Choice(["runs", "means", "trace"]),
    help="Say what the numbers are. A trace is one run's convergence, of which the lowest value is kept.",
)
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, if it is unclear.")
@click.option("--encoding", metavar="NAME", help="The encoding of text files, such as cp1250.")
@click.option("--sheet", multiple=True, metavar="NAME", help="Read only this sheet of a workbook.")
@click.option("--skip-lines", multiple=True, metavar="LINES", help="Lines to leave out, such as 1,12-14.")
@click.option(
    "--for",
    metavar="FILE",
    expose_value=False,
    help="The flags above, where they follow this one, hold for this file alone. It may be repeated.",
)
@click.option(
    "--join", is_flag=True, help="Join several files' runs of one algorithm and problem in one sample."
)
@click.option(
    "--offset",
    multiple=True,
    metavar="[PROBLEM=]NUMBER",
    help="Add this to a problem's values. 200D is 200 times the dimension.",
)
@click.option("--rename", multiple=True, metavar="OLD=NEW", help="Rename an algorithm or a problem.")
@click.option(
    "--side",
    type=click.Choice(["lab3", "lab4"]),
    help="Whether the report counts these results as Lab 3 or as Lab 4.  [default: lab3]",
)
@click.option(
    "--replace", is_flag=True, help="Put these results in the place of ones that were imported earlier."
)
@click.option("--dry-run", is_flag=True, help="Print what was understood, and store nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print what was understood as JSON, and ask nothing.")
def command(files: tuple[Path, ...], into: Path, dry_run: bool, as_json: bool, **options: Any) -> None:
    """Add outside results to a results folder.

    FILE is a CSV, TSV, text, LaTeX or xlsx file, a folder of them, or another results folder. Nothing is
    stored unless every file is understood, and importing twice adds nothing. In a terminal, what a file
    leaves open is asked.
    """
    from lab.importing import account
    from lab.importing.dialogue import Import

    flags = [
        Flag(name.replace("_", "-"), "" if value is True else value)
        for name, given in options.items()
        for value in (given if isinstance(given, tuple) else [given])
        if value
    ]
    settings = Settings().plus(*flags, *click.get_current_context().meta[__name__])
    switches = [Flag("dry-run")] * dry_run + [Flag("json")] * as_json
    asks = sys.stdin.isatty() and sys.stderr.isatty() and not as_json
    reading, outcome = Import(files, into, dry_run, switches).carry_out(
        settings, _Terminal() if asks else None
    )

    notices = reading.notices + outcome.notices
    cells = [account.describe(sample, outcome.statuses[sample.key]) for sample in reading.samples]
    for text in notices:
        notice(f"Note: {text}")
    if as_json:
        print_json({"folder": str(into), "stored": not dry_run, "cells": cells, "notices": notices})
    else:
        click.echo("\n".join([*account.cell_table(cells), account.closing_line(cells, into, dry_run)]))
