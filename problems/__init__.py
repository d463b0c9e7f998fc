"""What is minimised. The names below are the public interface.

>>> import problems
>>> p = problems.get("rastrigin", 2)
>>> p([0.0, 0.0]), p.optimum
(0.0, 0.0)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from problems.errors import InputError

if TYPE_CHECKING:
    from problems.catalog import get, names
    from problems.problem import Problem

# Loaded on first use, so that the command line starts without NumPy.
_HOMES = {"get": "problems.catalog", "names": "problems.catalog", "Problem": "problems.problem"}
__all__ = ["InputError", "Problem", "get", "names"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'problems' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
