"""What every command needs for its input and output."""

import json

import click


def print_json(content: object) -> None:
    """Print strict JSON, and nothing else, on stdout."""
    click.echo(json.dumps(content, indent=2, allow_nan=False))


def notice(text: str) -> None:
    click.echo(text, err=True)


def comma_list(text: str) -> list[str]:
    return [part.strip() for part in text.split(",") if part.strip()]
