"""`heurlab report`: write the report again from stored results."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from lab.cli.common import notice


@click.command("report")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--author", help="The name under the title.")
@click.option("--title", help="The report's title.")
@click.option(
    "--lab3",
    metavar="LABELS",
    multiple=True,
    help="The algorithms that stand for Lab 3, as a comma list. All others then stand for Lab 4.",
)
@click.option(
    "--templates",
    metavar="DIR",
    help='A folder of templates to use in place of ours of the same name; "" goes back to ours.',
)
@click.option(
    "--paper", type=click.Choice(["a4", "letter"], case_sensitive=False), help="The size of the pages."
)
@click.option(
    "--listings/--no-listings", default=None, help="Print the source of your own algorithms in an appendix."
)
@click.option("--no-pdf", is_flag=True, help="Write everything but the PDF.")
def command(folder: Path, lab3: Sequence[str], no_pdf: bool, **choices: Any) -> None:
    """Write the report again from stored results.

    It goes to DIR/report, as PDF, HTML and LaTeX. Your own text there, analysis.tex and the files in
    introductions/, is included and never changed. All options but --no-pdf are remembered for the next time.
    """
    from lab.reporting.writing import write_report

    for path in write_report(folder, notice, lab3=lab3 or None, pdf=not no_pdf, **choices):
        click.echo(path)
