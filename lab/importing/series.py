"""The values that stand in one row or one column of a table."""

import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from lab.importing.columns import Column
from lab.importing.model import Field, Key, Row, Run


@dataclass
class Series:
    """Values that stand in one row or one column, in their order."""

    key: Key
    where: str
    across: bool
    runs: list[Run] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    counters: list[tuple[Field, ...]] = field(default_factory=list)

    def add(self, run: Run, row: Row, column: Column, counter: tuple[Field, ...]) -> None:
        self.runs.append(run)
        self.rows.append(row)
        self.columns.append(column)
        self.counters.append(counter)

    @property
    def values(self) -> list[float]:
        return [run.best for run in self.runs]

    @property
    def never_rises(self) -> bool:
        return all(a >= b for a, b in pairwise(self.values))

    @property
    def trend(self) -> float:
        """Spearman's correlation of the values with their order."""
        values = self.values
        if len(set(values)) < 2:
            return 0.0
        return statistics.correlation(range(len(values)), ranks(values))


def ranks(values: Sequence[float]) -> list[int]:
    """Numbers in the order of the values, equal for equal ones."""
    ordered = sorted(values)
    return [bisect_left(ordered, value) + bisect_right(ordered, value) for value in values]
