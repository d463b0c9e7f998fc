"""Loose matching of the names that people type."""

import difflib
import unicodedata
from collections.abc import Iterable

from problems.errors import InputError

_MOST_LISTED = 20


def fold(name: str) -> str:
    """The name without case, accents, spaces and punctuation.

    >>> fold(" Ackley_Two ")
    'ackleytwo'
    """
    return "".join(c for c in unicodedata.normalize("NFKD", name).casefold() if c.isalnum())


def closest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name most like `name`, if any is like it at all."""
    by_key = {fold(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(fold(name), by_key, n=1, cutoff=cutoff)
    return by_key[matches[0]] if matches else None


def unknown(kind: str, name: object, known: Iterable[str], suggestion: str | None = None) -> InputError:
    """The error for a name that matches nothing, with the nearest match or the choices."""
    choices = list(known)
    suggestion = suggestion or closest(str(name), choices)
    if suggestion:
        remedy = f"Did you mean '{suggestion}'?"
    elif len(choices) <= _MOST_LISTED:
        remedy = f"Choose from: {', '.join(choices) or '(there are none)'}."
    else:
        remedy = "`heurlab list` shows the choices."
    return InputError(f"unknown {kind} {name!r}. {remedy}")
