"""`heurlab plot`."""

import re
from pathlib import Path

import click

from problems.errors import InputError

DEFAULT_ITERATIONS = 30
MOST_EVALUATIONS = 1_000_000  # every point is kept, and the search runs as plain Python


@click.command("plot")
@click.option("--algorithm", default="soma", show_default=True, help="A name, or file.py:name.")
@click.option("--problem", required=True, help="A name, or file.py:name.")
@click.option("--dimension", type=int, help="1 or 2.  [default: 2, or the problem's own]")
@click.option("--population", type=int, default=20, show_default=True)
@click.option(
    "--iterations", type=int, help=f"[default: {DEFAULT_ITERATIONS}, unless --evaluations is given]"
)
@click.option("--evaluations", type=int)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option(
    "--set", "assignments", multiple=True, metavar="NAME=VALUE", help="A parameter, such as prt=0.3."
)
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), default="plots", show_default=True)
@click.option("--no-animation", is_flag=True, help="Write only the still picture.")
def command(
    algorithm: str,
    problem: str,
    dimension: int | None,
    population: int,
    iterations: int | None,
    evaluations: int | None,
    seed: int,
    assignments: tuple[str, ...],
    out: Path,
    no_animation: bool,
) -> None:
    """Draw one search on its landscape, for D = 1 or 2.

    Writes the points visited (PNG and PDF) and an animation of the population (GIF).
    """
    import problems
    from lab import algorithms
    from lab.core.trace import trace
    from lab.own_code import plugins
    from problems import catalog
    from report import search_plot

    if plugins.is_reference(problem):
        landscape = plugins.load_problem(problem, 2 if dimension is None else dimension)
    else:
        own_dimension = catalog.find(problem).fixed_dimension or 2
        landscape = problems.get(problem, own_dimension if dimension is None else dimension)
    if landscape.dimension > 2:
        raise InputError(
            f"a search can be drawn for D = 1 or 2 only, and {landscape.name} has {landscape.dimension}."
        )
    method = (
        plugins.load_algorithm(algorithm) if plugins.is_reference(algorithm) else algorithms.get(algorithm)
    )
    options = method.options(dict(map(_assignment, assignments)))
    if evaluations is None and iterations is None:
        iterations = DEFAULT_ITERATIONS
    cost = (
        None
        if iterations is None
        else method.evaluations(population, iterations, landscape.dimension, options)
    )
    if min(filter(None, (cost, evaluations)), default=0) > MOST_EVALUATIONS:
        raise InputError(
            f"a plot takes at most {MOST_EVALUATIONS:,} evaluations; lower --iterations or --evaluations."
        )

    settings = {"population": population, "iterations": iterations, "evaluations": evaluations, "seed": seed}
    try:
        run = trace(method, landscape, options=options, **settings)
    except InputError:
        raise
    except Exception as error:
        if not (plugins.is_reference(algorithm) or plugins.is_reference(problem)):
            raise
        raise click.ClickException(plugins.describe_error(error)) from None
    search = search_plot.Search(
        f"{method.title} on {landscape.name}",
        landscape,
        landscape.lower,
        landscape.upper,
        landscape.minimiser,
        run.points,
        run.values,
        run.iterations,
        run.populations,
        ceiling=landscape._ceiling or float("inf"),
    )
    out.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"[^\w-]+", "_", f"{method.name}-{landscape.name}-{landscape.dimension}d")
    paths = [out / f"{stem}.png", out / f"{stem}.pdf"]
    search_plot.write_still(search, paths)
    if not no_animation:
        paths.append(out / f"{stem}.gif")
        search_plot.write_animation(search, paths[-1])
    click.echo("\n".join(f"Wrote {path}" for path in paths))


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"cannot set {text!r}. Write name=value, such as prt=0.3.")
    return name.rpartition(".")[2].strip(), value.strip()  # soma.prt, as `run` has it, is fine too
