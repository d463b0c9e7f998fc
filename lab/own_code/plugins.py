"""Users' own algorithms and problems, named as `path/to/file.py:name`."""

from __future__ import annotations

import hashlib
import importlib
import linecache
import os
import re
import sys
import sysconfig
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from lab.files import values
from lab.files.text import read_text
from lab.own_code import sources
from lab.own_code.code import MAX_SOURCE_BYTES
from problems.errors import InputError
from problems.naming import closest

if TYPE_CHECKING:
    from lab.core.algorithm import Algorithm
    from problems import Problem

_LONGEST_ERROR = 500
_SENT_IN_MEMORY = "<dynamic-code>"  # cloudpickle's file name for a function from a notebook or a script
_NOT_THE_USERS = [
    *(Path(__file__).parents[2] / package for package in sources.OUR_PACKAGES),
    *(Path(sysconfig.get_path(kind)) for kind in ("stdlib", "purelib", "platlib")),
]
_modules: dict[Path, tuple[dict[str, str], ModuleType]] = {}
texts: dict[str, str] = {}  # of the files that were run, by their names in a traceback


class _Neighbours:
    """Finds modules beside users' files, last of all, so that they can shadow nothing of ours."""

    def __init__(self) -> None:
        self.folders: list[str] = []
        self.loaded: set[str] = set()

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        return None if path else PathFinder.find_spec(name, self.folders)


_neighbours = _Neighbours()


@dataclass(frozen=True)
class WithArguments:
    """An objective and its further arguments. Unlike a lambda, it can be pickled for a user's pool."""

    function: Any
    arguments: tuple[object, ...]

    def __call__(self, x: Any) -> Any:
        return self.function(x, *self.arguments)


def is_reference(name: str) -> bool:
    return re.search(r"\.py(:|$)", name, re.IGNORECASE) is not None


def split_reference(reference: str, base: Path = Path()) -> tuple[Path, str]:
    """The file and the name in `path/to/file.py:name`."""
    parts = re.fullmatch(r"(.+\.py)\s*::?\s*(\w+)", reference.strip(), re.IGNORECASE)
    if parts is None:
        raise InputError(f"{reference!r} does not name a function. Write it as path/to/file.py:name.")
    path = base / values.path("the file", parts.group(1).replace("\\", "/"))
    if not path.is_file():
        raise InputError(f"there is no file {path}. A path starts at the study file, or else where you are.")
    return path.parent.resolve() / path.name, parts.group(2)


def load_object(reference: str, base: Path = Path()) -> Any:
    path, name = split_reference(reference, base)
    module = _load_module(path)
    if not hasattr(module, name):
        public = [key for key, value in vars(module).items() if callable(value) and not key.startswith("_")]
        near = closest(name, public)
        remedy = f"Did you mean '{near}'?" if near else f"It has: {', '.join(public) or 'no functions'}."
        raise InputError(f"{path.name} has no {name!r}. {remedy}")
    return getattr(module, name)


def load_algorithm(reference: str, base: Path = Path()) -> Algorithm:
    return as_algorithm(load_object(reference, base), split_reference(reference, base)[1])


def load_problem(
    reference: str, dimension: int, base: Path = Path(), arguments: Mapping[str, Any] | None = None
) -> Problem:
    return as_problem(load_object(reference, base), split_reference(reference, base)[1], dimension, arguments)


def as_algorithm(search: Any, name: str) -> Algorithm:
    from lab.core.algorithm import Algorithm

    if not callable(search):
        raise InputError(f"{name} is not a function. An algorithm is written as `def {name}(task):`.")
    return Algorithm.from_function(search, name)


def as_problem(given: Any, name: str, dimension: int, arguments: Mapping[str, Any] | None = None) -> Problem:
    """From a Problem, a function of the dimension that returns one, or an objective and its `bounds`.

    A Problem, and bounds that list every coordinate, have their own dimension whatever is asked for.
    """
    from problems import Problem

    forms = (
        "A problem is a problems.Problem, a function of the dimension that returns one, or a function of x "
        "with bounds = [low, high] in the study file."
    )
    if not callable(given):
        raise InputError(f"{name} is not a function. {forms}")
    if arguments and (isinstance(given, Problem) or "bounds" not in arguments):
        raise InputError(f"{name} cannot be given {', '.join(arguments)} as it is. {forms}")
    if isinstance(given, Problem):
        return given
    if arguments:
        others = {key: value for key, value in arguments.items() if key != "bounds"}
        bounds = arguments["bounds"]
        box = bounds if isinstance(bounds[0], Sequence) else [bounds] * dimension
        if isinstance(others.get("steps"), int | float):
            others["steps"] = [others["steps"]] * len(box)
        try:
            return Problem(given, box, name=name, **others)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    try:
        with _own_numba_cache() if "numba" in sys.modules else nullcontext():
            made = given(dimension)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{name}({dimension}) failed: {describe_error(error).rstrip('.')}. {forms}"
        ) from None
    if not isinstance(made, Problem):
        raise InputError(f"{name}({dimension}) returned {type(made).__name__}, not a problem. {forms}")
    return made


