"""The one rule for numbers and switches, whether they come from a flag, a file or Python."""

import numbers
import sys
from contextlib import suppress
from decimal import Decimal

from problems.errors import InputError

_SWITCHES = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "off", "0"), False
)


def as_number(value: object) -> float | None:
    """The finite number that a value is or spells, or None. An int stays an int.

    >>> as_number(" 12 "), as_number("1.5e4"), as_number("nan"), as_number(True)
    (12, 15000.0, None, None)
    """
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return as_number(kind(value))
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return None
    number = int(value) if isinstance(value, numbers.Integral) else float(value)
    return number if abs(number) <= sys.float_info.max else None


def as_switch(value: object) -> bool | None:
    return _SWITCHES.get(str(value).strip().lower())


def whole_number(name: str, value: object, low: int, high: int | None = None) -> int:
    number: object = value
    if isinstance(value, str):
        with suppress(ArithmeticError, ValueError):  # a float would lose the last digits of a long seed
            exact = Decimal(value)
            number = int(exact) if exact.adjusted() < 400 and exact == exact.to_integral_value() else None
    elif (real := as_number(value)) is not None and real % 1 == 0:
        number = int(real)
    if type(number) is not int or number < low or (high is not None and number > high):
        allowed = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
        raise InputError(f"{name} must be a whole number {allowed}, not {value!r}.")
    return number


def finite_number(name: str, value: object) -> float:
    if (number := as_number(value)) is None:
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(number)


def truth(name: str, value: object) -> bool:
    if (switch := as_switch(value)) is None:
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return switch
