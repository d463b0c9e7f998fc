"""Branch-free elementary functions on lanes. `problems.engine.maths` states their errors and ranges.

Coefficients are Chebyshev fits (mpmath's `chebyfit`), lowest power first.
"""

import math
from functools import cache
from typing import Any

from numba import int64
from numba.extending import intrinsic

from problems.engine.cache import c_function
from problems.engine.lanes import DOUBLE, WIDTH, Lanes, loop
from problems.limits import ROOT_RANGE, TRIGONOMETRIC_RANGE

# (sin r / r − 1) / r² and (cos r − 1) / r², in r², for |r| ≤ π/2
_SIN = (
    -0.16666666666666666, 0.008333333333333316, -0.00019841269841254885, 2.7557319219139174e-06,
    -2.5052107613933993e-08, 1.6058977114025027e-10, -7.643963964341869e-13, 2.7313658477694193e-15,
)  # fmt: skip
_COS = (
    -0.5, 0.04166666666666633, -0.0013888888888860542, 2.4801587292400636e-05,
    -2.7557317761519236e-07, 2.0876630491488125e-09, -1.1464677889301683e-11, 4.627526479598971e-14,
)  # fmt: skip
# sin²(πr) / r², in r², for |r| ≤ 1/2
_SIN_PI_SQUARED = (
    9.869604401089358, -32.46969701133393, 42.728408603318485, -30.122320684483967, 13.213128353821787,
    -3.951767619032711, 0.8571901882917017, -0.14097376813975274, 0.0180912441272824, -0.0016980901143968047,
)  # fmt: skip
# (exp r − 1 − r) / r², in r, for |r| ≤ (ln 2)/2
_EXP = (
    0.5000000000000001, 0.16666666666666669, 0.04166666666662413, 0.008333333333330062,
    0.0013888888917213717, 0.00019841269863053618, 2.4801521295954376e-05, 2.7557268459997064e-06,
    2.7620088445409746e-07, 2.510038549551032e-08,
)  # fmt: skip
# (2 artanh s / s − 2) / s², in s², for |s| ≤ 3 − 2√2
_LOG = (
    0.666666666666667, 0.39999999999899444, 0.2857142862600327, 0.22222211130259878,
    0.18182889455674947, 0.15331710618210773, 0.14616585424888623,
)  # fmt: skip
# (1 + t)^−0.1 for |t| ≤ 0.29, to 5e-6
_ROUGH_ROOT = (1.0, -0.0999414086, 0.0549500209, -0.0412430778, 0.0321757827)
# ((1 + t)^−0.9 − 1) / t for |t| ≤ 5e-5: the binomial series
_FINE_ROOT = (-0.9, 0.855, -0.8265)

# What is left of π and ln 2 after their nearest doubles.
_PI_REST = 1.2246467991473532e-16
_LN2, _LN2_REST = 0.6931471805599453, 2.3190468138462996e-17
# Adding this rounds to an integer, and leaves that integer in the lowest bits.
_ROUNDER = 1.5 * 2.0**52
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_INVERSE_ROOT_BITS = 0x4653E200 << 32  # keeps x · y¹⁰ within 0.29 of 1
_HEADROOM = 2.0**60  # makes every subnormal number normal, and has the tenth root 2^6
_EXP_LOWEST, _EXP_HIGHEST = -708.0, 709.782712893384


def sin(x: Lanes) -> Lanes:
    remainder, sign = _reduce_by_pi(x)
    return (small_sin(remainder).bits() ^ sign).from_bits()


def cos(x: Lanes) -> Lanes:
    remainder, sign = _reduce_by_pi(x)
    return (small_cos(remainder).bits() ^ sign).from_bits()


def small_sin(r: Lanes) -> Lanes:
    """sin r for |r| ≤ π/2."""
    square = r * r
    return (r * square).fma(_polynomial(square, _SIN), r)


def small_cos(r: Lanes) -> Lanes:
    """cos r for |r| ≤ π/2."""
    square = r * r
    return square.fma(_polynomial(square, _COS), 1.0)


def sin_pi_squared(x: Lanes) -> Lanes:
    remainder = x - x.call("rint")
    square = remainder * remainder
    return square * _polynomial(square, _SIN_PI_SQUARED)


