"""Running Numba, with a disk cache that knows every source file that the machine code came from."""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib import import_module
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, types
from numba.core.ccallback import CFunc
from numba.core.registry import cpu_target
from numba.extending import overload, overload_method

from problems.engine import (
    arithmetic,  # noqa: F401  (they register their bindings)
    compiled,
    indexing,  # noqa: F401  (they register their bindings)
    reductions,  # noqa: F401  (they register their bindings)
)
from problems.engine.records import RecordType, record_type
from problems.errors import InputError

# No reference counts, and division by zero gives inf or NaN as in NumPy.
_OPTIONS = {"_nrt": False, "error_model": "numpy"}
STEP_OPTIONS = {"strict": False, "jit_options": {**_OPTIONS, "forceinline": True}}


class _Cache(caching.FunctionCache):
    """Numba's own cache watches only the file that defines a function, not those that it inlines."""

    def __init__(self, function: Callable[..., Any], sources: tuple[Path, ...]) -> None:
        super().__init__(function)
        places = (Path(compiled.__file__).parents[1], Path(inspect.getfile(function)), *sources)
        # CPU and sources are in the files' names, so that no race or crash can pair an index with other code.
        target = _short_hash(cpu_target.target_context.codegen().magic_tuple())
        self._family = f"{self._impl.filename_base}-{target}"
        self._stem = f"{self._family}-{_short_hash([numba.__version__, *map(_digest, places)])}"
        self._cache_file = caching.IndexDataCacheFile(self._cache_path, self._stem, None)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return str(signature)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(signature, target_context)
        except (OSError, EOFError, pickle.UnpicklingError):  # cut short by a power cut, say
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # a full disk only costs a later compile
            super().save_overload(signature, data)
            for file in Path(self._cache_path).glob(f"{self._family}-*"):
                if not file.name.startswith(self._stem):
                    file.unlink()


def _short_hash(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:12]


@cache
def _digest(place: Path) -> str:
    digest = hashlib.sha256()
    for source in sorted(place.rglob("*.py")) if place.is_dir() else [place]:
        digest.update(source.read_bytes())
    return digest.hexdigest()


def _cache_for(function: Callable[..., Any], sources: tuple[Path, ...]) -> Any:
    try:
        return _Cache(function, sources)
    except RuntimeError:  # no folder can be written to
        return caching.NullCache()


def _register_steps() -> None:
    if numba.config.DISABLE_JIT:
        raise InputError("heurlab cannot work with NUMBA_DISABLE_JIT set. Unset that environment variable.")
    for module in compiled.binding_modules:
        import_module(module)
    while compiled.unregistered_steps:
        _register_step(compiled.unregistered_steps.pop())


def _register_step(function: Callable[..., Any]) -> None:
    @wraps(function)
    def implementation(*arguments: Any, **keywords: Any) -> Callable[..., Any]:
        return function

    if "self" in inspect.signature(function).parameters:
        overload_method(RecordType, function.__name__, **STEP_OPTIONS)(implementation)
    else:
        overload(function, **STEP_OPTIONS)(implementation)


def compile_entry(function: Callable[..., int], sources: tuple[Path, ...]) -> Any:
    """A C function whose arguments are integers and records, as annotated, and that returns an integer."""
    _register_steps()
    annotations = [each.annotation for each in inspect.signature(function, eval_str=True).parameters.values()]
    arguments = [types.int64 if each is int else record_type(each) for each in annotations]
    entry = CFunc(function, (tuple(arguments), types.int64), locals={}, options=_OPTIONS)
    entry._cache = _cache_for(function, sources)
    entry.compile()
    return entry


def compile_function(
    function: Callable[..., Any], record: type, example: tuple[Any, ...], sources: tuple[Path, ...]
) -> Callable[..., Any]:
    """A function of a record's address and of a tuple like `example`. Its exceptions reach the caller."""
    _register_steps()
    dispatcher = numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    dispatcher._cache = _cache_for(function, sources)
    entry_point: Callable[..., Any] = dispatcher.compile((record_type(record), numba.typeof(example)))
    compiled.keep_alive.append(dispatcher)
    return entry_point
