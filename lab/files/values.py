"""Checks on single settings, which may come from flags, a study file or Python."""

import os
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.naming import fold, unknown

MAX_NAME_LENGTH = 200


def choice(kind: str, name: object, known: Iterable[str]) -> str:
    """The known name that `name` spells, in any case."""
    by_key = {fold(candidate): candidate for candidate in known}
    if fold(str(name)) not in by_key:
        raise unknown(kind, name, by_key.values())
    return by_key[fold(str(name))]


def table(kind: str, given: Mapping[Any, Any], known: Iterable[str]) -> dict[str, Any]:
    """A table with its keys spelt as `known` spells them."""
    known = list(known)
    checked: dict[str, Any] = {}
    for key, value in given.items():
        name = choice(kind, key, known)
        if name in checked:
            raise InputError(f"{name} is given twice, in different spellings. Keep one.")
        checked[name] = value
    return checked


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, in quotes, not {value!r}.")
    # Bytes that the terminal could not decode arrive as surrogates, which no file can store.
    return value.strip().encode("utf-8", "replace").decode("utf-8")


def path(name: str, value: object) -> Path:
    given = value if isinstance(value, os.PathLike) else text(name, value)
    return Path(os.path.expanduser(given))  # noqa: PTH111 - Path's own method raises on a name such as ~draft


def label(value: object) -> str:
    """A name that will stand in a table cell."""
    name = unicodedata.normalize("NFC", text("a label", value))
    if (
        not name
        or len(name) > MAX_NAME_LENGTH
        or any(unicodedata.category(c) in ("Cc", "Zl", "Zp") for c in name)
    ):
        raise InputError(f"a label must be one line of 1 to {MAX_NAME_LENGTH} characters, not {value!r}.")
    return name


def words(name: str, value: object) -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(word, str) and word for word in value):
        raise InputError(f'{name} must be a list of words in quotes, such as ["a", "b"], not {value!r}.')
    return tuple(value)


def items(name: str, value: object) -> list[Any]:
    """A list, from a list, a comma list or a single item."""
    if isinstance(value, str):
        found: list[Any] = [part.strip() for part in value.split(",") if part.strip()]
    elif isinstance(value, Iterable) and not isinstance(value, Mapping):
        found = list(value)
    else:
        found = [value]
    if not found:
        raise InputError(f"the list of {name} is empty. Name at least one, or leave it out.")
    return found
