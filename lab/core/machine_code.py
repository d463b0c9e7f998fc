"""The compiled shared layer and searches, made on first use."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from lab.core.diversity import sample_diversity
from lab.core.evaluation import evaluate_rows
from lab.core.parameters import declared_in
from lab.core.streams import refill
from lab.core.task import Task
from problems.engine import compiled

_CORE = Path(__file__).parent


class SharedLayer(NamedTuple):
    refill: int
    evaluator: int
    diversity_sampler: int


@cache
def shared_layer() -> SharedLayer:
    """Searches call these by address, so they are compiled once rather than once an algorithm."""
    from lab.core.lowering import bindings, generator  # noqa: F401  (they register their bindings)
    from problems.engine.jit import entry

    return SharedLayer(entry(refill, _CORE), entry(evaluate_rows, _CORE), entry(sample_diversity, _CORE))


@cache
def search(function: Callable[..., None], settings: Any) -> Callable[[int, Any], None]:
    """The search as a function of the task's address and of its settings."""
    from problems.engine.jit import compile_function

    shared_layer()
    example = settings(*(0 if each.choices else each.kind() for each in declared_in(settings)))
    with compiled.compiling:
        return compile_function(function, Task, example, (_CORE,))


def plain_evaluate() -> None:
    """Compile what plain Python's `task.evaluate` needs, so that no run is timed with it."""
    from lab.core.lowering import one_point

    one_point.machine_code()
