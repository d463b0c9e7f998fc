"""Numbers as people write them: decimal points or commas, thousands marks, exponents."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from lab.importing.model import Field
from lab.importing.questions import Doubt, answer
from problems.errors import InputError


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+"
    fraction = r"\.\d*" if mark == "." else r",\d+"  # NumPy prints "4.", but "4," ends a field
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{fraction})?|[{mark}]\d+)(?:[ed][+-]?\d+)?", re.ASCII)


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_DIGITS = {"point": str.maketrans("d", "e", ", '’"), "comma": str.maketrans(",d", ".e", ". '’")}
_INFINITE = re.compile(r"[+-]?(?:inf|infinity|∞|1\.#inf0*)")
_MISSING = {"nan", "-nan", "-nan(ind)", "na", "n/a", "#n/a", "null", "none", "-", "--", "—", "?"}
PLUS_MINUS = re.compile(r"\s*(?:±|\+/-)\s*")
_DASHES = str.maketrans("−–", "--")


@lru_cache(maxsize=2**16)
def number(value: Field, decimal: str) -> float | None:
    """The value of a field under one decimal mark; None if it is no number.

    >>> number("1.573,5", "comma"), number("3.1E+03", "point"), number("1,5", "point")
    (1573.5, 3100.0, None)
    """
    if not isinstance(value, str):
        return value
    text = value.lower().translate(_DASHES)
    if _PATTERNS[decimal].fullmatch(text):
        return float(text.translate(_DIGITS[decimal]))
    if _INFINITE.fullmatch(text):
        return -math.inf if text.startswith("-") else math.inf
    return None


def rough_number(value: Field) -> float | None:
    """The value under whichever mark fits: enough to tell a table's shape, not to store."""
    found = number(value, "point")
    return number(value, "comma") if found is None else found


def is_number(value: Field) -> bool:
    return rough_number(value) is not None


def is_missing(value: Field) -> bool:
    return isinstance(value, str) and (not value or value.lower().translate(_DASHES) in _MISSING)


def whole_number(value: Field) -> int | None:
    """The field as a count, such as 10, 10.0 or 1,0E+01."""
    readings = [number(value, decimal) for decimal in _PATTERNS]
    if any(reading is not None and not reading.is_integer() for reading in readings):
        return None
    return min((int(reading) for reading in readings if reading is not None), key=abs, default=None)


def rounding_error(value: float, written: Field = "") -> float:
    """Half a unit of the last digit that the value was written with."""
    if found := re.fullmatch(r"[+-]?\d(?:[.,](\d*))?e([+-]?\d{1,2})", str(written).lower()):
        return 0.5 * 10.0 ** (int(found[2]) - len(found[1] or ""))
    exponent = Decimal(repr(value)).normalize().as_tuple().exponent
    return 0.5 * 10.0 ** min(exponent, 0) if isinstance(exponent, int) else 0.0


def decimal_mark(fields: Iterable[tuple[int, Field]], place: str, separator: str, notices: list[str]) -> str:
    """The one decimal mark of a table, from its (line, field) pairs."""
    proof: dict[str, tuple[int, str]] = {}  # a field that reads under this mark only
    doubt: dict[str, tuple[int, str]] = {}  # a field like 1,234, filed under the mark that it shows
    groups_thousands = False
    for line, text in fields:
        if not isinstance(text, str):
            continue
        point, comma = number(text, "point"), number(text, "comma")
        if point == comma:
            continue
        if point is None or comma is None or "e" in text.lower():
            shown = "point" if comma is None or (point is not None and "." in text) else "comma"
            proof.setdefault(shown, (line, text))
            groups_thousands |= text.count(".") + text.count(",") > 1
        else:
            doubt.setdefault("point" if "." in text else "comma", (line, text))

    if len(proof) == 2:
        raise InputError(
            f"{place} mixes decimal marks: line {proof['point'][0]} has {proof['point'][1]} and line "
            f"{proof['comma'][0]} has {proof['comma'][1]}. Use one mark throughout."
        )
    if proof:
        (mark,) = proof
        other = "comma" if mark == "point" else "point"
        if other in doubt and not groups_thousands:
            raise _ambiguous(place, *doubt[other], likely=mark)
        return mark
    if "comma" in doubt and ("point" in doubt or separator != ";"):
        raise _ambiguous(place, *doubt["comma"], likely="point" if "point" in doubt else "comma")
    mark = "comma" if "comma" in doubt else "point"
    if doubt and separator == ";":
        notices.append(
            f"{place}: the {mark} in {doubt[mark][1]} is read as a decimal mark. If it marks thousands, "
            f"add --decimal {'point' if mark == 'comma' else 'comma'}."
        )
    return mark


def _ambiguous(place: str, line: int, text: str, likely: str) -> Doubt:
    marks = sorted(_PATTERNS, key=lambda mark: mark != likely)
    answers = (answer(f"it is {number(text, mark):g}", f"decimal {mark}") for mark in marks)
    return Doubt(f"{place}, line {line}: {text} can be read in two ways.", *answers, line=line)
