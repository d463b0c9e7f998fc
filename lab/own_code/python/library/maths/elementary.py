"""Elementary functions over all doubles, from exactly rounded operations alone: the same bits everywhere.

They give infinity or NaN where C's do. A pair (high, low) is one number with twice a double's digits.
Stored runs rest on these operations in this order: a change here stops them from replaying.
"""

import math
from typing import Any

from lab.own_code.python.library.maths import tables
from lab.own_code.python.library.maths.tables import CIRCLE, FIRST_LOG, LN2, LN10, PI, pieces
from lab.own_code.python.primitives.memory import table
from lab.own_code.python.primitives.values import (
    bits,
    exactly_rounded,
    from_bits,
    high_product,
    instruction,
    truncated,
)
from lab.own_code.python.registry import separate

Pair = tuple[float, float]

INF, NAN = math.inf, math.nan
_LN2, _PI, _HALF_PI, _TAU = pieces(LN2), pieces(PI), pieces(PI / 2), pieces(2 * PI)
_PER_LN2, _PER_LN10, _THIRD = pieces(1 / LN2), pieces(1 / LN10), pieces(PI / PI / 3)
_HALF_LN_TAU, _SHORT_LN2 = pieces(tables.HALF_LN_TAU), tables.short_pieces(LN2)
_EXP_STEP, _PER_EXP_STEP = pieces(LN2 / 128), float(128 / LN2)
_ANGLE, _PER_ANGLE = pieces(2 * PI / CIRCLE, 3), float(CIRCLE / (2 * PI))
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_ROUNDER = 1.5 * (1 << 52)  # adding it rounds to a whole number, and leaves that in the lowest bits


def fma(a: float, b: float, c: float) -> Any:
    return exactly_rounded("fma", a, b, c)


def fabs(x: float) -> Any:
    return exactly_rounded("fabs", x)


def sqrt(x: float) -> Any:
    return exactly_rounded("sqrt", x)


def copysign(x: float, sign: float) -> Any:
    return exactly_rounded("copysign", x, sign)


def two_sum(a: float, b: float) -> Pair:
    """Knuth's sum with its rounding error."""
    high = a + b
    part = high - a
    return high, (a - (high - part)) + (b - part)


def _ordered_sum(larger: float, smaller: float) -> Pair:
    high = larger + smaller
    return high, smaller - (high - larger)


def _product(a: Pair, b: tuple[float, ...]) -> Pair:
    high = a[0] * b[0]
    return high, fma(a[0], b[0], -high) + fma(a[0], b[1], a[1] * b[0])


def _total(pair: Pair) -> float:
    return pair[0] + pair[1]


def _two_to(n: int) -> Any:
    return from_bits((n + 1023) << 52)


def _exp_parts(x: float, rest: float) -> tuple[float, float, int]:
    """exp(x + rest) is (high + low) · 2ⁿ."""
    rounded = fma(x, _PER_EXP_STEP, _ROUNDER)
    k, steps = rounded - _ROUNDER, bits(rounded) - bits(_ROUNDER)
    r = fma(k, -_EXP_STEP[0], x) + fma(k, -_EXP_STEP[1], rest)
    series = fma(r * r, fma(r, fma(r, fma(r, fma(r, 1 / 720, 1 / 120), 1 / 24), 1 / 6), 0.5), r)
    high = table(tables.powers_of_two, 2 * (steps & 127))
    return high, fma(high, series, table(tables.powers_of_two, 2 * (steps & 127) + 1)), steps >> 7


def _exp(x: float, rest: float) -> float:
    if not -746.0 < x < 710.0:
        return 0.0 if x < 0.0 else x + INF
    high, low, n = _exp_parts(x, rest)
    return float((high + low) * _two_to(n >> 1) * _two_to(n - (n >> 1)))


@separate
def exp(x: float) -> float:
    return _exp(x, 0.0)


@separate
def expm1(x: float) -> float:
    if not 1e-300 < fabs(x) < 40.0:
        return x if fabs(x) < 1.0 else exp(x) - 1.0
    high, low, n = _exp_parts(x, 0.0)
    first, rest = two_sum(high * _two_to(n), -1.0)
    return float(first + fma(low, _two_to(n), rest))


@separate
def _log(x: float) -> Pair:
    """Of a positive finite number."""
    doublings = 0
    if x < 1e-300:
        x, doublings = x * _two_to(64), -64
    n = (bits(x) - _SQRT_HALF_BITS) >> 52
    m, e = from_bits(bits(x) - (n << 52)), float(n + doublings)
    at = 3 * (bits(fma(m - 1.0, 128.0, _ROUNDER)) - bits(_ROUNDER) - FIRST_LOG)
    near_one, r_low = _product((m, 0.0), (table(tables.logarithms, at), 0.0))
    r = near_one - 1.0
    half_square, half_square_low = _product((r, 0.0), (-0.5 * r, 0.0))
    z = r * r
    series = fma(z, fma(z, fma(z, 1 / 9, fma(r, -1 / 8, 1 / 7)), fma(r, -1 / 6, 0.2)), fma(r, -0.25, 1 / 3))
    high, first = _ordered_sum(fma(e, _SHORT_LN2[0], table(tables.logarithms, at + 1)), r)
    high, second = _ordered_sum(high, half_square)
    low = fma(e, _SHORT_LN2[1], table(tables.logarithms, at + 2)) + fma(r_low, z + (1.0 - r), half_square_low)
    return _ordered_sum(high, fma(r * z, series, low + first + second))


