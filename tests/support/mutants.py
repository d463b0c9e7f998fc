"""Mutants of the right versions: every edit of a few kinds, at every place in the source where it applies."""

import ast
import copy
from typing import NamedTuple

import numpy as np
from right_versions import FOLDER

from lab.checking.recording import RunCrashed, record
from lab.core.algorithm import Algorithm
from problems import Problem

_COMPARISONS = {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Gt: ast.Lt, ast.Eq: ast.NotEq, ast.NotEq: ast.Eq}
_OPERATORS = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add}
_NAMES = {"argmin": "argmax", "argmax": "argmin", "min": "max", "max": "min", "standard_normal": "random"}
_INDICES = {"i": ("j", "0"), "j": ("i", "0"), "k": ("0",), "worst": ("0",), "best": ("0",), "first": ("0",)}

# For each file, the rules that a line carries out, by the first of these texts that it holds. A mutant is
# given the right cause if `check` fails one of them. These labels were made by a model, from the source.
_START = "start"
RULES = {
    "soma_arrays.py": {
        "points = task.lower": _START,
        "times =": "path",
        "first": "leader",
        "for i": "leader",
        "continue": "leader",
        "moving =": "prt",
        "path =": "move prt path",
        "": "selection",
    },
    "soma_loops.py": {
        "herd = [[": _START,
        "best": "leader",
        "for i": "leader",
        "continue": "leader",
        "start = ": "move",
        "vector =": "prt",
        "t = step": "path",
        "t <=": "path",
        "t +=": "path",
        "for j": "move prt",
        "x[j]": "move",
        "": "selection",
    },
    "firefly_handout.py": {
        "swarm = ": _START,
        "for ": "movers",
        "light[j]": "movers",
        "r = ": "attraction",
        "beta = ": "attraction",
        "candidate = ": "attraction noise movers",
        "": "replacement",
    },
    "firefly_loops.py": {
        "flies = [[": _START,
        "for i": "movers",
        "for j": "movers",
        "light[j]": "movers",
        "square": "attraction",
        "for k": "attraction noise",
        "x = list": "movers replacement",
        "x[k]": "attraction noise",
        "alpha *=": "noise",
        "": "replacement",
    },
    "harmony_loops.py": {
        "memory = [[": _START,
        "for j": "memory",
        "accept_rate": "random",
        "randrange": "memory",
        "pitch_rate": "pitch",
        "bandwidth": "pitch",
        "min(max": "pitch",
        "rng.uniform": "random",
        "": "replacement",
    },
    "harmony_arrays.py": {
        "memory = task": _START,
        "rng.integers": "memory",
        "pitch_rate": "pitch",
        "accept_rate": "random",
        "": "replacement",
    },
    "de_arrays.py": {
        "x = task.lower": _START,
        "trials = x": "selection mutation",
        "for i": "mutation crossover",
        "choice": "members",
        "mutant =": "mutation",
        "best =": "mutation",
        "taken": "crossover",
        "": "selection",
    },
    "pso_arrays.py": {
        "x = task.lower": _START,
        "best = ": "swarm-best",
        "r1, r2": "random",
        "v = ": "velocity own-best swarm-best",
        "x = x": "velocity",
        "most =": "velocity",
        "": "own-best swarm-best",
    },
}


# Mutants that propose other points, and are still right: each reason, with texts of their edits.
# These labels too were made by a model.
STILL_RIGHT = {
    "a symmetric random number with its sign turned": (
        "- alpha * rng.standard_normal", "- alpha * (rng.random() - 0.5)", "x[j] -= bandwidth",
        "new = new - (rng", "] - f * (x[b]",
    ),
    "r in the exponent": ("np.exp(-gamma * r)",),
    "ε from −1 to 1, with the same α": ("x[k]) + (rng.random() - 0.5)",),
    "another schedule": ("alpha *= 0.97 -> pass", "fall + task", "w - task.progress", "w + fall"),
    "another number of harmonies an iteration": ("for _ in range(n): ->",),
    "the candidate always replaces the worst": ("if value < light[worst]: -> if True",),
    "another handling of the bounds": (
        "low), high) -> pass", "x[j] = rng.uniform(low, high) -> pass soma", "if wall",
    ),
    "another strategy, which was not declared": ("base != 'rand'",),
    "another speed limit": ("most = limit",),
    "points evaluated again": ("if again",),
}  # fmt: skip


class Mutant(NamedTuple):
    file: str
    kind: str
    before: str  # the line that was edited
    after: str
    source: str

    @property
    def family(self):
        return self.file.partition("_")[0]

    @property
    def rules(self):
        rules = next(rules for text, rules in RULES[self.file].items() if text in self.before)
        return {rule.replace("-", " ") for rule in rules.split()}

    @property
    def excuse(self):
        edit = f"{self.before} -> {self.after} {self.family}"
        return next(
            (reason for reason, texts in STILL_RIGHT.items() if any(text in edit for text in texts)), ""
        )

    def __str__(self):
        return f"{self.file}: `{self.before}` -> `{self.after}`"

    def load(self):
        return load(self.source, self.family)


