"""`heurlab verify`: prove that stored results are real."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from lab.cli.common import Whole, print_json

Command = TypeVar("Command", bound=Callable[..., Any])
_SECONDS = Whole(1, 10**7)


def verification_options(command: Command) -> Command:
    """The options that `verify` and `grade` share. Each is a field of `verification.Settings`."""
    options = (
        click.option("--sample", type=Whole(0), metavar="N", help="Replay only N runs, chosen at random."),
        click.option(
            "--run-code", is_flag=True, help="Run the student's own code, under limits. This is no sandbox."
        ),
        click.option(
            "--time-limit",
            type=_SECONDS,
            metavar="S",
            help="The seconds that the replay of one submission may take. [default: 600]",
        ),
        click.option(
            "--run-limit",
            type=_SECONDS,
            metavar="S",
            help="The seconds that one run of the student's code may take. [default: 30]",
        ),
        click.option(
            "--memory-limit",
            type=Whole(256),
            metavar="MB",
            help="The memory that the student's code may use. [default: 2048]",
        ),
        click.option(
            "--workers",
            type=Whole(1, 1024),
            metavar="N",
            help="How many processes replay runs. [default: one for each core]",
        ),
        click.option("--json", "as_json", is_flag=True, help="Print the outcome as JSON, and nothing else."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


@click.command("verify")
@click.argument("source", metavar="DIR_OR_ZIP", type=click.Path(exists=True, path_type=Path))
@verification_options
def command(source: Path, as_json: bool, **options: Any) -> None:
    """Check that stored results are real.

    It evaluates every stored point, and makes the runs again from their seeds. It then checks that the
    summary, the report's generated text and the numbers in its PDF follow from those runs. The exit status
    is 1 if a check fails.
    """
    from rich.console import Console
    from rich.progress import Progress

    from lab.verifying.settings import Settings
    from lab.verifying.verification import verify

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Replaying", total=None)
        found = verify(
            source,
            Settings(**given(options)),
            lambda done, total: bar.update(task, completed=done, total=total),
        )
    if as_json:
        print_json(found.to_json())
    else:
        click.echo("\n".join([*found.lines(), "", found.verdict()]))
    if not found.ok:
        raise SystemExit(1)
