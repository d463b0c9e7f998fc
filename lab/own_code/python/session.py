"""What Python keeps for compiled code during one run."""

import ctypes
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from problems.engine.memory import Matrix, Vector, address_of

running = threading.local()  # `session`: that of the compiled code which has just called Python


@dataclass
class Session:
    task: Any = None
    options: Mapping[str, Any] = field(default_factory=dict)
    plain_values: Callable[[Matrix], Vector] | None = None
    returned: Any = None
    kept: list[Any] = field(default_factory=list)  # memory that compiled code knows by its address only
    at_end: list[Callable[[], None]] = field(default_factory=list)
    to_undo: list[Callable[[], None]] = field(
        default_factory=list
    )  # if the run starts again, as plain Python

    def keep(self, array: Any) -> int:
        self.kept.append(array)
        return address_of(array)

    @staticmethod
    def deliver(returned: Any) -> None:
        running.session.returned = returned

    @staticmethod
    def hand_over_population(rows: Matrix) -> None:
        """The last sample of the diversity is taken after the search's own memory is gone."""
        if len(rows):
            running.session.task.watch(rows)

    @staticmethod
    def evaluate_plainly(points: Matrix, results: int) -> None:
        values = np.ascontiguousarray(running.session.plain_values(points), dtype=float)
        ctypes.memmove(results, values.ctypes.data, values.nbytes)
