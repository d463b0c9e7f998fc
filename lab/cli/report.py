"""`heurlab report`: write the report again from stored results."""

from collections.abc import Sequence
from pathlib import Path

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
@click.option("--no-pdf", is_flag=True, help="Write everything but the PDF.")
def command(
    folder: Path,
    author: str | None,
    title: str | None,
    lab3: Sequence[str],
    templates: str | None,
    no_pdf: bool,
) -> None:
    """Write the report again from stored results.

    It goes to DIR/report, as PDF, HTML and LaTeX. Your own text there, analysis.tex, is included and never
    changed. The author, title, Lab 3 side and templates are remembered for the next time.
    """
    from lab.reporting.writing import write_report

    paths = write_report(
        folder, notice, author=author, title=title, lab3=lab3 or None, templates=templates, pdf=not no_pdf
    )
    for path in paths:
        click.echo(path)
