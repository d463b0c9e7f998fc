"""`heurlab new`: write a small working project."""

from pathlib import Path

import click


@click.command("new", short_help="Start a project for your own algorithm.")
@click.argument("folder", metavar="[DIR]", default="my-lab", type=click.Path(path_type=Path))
@click.option(
    "--language", default="python", show_default=True, metavar="[python|cpp|java]", help="Its language."
)
def command(folder: Path, language: str) -> None:
    """Write a small working algorithm, a problem and a study file into DIR (by default my-lab).

    No file is ever overwritten.
    """
    from lab.assignments.scaffold import CHECKS, find_language, write_project

    language = find_language(language)
    for path in write_project(folder, language):
        click.echo(f"Wrote {path}")
    click.echo("\nNext:")
    for step in (f'cd "{folder}"', "heurlab run study.toml", *CHECKS[language]):
        click.echo(f"  {step}")