def describe_error(error: BaseException) -> str:
    """One line: the last place in the user's own code that the error passed through, and the error."""
    message = str(error)
    frames = traceback.extract_tb(error.__traceback__)
    places = [(frame.filename, frame.lineno, frame.name) for frame in frames]
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno, ""))
        message = error.msg
    if not isinstance(error, InputError):
        message = f"{type(error).__name__}: {message}".removesuffix(": ")
    for file, line, function in reversed(places):
        if file == _SENT_IN_MEMORY:
            message = f"in {function}, line {line}: {message}"
            break
        if line and is_users(file):
            linecache.checkcache(file)
            statement = linecache.getline(file, line).strip()[:120]
            message = f"{Path(file).name}, line {line}{f' (`{statement}`)' if statement else ''}: {message}"
            break
    printable = "".join(c if c.isprintable() else " " for c in message[: 4 * _LONGEST_ERROR])
    return " ".join(printable.split())[:_LONGEST_ERROR]


def is_users(file: str) -> bool:
    path = Path(file)
    if path in _modules:
        return True
    if {"site-packages", "dist-packages"} & set(path.parts):
        return False
    return path.is_absolute() and not any(path.is_relative_to(folder) for folder in _NOT_THE_USERS)


def _load_module(path: Path) -> ModuleType:
    """Run the file as a module, or again if it or a module that it imports has changed."""
    files = sources.digests(sources.python_files(path), path.parent)
    if path in _modules and _modules[path][0] == files:
        return _modules[path][1]
    module = ModuleType(f"heurlab_user_{hashlib.sha256(bytes(path)).hexdigest()[:12]}")
    module.__file__ = str(path)
    text = texts[str(path)] = read_text(path, limit=MAX_SOURCE_BYTES)
    sys.modules[module.__name__] = module
    _modules[path] = ({}, module)
    folder = str(path.parent)
    _welcome_neighbours(folder, files)
    # While it loads, the file finds its neighbours first, as a script does. Cached bytecode is avoided
    # because Python cannot tell two versions of a file that were saved within a second.
    sys.path.insert(0, folder)
    wrote_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with _own_numba_cache() if "jit" in text or "numba" in text else nullcontext():
            exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        message = f"cannot load {path.name}: {describe_error(error)}"
        if isinstance(error, ImportError | AttributeError) and "'problems'" in str(error):
            message += ". The name `problems` is heurlab's package: give your own module another name."
        raise InputError(message) from None
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        if folder in sys.path:
            sys.path.remove(folder)
    _modules[path] = (files, module)
    return module


def cache_folder() -> Path:
    """Where the machine code of users' Python is kept."""
    from numba.misc.appdirs import AppDirs

    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen, "heurlab") if chosen else Path(AppDirs("heurlab", appauthor=False).user_cache_dir)


@contextmanager
def _own_numba_cache() -> Iterator[None]:
    """What Numba caches for a user's file names our module for it, so their own import must not find that."""
    from numba import config

    before, config.CACHE_DIR = config.CACHE_DIR, str(cache_folder() / "numba")
    try:
        yield
    finally:
        config.CACHE_DIR = before


def _welcome_neighbours(folder: str, files: Mapping[str, str]) -> None:
    """Make the folder's modules importable, and forget older or other modules of the same names."""
    names = {name.partition("/")[0].removesuffix(".py") for name in files}
    stale = names & _neighbours.loaded
    for name in [name for name in sys.modules if name.partition(".")[0] in stale]:
        del sys.modules[name]
    _neighbours.loaded |= names - sys.modules.keys() - sys.stdlib_module_names - set(sources.OUR_PACKAGES)
    _neighbours.folders = [folder, *(other for other in _neighbours.folders if other != folder)]
    if _neighbours not in sys.meta_path:
        sys.meta_path.append(_neighbours)
    importlib.invalidate_caches()
