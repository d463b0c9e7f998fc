"""What can be told about a function's variables from its text alone."""

import ast
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count

FunctionNode = ast.FunctionDef | ast.Lambda
Comprehension = ast.ListComp | ast.GeneratorExp | ast.SetComp | ast.DictComp
_Loop = ast.For | ast.While | Comprehension
_CHANGING_METHODS = {
    "append",
    "extend",
    "insert",
    "pop",
    "remove",
    "clear",
    "sort",
    "reverse",
    "fill",
    "update",
}
_USE_THEIR_KEY_AT_ONCE = {"sorted", "sort", "min", "max"}


def parameters_of(node: FunctionNode) -> list[str]:
    given = node.args
    every = (*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg)
    return [each.arg for each in every if each]


def body_of(node: FunctionNode) -> list[ast.stmt]:
    return (
        [ast.copy_location(ast.Return(node.body), node.body)] if isinstance(node, ast.Lambda) else node.body
    )


def own_nodes(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """These nodes and all below them, but not the bodies of the functions that they define."""
    for node in nodes:
        yield node
        yield from own_nodes([node.args] if isinstance(node, FunctionNode) else ast.iter_child_nodes(node))


def assigned_in(nodes: Iterable[ast.AST]) -> list[str]:
    names = []
    for node in own_nodes(nodes):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.append(node.id)
        elif isinstance(node, ast.FunctionDef):
            names.append(node.name)
        elif isinstance(node, ast.alias):
            names.append(node.asname or node.name.partition(".")[0])
    return names


def _read_in(node: ast.AST | None) -> set[str]:
    nodes = ast.walk(node) if node else ()
    return {each.id for each in nodes if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)}


def rename_comprehensions(tree: ast.AST) -> None:
    """Give each variable of a comprehension a name of its own, so that it can be a local like any other."""
    numbers = count()

    def visit(node: ast.AST, names: dict[str, str]) -> None:
        children = list(ast.iter_child_nodes(node))
        if isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)
        elif isinstance(node, ast.Lambda):
            visit(node.args, names)
            children, names = [node.body], {k: v for k, v in names.items() if k not in parameters_of(node)}
        elif isinstance(node, Comprehension):
            first = node.generators[0]
            visit(first.iter, names)
            children = [first.target, *first.ifs, *(each for each in children if each is not first)]
            own = assigned_in(each.target for each in node.generators)
            names = names | {name: f"{name}.{next(numbers)}" for name in own}
        for child in children:
            visit(child, names)

    visit(tree, {})


def mangle_private_names(tree: ast.AST) -> None:
    """Within a class C, Python reads `self.__x` as `self._C__x`."""
    classes = [each for each in ast.walk(tree) if isinstance(each, ast.ClassDef)]
    for owner in reversed(classes):  # the innermost first
        for node in ast.walk(owner):
            if (
                isinstance(node, ast.Attribute)
                and node.attr.startswith("__")
                and not node.attr.endswith("__")
            ):
                node.attr = f"_{owner.name.lstrip('_')}{node.attr}"


def changed_names(tree: ast.AST) -> dict[str, int]:
    """The variables from outside that a file's functions rebind or change, each with such a line."""
    found: dict[str, int] = {}
    for function in (each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)):
        scope = Scope(function)
        for node in own_nodes(function.body):
            target: ast.expr | None = None
            if isinstance(node, ast.Name | ast.Subscript | ast.Attribute) and not isinstance(
                node.ctx, ast.Load
            ):
                target = node
            elif isinstance(node, ast.Attribute) and node.attr in _CHANGING_METHODS:
                target = node.value
            while isinstance(target, ast.Subscript | ast.Attribute):
                target = target.value
            if isinstance(target, ast.Name) and target.id not in scope.locals:
                found.setdefault(target.id, target.lineno)
    return found


