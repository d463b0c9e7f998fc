"""`heurlab check`: test a student's function or algorithm against ours."""

import contextlib
import os
import shlex
import shutil
import sys
from pathlib import Path
from typing import Any, NoReturn

import click

from lab.cli.common import Whole, comma_list, notice, print_json
from lab.core.limits import MAX_POPULATION
from problems.errors import InputError

_COLOURS = {"pass": "green", "warn": "yellow", "fail": "red", "skip": None}
_USAGE = (
    "give --problem NAME with --function FILE.py:NAME or --command to check a function, or give "
    "--algorithm FILE.py:NAME or --command, with or without --like NAME, to check an algorithm."
)


@click.command("check", short_help="Test your own function or algorithm against ours.")
@click.option("--problem", metavar="NAME", help="Our problem to compare with. With --like: where to compare.")
@click.option("--function", metavar="FILE.py:NAME", help="Your Python version of the problem.")
@click.option("--algorithm", metavar="FILE.py:NAME", help="Your Python algorithm.")
@click.option(
    "--command", "program", metavar='"PROGRAM ARGS"', help="Your function or algorithm as a program."
)
@click.option("--like", metavar="NAME", help="Which algorithm yours is meant to be, such as soma.")
@click.option(
    "--dimensions",
    default="",
    metavar="LIST",
    help="Comma list.  [default: 1,2,3,5,10,20,30 for a function, 10 for an algorithm]",
)
@click.option(
    "--runs", default=30, show_default=True, type=Whole(10, 10_000), help="Runs for comparing final values."
)
@click.option(
    "--population",
    default=20,
    show_default=True,
    type=Whole(2, MAX_POPULATION),
    help="The population in those runs.",
)
@click.option("--iterations", type=Whole(1, 100_000), help="The iterations in those runs.  [default: 30]")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="[LIKE.]NAME=VALUE",
    help="A parameter of yours (step=0.2), or one that yours must have, by our name (soma.prt=0.3).",
)
@click.option(
    "--seed",
    default=0,
    show_default=True,
    type=Whole(0, 2**32 - 1),
    help="Another seed gives other test points.",
)
@click.option("--plain", is_flag=True, help="Do not compile your Python for comparing final values.")
@click.option("--json", "as_json", is_flag=True, help="Print the verdict as JSON.")
def command(
    problem: str | None,
    function: str | None,
    algorithm: str | None,
    program: str | None,
    like: str | None,
    dimensions: str,
    settings: tuple[str, ...],
    seed: int,
    as_json: bool,
    **sizes: Any,
) -> None:
    """Test your own function or algorithm against ours. Exits with 1 if a check fails.

    With no arguments, in a project that has an assignment, it tells you what the grader will find.

    \b
    heurlab check --problem griewank --function functions.py:griewank
    heurlab check --problem griewank --command ./griewank
    heurlab check --algorithm search.py:search --like soma
    heurlab check --command ./search --like soma
    """
    subjects = [subject for subject in (function, algorithm, program) if subject is not None]
    if not (subjects or problem or like or settings or dimensions):
        _check_project(as_json)
    if len(subjects) != 1 or (function is not None and (like or not problem)):
        raise InputError(_USAGE)
    if not all(part.isdecimal() for part in comma_list(dimensions)):
        raise InputError(f"--dimensions takes whole numbers, as in 10,20,30, not {dimensions!r}.")
    chosen = [int(part) for part in comma_list(dimensions)]
    words = None if program is None else _words(program)

    with contextlib.redirect_stdout(sys.stderr):  # what the student's code prints is not our verdict
        if problem and algorithm is None and not like:
            from lab.checking.function import check_problem

            verdict = check_problem(problem, words or subjects[0], chosen, seed)
        else:
            from lab.checking.algorithm import check_algorithm
            from lab.checking.distribution import Trial

            trial = Trial(
                seed=seed, problems=tuple(comma_list(problem or "")), dimensions=tuple(chosen), **sizes
            )
            verdict = check_algorithm(words or subjects[0], like, settings, trial)
    if as_json:
        print_json(verdict.as_json())
    else:
        columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
        click.echo("\n".join(verdict.lines(_paint, columns)))
    click.get_current_context().exit(0 if verdict.passed else 1)


def _check_project(as_json: bool) -> NoReturn:
    from lab.assignments.self_check import check_project

    outlook = check_project(Path(), notice)
    if as_json:
        print_json(outlook.as_json())
    else:
        click.echo("\n".join(outlook.lines(_paint)))
    click.get_current_context().exit(0 if outlook.passed else 1)


def _paint(status: str) -> str:
    return click.style(status.upper(), fg=_COLOURS[status])


def _words(program: str) -> list[str]:
    try:
        # A backslash is part of a path on Windows.
        words = shlex.split(program.replace("\\", "\\\\") if os.name == "nt" else program)
    except ValueError as error:
        raise InputError(f"cannot read the command {program!r}: {str(error).lower()}.") from None
    if not words:
        raise InputError("--command is empty. Name a program, as in ./search.")
    return words
