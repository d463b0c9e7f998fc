"""Arithmetic such as `x + t * (leader - x)` on arrays, as one loop with no arrays in between."""

import operator
from dataclasses import dataclass
from functools import cache
from typing import Any

from lab.own_code.python.compiler import kinds
from lab.own_code.python.compiler.kinds import Array, Value, group, known
from lab.own_code.python.compiler.operations import Operations
from lab.own_code.python.registry import Primitive

_FUSED = (operator.add, operator.sub, operator.mul, operator.truediv)


@dataclass(frozen=True)
class Pending:
    """The form of an array of floats that is not worked out yet. The members are the operands."""

    tree: Any  # None for an operand, or (operator, left tree, right tree)


def _tree(value: Value) -> Any:
    return getattr(kinds.form_of(value.kind), "tree", None)


def _is_floating(value: Value) -> bool:
    kind = kinds.variable(value.kind)
    return bool(_tree(value) or getattr(kind, "floating", None)) or getattr(kind, "element", None) is float


def deferred(function: Any, a: Value, b: Value) -> Value | None:
    """None unless the result is sure to be an array of floats."""
    arrays = [each for each in (a, b) if isinstance(each.kind, Array) or _tree(each)]
    numbers = [each for each in (a, b) if kinds.is_number(each.kind)]
    if (
        function not in _FUSED
        or not arrays
        or len(arrays + numbers) < 2
        or not any(map(_is_floating, (a, b)))
    ):
        return None
    operands = [x for each in (a, b) for x in (kinds.members_of(each) if _tree(each) else [each])]
    return group(operands, Pending((function, _tree(a), _tree(b))))


def worked_out(frame: Operations, value: Value) -> Value:
    if not (tree := _tree(value)):
        return value
    return frame.use("each", known(_formula(tree)), *map(frame.w.variable, kinds.members_of(value)))


@cache
def _formula(tree: Any) -> Primitive:
    def write(frame: Operations, *numbers: Value) -> Value:
        operands = iter(numbers)

        def evaluate(part: Any) -> Value:
            return (
                next(operands)
                if part is None
                else frame.operate(part[0], evaluate(part[1]), evaluate(part[2]))
            )

        return evaluate(tree)

    return Primitive(write)
