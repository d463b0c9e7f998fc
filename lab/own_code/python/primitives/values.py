"""Primitives for kinds, numbers, tuples and calls to Python."""

import operator
from functools import partial, reduce
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np

from lab.own_code.python.compiler import kinds, numbers, objects, outside
from lab.own_code.python.compiler.expressions import OPERATORS, Expressions, Simd
from lab.own_code.python.compiler.forms import Later, LongTuple, Partial
from lab.own_code.python.compiler.frame import Dead
from lab.own_code.python.compiler.kinds import FLOAT, INT, NONE, Known, Value, constant_of, group, known
from lab.own_code.python.compiler.numbers import as_float, as_integer, checked, number, truth_value
from lab.own_code.python.errors import Refusal
from lab.own_code.python.registry import method, primitive, stands_for

Frame = Expressions

# What a value is


@primitive
def is_number(frame: Frame, x: Value) -> Value:
    return known(kinds.is_number(x.kind))


@primitive
def is_constant(frame: Frame, x: Value) -> Value:
    return known(kinds.is_constant(x.kind))


def _flag(place: int, frame: Frame, x: Value) -> Value:
    return truth_value(frame.w.flags(checked(frame, x))[place])


is_float, is_numpy, is_bool = (primitive(partial(_flag, place)) for place in range(3))


@stands_for(isinstance)
@primitive
def _is_instance(frame: Frame, x: Value, classes: Value) -> Value:
    wanted = constant_of(classes.kind)
    if not kinds.is_number(x.kind):
        form = kinds.form_of(x.kind)
        if isinstance(form, Later):
            raise Refusal("heurlab compiles text only to print or raise it")
        form = tuple if form is LongTuple and not frame.is_ours else form
        return known(isinstance(form, type) and issubclass(form, wanted))
    w, result = frame.w, "false"
    flags = w.flags(w.variable(x))
    for example in (0, 0.0, False, np.int64(0), np.float64(0), np.False_):
        if isinstance(example, wanted):
            its = kinds.variable(Known(example)).flags
            fits = (flag if it else w.negate(flag) for flag, it in zip(flags, its, strict=True))
            result = w.either(result, reduce(w.both, fits))
    return truth_value(result)


@primitive
def refuse(frame: Frame, reason: Value, *things: Value) -> Value:
    raise Refusal(constant_of(reason.kind).format(*(kinds.describe(each.kind) for each in things)))


@primitive
def every(frame: Frame, conditions: Value) -> Value:
    return truth_value(reduce(frame.w.both, map(frame.truth, kinds.members_of(conditions)), "true"))


@primitive
def result_of(frame: Frame, function: Value, *arguments: Value) -> Value:
    """The element that an array of this function's results has. The function is not called."""
    rewind = frame.checkpoint()
    try:
        kind = kinds.variable(checked(frame, frame.call(function, arguments)).kind)
    except Dead:
        raise Refusal("NumPy cannot do this to arrays of this type") from None
    rewind()
    return known(bool if kind.boolean else int if kind.floating is False else float)


# Numbers


@primitive
def to_float(frame: Frame, x: Value) -> Value:
    return number(as_float(frame, x), "true")


@stands_for(operator.index)
@primitive
def whole(frame: Frame, x: Value) -> Value:
    """A number that must not be a float, as an int."""
    is_int = isinstance(x.kind, Known) and kinds.variable(x.kind) == INT
    return x if is_int else number(as_integer(frame, x))


@primitive
def truncated(frame: Frame, x: Value) -> Value:
    """A float, known to be small enough, as an int."""
    return number(frame.w.stored_as(checked(frame, x), "i64"))


@primitive
def flagged(frame: Frame, x: Value, numpy: Value) -> Value:
    x = checked(frame, x)
    floating, _, boolean = frame.w.flags(x)
    return number(x.parts[0], floating, frame.truth(numpy), boolean)


@primitive
def exactly_rounded(frame: Frame, name: Value, *operands: Value) -> Value:
    """LLVM's sqrt, fma, fabs, floor, ceil, trunc, rint or copysign."""
    return number(
        numbers.intrinsic(frame, constant_of(name.kind), *(as_float(frame, x) for x in operands)), "true"
    )