def _log_outside(x: float) -> float:
    return -INF if x == 0.0 else INF if x > 0.0 else NAN


def log(x: float) -> float:
    return _log(x)[0] if 0.0 < x < INF else _log_outside(x)


def log2(x: float) -> float:
    return _total(_product(_log(x), _PER_LN2)) if 0.0 < x < INF else _log_outside(x)


def log10(x: float) -> float:
    return _total(_product(_log(x), _PER_LN10)) if 0.0 < x < INF else _log_outside(x)


@separate
def log1p(x: float) -> float:
    if fabs(x) < 1e-6:
        return x if fabs(x) < 1e-17 else float(fma(x * x, fma(x, 1 / 3, -0.5), x))
    whole, rest = two_sum(1.0, x)
    if not 0.0 < whole < INF:
        return _log_outside(whole)
    high, low = _log(whole)
    return high + (low + rest / whole)


@separate
def power(x: float, y: float) -> float:
    if y == 2.0:
        return x * x
    if y == 0.0 or x == 1.0:
        return 1.0
    if x != x or y != y:
        return NAN
    is_whole, size = exactly_rounded("floor", y) == y, fabs(x)
    if x < 0.0 and x > -INF and not is_whole:
        return NAN
    if size == 1.0:
        result = 1.0
    elif size == 0.0 or size == INF or fabs(y) > 1e300:
        result = INF if (size > 1.0) == (y > 0.0) else 0.0
    elif y == 0.5:
        result = sqrt(size)
    else:
        high, low = _product(_log(size), (y, 0.0))
        result = _exp(high, low)
    is_odd = is_whole and exactly_rounded("floor", 0.5 * y) != 0.5 * y
    return float(copysign(result, x)) if is_odd else result


def cbrt(x: float) -> float:
    if not 0.0 < fabs(x) < INF:
        return x
    high, low = _product(_log(fabs(x)), _THIRD)
    return float(copysign(_exp(high, low), x))


def _digits(word: int, shift: int) -> Any:
    first, second = table(tables.turns_per_radian, word), table(tables.turns_per_radian, word + 1)
    return (first << shift) | instruction("lshr", instruction("lshr", second, 1), 63 - shift)


@separate
def _reduce_large(x: float) -> tuple[int, float, float]:
    """Payne and Hanek's way: only those digits of 1/2π count that give no whole turns."""
    if not fabs(x) < INF:
        return 0, NAN, NAN
    m, place = (bits(x) & ((1 << 52) - 1)) | (1 << 52), ((bits(x) >> 52) & 0x7FF) - 1075 + 64
    word, shift = place >> 6, place & 63
    second, third = _digits(word + 1, shift), _digits(word + 2, shift)
    middle = m * second + high_product(m, third)
    top = m * _digits(word, shift) + high_product(m, second) + instruction("icmp ult", middle, m * second)
    steps = (top + (1 << 55)) >> 56
    top -= steps << 56
    upper = (top & 0xFFFF) << 32 | instruction("lshr", middle, 32)
    lower = (middle & 0xFFFFFFFF) << 16 | instruction("lshr", m * third, 48)
    high, low = two_sum((top >> 16) * _two_to(-48), upper * _two_to(-96))
    high, low = _product(two_sum(high, low + lower * _two_to(-144)), _TAU)
    return (steps, high, low) if x > 0.0 else (-steps, -high, -low)


def _reduce(x: float) -> tuple[int, float, float]:
    """x as so many steps of the table of sines, and the pair that is left."""
    if fabs(x) < 268435456.0:
        rounded = fma(x, _PER_ANGLE, _ROUNDER)
        k, steps = _ROUNDER - rounded, bits(rounded)
        second, second_low = _product((k, 0.0), (_ANGLE[1], _ANGLE[2]))
        r, r_low = two_sum(fma(k, _ANGLE[0], x), second)
        return steps, r, r_low + second_low
    return _reduce_large(x)