class Scope:
    def __init__(self, node: FunctionNode) -> None:
        self.body = body_of(node)
        nodes = list(own_nodes(self.body))
        self.globals = {name for each in nodes if isinstance(each, ast.Global) for name in each.names}
        nonlocals = {name for each in nodes if isinstance(each, ast.Nonlocal) for name in each.names}
        self._assignments = Counter([*parameters_of(node), *assigned_in(self.body)])
        self.locals = set(self._assignments) - self.globals - nonlocals
        self._parameters = parameters_of(node)
        self._loops = [each for each in nodes if isinstance(each, _Loop)]
        self._reads = [
            each for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)
        ]

        inner = [(each, Scope(each)) for each in nodes if isinstance(each, FunctionNode)]
        mentioned = {each.id for each in nodes if isinstance(each, ast.Name)}
        self.free: set[str] = (
            mentioned.union(*(scope.free for _, scope in inner)) - self.locals - self.globals
        )
        self.rebinds: set[str] = nonlocals.union(*(scope.rebinds for _, scope in inner)) - self.locals
        # A closure copies a variable that cannot change any more. Others live in a box that both share.
        at_once = {
            keyword.value
            for call in nodes
            if isinstance(call, ast.Call)
            and ast.unparse(call.func).rpartition(".")[2] in _USE_THEIR_KEY_AT_ONCE
            for keyword in call.keywords
        } if inner else set()  # fmt: skip
        self.boxed = sorted({
            name
            for function, scope in inner
            for name in scope.free & self.locals
            if name in scope.rebinds or not (function in at_once or self._is_settled(name, function))
        })  # fmt: skip
        self.live: dict[ast.AST, set[str]] = {}  # read later: at the top of a loop, or after an `if`
        self.live_after: dict[ast.AST, set[str]] = {}  # a loop
        self._live_before(self.body, set(), set(), set(), set())

    def _is_settled(self, name: str, function: FunctionNode) -> bool:
        if self._assignments[name] > 1:
            return False
        start = (function.lineno, function.col_offset)
        return name in self._parameters or any(
            (each.end_lineno or 0, each.end_col_offset or 0) <= start
            and name in assigned_in([each])
            and not isinstance(each, _Loop | ast.If | ast.Try)
            for each in self.body
        )

    def is_read_once(self, target: ast.Name) -> bool:
        """Whether what is assigned here can be read no more than once."""
        reads = [each for each in self._reads if each.id == target.id]

        def repeats(loop: ast.AST) -> bool:
            first = loop.generators[0] if isinstance(loop, Comprehension) else loop
            inside = set(ast.walk(loop)) - set(ast.walk(getattr(first, "iter", ast.Pass())))
            return reads[0] in inside and target not in inside

        return len(reads) == 1 and reads[0] in own_nodes(self.body) and not any(map(repeats, self._loops))

    def _live_before(
        self,
        body: list[ast.stmt],
        live: set[str],
        on_break: set[str],
        on_continue: set[str],
        always: set[str],
    ) -> set[str]:
        for node in reversed(body):
            jumps = on_break, on_continue, always
            if isinstance(node, ast.If):
                self.live[node] = live
                branches = (self._live_before(each, live, *jumps) for each in (node.body, node.orelse))
                live = _read_in(node.test).union(*branches)
            elif isinstance(node, ast.For | ast.While):
                top = self._live_before(node.orelse, live, *jumps) | _read_in(getattr(node, "test", None))
                targets = [node.target] if isinstance(node, ast.For) else []
                for _ in range(2):  # the second round sees what the first added for the next turn
                    inside = self._live_before(node.body, top, live, top, always)
                    top = top.union(inside - set(assigned_in(targets)), *map(_read_in, targets))
                self.live[node], self.live_after[node] = top, live
                live = top | _read_in(getattr(node, "iter", None))
            elif isinstance(node, ast.Try | ast.With):
                everything = live | _read_in(node) | on_break | on_continue | always
                for each in (node, *getattr(node, "handlers", ())):
                    self._live_before(each.body, everything, on_break, on_continue, everything)
                self._live_before(getattr(node, "orelse", []), everything, on_break, on_continue, everything)
                live = everything
            elif isinstance(node, ast.Break | ast.Continue):
                live = on_break if isinstance(node, ast.Break) else on_continue
            elif isinstance(node, ast.Assign):
                names = [each for target in node.targets for each in getattr(target, "elts", [target])]
                live = live - {each.id for each in names if isinstance(each, ast.Name)} | _read_in(node)
            else:
                live = (
                    live
                    | _read_in(node)
                    | set(assigned_in([node]) if isinstance(node, ast.AugAssign) else ())
                )
            live = live | always
        return live
