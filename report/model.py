"""What a report is made from. Strings are plain text unless marked as maths or markup."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from report.inline import Inline

Floats = NDArray[np.float64]
Side = Literal["lab3", "lab4"]


class InstanceKey(NamedTuple):
    """A problem at one dimension."""

    problem: str
    dimension: int


@dataclass(frozen=True)
class ParameterInfo:
    name: str
    value: str
    help: str = ""
    symbol: str = ""  # maths


@dataclass(frozen=True)
class AlgorithmInfo:
    label: str
    title: str = ""
    side: Side = "lab4"
    family: str = ""  # variants share it, and with it one introduction
    introduction: str = ""  # markup of report.inline
    variant: str = ""  # markup
    description: str = ""  # where outside code or results came from, or its author's words
    parameters: tuple[ParameterInfo, ...] = ()
    deterministic: bool = False


@dataclass(frozen=True)
class ProblemInfo:
    name: str
    title: str = ""
    number: int | None = None
    formula: str = ""  # maths; empty where the definition is unknown
    box: Inline = ""
    note: str = ""  # markup
    description: str = ""
    pairwise: bool = False  # the formula uses a, b and s
    unimodal: bool | None = None
    shifted: bool = False
    optima: Mapping[int, float] = field(default_factory=dict)  # by dimension, where known
    optimum_proven: bool = True


@dataclass(frozen=True, match_args=False)
class CellSummary(Protocol):
    """What the report reads of a row of summary.csv. None stands for unknown."""

    runs: int | None
    mean: float | None
    median: float | None
    std: float | None
    best: float | None
    range: float | None
    seconds: float | None
    evaluations: float | None


@dataclass(frozen=True, eq=False)
class Curves:
    evaluations: Floats  # rising; the last is where the longest run ended
    best: Floats  # best so far, a row a run; a run that has ended keeps its last value


@dataclass(frozen=True, eq=False)
class CellResults:
    """One algorithm on one instance. A summary-only cell has no values."""

    algorithm: str
    instance: InstanceKey
    summary: CellSummary
    values: Floats = field(default_factory=lambda: np.empty(0))
    run_numbers: tuple[int, ...] = ()
    infeasible: tuple[int, ...] = ()  # positions in `values`
    history: Curves | None = None
    imported: bool = False


@dataclass(frozen=True)
class Gap:
    """Runs that were planned and have no result."""

    kind: Literal["skipped", "failed", "missing"]
    algorithm: str
    instance: InstanceKey
    reason: str
    runs: int = 0


@dataclass(frozen=True)
class Source:
    """A file that results were imported from."""

    file: str
    digest: str
    algorithms: tuple[str, ...]
    note: str = ""


@dataclass(frozen=True, eq=False)
class Experiment:
    algorithms: tuple[AlgorithmInfo, ...]
    problems: tuple[ProblemInfo, ...]
    cells: tuple[CellResults, ...]
    title: str = "Comparison of metaheuristics"
    author: str = ""
    settings: tuple[tuple[str, str], ...] = ()
    provenance: str = ""  # versions and machine
    notices: tuple[str, ...] = ()
    gaps: tuple[Gap, ...] = ()
    sources: tuple[Source, ...] = ()
    population: int | None = None
    # By dimension: one population an iteration, or the budget if that is less.
    usual_evaluations: Mapping[int, int] = field(default_factory=dict)

    @cached_property
    def labels(self) -> list[str]:
        """The algorithms that have results."""
        present = {cell.algorithm for cell in self.cells}
        return [algorithm.label for algorithm in self.algorithms if algorithm.label in present]

    @cached_property
    def imported(self) -> set[str]:
        return {cell.algorithm for cell in self.cells if cell.imported}

    @cached_property
    def problem(self) -> dict[str, ProblemInfo]:
        return {problem.name: problem for problem in self.problems}

    @cached_property
    def algorithm(self) -> dict[str, AlgorithmInfo]:
        return {algorithm.label: algorithm for algorithm in self.algorithms}

    @cached_property
    def grid(self) -> dict[InstanceKey, dict[str, CellResults]]:
        """The cells by dimension, then in the order of the problems and of the algorithms."""
        problem_order = {name: index for index, name in enumerate(self.problem)}
        label_order = {label: index for index, label in enumerate(self.algorithm)}

        def place(cell: CellResults) -> tuple[int, int, int]:
            return cell.instance.dimension, problem_order[cell.instance.problem], label_order[cell.algorithm]

        grid: dict[InstanceKey, dict[str, CellResults]] = {}
        for cell in sorted(self.cells, key=place):
            grid.setdefault(cell.instance, {})[cell.algorithm] = cell
        return grid

    @cached_property
    def dimensions(self) -> list[int]:
        return sorted({instance.dimension for instance in self.grid})

    def side(self, side: Side) -> list[str]:
        return [label for label in self.labels if self.algorithm[label].side == side]

    def optimum(self, instance: InstanceKey) -> float | None:
        return self.problem[instance.problem].optima.get(instance.dimension)
