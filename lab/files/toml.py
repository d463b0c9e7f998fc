"""TOML files as people type them."""

import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lab.files.text import read_noted
from problems.errors import InputError

_LARGEST = 2**20


def read_toml(path: Path, notice: Callable[[str], None]) -> dict[str, Any]:
    text = read_noted(path, limit=_LARGEST, notice=notice)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:  # text copied from a web page has no-break spaces
            return tomllib.loads(text.replace("\u00a0", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. {_hint(text, str(error))}") from None


def _hint(text: str, error: str) -> str:
    place = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(place.group(1)) - 1] if place else ""
    if re.search("[“”‘’„]", line):
        return 'Use straight quotes ("), not those of a word processor.'
    if "\\" in line:
        return "Write paths with forward slashes."
    return 'Text goes in quotes and lists in brackets, as in ["soma", "de"].'
