"""The `heurlab` command: finds the subcommand, and turns errors into messages and exit statuses."""

import io
import sys
from importlib import import_module
from typing import Any

import click

from lab import __version__
from problems.errors import InputError
from problems.naming import unknown

COMMANDS = (
    "run", "report", "import", "export", "list", "reproduce", "plot", "new", "check", "submit", "verify",
    "grade",
)  # fmt: skip


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            raise unknown("command", cmd_name, COMMANDS)
        module = "import_" if cmd_name == "import" else cmd_name
        command: click.Command = import_module(f"lab.cli.{module}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except BrokenPipeError:
            raise  # click ends quietly when the reader of a pipe has left
        except OSError as error:
            place = f" ({error.filename})" if error.filename else ""
            click.echo(f"Error: {error.strerror or error}{place}.", err=True)
            ctx.exit(1)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="heurlab")
def cli() -> None:
    """Run a metaheuristics lab, from algorithm to report to grade."""


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A legacy console or pipe cannot encode every name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    cli.main(arguments, prog_name="heurlab")
