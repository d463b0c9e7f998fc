"""What every command needs for its input and output."""

from typing import Any

import click

from lab.files.writing import strict_json
from problems.scalars import whole_number


class Whole(click.ParamType):
    """A whole number in any spelling, such as 1.5e4."""

    name = "n"

    def __init__(self, low: int, high: int | None = None) -> None:
        self.low, self.high = low, high

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        return whole_number(param.opts[0] if param else "the value", value, self.low, self.high)


def print_json(content: object) -> None:
    """Print strict JSON, and nothing else, on stdout."""
    click.echo(strict_json(content, indent=2, ascii_only=True), nl=False)


def notice(text: str) -> None:
    click.echo(text, err=True)


def comma_list(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]
