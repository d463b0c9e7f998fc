"""`heurlab reproduce`."""

from pathlib import Path

import click

from lab.cli.common import Whole, notice, print_json
from problems.errors import InputError


@click.command("reproduce")
@click.argument("papers", nargs=-1, metavar="[scout|acs|rco]...")
@click.option("--runs", type=Whole(1, 10_000), help="Runs a row.  [default: 40 for scout, 15 for acs]")
@click.option("--seed", type=Whole(0), default=0, show_default=True, help="All runs follow from it.")
@click.option("--workers", type=Whole(1, 1024), help="Processes.  [default: one a core]")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduction",
    show_default=True,
    help="Where the typeset tables go.",
)
@click.option("--no-pdf", is_flag=True, help="Write only the LaTeX source.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the tables.")
def command(
    papers: tuple[str, ...],
    runs: int | None,
    seed: int,
    workers: int | None,
    out: Path,
    no_pdf: bool,
    as_json: bool,
) -> None:
    """Run the papers' experiments and set our figures beside theirs.

    The exit status is 1 if a row differs that should agree.
    """
    from lab.reproduce import compare
    from lab.running.execution import available_cores
    from report import reproduction
    from report.errors import ReportError

    sections = []
    for paper in compare.chosen(papers):
        sections.append(compare.reproduce(paper, runs, seed, workers or available_cores(), notice))
        if not as_json:
            click.echo(reproduction.as_text(sections[-1]))
    try:
        notice("\n".join(reproduction.write(sections, out, seed=seed, pdf=not no_pdf)))
    except ReportError as error:
        raise InputError(f"TeX could not build the PDF ({error}); --no-pdf writes only its source.") from None
    agrees = all(row["verdict"] != compare.DIFFERS for section in sections for row in section["rows"])
    if as_json:
        print_json({"ok": agrees, "seed": seed, "papers": sections})
    if not agrees:
        raise click.exceptions.Exit(1)
