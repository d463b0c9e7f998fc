"""Constants of the elementary functions. Worked out in whole numbers, they are the same everywhere."""

from decimal import Context, Decimal
from fractions import Fraction
from functools import cache

_BITS = 1400
_DIGITS = Context(prec=60)
CIRCLE = 256  # steps of the table of sines
FIRST_LOG = -38  # the table of logarithms is for 1 + j/128, from this j on


def _arctangent(top: int, bottom: int, bits: int) -> Fraction:
    """Euler's series."""
    both = top * top + bottom * bottom
    term, total, n = (top * bottom << bits) // both, 0, 0
    while term:
        total, n = total + term, n + 2
        term = term * n * top * top // ((n + 1) * both)
    return Fraction(total, 1 << bits)


def pieces(exact: Fraction | Decimal, count: int = 2) -> tuple[float, ...]:
    """Doubles, each far smaller than the one before, whose sum is the number."""
    rest = Fraction(exact)
    return (float(rest), *pieces(rest - Fraction(float(rest)), count - 1)) if count else ()


def short_pieces(exact: Fraction) -> tuple[float, float]:
    """The first is a multiple of 2⁻⁴², so that small multiples and sums of such pieces are exact."""
    first = Fraction(round(exact * 2**42), 2**42)
    return float(first), float(exact - first)


PI = 16 * _arctangent(1, 5, _BITS) - 4 * _arctangent(1, 239, _BITS)
LN2, LN10 = Fraction(_DIGITS.ln(2)), Fraction(_DIGITS.ln(10))
HALF_LN_TAU = Fraction(_DIGITS.ln(_DIGITS.divide(2 * PI.numerator, PI.denominator))) / 2


@cache
def powers_of_two() -> tuple[float, ...]:
    """Two pieces of 2^(j/128)."""
    step = _DIGITS.power(2, Decimal(1) / 128)
    return tuple(piece for j in range(128) for piece in pieces(_DIGITS.power(step, j)))


@cache
def logarithms() -> tuple[float, ...]:
    """The double nearest to 1/(1 + j/128), and two pieces of minus its logarithm."""
    inverses = [128 / (128 + j) for j in range(FIRST_LOG, 55)]
    return tuple(x for each in inverses for x in (each, *short_pieces(-Fraction(_DIGITS.ln(Decimal(each))))))


@cache
def sines() -> tuple[float, ...]:
    """Two pieces of the sine at each step around the circle."""
    one, quarter = 1 << 160, []
    for j in range(CIRCLE // 4):
        angle = int(2 * PI * j / CIRCLE * one)
        term, total = angle, 0
        for n in range(2, 60, 2):
            total, term = total + term, -(term * angle * angle // (n * (n + 1) * one * one))
        quarter.append(Fraction(total, one))
    half = [*quarter, Fraction(1), *quarter[:0:-1]]
    return tuple(piece for sine in (*half, *(-each for each in half)) for piece in pieces(sine))


@cache
def arctangents() -> tuple[float, ...]:
    """Two pieces of atan(j/64)."""
    return tuple(piece for j in range(65) for piece in pieces(_arctangent(j, 64, 140)))


@cache
def turns_per_radian() -> tuple[int, ...]:
    """The binary digits of 1/2π as signed words, after one word of zeros."""
    digits = int((1 << 64 * 20) / (2 * PI)).to_bytes(8 * 21)
    return tuple(int.from_bytes(digits[at : at + 8], signed=True) for at in range(0, len(digits), 8))
