"""`heurlab plot`."""

from pathlib import Path
from typing import Any

import click

from lab.cli.common import Whole
from problems.errors import InputError

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command("plot")
@click.option("--algorithm", default="soma", show_default=True, help="A name, or file.py:name.")
@click.option("--problem", required=True, help="A name, or file.py:name.")
@click.option("--dimension", type=Whole(1), help="1 or 2.  [default: 2, or the problem's own]")
@click.option("--population", type=Whole(1), default=20, show_default=True, help="The number of individuals.")
@click.option(
    "--iterations", type=Whole(1), help="When to stop.  [default: 30, unless --evaluations is given]"
)
@click.option("--evaluations", type=Whole(1), help="Stop after this many evaluations.")
@click.option(
    "--seed", type=Whole(0), default=0, show_default=True, help="The same seed gives the same search."
)
@click.option(
    "--set", "assignments", multiple=True, metavar="NAME=VALUE", help="A parameter, such as prt=0.3."
)
@click.option("--out", type=_FOLDER, default="plots", show_default=True, help="Where the pictures go.")
@click.option("--no-animation", is_flag=True, help="Write only the still picture.")
def command(no_animation: bool, **given: Any) -> None:
    """Draw one search on its landscape, for D = 1 or 2.

    Writes the points visited (PNG and PDF) and an animation of the population (GIF).
    """
    from lab.own_code.plugins import describe_error, is_reference
    from lab.reporting.search import plot_search

    if given["evaluations"] is None and given["iterations"] is None:
        given["iterations"] = 30
    try:
        paths = plot_search(animate=not no_animation, **given)
    except Exception as error:
        if isinstance(error, InputError) or not any(
            is_reference(given[key]) for key in ("algorithm", "problem")
        ):
            raise
        raise click.ClickException(describe_error(error)) from None
    click.echo("\n".join(f"Wrote {path}" for path in paths))
