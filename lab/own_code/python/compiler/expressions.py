"""Expressions. A method `on_X` translates the node `ast.X`."""

import ast
import inspect
import operator
from collections.abc import Callable, Sequence
from functools import partial
from types import FunctionType
from typing import Any

from lab.own_code.python import registry
from lab.own_code.python.compiler import fusing, kinds, numbers, objects
from lab.own_code.python.compiler.forms import Keywords, Later, Partial
from lab.own_code.python.compiler.frame import Dead, Loop, attempt
from lab.own_code.python.compiler.kinds import INT, NONE, Known, Value, group, known
from lab.own_code.python.compiler.numbers import truth_value
from lab.own_code.python.compiler.operations import Operations, is_tuple
from lab.own_code.python.compiler.writer import Edge
from lab.own_code.python.errors import Refusal
from lab.own_code.python.text import source
from lab.own_code.python.text.scopes import assigned_in, parameters_of

OPERATORS: dict[type, Any] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod, ast.Pow: operator.pow,
    ast.BitAnd: operator.and_, ast.BitOr: operator.or_, ast.BitXor: operator.xor, ast.LShift: operator.lshift,
    ast.RShift: operator.rshift, ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt,
    ast.GtE: operator.ge, ast.Eq: operator.eq, ast.NotEq: operator.ne, ast.USub: operator.neg,
    ast.UAdd: operator.pos, ast.Invert: operator.invert, ast.MatMult: operator.matmul,
}  # fmt: skip
_GENERATORS = "heurlab does not compile generators. Build a list, with [ ] around a comprehension"
UNSUPPORTED = {
    "SetComp": "heurlab does not compile this set. Use a list, and `not in`",
    "DictComp": "a dictionary's keys must be written out. Use a list for numbered things",
    "GeneratorExp": _GENERATORS,
    "Yield": _GENERATORS,
    "YieldFrom": _GENERATORS,
    "ClassDef": "a class is defined inside a function. Move it to the top of the file",
    "Match": "heurlab does not compile `match`. Write it with if and elif",
}


class Simd:
    """The form of a range in the library whose turns may be taken several at a time."""