@primitive
def instruction(frame: Frame, name: Value, *operands: Value) -> Value:
    """Such as `lshr` on ints, or `fneg` on a float."""
    text = constant_of(name.kind)
    storage = "double" if text.startswith("f") else "i64"
    listed = ", ".join(frame.w.stored_as(checked(frame, each), storage) for each in operands)
    kind = kinds.BOOL if text.startswith("icmp") else FLOAT if storage == "double" else INT
    return Value(kind, (frame.w.op(f"{text} {storage} {listed}"),))


@primitive
def bits(frame: Frame, x: Value) -> Value:
    return number(frame.w.op(f"bitcast double {as_float(frame, x)} to i64"))


@primitive
def from_bits(frame: Frame, x: Value) -> Value:
    return number(frame.w.op(f"bitcast i64 {as_integer(frame, x)} to double"), "true")


@primitive
def high_product(frame: Frame, a: Value, b: Value) -> Value:
    """The upper 64 bits of the product of two unsigned words."""
    w = frame.w
    wide = [w.op(f"zext i64 {as_integer(frame, each)} to i128") for each in (a, b)]
    product = w.op(f"mul i128 {wide[0]}, {wide[1]}")
    return number(w.op(f"trunc i128 {w.op(f'lshr i128 {product}, 64')} to i64"))


@primitive
def bit_length(frame: Frame, x: Value) -> Value:
    """Of an unsigned word."""
    frame.unit.declare("@llvm.ctlz.i64", "declare i64 @llvm.ctlz.i64(i64, i1)")
    zeros = frame.w.op(f"call i64 @llvm.ctlz.i64(i64 {as_integer(frame, x)}, i1 false)")
    return number(frame.w.op(f"sub i64 64, {zeros}"))


@primitive
def pick(frame: Frame, condition: Value, chosen: Value, other: Value) -> Value:
    """One of two numbers, without a branch that the processor could mispredict."""
    w, test, kind = frame.w, frame.truth(condition), kinds.variable(kinds.join(chosen.kind, other.kind))
    pairs = zip(kind.parts, w.convert(chosen, kind).parts, w.convert(other, kind).parts, strict=True)
    return Value(kind, tuple(w.op(f"select i1 {test}, {part} {a}, {part} {b}") for part, a, b in pairs))


def _operator(function: Any, frame: Frame, a: Value, b: Value) -> Value:
    return frame.operate(function, a, b)


for _function in set(OPERATORS.values()) - {operator.neg, operator.pos, operator.invert}:
    stands_for(_function)(primitive(partial(_operator, _function)))

# Groups


@primitive
def pack(frame: Frame, form: Value, *members: Value) -> Value:
    return group(members, constant_of(form.kind))


@primitive
def fields(frame: Frame, x: Value) -> Value:
    return group(kinds.members_of(x))


@primitive
def member(frame: Frame, x: Value, index: Value) -> Value:
    """Of a tuple, by an index that is known to be in range."""
    members = kinds.members_of(x)
    if not members:
        raise Dead
    return frame.switch(
        as_integer(frame, index), [partial(members.__getitem__, i) for i in range(len(members))]
    )


@primitive
def count_up(frame: Frame, count: Value) -> Value:
    """The tuple 0, 1, … of a constant length."""
    return known(tuple(range(constant_of(count.kind))))


@stands_for(len)
@primitive
def _length(frame: Frame, x: Value) -> Value:
    form = kinds.form_of(x.kind)
    if isinstance(form, type) and issubclass(form, tuple):
        return known(len(x.kind.members))
    if form in (list, LongTuple, set):
        return frame.w.load(INT, x.parts[0], "list")
    if form is np.ndarray:
        return Value(INT, (x.parts[2],))
    if form is range:
        return kinds.members_of(x)[2]
    if outside.is_users_class(form):
        return frame.call(frame.attribute(x, "__len__"), [])
    raise Refusal(f"heurlab cannot take the length of {kinds.describe(x.kind)}")


@stands_for(range, numba.prange)
@primitive
def _range(frame: Frame, *limits: Value) -> Value:
    """Its members are the start, the step and the length."""
    w = frame.w
    first, last, *rest = (known(0), *limits) if len(limits) == 1 else limits
    start, stop, step = (as_integer(frame, each) for each in (first, last, *(rest or [known(1)])))
    count = stop if start == "0" else w.op(f"sub i64 {stop}, {start}")
    if step != "1":
        frame.fail_if(w.op(f"icmp eq i64 {step}, 0"), ValueError, "range() arg 3 must not be zero")
        slack = w.op(
            f"add i64 {step}, " + w.op(f"select i1 {w.op(f'icmp sgt i64 {step}, 0')}, i64 -1, i64 1")
        )
        count = w.op(f"sdiv i64 {w.op(f'add i64 {count}, {slack}')}, {step}")
    count = w.op(f"select i1 {w.op(f'icmp sgt i64 {count}, 0')}, i64 {count}, i64 0")
    return group([Value(INT, (each,)) for each in (start, step, count)], range)