def exp(x: Lanes) -> Lanes:
    too_low, too_high = x < _EXP_LOWEST, x > _EXP_HIGHEST
    x = x.where(~too_low, 0.0)  # keeps slow subnormal numbers out of the arithmetic
    rounded = x.fma(1 / _LN2, _ROUNDER)
    k = rounded - _ROUNDER
    r = k.fma(-_LN2_REST, k.fma(-_LN2, x))
    near_one = (r * r).fma(_polynomial(r, _EXP), r) + 1.0
    # 2^k in two factors, because 2^1024 is no double.
    result = (near_one + near_one) * ((rounded.bits() + 1022) << 52).from_bits()
    return result.where(~too_low, 0.0).where(~too_high, math.inf)


def log(x: Lanes) -> Lanes:
    normal = x >= 2.0**-1022
    result = positive_log(x.where(normal, x * 2.0**54), x.like(0.0).where(normal, -54.0))
    special = x.like(-math.inf).where(x.compare("==", 0.0), x.where(x > 0.0, math.nan))
    return result.where((x > 0.0) & (x < math.inf), special)


def positive_log(x: Lanes, doublings: Lanes | float = 0.0) -> Lanes:
    """log(x · 2^doublings) for a positive normal x."""
    m, e = _split(x)
    e = e + doublings
    s = (m - 1.0) / (m + 1.0)
    square = s * s
    return e.fma(_LN2, s.fma(2.0, (s * square).fma(_polynomial(square, _LOG), e * _LN2_REST)))


def tenth_root(x: Lanes) -> Lanes:
    """x · y⁹ for y = x^−0.1, which is guessed and then corrected twice by how far x · y¹⁰ is from 1."""
    scaled = x * _HEADROOM
    # A double's bits are nearly its logarithm, so a tenth of them is nearly a tenth root.
    y = (scaled.bits().like(_INVERSE_ROOT_BITS) - (scaled.bits() >> 32) * (2**32 // 10)).from_bits()
    square = y * y
    fourth = square * square
    y = y * _polynomial((scaled * square).fma(fourth * fourth, -1.0), _ROUGH_ROOT)
    square = y * y
    fourth = square * square
    root = (scaled * y) * (fourth * fourth)
    miss = root.fma(y, -1.0)  # holds the rounding errors of `root` too, so they all but cancel
    root = (root * miss).fma(_polynomial(miss, _FINE_ROOT), root) * 2.0**-6
    return root.where((x >= 0.0) & (x <= ROOT_RANGE), math.nan)


def _split(x: Lanes) -> tuple[Lanes, Lanes]:
    """m in [√½, √2) and e, with x = m · 2^e, for a positive normal x."""
    biased = (x.bits() + ((1023 << 52) - _SQRT_HALF_BITS)) >> 52
    m = (x.bits() - ((biased - 1023) << 52)).from_bits()
    return m, (biased | x.like(2.0**52).bits()).from_bits() - (2.0**52 + 1023)


def _reduce_by_pi(x: Lanes) -> tuple[Lanes, Lanes]:
    """x − kπ for the nearest integer k (NaN out of range), and the sign bit of (−1)^k."""
    rounded = x.fma(1 / math.pi, _ROUNDER)
    k = rounded - _ROUNDER
    remainder = k.fma(-_PI_REST, k.fma(-math.pi, x))
    return remainder.where(abs(x) <= TRIGONOMETRIC_RANGE, math.nan), rounded.bits() << 63


def _polynomial(x: Lanes, coefficients: tuple[float, ...]) -> Lanes:
    """Horner's rule on the even and the odd powers apart, which halves the chain of waits."""
    square = x * x
    halves = []
    for half in (coefficients[0::2], coefficients[1::2]):
        result = x.like(half[-1])
        for coefficient in reversed(half[:-1]):
            result = result.fma(square, coefficient)
        halves.append(result)
    return halves[1].fma(x, halves[0])


@cache
def in_place(name: str) -> int:
    """The address of machine code that applies this function to a padded vector: (address, length)."""

    @intrinsic
    def each_block(_: Any, address: Any, length: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            data = builder.inttoptr(arguments[0], DOUBLE.as_pointer())
            with loop(builder, arguments[1]) as at:
                globals()[name](Lanes.load(builder, data, at, DOUBLE, WIDTH)).store(data, at)
            return arguments[1]

        return int64(int64, int64), emit

    def apply(address: int, length: int) -> Any:
        return each_block(address, length)

    apply.__qualname__ = f"apply_{name}"  # names its place in the disk cache
    return c_function(apply, [int64, int64])
