"""`heurlab submit`: write the files to hand in."""

from pathlib import Path

import click

from lab.cli.common import notice, print_json

_MOST_LISTED = 12


@click.command("submit", short_help="Write the archive and the PDF to hand in.")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--out",
    default="submission",
    show_default=True,
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Where to write the two files.",
)
@click.option(
    "--name",
    metavar="NAME",
    help="The name of the two files.  [default: the author, or else your student id]",
)
@click.option("--author", metavar="NAME", help="Your name, for the report.")
@click.option(
    "--include",
    "included",
    multiple=True,
    metavar="PATH",
    type=click.Path(path_type=Path),
    help="A further file or folder for the archive.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the paths and warnings as JSON.")
def command(
    folder: Path, out: Path, name: str | None, author: str | None, included: tuple[Path, ...], as_json: bool
) -> None:
    """Write NAME.zip (sources, study and results) and NAME.pdf for the results folder DIR.

    The report is written afresh first, so that it holds your latest analysis and imports. In a project
    with an assignment, the archive is then checked as the grader will check it.
    """
    from lab.assignments.submit import hand_in

    submission = hand_in(folder, out, notice, name, author, included)
    for warning in submission.warnings:
        notice(f"Warning: {warning}")
    if as_json:
        paths = {"archive": str(submission.archive), "pdf": submission.pdf and str(submission.pdf)}
        print_json({**paths, "sources": submission.sources, "warnings": submission.warnings})
        return
    more = len(submission.sources) - _MOST_LISTED
    listed = ", ".join([*submission.sources[:_MOST_LISTED], *[f"{more} more files"] * (more > 0)])
    click.echo(f"Wrote {submission.archive}: {f'{listed} and ' if listed else ''}the results")
    if submission.pdf:
        click.echo(f"Wrote {submission.pdf}")
