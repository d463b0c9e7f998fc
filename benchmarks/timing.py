"""What the benchmarks share: one core, fair turns, and Markdown tables."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any


def use_one_core() -> None:
    """Child processes inherit it. macOS cannot pin, but nothing measured here uses threads."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def quickest(*jobs: Callable[[], object], rounds: int) -> list[float]:
    """Each job's shortest time. They take turns, so that a slow spell of the machine hits all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for i, job in enumerate(jobs):
            started = time.perf_counter()
            job()
            best[i] = min(best[i], time.perf_counter() - started)
    return best


def on_each(function: Callable[[Any], object], batches: Iterable[Any]) -> Callable[[], object]:
    """Many batches rather than one again and again, whose branches a processor learns by heart."""
    return lambda: list(map(function, batches))


def nanoseconds(seconds: float) -> str:
    return f"{seconds * 1e9:,.{1 if seconds < 1e-7 else 0}f}"


def table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (heading, ["---"] * len(heading), *rows))
