"""One search, run as plain Python and drawn on its landscape."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import problems
from lab import algorithms
from lab.core.trace import trace
from lab.own_code import plugins
from problems import catalog
from problems.errors import InputError
from problems.problem import Problem
from report.figures.drawing import search_plot

MOST_EVALUATIONS = 1_000_000  # every point is kept


def plot_search(
    algorithm: str,
    problem: str,
    dimension: int | None,
    assignments: Sequence[str],
    out: Path,
    animate: bool,
    **limits: Any,
) -> list[Path]:
    """`limits` are the population, iterations, evaluations and seed. Returns the files written."""
    landscape = _landscape(problem, dimension)
    method = (plugins.load_algorithm if plugins.is_reference(algorithm) else algorithms.get)(algorithm)
    options = method.options(dict(map(_assignment, assignments)))
    population, iterations = limits["population"], limits["iterations"]
    cost = iterations and method.evaluations(population, iterations, landscape.dimension, options)
    if min(filter(None, (cost, limits["evaluations"])), default=0) > MOST_EVALUATIONS:
        raise InputError(
            f"a plot takes at most {MOST_EVALUATIONS:,} evaluations; lower --iterations or --evaluations."
        )
    run = trace(method, landscape, options=options, **limits)
    box, ceiling = (landscape.lower, landscape.upper), landscape._ceiling or float("inf")
    title, tried = f"{method.title} on {landscape.name}", (run.points, run.values, run.iterations)
    search = search_plot.Search(title, landscape, *box, landscape.minimiser, *tried, run.populations, ceiling)
    out.mkdir(parents=True, exist_ok=True)
    stem = re.sub(r"[^\w-]+", "_", f"{method.name}-{landscape.name}-{landscape.dimension}d")
    paths = [out / f"{stem}.{kind}" for kind in ("png", "pdf", "gif")[: 2 + animate]]
    search_plot.write_still(search, paths[:2])
    if animate:
        search_plot.write_animation(search, paths[2])
    return paths


def _landscape(problem: str, dimension: int | None) -> Problem:
    own = plugins.is_reference(problem)
    if dimension is None:
        dimension = 2 if own else catalog.find(problem).fixed_dimension or 2
    found = plugins.load_problem(problem, dimension) if own else problems.get(problem, dimension)
    if found.dimension > 2:
        raise InputError(
            f"a search can be drawn for D = 1 or 2 only, and {found.name} has {found.dimension}."
        )
    return found


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"cannot set {text!r}. Write name=value, such as prt=0.3.")
    return name.rpartition(".")[2].strip(), value.strip()  # soma.prt, as `run` has it, is fine too
