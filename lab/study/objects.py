"""Functions and problems that were handed to `lab.run_study` in memory, and their fingerprints."""

import ast
import hashlib
import inspect
import io
import pickle
import textwrap
from contextlib import suppress
from dataclasses import dataclass
from types import CodeType
from typing import Any

import cloudpickle

from lab.own_code import plugins
from problems.errors import InputError

_CODE = ("co_code", "co_consts", "co_names", "co_varnames", "co_freevars", "co_argcount", "co_exceptiontable")
_NOT_OF_A_CLASS = ("__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl")


def pack(given: Any, name: str) -> tuple[bytes, dict[str, str]]:
    """The pickle and its digests. That of format 1 changes when the code moves down a line."""
    try:
        pickled = cloudpickle.dumps(given)
    except Exception as error:
        raise InputError(f"{name} cannot be sent to a worker ({error}). Put it in a file.") from None
    source = ""
    with suppress(OSError, TypeError):
        source = inspect.getsource(given)
    digest = first = hashlib.sha256(pickled + source.encode()).hexdigest()
    with suppress(Exception):  # an odd object is at worst taken for changed
        # A function that can be imported is pickled by its name alone, which would hide an edit.
        imported = source and b"_make_function" not in pickled
        digest = _digest((given, ast.unparse(ast.parse(textwrap.dedent(source))) if imported else ""))
    return pickled, {"": digest, "format 1": first}


def with_texts(pickled: bytes, texts: dict[str, str]) -> bytes:
    """A pickle of the same object that also brings its source, which a worker needs to compile it."""
    return pickle.dumps(_WithTexts(pickled, texts))


@dataclass
class _WithTexts:
    pickled: bytes
    texts: dict[str, str]

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, (self.pickled, self.texts)


def _unpack(pickled: bytes, texts: dict[str, str]) -> Any:
    plugins.texts.update(texts)
    return pickle.loads(pickled)


def _digest(given: object) -> str:
    content = io.BytesIO()
    _Placeless(content).dump(given)
    return hashlib.sha256(content.getvalue()).hexdigest()


class _Placeless(cloudpickle.Pickler):
    """Pickles what code does, without its file, its line numbers or anything that differs by process."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, protocol=5)
        self._classes: set[type] = set()

    def persistent_id(self, value: Any) -> object:
        if isinstance(value, CodeType):
            return [getattr(value, part) for part in _CODE]
        if type(value) in (set, frozenset):
            return sorted(map(_digest, value))
        if type(value) is dict and value.keys() >= {"__name__", "__package__"}:
            return "the module's names"
        if isinstance(value, type) and (value.__module__ == "__main__" or "<locals>" in value.__qualname__):
            if value in self._classes:
                return value.__qualname__
            self._classes.add(value)
            return [value.__bases__, [item for item in vars(value).items() if item[0] not in _NOT_OF_A_CLASS]]
        return None