@primitive
def simd(frame: Frame, count: Value) -> Value:
    return group([known(0), known(1), count], Simd)


@stands_for(partial)
@primitive
def _partial(frame: Frame, *members: Value, **keywords: Value) -> Value:
    return group([*members, *keywords.values()], Partial(tuple(keywords)))


@primitive
def attribute_of(frame: Frame, owner: Value, name: Value) -> Value:
    return frame.attribute(owner, constant_of(name.kind))


# Dictionaries and instances


@stands_for(dict)
@primitive
def _dictionary(frame: Frame, *source: Value, **entries: Value) -> Value:
    made = frame.use("copy", *source) if source else objects.new_object(frame, dict)
    for name, value in entries.items():
        frame.set_subscript(made, known(name), value)
    return made


@stands_for(SimpleNamespace)
@primitive
def _namespace(frame: Frame, **attributes: Value) -> Value:
    made = objects.new_object(frame, SimpleNamespace)
    for name, value in attributes.items():
        objects.write_field(frame, made, name, value)
    return made


@stands_for("_replace")
@primitive
def _replace(frame: Frame, record: Value, /, **changes: Value) -> Value:
    old = dict(zip(record.kind.form._fields, kinds.members_of(record), strict=True))
    return frame.call(known(record.kind.form), [], old | changes)


@stands_for("keyword")
@primitive
def _keyword(frame: Frame, keywords: Value, name: Value, default: Value = NONE) -> Value:
    given = dict(zip(keywords.kind.form.names, kinds.members_of(keywords), strict=True))
    return given.get(constant_of(name.kind), default)


@method(dict, "update")
@primitive
def _update(frame: Frame, owner: Value, /, **entries: Value) -> None:
    for name, value in entries.items():
        frame.set_subscript(owner, known(name), value)


@method(dict, "get")
@primitive
def _get(frame: Frame, owner: Value, key: Value, default: Value = NONE) -> Value:
    return frame.choose(
        frame.truth(frame.contains(key, owner)), lambda: frame.subscript(owner, key), lambda: default
    )


@primitive
def has_fields(frame: Frame, x: Value) -> Value:
    return known(isinstance(x.kind, kinds.Object) and x.kind.shape.form is not list)


@primitive
def cloned(frame: Frame, owner: Value, copy: Value) -> Value:
    """A new dictionary or instance, with `copy` of each of this one's fields."""
    shape = owner.kind.shape
    if any(hasattr(shape.form, name) for name in ("__copy__", "__deepcopy__")):
        raise Refusal("this class copies itself in a way of its own. Call that method yourself")
    made, path = objects.new_object(frame, shape.form), frame.path
    for name in list(shape.fields):
        frame.path = (*path, name)

        def take(name: Any = name) -> None:
            objects.write_field(frame, made, name, frame.call(copy, [objects.read_field(frame, owner, name)]))

        frame.choose(objects.has_field(frame, owner, name), take, lambda: None)
    frame.path = path
    return made


# Python


@primitive
def ask(frame: Frame, function: Value, *arguments: Value) -> Value:
    return frame.ask(constant_of(function.kind), arguments)


def in_python(real: Any) -> None:
    """Let compiled code call a function that only has an effect, such as `print`."""

    @stands_for(real)
    @primitive
    def call(frame: Frame, *arguments: Value, **keywords: Value) -> None:
        frame.ask(Later(real, tuple(keywords)), [*arguments, *keywords.values()])


@primitive
def at_start(frame: Frame, maker: Value) -> Value:
    """The int that a Python function gives for the run, before the run begins."""
    return outside.given(frame, constant_of(maker.kind), INT, constant_of(maker.kind))


@primitive
def subject(frame: Frame) -> Value:
    """What is being compiled."""
    frame.unit.watched["subject"] = lambda: frame.unit.subject
    return outside.bring(frame, "self", frame.unit.subject)


@primitive
def poll(frame: Frame) -> None:
    frame.poll()
