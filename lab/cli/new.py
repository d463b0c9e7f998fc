"""`heurlab new`: start a project."""

from pathlib import Path

import click


@click.command("new", short_help="Start a project for an assignment, or for your own algorithm.")
@click.argument("folder", metavar="[DIR]", default="my-lab", type=click.Path(path_type=Path))
@click.option(
    "--language",
    metavar="[python|c|cpp|java]",
    help="The language that you will write in.  [default: python, or the assignment's first]",
)
@click.option(
    "--assignment",
    metavar="NAME_OR_FILE",
    help="Write a stub for each algorithm of this assignment: lab4, project3, or your instructor's file.",
)
@click.option("--student", metavar="ID", help="Your student id, which gives your study a seed of its own.")
def command(folder: Path, language: str | None, assignment: str | None, student: str | None) -> None:
    """Write a project into DIR (by default my-lab). No file is ever overwritten.

    With --assignment it has a stub for each algorithm that you must write, and the assignment's study.
    Without, it has a small working algorithm, a problem and a study file.
    """
    from lab.assignments.scaffold import write_project

    written, next_steps = write_project(folder, language, assignment, student)
    for path in written:
        click.echo(f"Wrote {path}")
    click.echo("\nNext:")
    for step in (f'cd "{folder}"', *next_steps):
        click.echo(f"  {step}")
