"""Tell a column that a spreadsheet rounded from a number that somebody changed.

A spreadsheet treats every cell alike. So a changed number is excused only if it is the true one correctly
rounded, as finely as its neighbours, in a column where the others were rounded too.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

SPREADSHEET_DIGITS = 15
_FEWEST_DIGITS = 3  # Excel writes 1.23E-12
_PLAIN_DECADES = range(-4, 11)  # where spreadsheets write no exponent
_NOISE = 1e-12  # what a careless parser, such as pandas' default one, changes
_MANY = 5


@dataclass(frozen=True)
class Rounding:
    excused: set[Any] = field(default_factory=set)
    altered: set[Any] = field(default_factory=set)
    coarse: bool = False  # a fixed number of decimals left some value with under three digits


def same(first: float | None, second: float | None) -> bool:
    return first == second or (first != first and second != second)


def is_close(first: float, second: float) -> bool:
    """As near as two machines' sines and exponentials leave one formula."""
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-14)


def digits(value: float) -> int:
    return len(_decimal(value).as_tuple().digits)


def is_rounding(stored: float, true: float) -> bool:
    """Whether `stored` is `true` rounded to the digits that it shows."""
    if not (math.isfinite(stored) and math.isfinite(true)):
        return False
    return _is_noise(stored, true) or _within(stored, true, _last_place(stored))


def explain(pairs: Mapping[Any, tuple[float, float]], *, growing: bool = False) -> Rounding:
    """Sort the (stored, true) pairs of one column that differ into rounded and altered.

    In a `growing` file, a key is a cell followed by a run number, and exact runs may have been added since.
    """
    changed = {key for key, (stored, true) in pairs.items() if not same(stored, true)}
    if not changed:
        return Rounding()
    rounded = {key: pairs[key] for key in changed if is_rounding(*pairs[key])}
    noise = {key for key, pair in rounded.items() if _is_noise(*pair)}
    untouched = {key: pair for key, pair in pairs.items() if key not in changed and math.isfinite(pair[1])}
    exact = [key for key, (_, true) in untouched.items() if digits(true) > SPREADSHEET_DIGITS]
    if exact and not (growing and _added_later(exact, list(rounded))):
        excused = noise if len(noise) >= _MANY else set()
        return Rounding(excused, changed - excused)
    saved = [*rounded.values(), *(() if exact else untouched.values())]
    shown = _digits_shown(saved)
    fine = {key for key, pair in rounded.items() if key in noise or _as_fine_as(*pair, shown)}
    place = min((_last_place(stored) for stored, _ in saved), default=0)
    fixed = {key for key, pair in rounded.items() if _within(*pair, min(place, 0))}
    if len(fixed) > len(fine) and len(fixed) >= _MANY:
        return Rounding(fixed, changed - fixed, coarse=True)
    return Rounding(fine, changed - fine)


def _added_later(exact: list[Any], rounded: list[Any]) -> bool:
    """Whether the exact runs come after the rounded ones in every cell."""
    last: dict[Any, int] = {}
    for key in rounded:
        last[key[:-1]] = max(last.get(key[:-1], 0), key[-1])
    return len(rounded) >= _MANY and all(key[-1] > last.get(key[:-1], 0) for key in exact)


def _digits_shown(pairs: list[tuple[float, float]]) -> dict[int, int]:
    """The most significant digits that the column shows, by decade."""
    shown: dict[int, int] = {}
    for stored, true in pairs:
        decade = _decimal(true).adjusted()
        shown[decade] = max(shown.get(decade, 0), min(digits(stored), SPREADSHEET_DIGITS))
    return shown


def _as_fine_as(stored: float, true: float, shown: dict[int, int]) -> bool:
    decade = _decimal(true).adjusted()
    near = [other for other in _PLAIN_DECADES if other in shown] if decade in _PLAIN_DECADES else [decade]
    expected = max(shown[other] - abs(other - decade) for other in near) - (true < 0)  # a sign takes a place
    return _within(stored, true, decade + 1 - max(expected, _FEWEST_DIGITS))


def _within(stored: float, true: float, place: int) -> bool:
    """Whether they differ by at most half a unit at 10**place, and a little for rounding twice."""
    return abs(_decimal(stored) - _decimal(true)) <= Decimal("0.5001").scaleb(place)


def _is_noise(stored: float, true: float) -> bool:
    return math.isclose(stored, true, rel_tol=_NOISE)


def _last_place(value: float) -> int:
    return int(_decimal(value).as_tuple().exponent)


def _decimal(value: float) -> Decimal:
    return Decimal(repr(float(value))).normalize()
