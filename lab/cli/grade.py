"""`heurlab grade`: grade a class."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from lab.cli.common import notice, print_json
from lab.cli.verify import given, verification_options
from problems.errors import InputError

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_PATH = click.Path(exists=True, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command("grade")
@click.argument("source", metavar="[SUBMISSIONS]", type=_PATH, required=False)
@click.option("--out", type=_FOLDER, default="grades", show_default=True, help="The folder to write.")
@click.option(
    "--assignment",
    metavar="NAME_OR_FILE",
    help="Hold each submission to this assignment: lab4, project3 or your own file.",
)
@click.option(
    "--rubric",
    "rubric_file",
    type=_FILE,
    help="Points and penalties, for grading without an assignment.  "
    "[default: rubric.toml in the output folder]",
)
@click.option("--deadline", metavar="TIME", help='Such as "2016-11-21 23:59". Overrides the rubric\'s.')
@click.option(
    "--times",
    type=_FILE,
    help="When each student handed in: Canvas's Late Assignments report, its API's list of submissions, "
    "or a CSV file with the columns student and submitted_at.",
)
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
    assignment: str | None,
    rubric_file: Path | None,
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
    from lab.grading import gradescope as autograder
    from lab.grading.classroom import grade_class
    from lab.grading.course import read_course
    from lab.verifying.settings import Settings

    files = {name: options.pop(name) for name in ("deadline", "times", "roster", "starter")}
    if sum(path is not None for path in (source, bundle, gradescope)) != 1:
        raise InputError("give the submissions (a folder or a zip), or --bundle FILE, or --gradescope DIR.")
    if source is None and any(files.values()):
        raise InputError(
            "--deadline, --times, --roster and --starter are for a class. Gradescope has its own."
        )
    course = read_course(out, assignment, rubric_file, **files)
    settings = replace(Settings() if source else autograder.FITTED, **given(options))
    if source:
        book = grade_class(source, out, course, settings, notice, fresh)
        content, text = book.to_json(), "\n".join(book.lines(out, settings.run_code))
    elif gradescope:
        content = autograder.autograde(gradescope, course.rubric, settings).to_json()
        text = f"Wrote {gradescope / 'results' / 'results.json'}."
    elif bundle:
        autograder.write_bundle(bundle, course.rubric, course.file, settings)
        content = {"bundle": str(bundle)}
        text = f"Wrote {bundle}. Upload it in Gradescope under Configure Autograder."
    if as_json:
        print_json(content)
    else:
        click.echo(text)
