"""`heurlab grade`: grade a class."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lab.cli.common import notice, print_json
from lab.cli.verify import given, verification_options
from problems.errors import InputError

if TYPE_CHECKING:
    from lab.grading.classroom import Gradebook

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_PATH = click.Path(exists=True, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command("grade")
@click.argument("source", metavar="[SUBMISSIONS]", type=_PATH, required=False)
@click.option("--out", type=_FOLDER, default="grades", show_default=True, help="The folder to write.")
@click.option("--rubric", "rubric_file", type=_FILE, help="[default: rubric.toml in the output folder]")
@click.option("--deadline", metavar="TIME", help='Such as "2016-11-21 23:59". Overrides the rubric\'s.')
@click.option("--times", type=_FILE, help="A CSV file with the columns student and submitted_at.")
@click.option("--roster", type=_FILE, help="Canvas's gradebook export, for ids and sections.")
@click.option("--starter", type=_PATH, help="A folder or zip that everybody was given: no sign of copying.")
@click.option("--fresh", is_flag=True, help="Verify unchanged submissions again.")
@click.option(
    "--bundle", type=click.Path(dir_okay=False, path_type=Path), help="Write a Gradescope autograder zip."
)
@click.option("--gradescope", type=_FOLDER, help="Act as the autograder in this folder, as the bundle does.")
@verification_options
def command(
    source: Path | None,
    out: Path,
    rubric_file: Path | None,
    deadline: str | None,
    times: Path | None,
    roster: Path | None,
    starter: Path | None,
    fresh: bool,
    bundle: Path | None,
    gradescope: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Grade a folder of submissions, or Canvas's bulk download.

    Scores what a machine can establish. Enter the other marks in marks.csv in the output folder and run the
    same command again: your entries are kept, and unchanged submissions are not verified twice.
    """
    from dataclasses import replace

    from lab.grading import gradescope as autograder
    from lab.grading.canvas import read_roster
    from lab.grading.classroom import Assignment, grade_class
    from lab.grading.lateness import read_schedule
    from lab.grading.rubric import DEFAULT_RUBRIC, read_rubric
    from lab.verifying.settings import Settings

    if sum(path is not None for path in (source, bundle, gradescope)) != 1:
        raise InputError("give the submissions (a folder or a zip), or --bundle FILE, or --gradescope DIR.")
    if source is None and (deadline or times or roster or starter):
        raise InputError(
            "--deadline, --times, --roster and --starter are for a class. Gradescope has its own."
        )
    editable = out / "rubric.toml"
    rubric_file = rubric_file or (editable if editable.exists() else DEFAULT_RUBRIC)
    rubric = read_rubric(rubric_file)
    settings = replace(Settings() if source else autograder.FITTED, **given(options))
    if bundle:
        autograder.write_bundle(bundle, rubric_file, settings)
        if as_json:
            print_json({"bundle": str(bundle)})
        else:
            click.echo(f"Wrote {bundle}. Upload it in Gradescope under Configure Autograder.")
    elif gradescope:
        graded = autograder.autograde(gradescope, rubric, settings)
        if as_json:
            print_json(graded.to_json())
        else:
            click.echo(f"Wrote {gradescope / 'results' / 'results.json'}.")
    elif source:
        schedule = read_schedule(rubric.late, deadline, times)
        inputs = tuple(path for path in (rubric_file, times, roster, starter) if path)
        assignment = Assignment(rubric, schedule, read_roster(roster) if roster else None, starter, inputs)
        book = grade_class(source, out, assignment, settings, notice, fresh)
        if rubric_file == DEFAULT_RUBRIC:
            editable.write_bytes(DEFAULT_RUBRIC.read_bytes())
        if as_json:
            print_json(book.to_json())
        else:
            _show(book, out, settings.run_code)


def _show(book: Gradebook, out: Path, ran_code: bool) -> None:
    from lab.verifying.findings import printable

    rows = [["student", *book.rubric.criteria, "late", "total", "flags"]]
    for each in book.grades:
        points = ["-" if score.points is None else f"{score.points:g}" for score in each.scores.values()]
        late = "?" if each.penalty is None else f"-{each.penalty:g}%" if each.penalty else ""
        rows.append([each.submission.slug, *points, late, each.total_text, ", ".join(each.flags)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *figures, flags in rows:
        cells = [cell.rjust(width) for cell, width in zip(figures, widths[1:], strict=False)]
        click.echo("  ".join([name.ljust(widths[0]), *cells, flags]).rstrip())
    click.echo()
    for remark in book.remarks:
        click.echo(printable(remark))
    if not ran_code and any((found := each.examination.verification) and found.code for each in book.grades):
        click.echo("Students' own code was not run. --run-code runs it, and scores it.")
    complete = sum(each.total is not None for each in book.grades)
    click.echo(f"{complete} of {len(book.grades)} totals are complete, and are in {out / 'canvas.csv'}.")
    click.echo(
        f"The evidence is in {out / 'overview.html'}, and each student's feedback in {out / 'feedback'}."
    )
    if complete < len(book.grades):
        click.echo(f"Enter what is missing (- and ?) in {out / 'marks.csv'}, and run this command again.")
