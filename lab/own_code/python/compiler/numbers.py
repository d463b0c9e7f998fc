"""Arithmetic on single numbers, with Python's meaning or NumPy's, whichever the numbers would have."""

import operator
from typing import Any

from lab.own_code.python.compiler import kinds
from lab.own_code.python.compiler.frame import Frame
from lab.own_code.python.compiler.kinds import BOOL, Known, Number, Value, known
from lab.own_code.python.compiler.writer import literal
from lab.own_code.python.errors import NeedsPython, Refusal

TOO_LARGE = "a whole number has grown too large for 64 bits"
_EXACT = literal(2.0**53, "double")  # up to here a double can stand in for a whole number
_RINGS = {operator.add: "add", operator.sub: "sub", operator.mul: "mul"}
_BITWISE = {operator.and_: "and", operator.or_: "or", operator.xor: "xor"}
_RELATIONS = {
    operator.lt: ("slt", "olt"), operator.le: ("sle", "ole"), operator.gt: ("sgt", "ogt"),
    operator.ge: ("sge", "oge"), operator.eq: ("eq", "oeq"), operator.ne: ("ne", "une"),
}  # fmt: skip
_UNCHECKED = {
    operator.floordiv: "sdiv",
    operator.mod: "srem",
    operator.lshift: "shl",
    operator.rshift: "ashr",
}


def number(operand: str, floating: str = "false", numpy: str = "false", boolean: str = "false") -> Value:
    flags = (floating, numpy, boolean)
    kind = Number(*({"true": True, "false": False}.get(flag) for flag in flags))
    return Value(kind, (operand, *(flag for flag in flags if flag not in ("true", "false"))))


def truth_value(condition: str) -> Value:
    return known(condition == "true") if condition in ("true", "false") else Value(BOOL, (condition,))


def checked(frame: Frame, value: Value) -> Value:
    if not kinds.is_number(value.kind):
        raise Refusal(f"a number is needed here, and this is {kinds.describe(value.kind)}")
    return frame.w.variable(value)


def intrinsic(frame: Frame, name: str, *operands: str) -> str:
    """One of LLVM's exactly rounded operations on doubles."""
    function = f"@llvm.{name}.f64"
    frame.unit.declare(function, f"declare double {function}({', '.join(['double'] * len(operands))})")
    return frame.w.op(f"call double {function}({', '.join(f'double {each}' for each in operands)})")


def as_float(frame: Frame, value: Value) -> str:
    return frame.w.stored_as(checked(frame, value), "double")


def as_integer(frame: Frame, value: Value) -> str:
    value = checked(frame, value)
    floating = frame.w.flags(value)[0]
    frame.fail_if(floating, NeedsPython, "a float is used where a whole number is needed")
    if value.kind.floating is None:
        _check_exact(frame, value.parts[0], "false")
    return frame.w.stored_as(value, "i64")


def _check_exact(frame: Frame, operand: str, floating: str) -> None:
    large = frame.w.op(f"fcmp oge double {intrinsic(frame, 'fabs', operand)}, {_EXACT}")
    frame.fail_if(frame.w.both(large, frame.w.negate(floating)), NeedsPython, TOO_LARGE)


def is_true(frame: Frame, value: Value) -> str:
    storage, operand = value.kind.storage, value.parts[0]
    if storage == "i1":
        return operand
    return frame.w.op(
        f"fcmp une double {operand}, 0.0" if storage == "double" else f"icmp ne i64 {operand}, 0"
    )


def folded(function: Any, *operands: Value) -> Value | None:
    """The result, if the operands are constants and it is the same on every machine."""
    if not all(kinds.is_constant(each.kind) for each in operands):
        return None
    values = [kinds.constant_of(each.kind) for each in operands]
    if not all(isinstance(each.kind, Known) for each in operands) and function not in (
        operator.eq,
        operator.ne,
    ):
        return None
    if any(type(each).__module__ == "numpy" and not isinstance(each, type) for each in values):
        return None
    if function in (operator.pow, operator.lshift) and not (
        all(type(each) is int for each in values) and 0 <= values[1] <= 1024
    ):
        return None
    try:
        result = function(*values)
    except (ArithmeticError, TypeError, ValueError):
        return None
    return known(result) if isinstance(result, int | float | str) else None


def combine(frame: Frame, function: Any, a: Value, b: Value, unchecked: bool) -> Value | None:
    """None where the library has to do it. The library's own operators are `unchecked`, as in C."""
    w = frame.w
    a, b = w.variable(a), w.variable(b)
    (a_float, a_numpy, a_bool), (b_float, b_numpy, b_bool) = w.flags(a), w.flags(b)
    floating, numpy, boolean = w.either(a_float, b_float), w.either(a_numpy, b_numpy), w.both(a_bool, b_bool)
    storage = "i64" if floating == "false" else "double"

    def operands(storage: str) -> str:
        return f"{storage} {w.stored_as(a, storage)}, {w.stored_as(b, storage)}"

    if function in _RELATIONS:
        for_integers, for_floats = _RELATIONS[function]
        test = f"icmp {for_integers}" if storage == "i64" else f"fcmp {for_floats}"
        return number(w.op(f"{test} {operands(storage)}"), numpy=numpy, boolean="true")
    if function in _BITWISE:
        both = operands("i1") if boolean == "true" else f"i64 {as_integer(frame, a)}, {as_integer(frame, b)}"
        return number(w.op(f"{_BITWISE[function]} {both}"), numpy=numpy, boolean=boolean)
    if unchecked and function is operator.truediv:
        return number(w.op(f"fdiv {operands('double')}"), "true", numpy)
    if unchecked and function in _UNCHECKED:
        return number(w.op(f"{_UNCHECKED[function]} {operands('i64')}"), numpy=numpy)
    if function not in _RINGS:
        return None

    name = _RINGS[function]
    if (logical := w.both(boolean, numpy)) == "true" and name != "sub":
        return combine(frame, operator.or_ if name == "add" else operator.and_, a, b, unchecked)
    frame.fail_if(logical, NeedsPython, "NumPy's truth values are used as numbers")
    if storage == "double":
        result = w.op(f"f{name} {operands(storage)}")
        if floating != "true":  # it may be a whole number, which has no minus zero
            _check_exact(frame, result, floating)
            result = w.op(
                f"select i1 {floating}, double {result}, double {w.op(f'fadd double {result}, 0.0')}"
            )
        return number(result, floating, numpy)
    if unchecked:
        return number(w.op(f"{name} {operands(storage)}"), numpy=numpy)
    callee = f"@llvm.s{name}.with.overflow.i64"
    frame.unit.declare(callee, f"declare {{i64, i1}} {callee}(i64, i64)")
    pair = w.op(f"call {{i64, i1}} {callee}({operands(storage).replace(', ', ', i64 ')})")
    frame.fail_if(w.op(f"extractvalue {{i64, i1}} {pair}, 1"), NeedsPython, TOO_LARGE)
    return number(w.op(f"extractvalue {{i64, i1}} {pair}, 0"), numpy=numpy)
