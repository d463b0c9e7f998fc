"""Python's arithmetic and the module `math`. NumPy's numbers give infinity where Python's raise."""

import math
import operator
from collections.abc import Callable
from typing import Any

from lab.own_code.python.compiler.kinds import Number
from lab.own_code.python.compiler.numbers import TOO_LARGE
from lab.own_code.python.errors import NeedsPython
from lab.own_code.python.library.maths import elementary
from lab.own_code.python.library.maths.elementary import INF, copysign, fabs
from lab.own_code.python.primitives.values import (
    exactly_rounded,
    flagged,
    instruction,
    is_bool,
    is_constant,
    is_float,
    is_numpy,
    pick,
    to_float,
    truncated,
    whole,
)
from lab.own_code.python.registry import Fixed, method, separate, stands_for


def _either_numpy(a: Any, b: Any) -> Any:
    return is_numpy(a) | is_numpy(b)


def divide(a: Any, b: Any) -> Any:
    if not _either_numpy(a, b) and b == 0:
        raise ZeroDivisionError(
            "float division by zero" if is_float(a) or is_float(b) else "division by zero"
        )
    return a / b


def _check_divisor(a: Any, b: Any, message: str) -> None:
    if b == 0 and not _either_numpy(a, b):
        raise ZeroDivisionError(message)


def _divide_floats(a: float, b: float) -> tuple[float, float]:
    rest = instruction("frem", a, b)  # it is exact, and so the same everywhere
    if b == 0.0:
        return a / b, rest
    quotient = (a - rest) / b
    if rest == 0.0:
        rest = copysign(0.0, b)
    elif (b < 0.0) != (rest < 0.0):
        quotient, rest = quotient - 1.0, rest + b
    floor = exactly_rounded("floor", quotient)
    return (
        copysign(0.0, a / b) if quotient == 0.0 else floor + 1.0 if quotient - floor > 0.5 else floor
    ), rest


def _divide_integers(a: int, b: int) -> tuple[Any, Any]:
    if b == 0 or b == -1:
        return operator.mul(a, b), 0
    quotient, rest = a // b, a % b
    is_off = (rest != 0) & ((rest ^ b) < 0)
    return quotient - is_off, rest + pick(is_off, b, 0)


def floor_divide(a: Any, b: Any) -> Any:
    if is_float(a) or is_float(b):
        _check_divisor(a, b, "float floor division by zero")
        return flagged(_divide_floats(to_float(a), to_float(b))[0], _either_numpy(a, b))
    _check_divisor(a, b, "integer division or modulo by zero")
    return flagged(_divide_integers(whole(a), whole(b))[0], _either_numpy(a, b))


def remainder(a: Any, b: Any) -> Any:
    if is_float(a) or is_float(b):
        _check_divisor(a, b, "float modulo")
        return flagged(_divide_floats(to_float(a), to_float(b))[1], _either_numpy(a, b))
    _check_divisor(a, b, "integer modulo by zero")
    return flagged(_divide_integers(whole(a), whole(b))[1], _either_numpy(a, b))


def power(a: Any, b: Fixed) -> Any:
    numpy = _either_numpy(a, b)
    if not (is_float(a) or is_float(b)):
        if b >= 0:
            return flagged(
                operator.mul(whole(a), whole(a)) if b == 2 else _whole_power(whole(a), whole(b)), numpy
            )
        if numpy:
            raise ValueError("Integers to negative integer powers are not allowed.")
    x, y = to_float(a), to_float(b)
    result = x * x if is_constant(b) and b == 2 else elementary.power(x, y)
    if not numpy and not fabs(result) < INF:
        _check_power(x, y, result)
    return flagged(result, numpy)


@separate
def _check_power(x: float, y: float, result: float) -> None:
    if fabs(x) < INF and fabs(y) < INF:
        if x == 0.0:
            raise ZeroDivisionError("0.0 cannot be raised to a negative power")
        if result != result:
            raise NeedsPython("a power of a negative number is complex")
        raise OverflowError(34, "Numerical result out of range")


def _whole_power(base: int, exponent: int) -> int:
    result = 1
    while exponent:
        if exponent & 1:
            result = operator.mul(result, base)
        exponent >>= 1
        if exponent:
            base = operator.mul(base, base)
    return result


def shift_left(a: Any, b: Any) -> Any:
    x, n = whole(a), whole(b)
    if not 0 <= n < 64 or (x << n) >> n != x:
        raise NeedsPython(TOO_LARGE)
    return flagged(x << n, _either_numpy(a, b))


def shift_right(a: Any, b: Any) -> Any:
    if b < 0:
        raise NeedsPython("a shift is negative")
    return flagged(whole(a) >> pick(b < 64, whole(b), 63), _either_numpy(a, b))


def negative(x: Any) -> Any:
    if is_float(x):
        return flagged(instruction("fneg", x), is_numpy(x))
    if is_bool(x) and is_numpy(x):
        raise NeedsPython("a truth value of NumPy's is negated")
    return operator.sub(0, x)


def absolute(x: Any) -> Any:
    if is_float(x):
        return flagged(fabs(x), is_numpy(x))
    return (
        x if is_bool(x) and is_numpy(x) else flagged(operator.mul(whole(x), pick(x < 0, -1, 1)), is_numpy(x))
    )


def invert(x: Any) -> Any:
    return x == 0 if is_bool(x) and is_numpy(x) else flagged(whole(x) ^ -1, is_numpy(x))


