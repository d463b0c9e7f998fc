"""A formula as a tree: reading it, working it out for many points, and writing it for a person."""

import ast
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np


class Node(NamedTuple):
    """An operator or function with its operands, a name, or a number."""

    head: str | float
    parts: tuple["Node", ...] = ()
    loop: str = ""  # of a sum or product: a key of LOOPS


class Formula(NamedTuple):
    value: Node
    where: tuple[tuple[str, Node], ...] = ()


_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}
_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power, "neg": np.negative,
    "sin": np.sin, "cos": np.cos, "sqrt": np.sqrt, "abs": np.abs, "exp": np.exp, "floor": np.floor,
    "ceil": np.ceil, "int": np.trunc,
}  # fmt: skip
REDUCERS = ("sum", "pairs", "prod", "first", "last")
# Which terms a loop takes, and what that says about it.
LOOPS = {
    "": (slice(None), ""),
    "not first": (slice(1, None), "the loop leaves out its first term"),
    "not last": (slice(-1), "the loop leaves out its last term"),
    "only last": (slice(-1, None), "only the last term counts. Is it = in place of +=?"),
    "only first": (slice(1), "only the first term counts. Does the loop return at once?"),
    "every other": (slice(None, None, 2), "the loop takes only every second term"),
    "wraps": (slice(None), "the loop also pairs the last coordinate with the first"),
    "overruns": (slice(None), "the loop runs one past the end, where it reads 0"),
}


def parse(text: str) -> Formula:
    """Python's notation. After a semicolon come names, as in `sum(s); s = x**2`."""

    def node(tree: Any) -> Node:
        if isinstance(tree, ast.BinOp):
            return Node(_OPERATORS[type(tree.op)], (node(tree.left), node(tree.right)))
        if isinstance(tree, ast.UnaryOp):
            return Node("neg", (node(tree.operand),))
        if isinstance(tree, ast.Call):
            return Node(ast.unparse(tree.func), (node(tree.args[0]),))
        return Node(tree.id if isinstance(tree, ast.Name) else float(tree.value))

    lines: list[Any] = ast.parse(text).body
    return Formula(node(lines[0].value), tuple((line.targets[0].id, node(line.value)) for line in lines[1:]))


def evaluate(formula: Formula, points: Any) -> Any:
    """A value for each row. In a sum over pairs, a and b are a coordinate and the next."""
    where, size = dict(formula.where), points.shape[1]
    counted = np.arange(1.0, size + 1)

    def work(node: Node, names: Mapping[str, Any]) -> Any:
        head = node.head
        if not isinstance(head, str):
            return head
        if not node.parts:
            return names[head] if head in names else work(where[head], names)
        if head not in REDUCERS:
            return _FUNCTIONS[head](*(work(part, names) for part in node.parts))
        x, b = points, np.roll(points, -1, axis=1) * ((counted < size) | (node.loop != "overruns"))
        if head == "pairs" and node.loop not in ("wraps", "overruns"):
            x, b = x[:, :-1], b[:, :-1]
        terms = work(node.parts[0], {**names, "x": x, "a": x, "b": b, "i": counted[: x.shape[1]]})
        taken = {"first": slice(1), "last": slice(-1, None)}.get(head, LOOPS[node.loop][0])
        return (np.prod if head == "prod" else np.sum)(
            np.broadcast_to(terms, x.shape)[:, taken], axis=1, keepdims=True
        )

    value = work(formula.value, {"D": float(size), "pi": math.pi, "e": math.e})
    return np.broadcast_to(value, (len(points), 1))[:, 0]


_STRENGTH = {"+": 1, "-": 1, "sum": 1.5, "pairs": 1.5, "prod": 1.5, "neg": 1.5, "*": 2, "/": 2, "^": 3}
_SIGNS = {"+": " + ", "-": " − ", "*": "·", "/": "/", "^": "^"}
_FRAMES = {
    "abs": "|{}|", "sum": "Σ_i [{}]", "pairs": "Σ_(i<D) [{}]", "prod": "Π_i [{}]", "first": "[{} at i = 1]",
    "last": "[{} at i = D]",
}  # fmt: skip


def written(node: Node, least: float = 0) -> str:
    """
    >>> written(parse("-sum(x * sin(sqrt(abs(x)))) / (1 + D)**2").value)
    '(−Σ_i [x_i·sin(sqrt(|x_i|))])/(1 + D)^2'
    """
    head, parts = node.head, node.parts
    if not isinstance(head, str):
        return f"{head:.7g}" if head >= 0 else f"(−{-head:.7g})"
    if not parts:
        return {"x": "x_i", "pi": "π"}.get(head, head)
    if head in _SIGNS:
        strength = _STRENGTH[head]
        left = written(parts[0], strength + {"^": 0.1, "*": -0.5 * (parts[0].head == "neg")}.get(head, 0))
        text = left + _SIGNS[head] + written(parts[1], strength + 0.1 * (head in "-/^"))
    elif head == "neg":
        strength, text = 1.5, "−" + written(parts[0], 1.5)
    else:
        return _FRAMES.get(head, head + "({})").format(written(parts[0]))
    return f"({text})" if strength < least else text