def load(source, name):
    space = {"__name__": "heurlab_user_mutant"}  # so that an endless loop in it is stopped
    exec(source, space)
    return Algorithm.from_function(space[name], name)


def _expression(text):
    return ast.parse(text, mode="eval").body


def _edits(node):
    """(kind, what takes the node's place)."""
    text = ast.unparse(node)
    if isinstance(node, ast.Compare) and type(node.ops[0]) in _COMPARISONS:
        yield "comparison", ast.Compare(node.left, [_COMPARISONS[type(node.ops[0])]()], node.comparators)
    if isinstance(node, ast.If) and not node.orelse:
        yield "comparison", ast.If(ast.Constant(True), node.body, [])
    if isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in _OPERATORS:
        changed = copy.copy(node)
        changed.op = _OPERATORS[type(node.op)]()
        yield "sign", changed
    if isinstance(node, ast.BinOp) and type(node.op) in (ast.Add, ast.Mult, ast.Pow, ast.Sub):
        yield "missing term", node.left
        if isinstance(node.op, ast.Mult):
            yield "missing term", node.right
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield "sign", node.operand
    if isinstance(node, ast.Name | ast.Attribute) and (name := text.rpartition(".")[2]) in _NAMES:
        yield (
            "wrong random range" if "normal" in name else "comparison",
            _expression(text.removesuffix(name) + _NAMES[name]),
        )
    if isinstance(node, ast.Subscript):
        for index in _INDICES.get(ast.unparse(node.slice), ()):
            yield "index", ast.Subscript(node.value, _expression(index), node.ctx)
    if isinstance(node, ast.AugAssign | ast.Assign) and not isinstance(
        getattr(node, "targets", [0])[0], ast.Name | ast.Tuple
    ):
        yield "missing update", ast.Pass()
    if isinstance(node, ast.Call):
        yield from _call_edits(node, ast.unparse(node.func), list(map(ast.unparse, node.args)), text)


def _call_edits(node, name, arguments, text):
    if name == "range" and len(arguments) == 1:
        yield "index", _expression(f"range({arguments[0]} - 1)")
        yield "index", _expression(f"range(1, {arguments[0]})")
    if name == "rng.randrange":
        yield "wrong random range", _expression(f"rng.randrange({arguments[0]} - 1)")
    if name == "rng.integers" and len(arguments) == 3:
        yield "wrong random range", _expression(f"rng.integers(1, {arguments[1]}, {arguments[2]})")
    if name == "rng.random":
        yield "wrong random range", _expression(f"(2 * {text} - 1)")
        yield "wrong random range", _expression(f"({text} / 2)")
    if name == "rng.uniform":
        yield "wrong random range", _expression(f"rng.uniform(0 * {arguments[0]}, {arguments[1]})")
    if name == "list":
        yield "aliasing", node.args[0]
    if name.endswith(".copy"):
        yield "aliasing", node.func.value
    if name == "np.sqrt":
        yield "missing term", node.args[0]


class _Replace(ast.NodeTransformer):
    def __init__(self, old, new):
        self.old, self.new = old, new

    def visit(self, node):
        return self.new if node is self.old else self.generic_visit(node)


def mutants(file):
    """Of the body of the file's function, but for its last line if that only returns the result."""
    text = ast.unparse(ast.parse((FOLDER / file).read_text(encoding="utf-8")))

    def places(tree):
        return [
            node for line in tree.body[-1].body if not isinstance(line, ast.Return) for node in ast.walk(line)
        ]

    seen = {text}
    for place, node in enumerate(places(ast.parse(text))):
        for kind, new in _edits(node):
            tree = ast.parse(text)
            source = ast.unparse(ast.fix_missing_locations(_Replace(places(tree)[place], new).visit(tree)))
            if source not in seen:
                seen.add(source)
                lines = zip(text.splitlines(), source.splitlines(), strict=False)
                before, after = next(pair for pair in lines if pair[0] != pair[1])
                yield Mutant(file, kind, before.strip(), after.strip(), source)


def behaviour(algorithm):
    """The points that it proposes in two small runs, or None if it crashes."""
    points = []
    for seed, box in enumerate([(-2.0, 3.0), (-30.0, 70.0)]):
        problem = Problem(lambda x: 9 + (x * x - 9 * np.cos(3 * x)).sum(axis=1), [box] * 6, vectorized=True)
        try:
            points.append(
                record(
                    algorithm, problem, {}, seed=seed, population=8, iterations=60, most=900
                ).asked.tobytes()
            )
        except RunCrashed:
            return None
    return points
