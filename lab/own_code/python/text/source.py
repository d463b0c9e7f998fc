"""From a function to its syntax tree. The text must be that which the function was made from."""

import ast
import dis
import linecache
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from lab.own_code import plugins
from lab.own_code.python.errors import Refusal
from lab.own_code.python.text.scopes import (
    FunctionNode,
    Scope,
    changed_names,
    mangle_private_names,
    rename_comprehensions,
)

_LIBRARY = str(Path(__file__).parents[1] / "library")


@dataclass(frozen=True)
class Definition:
    """A `def` or a `lambda`, and the function object whose globals and closure it sees."""

    node: FunctionNode
    home: FunctionType
    source: "Source"

    @property
    def name(self) -> str:
        return getattr(self.node, "name", "<lambda>")

    @property
    def scope(self) -> Scope:
        return self.source.scope(self.node)

    @property
    def is_ours(self) -> bool:
        return self.source.file.startswith(_LIBRARY)

    @property
    def fixed(self) -> list[str]:
        """The parameters of a stand-in that are marked `Fixed`."""
        every = (*self.node.args.args, *self.node.args.kwonlyargs) if self.is_ours else ()
        return [each.arg for each in every if getattr(each.annotation, "id", "") == "Fixed"]


class Source:
    def __init__(self, file: str, text: str) -> None:
        self.file, self.text = file, text
        self.tree = ast.parse(text)
        self._scopes: dict[FunctionNode, Scope] = {}
        self._functions: dict[int, list[FunctionNode]] = {}
        for node in ast.walk(self.tree):
            if isinstance(node, ast.FunctionDef | ast.Lambda):
                first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
                self._functions.setdefault(first, []).append(node)
        rename_comprehensions(self.tree)
        mangle_private_names(self.tree)

    def scope(self, node: FunctionNode) -> Scope:
        if node not in self._scopes:
            self._scopes[node] = Scope(node)
        return self._scopes[node]

    @cached_property
    def changed_names(self) -> dict[str, int]:
        return changed_names(self.tree)

    @cached_property
    def _codes(self) -> list[CodeType]:
        return list(_codes_within(compile(self.text, self.file, "exec", dont_inherit=True)))

    def find(self, code: CodeType) -> FunctionNode | None:
        nodes = self._functions.get(code.co_firstlineno, [])
        nodes = [node for node in nodes if getattr(node, "name", "<lambda>") == code.co_name]
        if self.file.startswith(_LIBRARY):
            return nodes[0]
        twins = [each for each in self._codes if each.co_firstlineno == code.co_firstlineno]
        twin = next((each for each in twins if _essence(each) == _essence(code)), None)
        if twin is None or len(nodes) < 2:
            return nodes[0] if twin and nodes else None
        # Several lambdas on one line: take the innermost that holds all of the twin's instructions.
        places = [(line, column) for line, _, column, end in twin.co_positions() if line and column and end]
        for node in reversed(nodes):
            body: Any = node.body
            if all(
                (body.lineno, body.col_offset) <= each < (body.end_lineno, body.end_col_offset)
                for each in places
            ):
                return node if places else None
        return None


def _codes_within(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _codes_within(constant)


def _essence(code: CodeType) -> list[Any]:
    """What a function does, apart from what depends on how its file was compiled."""
    steps = [
        each
        for each in dis.get_instructions(code)
        if each.opname.endswith(("_OP", "_FAST", "_CONST", "_INT"))
    ]
    arguments = [
        _essence(each.argval) if isinstance(each.argval, CodeType) else each.argval for each in steps
    ]
    return [
        code.co_name,
        code.co_names,
        *(each if type(each) in (list, frozenset) else repr(each) for each in arguments),
    ]


@cache
def _parsed(file: str, text: str) -> Source | None:
    try:
        return Source(file, text)
    except (SyntaxError, ValueError):
        return None


def text_of(file: str) -> str:
    if file not in plugins.texts:
        linecache.checkcache(file)
    return plugins.texts.get(file) or "".join(linecache.getlines(file))


def is_ours(function: FunctionType) -> bool:
    return function.__code__.co_filename.startswith(_LIBRARY)


def is_compilable(function: Any) -> bool:
    """Whether this is the user's function or our stand-in, rather than a part of some package."""
    if not isinstance(function, FunctionType):
        return False
    file = function.__code__.co_filename
    if Path(file).is_absolute():
        return file.startswith(_LIBRARY) or plugins.is_users(file)
    return is_users_module(function.__module__ or "")  # typed in, or sent to a worker


def is_users_module(name: str) -> bool:
    if name != "__main__" and name.partition(".")[0] in sys.stdlib_module_names:
        return False
    if name == "__main__" or name not in sys.modules:  # the latter was sent to a worker
        return True
    return plugins.is_users(getattr(sys.modules[name], "__file__", None) or "")


def changed_in(file: str) -> dict[str, int]:
    source = _parsed(file, text_of(file))
    return source.changed_names if source else {}


def definition_of(function: FunctionType) -> Definition:
    code = function.__code__
    if is_ours(function):
        return _our_definition(function)
    # A function that was sent to a worker has lost its file's name, and its text came separately.
    for file in (code.co_filename, *plugins.texts):
        source = _parsed(file, text_of(file))
        if source and (node := source.find(code)):
            return Definition(node, function, source)
    raise Refusal(
        f"the source of {code.co_name} cannot be read, or has changed. Put it in a file and start again"
    )


@cache
def _our_definition(function: FunctionType) -> Definition:
    source = _our_source(function.__code__.co_filename)
    node = source.find(function.__code__)
    assert node
    return Definition(node, function, source)


@cache
def _our_source(file: str) -> Source:
    return Source(file, Path(file).read_text(encoding="utf-8"))