class Expressions(Operations):
    def assign(self, target: ast.expr, value: Value) -> None:
        raise NotImplementedError

    def visit(self, node: ast.expr | ast.stmt) -> Any:
        name, before = type(node).__name__, (self.node, self.line)
        self.node, self.line = node, node.lineno
        if not hasattr(self, f"on_{name}"):
            raise Refusal(UNSUPPORTED.get(name, "heurlab does not compile this. Write it in a simpler way"))
        result = getattr(self, f"on_{name}")(node)
        self.node, self.line = before
        return result

    def expression(self, node: ast.expr) -> Value:
        result: Value = self.visit(node)
        return result

    def condition(self, node: ast.expr) -> str:
        if isinstance(node, ast.BoolOp):  # only the truth of its parts matters, not what they are
            return self.truth(
                self._short_circuit(node, node.values, lambda x: truth_value(self.condition(x)))
            )
        return self.truth(self.expression(node))

    def on_Constant(self, node: ast.Constant) -> Value:
        if isinstance(node.value, complex | bytes):
            raise Refusal("heurlab does not compile complex numbers or bytes")
        return known(node.value)

    def on_Name(self, node: ast.Name) -> Value:
        return self.read(node.id)

    def on_NamedExpr(self, node: ast.NamedExpr) -> Value:
        value = self.expression(node.value)
        self.assign(node.target, value)
        return value

    def on_Attribute(self, node: ast.Attribute) -> Value:
        return self.attribute(self.expression(node.value), node.attr)

    def on_Subscript(self, node: ast.Subscript) -> Value:
        return self.subscript(self.expression(node.value), self.expression(node.slice))

    def on_Slice(self, node: ast.Slice) -> Value:
        return group([self.expression(x) if x else NONE for x in (node.lower, node.upper, node.step)], slice)

    def on_Lambda(self, node: ast.Lambda) -> Value:
        return self.closure(node)

    def on_BinOp(self, node: ast.BinOp) -> Value:
        return fusing.worked_out(self, self._arithmetic(node))

    def _arithmetic(self, node: ast.expr) -> Value:
        if not isinstance(node, ast.BinOp):
            return self.expression(node)
        function, left = OPERATORS[type(node.op)], self._arithmetic(node.left)
        if any(isinstance(each, ast.Call) for each in ast.walk(node.right)):  # it may change those arrays
            left = fusing.worked_out(self, left)
        right = self._arithmetic(node.right)
        before, self.node, self.line = (self.node, self.line), node, node.lineno
        result = fusing.deferred(function, left, right) or self.operate(
            function, fusing.worked_out(self, left), fusing.worked_out(self, right), self.is_ours
        )
        self.node, self.line = before
        return result

    def on_UnaryOp(self, node: ast.UnaryOp) -> Value:
        if isinstance(node.op, ast.Not):
            return truth_value(self.w.negate(self.condition(node.operand)))
        function, value = OPERATORS[type(node.op)], self.expression(node.operand)
        return numbers.folded(function, value) or self.use(function, value)

    def on_BoolOp(self, node: ast.BoolOp) -> Value:
        return self._short_circuit(node, node.values, self.expression)

    def _short_circuit(
        self, node: ast.BoolOp, rest: Sequence[ast.expr], evaluate: Callable[..., Value]
    ) -> Value:
        first = evaluate(rest[0])
        if len(rest) == 1:
            return first
        ways = partial(self._short_circuit, node, rest[1:], evaluate), lambda: first
        return self.choose(self.truth(first), *(ways if isinstance(node.op, ast.And) else ways[::-1]))

    def on_IfExp(self, node: ast.IfExp) -> Value:
        ways = partial(self.expression, node.body), partial(self.expression, node.orelse)
        return self.choose(self.condition(node.test), *ways)

    def on_Compare(self, node: ast.Compare) -> Value:
        return self._compare(node, self.expression(node.left), 0)

    def _compare(self, node: ast.Compare, left: Value, at: int) -> Value:
        relation, other = node.ops[at], node.comparators[at]
        is_membership = isinstance(relation, ast.In | ast.NotIn)
        if is_membership and isinstance(other, ast.Set | ast.List):
            right = group(self._values(other.elts))
        else:
            right = self.expression(other)
        if is_membership or isinstance(relation, ast.Is | ast.IsNot):
            holds = self.truth(self.contains(left, right)) if is_membership else self.identical(left, right)
            result = truth_value(holds if isinstance(relation, ast.In | ast.Is) else self.w.negate(holds))
        else:
            result = self.operate(OPERATORS[type(relation)], left, right)
        if at + 1 == len(node.ops):
            return result
        return self.choose(self.truth(result), partial(self._compare, node, right, at + 1), lambda: result)

    def on_JoinedStr(self, node: ast.JoinedStr) -> Value:
        return group(self._values(node.values), Later(_joined))

    def on_FormattedValue(self, node: ast.FormattedValue) -> Value:
        value = self.expression(node.value)
        specification = self.expression(node.format_spec) if node.format_spec else known("")
        return group([value, known(node.conversion), specification], Later(_formatted))

    def _values(self, nodes: Sequence[ast.expr]) -> list[Value]:
        values = []
        for node in nodes:
            if not isinstance(node, ast.Starred):
                values.append(self.expression(node))
            elif is_tuple((starred := self.at_once(node.value)).kind):
                values += kinds.members_of(starred)
            else:
                raise Refusal(
                    "a * unpacks something whose length is not fixed. Take the items by their index"
                )
        return values

    def on_Tuple(self, node: ast.Tuple) -> Value:
        return group(self._values(node.elts))

    def on_List(self, node: ast.List) -> Value:
        items = objects.new_object(self, list)
        for each in node.elts:
            if isinstance(each, ast.Starred):
                self.use("extend", items, self.at_once(each.value))
            else:
                self.use("append", items, self.expression(each))
        return items

    def on_Set(self, node: ast.Set) -> Value:
        return self.use(set, group(self._values(node.elts)))

    def on_Dict(self, node: ast.Dict) -> Value:
        made = objects.new_object(self, dict)
        for key, value in zip(node.keys, node.values, strict=True):
            if key is None:
                raise Refusal("heurlab does not compile ** in a dictionary. Write its keys out")
            self.set_subscript(made, self.expression(key), self.expression(value))
        return made

    def on_Call(self, node: ast.Call) -> Value:
        function = self.expression(node.func)
        real = function.kind.value if isinstance(function.kind, Known) else None
        if real is super and not node.args:
            instance = self.read(parameters_of(self.definition.node)[0])
            return group([self.read("__class__"), instance], super)
        if (
            real is zip
            and len(node.args) == 1
            and isinstance(node.args[0], ast.Starred)
            and not node.keywords
        ):
            return self.use("unzip", self.at_once(node.args[0].value))
        if _takes_lists_as_tuples(function):
            node = _with_tuples(node)
        arguments: list[Value] = []
        if node.args and isinstance(first := node.args[0], ast.GeneratorExp):
            if any(real is each for each in (any, all, next)):
                return self._search(real, first, self._values(node.args[1:]))
            arguments.append(self.at_once(first))
        arguments += self._values(node.args[len(arguments) :])
        keywords = {}
        for keyword in node.keywords:
            value = self.expression(keyword.value)
            keywords.update({keyword.arg: value} if keyword.arg else self._spread(value))
        return self.call(function, arguments, keywords)

    def _spread(self, value: Value) -> dict[str, Value]:
        form = kinds.form_of(value.kind)
        if isinstance(form, Keywords):
            return dict(zip(form.names, kinds.members_of(value), strict=True))
        if form is not dict:
            raise Refusal(f"** cannot unpack {kinds.describe(value.kind)}")
        return {name: objects.read_field(self, value, name) for name in value.kind.shape.fields}

    def at_once(self, node: ast.expr) -> Value:
        """An expression that is used up at once, so that a generator may as well be a list."""
        if not isinstance(node, ast.GeneratorExp):
            return self.expression(node)
        clause = node.generators[0]
        if not self.is_ours:
            before, self.node = self.node, node
            items = self.on_ListComp(node)
            self.node = before
            return group([items], filter)
        results = []  # in the library it goes through a tuple, and gives one
        path = self.path
        for index, member in enumerate(kinds.members_of(self.expression(clause.iter))):
            self.path = (*path, index)  # each turn makes lists of its own kind
            self.assign(clause.target, member)
            if all(self.condition(each) == "true" for each in clause.ifs):
                results.append(self.expression(node.elt))
        self.path = path
        return group(results)

    def on_ListComp(self, node: ast.ListComp | ast.GeneratorExp) -> Value:
        items = objects.new_object(self, list)
        self._comprehend(node, 0, lambda: self.use("append", items, self.expression(node.elt)))
        return items

    def _search(self, function: Any, node: ast.GeneratorExp, default: Sequence[Value]) -> Value:
        """`any`, `all` or `next`, which stop at the first item that settles the matter."""
        found: list[Edge] = []

        def look() -> None:
            if function is next:
                found.append(self.edge(self.expression(node.elt)))
                raise Dead
            holds = self.condition(node.elt)
            self.w.block, onward = self.w.fork(holds if function is any else self.w.negate(holds))
            found.append(self.edge(known(function is any)))
            self.w.block = onward

        self._comprehend(node, 0, look)
        found = [edge for edge in found if edge[0] in self.w.blocks]  # a loop may have been written twice
        if function is next and not default:
            attempt(partial(self.fail, StopIteration, ""))
        else:
            found.append(self.edge(default[0] if function is next else known(function is all)))
        return self.go_on(found)

    def _comprehend(
        self, node: ast.ListComp | ast.GeneratorExp, level: int, produce: Callable[[], Any]
    ) -> None:
        if level == len(node.generators):
            produce()
            return
        clause = node.generators[level]

        def turn(item: Value) -> None:
            self.assign(clause.target, item)
            for test in clause.ifs:
                inside, self.w.block = self.w.fork(self.condition(test))
                self.loops[-1].again.append(self.edge())
                self.w.block = inside
            self._comprehend(node, level + 1, produce)

        carried = [
            name for name in dict.fromkeys(assigned_in([node])) if "." not in name and name not in self.boxed
        ]
        self.go_on(self.go_through(clause, self.expression(clause.iter), carried, turn).ended)

    def go_through(
        self, node: ast.AST, whole: Value, carried: Sequence[str], body: Callable[[Value], None]
    ) -> Loop:
        form, w = kinds.form_of(whole.kind), self.w

        def turn(counter: str) -> None:
            if form in (range, Simd):
                start, step, count = (w.stored_as(each, "i64") for each in kinds.members_of(whole))
                self.end_unless(w.op(f"icmp slt i64 {counter}, {count}"))
                way = counter if step == "1" else w.op(f"mul nsw i64 {counter}, {step}")
                body(Value(INT, (way if start == "0" else w.op(f"add nsw i64 {start}, {way}"),)))
            else:
                self.end_unless(self.truth(self.use("has", whole, Value(INT, (counter,)))))
                body(self.use("item", whole, Value(INT, (counter,))))

        return self.repeat(node, carried, turn, simd=form is Simd)


