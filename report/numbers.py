"""Numbers as plain Unicode text, such as −1.23×10⁻³⁰, which each output format then typesets."""

import math
from collections.abc import Sequence

MISSING = "–"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
FROM_SCRIPTS = str.maketrans(SUPERSCRIPTS + SUBSCRIPTS, "0123456789-0123456789")
_TO_SUPERSCRIPT = str.maketrans("0123456789-", SUPERSCRIPTS)


def number(value: float | None, digits: int = 4) -> str:
    """`digits` significant digits from 0.001 to 99,999; outside, a power of ten and one digit fewer."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    # The exponent after rounding: 9.9999 has that of 10.00.
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    if -3 <= exponent < 5:
        return fixed(value, max(0, digits - 1 - exponent))
    mantissa, _, power = f"{value:.{max(1, digits - 2)}e}".partition("e")
    return f"{mantissa.replace('-', '−')}×{power_of_ten(int(power))}"


def trimmed(value: float | None, digits: int = 6) -> str:
    """Like `number`, without the zeros that add nothing: for settings and tick labels."""
    mantissa, times, power = number(value, digits).partition("×")
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    return power if times and mantissa == "1" else mantissa + times + power


def fixed(value: float | None, decimals: int = 2) -> str:
    if value is None or not math.isfinite(value):
        return number(value)
    return f"{value:z.{decimals}f}".replace("-", "−")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_TO_SUPERSCRIPT)


def count(value: float | None) -> str:
    if value is None or not abs(value) < 1e8:
        return number(value)
    return f"{round(value):,}"


def p_value(p: float | None) -> str:
    if p is None:
        return MISSING
    if p < 1e-99:
        return "<" + power_of_ten(-99)
    if 0.0495 <= p < 0.05:  # must not look like the level itself
        return fixed(min(p, 0.0499), 4)
    return fixed(p, 3) if p >= 0.001 else number(p, 3)


def plural(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(items: Sequence[object], limit: int = 30) -> str:
    """Items as a sentence lists them: a, b and c."""
    words = [str(item) for item in items]
    if len(words) > limit + 1:
        words[limit:] = [f"{len(words) - limit} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
