"""Machine code from Numba, with a disk cache that knows every source file that it came from."""

import hashlib
import inspect
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, types
from numba.core.ccallback import CFunc
from numba.core.registry import cpu_target

from problems.engine import compiled
from problems.errors import InputError

# No reference counts, and division by zero gives inf or NaN as in NumPy.
OPTIONS = {"_nrt": False, "error_model": "numpy"}


class _Cache(caching.FunctionCache):
    """Numba's own cache watches only the file that defines a function, not those that it inlines."""

    def __init__(self, function: Callable[..., Any], sources: tuple[Path, ...]) -> None:
        super().__init__(function)
        places = (Path(__file__).parents[1], Path(inspect.getfile(function)), *sources)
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


def cache_for(function: Callable[..., Any], sources: tuple[Path, ...]) -> Any:
    if numba.config.DISABLE_JIT:
        raise InputError("heurlab cannot work with NUMBA_DISABLE_JIT set. Unset that environment variable.")
    try:
        return _Cache(function, sources)
    except RuntimeError:  # no folder can be written to
        return caching.NullCache()


def c_function(function: Callable[..., int], arguments: list[Any], sources: tuple[Path, ...] = ()) -> int:
    """The address of a C function that takes these Numba types and returns an integer."""
    machine_code = CFunc(function, (tuple(arguments), types.int64), locals={}, options=OPTIONS)
    machine_code._cache = cache_for(function, sources)
    machine_code.compile()
    compiled.keep_alive.append(machine_code)
    return int(machine_code.address)
