"""The slips that people make in copying a formula, and the search for those that give a student's values."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from lab.checking.formulas.expression import LOOPS, REDUCERS, Formula, Node, evaluate, written

_ONE = Node(1.0)
_OTHER_OPERATOR = {"+": "-*", "-": "+", "*": "/+", "/": "*", "^": "*"}
_OTHER_FUNCTION = {
    "sin": ("cos",), "cos": ("sin",), "floor": ("abs", "int", "ceil"), "sqrt": ("abs",), "abs": ("floor",),
    "prod": ("sum",), "sum": ("prod",),
}  # fmt: skip
_WHOLE_DIVISION = "Does a division of whole numbers, such as 1/4, give 0?"
_BRACKETS = "Check the brackets."
_MOST_PAIRS = 25_000


class Edit(NamedTuple):
    formula: Formula
    old: Node
    new: Node
    hint: str

    def __str__(self) -> str:
        if self.new.loop != self.old.loop and self.new.head == self.old.head:
            return self.hint + "." * (not self.hint.endswith("?"))
        return f"yours has {written(self.new)} where ours has {written(self.old)}. {self.hint}".strip()


def _node(head: str, *parts: Node) -> Node:
    return Node(head, parts)


def _is_free(node: Node, where: dict[str, Node]) -> bool:
    """Whether it has a value outside a loop."""
    if node.head in REDUCERS:
        return True
    if node.head in where:
        return False
    return node.head not in ("x", "a", "b", "i") and all(_is_free(part, where) for part in node.parts)


def _changes(node: Node, where: dict[str, Node]) -> Iterator[tuple[Node, str]]:
    """What may stand in the node's place, with a hint. The plainest accounts come first."""
    head, parts = node.head, node.parts
    if not isinstance(head, str):
        yield from ((Node(0.0), _WHOLE_DIVISION),) * (0 < head < 1)
        for value in dict.fromkeys(
            (head * 10, head / 10, head * 2, head / 2, 1 / (head or 1), head + 1, head - 1)
        ):
            yield Node(value), ""
    elif head in ("i", "D"):
        yield _node("-", node, _ONE), "The formula counts i from 1, and arrays from 0." * (head == "i")
        yield _node("+", node, _ONE), ""
        yield Node("D" if head == "i" else 30.0), ""
    elif head in ("a", "b"):
        yield Node("b" if head == "a" else "a"), "Check x[i] and x[i + 1]."
        yield from ((_node("+", Node("a"), _ONE), "Is it x[i] + 1 in place of x[i + 1]?"),) * (head == "b")
    elif head == "x":
        yield Node("i"), ""
        yield _node("abs", node), ""
        yield _node("int", node), "Is it kept in a whole number?"
    elif head == "pi":
        yield from (
            (Node(value), "Use the language's own π.") for value in (3.14, 3.141, 3.142, 3.1415, 22 / 7)
        )
    elif head in where:
        yield from ((Node(other), "") for other in where if other != head)
    if head in _OTHER_OPERATOR:
        yield from ((_node(other, *parts), "") for other in _OTHER_OPERATOR[head])
        yield parts[0], ""
        if head != "^":
            yield (_node("neg", parts[1]) if head == "-" else parts[1]), ""
        if head in "-/":
            yield _node(head, parts[1], parts[0]), "They are the wrong way round."
        if head == "/":
            yield Node(0.0), _WHOLE_DIVISION
        if head == "*" and parts[1].head == "sqrt":
            yield _node("^", parts[1].parts[0], _node("/", _ONE, parts[0])), "The number multiplies the root."
    elif parts:
        yield from ((Node(other, parts), "") for other in _OTHER_FUNCTION.get(str(head), ()))
        if head not in REDUCERS:
            yield parts[0], ""
        if head == "exp" and "−" not in written(parts[0])[:2]:
            yield _node("exp", _node("neg", *parts)), ""
        if head == "abs":
            yield _node("abs", _node("int", *parts)), "In C, abs takes whole numbers: use fabs."
    if head in ("sum", "pairs", "prod"):
        loops = [loop for loop in LOOPS if loop and (head == "pairs" or loop not in ("wraps", "overruns"))]
        yield from ((node._replace(loop=loop), LOOPS[loop][1]) for loop in loops if not node.loop)
        yield from ((Node(0.0), "A product must start at 1, not at 0."),) * (head == "prod")
        yield _node("neg", node), ""
    yield from ((other, _BRACKETS) for other in _regroupings(node, where))


