"""How problems are minimised and checked. The names below are the public interface."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lab.core.task import BudgetSpent, Task
    from lab.optimize import minimize
    from lab.running.api import run_study

__version__ = "1.1.0"

# Loaded on first use, so that the command line starts without NumPy or Numba.
_HOMES = {
    "minimize": "lab.optimize",
    "run_study": "lab.running.api",
    "Task": "lab.core.task",
    "BudgetSpent": "lab.core.task",
}
__all__ = ["BudgetSpent", "Task", "minimize", "run_study"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lab' has no attribute {name!r}")
    problems = import_module("problems")
    if not hasattr(problems, "__path__"):
        raise ImportError(
            f"{problems.__file__} hides heurlab's own package `problems`. Give that file another name."
        )
    return getattr(import_module(_HOMES[name]), name)


if "HEURLAB_WITNESS" in os.environ:  # a grader is watching the process that started this one
    import_module("lab.algorithms.witness").watch()