def integer(x: Any) -> Any:
    """`int` of a number."""
    if not is_float(x):
        return whole(x)
    if not fabs(x) < 9.2e18:
        _refuse_integer(to_float(x))
    return truncated(x)


def _refuse_integer(x: float) -> None:
    if x != x:
        raise ValueError("cannot convert float NaN to integer")
    if fabs(x) == INF:
        raise OverflowError("cannot convert float infinity to integer")
    raise NeedsPython(TOO_LARGE)


def rounded(x: Any, digits: Any) -> Any:
    """To so many decimals: as NumPy does it for its numbers, and exactly for Python's."""
    if not is_float(x):
        if digits < 0:
            raise NeedsPython("a whole number is rounded")
        return x
    if not 0 <= digits <= 22:
        raise NeedsPython("a number is rounded to unusual digits")
    scale = elementary.power(10.0, to_float(digits))
    scaled = to_float(x) * scale
    nearest = exactly_rounded("rint", scaled)
    if not is_numpy(x):
        if not fabs(scaled) < 1 << 53:  # it has no such digits
            return x
        error = elementary.fma(to_float(x), scale, -scaled)
        if fabs(scaled - nearest) == 0.5 and error != 0.0:  # only the rounding of the product made it a tie
            nearest = copysign(scaled + copysign(0.5, error), scaled)
    return flagged(nearest / scale, is_numpy(x))


@stands_for(round)
def _round(number: Any, ndigits: Any = None) -> Any:
    if ndigits is not None:
        return rounded(number, ndigits)
    return integer(exactly_rounded("rint", number)) if is_float(number) else whole(number)


@stands_for(divmod)
def _divmod(a: Any, b: Any) -> Any:
    return operator.floordiv(a, b), operator.mod(a, b)


@method(Number, "item")
def _item(x: Any) -> Any:
    return flagged(x, False)


def _with_pythons_errors(function: Callable[[float], float]) -> Callable[[Any], float]:
    has_pole = function.__name__.startswith("log")

    def checked(x: Any) -> float:
        result = function(to_float(x))
        if not fabs(result) < INF:
            _check_result(to_float(x), result, has_pole)
        return result

    return checked


@separate
def _check_result(x: float, result: float, has_pole: bool) -> None:
    if (result != result and x == x) or (has_pole and fabs(x) < INF):
        raise ValueError("math domain error")
    if fabs(x) < INF:
        raise OverflowError("math range error")


FUNCTIONS = (
    "sqrt", "cbrt", "exp", "expm1", "log", "log2", "log10", "log1p", "sin", "cos", "tan", "asin",
    "acos", "atan", "sinh", "cosh", "tanh", "fabs",
)  # fmt: skip
for _name in FUNCTIONS:
    stands_for(getattr(math, _name))(_with_pythons_errors(getattr(elementary, _name)))
_checked_log = _with_pythons_errors(elementary.log)


@stands_for(math.log)
def _log(x: Any, base: Any = None) -> Any:
    return _checked_log(x) if base is None else divide(_checked_log(x), _checked_log(base))


@stands_for(math.pow)
def _pow(x: Any, y: Fixed) -> float:
    result = (
        to_float(x) * to_float(x) if is_constant(y) and y == 2 else elementary.power(to_float(x), to_float(y))
    )
    if not fabs(result) < INF and fabs(y) < INF:
        _check_result(to_float(x), result, x == 0)
    return float(result)


@stands_for(math.gamma)
def _gamma(x: Any) -> float:
    result = elementary.gamma(to_float(x)) if x > 0 else INF
    if not result < INF:
        raise NeedsPython("math.gamma is taken of a number that is not positive, or too large")
    return result


@stands_for(math.atan2)
def _atan2(y: Any, x: Any) -> float:
    return elementary.atan2(to_float(y), to_float(x))


@stands_for(math.hypot)
def _hypot(*sides: Any) -> float:
    length = 0.0
    for side in sides:
        length = elementary.hypot(length, to_float(side))
    return length


@stands_for(math.fmod)
def _fmod(x: Any, y: Any) -> Any:
    if y == 0 or fabs(x) == INF:
        raise ValueError("math domain error")
    return instruction("frem", x, y)


@stands_for(math.factorial)
def _factorial(n: Any) -> int:
    if n < 0:
        raise ValueError("factorial() not defined for negative values")
    result = 1
    for factor in range(2, n + 1):
        result = operator.mul(result, factor)
    return result


@stands_for(math.isclose)
def _isclose(a: Any, b: Any, *, rel_tol: Any = 1e-9, abs_tol: Any = 0.0) -> Any:
    gap = fabs(to_float(a) - to_float(b))
    is_near = gap <= fabs(rel_tol * a) or gap <= fabs(rel_tol * b) or gap <= abs_tol
    return bool(a == b or (gap < INF and is_near))


def _to_integer(name: str) -> Callable[[Any], Any]:
    return lambda x: integer(exactly_rounded(name, x)) if is_float(x) else whole(x)


for _name in ("floor", "ceil", "trunc"):
    stands_for(getattr(math, _name))(_to_integer(_name))
stands_for(math.copysign)(copysign)
stands_for(math.isnan)(lambda x: to_float(x) != to_float(x))
stands_for(math.isinf)(lambda x: fabs(x) == INF)
stands_for(math.isfinite)(lambda x: fabs(x) < INF)
stands_for(math.radians)(lambda x: to_float(x) * (math.pi / 180.0))
stands_for(math.degrees)(lambda x: to_float(x) * (180.0 / math.pi))