def _regroupings(node: Node, where: dict[str, Node]) -> Iterator[Node]:
    """The same symbols in the same order, with one bracket closed earlier or later."""
    head, parts = str(node.head), node.parts
    if len(parts) == 2:
        left, right = parts
        if len(right.parts) == 2:
            yield _node(str(right.head), _node(head, left, right.parts[0]), right.parts[1])
        if len(left.parts) == 2:
            yield _node(str(left.head), left.parts[0], _node(head, left.parts[1], right))
        if len(left.parts) == 1 and left.head not in ("first", "last"):
            yield left._replace(parts=(_node(head, left.parts[0], right),))
        if len(right.parts) == 1 and right.head not in ("first", "last"):
            yield right._replace(parts=(_node(head, left, right.parts[0]),))
    elif len(parts) == 1 and len(parts[0].parts) == 2:
        operator, (left, right) = str(parts[0].head), parts[0].parts
        if head not in REDUCERS or _is_free(right, where):
            yield _node(operator, node._replace(parts=(left,)), right)
        if head not in REDUCERS or _is_free(left, where):
            yield _node(operator, left, node._replace(parts=(right,)))


Changes = Callable[[Node, dict[str, Node]], Iterator[tuple[Node, str]]]


def edits(formula: Formula, changes: Changes = _changes) -> Iterator[Edit]:
    where = dict(formula.where)

    def inside(node: Node) -> Iterator[tuple[Node, Node, Node, str]]:
        """The whole node after an edit, and the part to show, before and after."""
        for new, hint in changes(node, where):
            yield new, node, new, hint
        for n, part in enumerate(node.parts):
            for changed, old, new, hint in inside(part):
                whole = node._replace(parts=(*node.parts[:n], changed, *node.parts[n + 1 :]))
                # A lone name or number does not say which one is meant.
                is_vague = len(written(old)) < 6 and not new.loop and node.head not in REDUCERS
                yield (whole, node, whole, hint) if is_vague else (whole, old, new, hint)

    for value, *shown in inside(formula.value):
        yield Edit(formula._replace(value=value), *shown)  # type: ignore[arg-type]
    for name, node in formula.where:
        for value, *shown in inside(node):
            yield Edit(formula._replace(where=tuple({**where, name: value}.items())), *shown)  # type: ignore[arg-type]


def _spelt_out(formula: Formula) -> Formula:
    """With each name replaced by what it stands for, as a slip may be in one of its uses only."""
    where = dict(formula.where)

    def spell(node: Node) -> Node:
        return where.get(str(node.head)) or node._replace(parts=tuple(map(spell, node.parts)))

    return Formula(spell(formula.value))


def _other_constants(formula: Formula, points: Any, values: Any) -> Iterator[Edit]:
    """Each number in turn, changed to what fits best (by Gauss and Newton's method)."""

    def with_factor(factor: float) -> list[Edit]:
        def scaled(node: Node, _: Any) -> Iterator[tuple[Node, str]]:
            if not isinstance(node.head, str):
                yield Node(float(f"{node.head * factor:.7g}")), ""

        return list(edits(formula, scaled))

    for n in range(len(with_factor(1.0))):
        factor = 1.0
        for _ in range(8):
            here, beside = (
                evaluate(with_factor(each)[n].formula, points) for each in (factor, factor * 1.001)
            )
            slope = (beside - here) / (0.001 * factor)
            factor += float(slope @ (values - here) / (slope @ slope))
            if not math.isfinite(factor) or not factor:
                break
        else:
            yield with_factor(factor)[n]


def _rarity(edit: Edit) -> bool:
    """Who divides whole numbers once tends to do so twice."""
    return edit.hint != _WHOLE_DIVISION


def explain(
    formula: Formula, points: Any, values: Any, slack: Any, fits: Callable[[Formula], bool], most: int
) -> list[Edit]:
    """Up to `most` edits after which the formula `fits`. A few `points` sift the candidates first."""

    def works(candidate: Formula) -> bool:
        try:
            found = evaluate(candidate, points)
        except KeyError:  # a name has come to stand outside its loop
            return False
        alike = (np.abs(found - values) <= slack) | ~(np.isfinite(found) | np.isfinite(values))
        return bool(alike.all()) and fits(candidate)

    singles = list(edits(formula))
    for group in (singles, edits(_spelt_out(formula)), _other_constants(formula, points, values)):
        if found := next((edit for edit in group if works(edit.formula)), None):
            return [found]
    seen: set[Formula] = set()
    for first in sorted(singles, key=_rarity) if most > 1 else ():
        for second in sorted(edits(first.formula), key=_rarity):
            if second.formula not in seen and works(second.formula):
                return [first, second]
            seen.add(second.formula)
        if len(seen) > _MOST_PAIRS:
            break
    return []