def _takes_lists_as_tuples(function: Value) -> bool:
    """Whether it takes a shape, which may be written [rows, columns] but must have a fixed length."""
    target = kinds.members_of(function)[0] if isinstance(kinds.form_of(function.kind), Partial) else function
    real = getattr(target.kind, "value", None)
    stand_in = registry.stand_in_for(real) or real
    if not (isinstance(stand_in, FunctionType) and source.is_ours(stand_in)):
        return False
    return not {"shape", "size", "reps"}.isdisjoint(inspect.signature(stand_in).parameters)


def _with_tuples(call: ast.Call) -> ast.Call:
    def changed(node: ast.expr) -> ast.expr:
        items = node.elts if isinstance(node, ast.List) else []
        if not 0 < len(items) <= 3 or any(isinstance(each, ast.Starred) for each in items):
            return node
        return ast.copy_location(ast.Tuple(items, ast.Load()), node)

    keywords = [ast.keyword(each.arg, changed(each.value)) for each in call.keywords]
    return ast.Call(call.func, list(map(changed, call.args)), keywords)


def _joined(*pieces: str) -> str:
    return "".join(pieces)


def _formatted(value: Any, conversion: int, specification: str) -> str:
    convert: Any = {ord("r"): repr, ord("s"): str, ord("a"): ascii}.get(conversion)
    return format(convert(value) if convert else value, specification)
