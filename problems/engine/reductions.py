"""Sums, products, extremes and tests over a vector, in compiled code.

Each of the eight lanes takes its positions in order, and then the lanes are folded.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from numba.core import types

from problems.engine import maths
from problems.engine.arithmetic import greater, lesser
from problems.engine.binding import binds
from problems.engine.kinds import ExpressionType, Sequence, lanes_of, length_of
from problems.engine.lanes import DOUBLE, WIDTH, WORD, Lanes, Variable, constant, loop

_POLYNOMIALS = {"sin", "cos", "sin_pi_squared", "exp", "log", "tenth_root"}


def _has_polynomial(kind: Any) -> bool:
    if not isinstance(kind, ExpressionType):
        return False
    return kind.operation in _POLYNOMIALS or any(map(_has_polynomial, kind.operands))


def _in_fitting_pieces(context: Any, builder: Any, length: Any, take: Callable[[Any, int], None]) -> None:
    """Dear arithmetic is worth more code. The order of a sum, and so its bits, stay the same."""
    # A polynomial is one long chain of waits, and with AVX-512 there are the registers for two at once.
    step = 2 * WIDTH if "+avx512f" in context.codegen().magic_tuple()[2] else WIDTH
    half = WIDTH // 2
    rounded = builder.and_(builder.add(length, WORD(half - 1)), WORD(-half))
    whole = builder.and_(rounded, WORD(-step))
    with builder.if_then(builder.icmp_signed(">", whole, WORD(0))), loop(builder, whole, step) as at:
        take(at, step)
    for width in range(half, step, half):  # what is left costs only the half blocks that it needs
        with builder.if_then(builder.icmp_signed("==", builder.sub(rounded, whole), WORD(width))):
            take(whole, width)


def _reduction(function: Callable[..., Any], combine: Callable[[Lanes, Lanes], Lanes], start: float) -> None:
    is_test = function is maths.anywhere

    @binds(function, lambda _: types.boolean if is_test else types.float64, (Sequence,))
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, value = signature.args[0], arguments[0]
        length = length_of(builder, kind, value)
        # Each lane counts down the positions that are left to it, so that the padding is ignored.
        everything = Lanes.splat(builder, builder.sitofp(length, DOUBLE), WIDTH)
        left = Variable(everything - constant(builder, [float(lane) for lane in range(WIDTH)]))
        neutral = constant(builder, [start] * WIDTH)
        result = Variable(neutral > 0.0 if is_test else neutral)

        def take(at: Any, width: int) -> None:
            read = lanes_of(context, builder, kind, value, at, width)
            for first in range(0, width, WIDTH):
                lanes = read.pick([min(lane, width - 1) for lane in range(first, first + WIDTH)])
                inside, so_far = left.get() > 0.0, result.get()
                if is_test:
                    result.set(combine(so_far, lanes & inside))
                else:
                    result.set(combine(so_far, lanes.numbers()).where(inside, so_far))
                left.set(left.get() - float(WIDTH))

        if _has_polynomial(kind):
            _in_fitting_pieces(context, builder, length, take)
        else:
            with loop(builder, length) as at:
                take(at, WIDTH)
        return result.get().any() if is_test else result.get().fold(combine)


_reduction(maths.total, operator.add, 0.0)
_reduction(maths.product, operator.mul, 1.0)
_reduction(maths.smallest, lesser, math.inf)
_reduction(maths.largest, greater, -math.inf)
_reduction(maths.anywhere, operator.or_, 0.0)