def _sine(reduced: tuple[int, float, float], quarters: int) -> Pair:
    """Of an angle plus so many quarter turns: sin(a + r) = sin a · cos r + cos a · sin r."""
    steps, r, r_low = reduced
    at = 2 * ((steps + quarters * (CIRCLE // 4)) & (CIRCLE - 1))
    ahead = (at + CIRCLE // 2) & (2 * CIRCLE - 1)
    sine, cosine, z = table(tables.sines, at), table(tables.sines, ahead), r * r
    sine_rest = fma(r * z, fma(z, fma(z, -1 / 5040, 1 / 120), -1 / 6), r_low)
    cosine_rest = z * fma(z, fma(z, -1 / 720, 1 / 24), -0.5)
    step = cosine * r
    high = sine + step
    low = (
        (sine - high)
        + step
        + fma(cosine, r, -step)
        + fma(table(tables.sines, ahead + 1), r, table(tables.sines, at + 1))
    )
    return high, fma(sine, cosine_rest, fma(cosine, sine_rest, low))


@separate
def sin(x: float) -> float:
    return x if x == 0.0 else _total(_sine(_reduce(x), 0))


@separate
def cos(x: float) -> float:
    return _total(_sine(_reduce(x), 1))


def sin_and_cos(x: float) -> Pair:
    reduced = _reduce(x)
    return _total(_sine(reduced, 0)), _total(_sine(reduced, 1))


@separate
def tan(x: float) -> float:
    reduced = _reduce(x)
    (top, top_low), (bottom, bottom_low) = two_sum(*_sine(reduced, 0)), two_sum(*_sine(reduced, 1))
    ratio = top / bottom
    return (
        x
        if x == 0.0
        else float(ratio + (fma(-ratio, bottom, top) + fma(-ratio, bottom_low, top_low)) / bottom)
    )


@separate
def atan2(y: float, x: float) -> float:
    if x != x or y != y:
        return NAN
    is_steep = fabs(y) > fabs(x)
    top, bottom = (fabs(x), fabs(y)) if is_steep else (fabs(y), fabs(x))
    t = 0.0 if top == 0.0 else 1.0 if top == INF else top / bottom
    t_low = fma(-t, bottom, top) / bottom if top > 1e-290 and bottom < INF else 0.0
    j = truncated(64.0 * t)
    u = (t - j / 64 + t_low) / fma(t, j / 64, 1.0)
    z = u * u
    high = table(tables.arctangents, 2 * j)
    low = u + fma(
        u * z, fma(z, fma(z, fma(z, 1 / 9, -1 / 7), 0.2), -1 / 3), table(tables.arctangents, 2 * j + 1)
    )
    if is_steep:
        high, rest = two_sum(_HALF_PI[0], -high)
        low = rest + _HALF_PI[1] - low
    if bits(x) < 0:
        high, rest = two_sum(_PI[0], -high)
        low = rest + _PI[1] - low
    return float(copysign(high + low, y))


def atan(x: float) -> float:
    return atan2(x, 1.0)


def asin(x: float) -> float:
    return atan2(x, sqrt(fma(-x, x, 1.0)))


def acos(x: float) -> float:
    return atan2(sqrt(fma(-x, x, 1.0)), x)


def _half_exp(x: float) -> float:
    high, low = two_sum(x, -_LN2[0])
    return _exp(high, low - _LN2[1])


def sinh(x: float) -> float:
    if not fabs(x) < 20.0:
        return float(copysign(_half_exp(fabs(x)), x))
    t = expm1(fabs(x))
    return x if fabs(x) < 1e-9 else float(copysign(0.5 * (t + t / (t + 1.0)), x))


def cosh(x: float) -> float:
    half = _half_exp(fabs(x))
    return half + 0.25 / half


def tanh(x: float) -> float:
    t = expm1(-2.0 * fabs(x))
    return x if fabs(x) < 1e-9 else float(copysign(t / (t + 2.0), x))


def hypot(x: float, y: float) -> float:
    if fabs(x) == INF or fabs(y) == INF:
        return INF
    larger, smaller = (fabs(x), fabs(y)) if fabs(x) > fabs(y) else (fabs(y), fabs(x))
    scale = _two_to(-600) if larger > 1e150 else _two_to(600) if larger < 1e-140 else 1.0
    larger, smaller = larger * scale, smaller * scale
    return float(sqrt(fma(larger, larger, smaller * smaller)) / scale)


@separate
def gamma(x: float) -> float:
    """Of a positive number: Stirling's series at x + n, divided by the n factors in between."""
    if x > 172.0 or x < 1e-18:
        return INF if x > 1.0 else 1.0 / x
    z, factors = (x, 0.0), (1.0, 0.0)
    while z[0] < 24.0:
        factors = _product(factors, z)
        high, low = two_sum(z[0], 1.0)
        z = high, low + z[1]
    t = 1.0 / (z[0] * z[0])
    series = fma(
        t, fma(t, fma(t, fma(t, fma(t, -691 / 360360, 1 / 1188), -1 / 1680), 1 / 1260), -1 / 360), 1 / 12
    )
    high, low = _log(z[0])
    high, low = _product((high, low + z[1] / z[0]), (z[0] - 0.5, z[1]))
    divisor = _log(factors[0])
    high, first = two_sum(high, -z[0])
    high, second = two_sum(high, _HALF_LN_TAU[0])
    high, third = two_sum(high, -divisor[0])
    low += first + second + third - z[1] + _HALF_LN_TAU[1] - divisor[1] - factors[1] / factors[0]
    return _exp(*two_sum(high, low + series / z[0]))
