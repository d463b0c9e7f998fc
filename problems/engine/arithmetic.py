"""Operators and functions on vectors, in compiled code."""

import operator
from collections.abc import Callable
from typing import Any

from numba.core import types
from numba.extending import lower_builtin

from problems.engine import elementary, maths
from problems.engine.binding import ANY_ARGUMENTS, binds, declare
from problems.engine.kinds import OPERATIONS, ExpressionType, Sequence, pack, scalar_of
from problems.engine.lanes import Lanes

_UNARY = ((Sequence,),)
_BINARY = (
    (Sequence, Sequence),
    (Sequence, types.Number),
    (types.Number, Sequence),
    (Sequence, types.Boolean),
)


def _elementwise(
    function: Callable[..., Any],
    operation: Callable[..., Lanes],
    patterns: tuple[tuple[Any, ...], ...] = (ANY_ARGUMENTS,),
    is_mask: bool = False,
) -> None:
    name = function.__name__
    OPERATIONS[name] = operation
    # Python's own operators already have a meaning for plain numbers; our functions need one.
    takes_numbers = patterns == (ANY_ARGUMENTS,)

    def result_type(*operands: Any) -> Any:
        if any(isinstance(each, Sequence) for each in operands):
            return ExpressionType(name, tuple(map(types.unliteral, operands)), is_mask)
        return types.float64 if takes_numbers else None

    @binds(function, result_type, *patterns)
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if isinstance(signature.return_type, Sequence):
            return pack(context, builder, signature.return_type, list(arguments))
        operands = zip(signature.args, arguments, strict=True)
        return operation(*(scalar_of(context, builder, *each) for each in operands)).first()


def _on_numbers(operation: Callable[..., Lanes]) -> Callable[..., Lanes]:
    return lambda *operands: operation(*(each.numbers() for each in operands))


def lesser(a: Lanes, b: Lanes) -> Lanes:
    return a.where(a < b, b)


def greater(a: Lanes, b: Lanes) -> Lanes:
    return a.where(a > b, b)


for _operator in (operator.add, operator.sub, operator.mul, operator.truediv):
    _elementwise(_operator, _on_numbers(_operator), _BINARY)
for _operator in (operator.lt, operator.le, operator.gt, operator.ge, operator.and_, operator.or_):
    _elementwise(_operator, _operator, _BINARY, is_mask=True)
_elementwise(operator.eq, lambda a, b: a.compare("==", b), _BINARY, is_mask=True)
_elementwise(operator.invert, operator.invert, _UNARY, is_mask=True)
_elementwise(operator.neg, operator.neg, _UNARY)
_elementwise(abs, abs, _UNARY)
_elementwise(maths.sin, elementary.sin)
_elementwise(maths.cos, elementary.cos)
_elementwise(maths.sin_pi_squared, elementary.sin_pi_squared)
_elementwise(maths.exp, elementary.exp)
_elementwise(maths.log, elementary.log)
_elementwise(maths.tenth_root, elementary.tenth_root)
_elementwise(maths.sqrt, lambda x: x.call("sqrt"))
_elementwise(maths.floor, lambda x: x.call("floor"))
_elementwise(maths.clip, lambda x, low, high: lesser(greater(x, low), high))
_elementwise(maths.where, lambda condition, chosen, other: chosen.where(condition, other))
_elementwise(maths.positions, lambda x: x)  # `lanes_of` supplies these


def _power(base: Lanes, exponent: int) -> Lanes:
    if exponent == 1:
        return base
    root = _power(base, exponent // 2)
    return root * root * base if exponent % 2 else root * root


def _power_type(base: Any, exponent: Any) -> Any:
    if not (isinstance(base, Sequence) and isinstance(exponent, types.IntegerLiteral)):
        return None
    count = exponent.literal_value
    OPERATIONS[f"power{count}"] = lambda lanes: _power(lanes, count)
    return ExpressionType(f"power{count}", (base,)) if count >= 1 else None


declare(operator.pow, _power_type, literals=True)


@lower_builtin(operator.pow, Sequence, types.IntegerLiteral)
def _emit_power(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return pack(context, builder, signature.return_type, [arguments[0]])
