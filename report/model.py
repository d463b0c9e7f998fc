"""What a report is made from. Strings are plain text unless marked as maths or markup."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

import numpy as np

from report.inline import Inline
from report.stats.rules import Floats as Floats
from report.stats.rules import Ties

Side = Literal["lab3", "lab4"]
Paper = Literal["a4", "letter"]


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
class Reading:
    """What `heurlab check` found in an own algorithm."""

    verdict: str
    words: str = ""  # which reading of the handout it follows, and with which parameters
    faults: tuple[str, ...] = ()


@dataclass(frozen=True)
class OwnWork:
    """What a report says of the author's code, once for all the labels that run it."""

    stem: str  # of its files in introductions/ and listings/: ASCII letters, digits and hyphens
    sources: Mapping[str, str] = field(default_factory=dict)  # text by file name, if they are to be listed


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
    kin: str = ""  # the built-in family that it is, or is meant to behave like
    own: OwnWork | None = None
    reading: Reading | None = None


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
    units: Mapping[int, float] = field(default_factory=dict)  # by dimension: see `Ties.unit`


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
class Diversity:
    iterations: Floats  # rising
    values: Floats  # a row a run; a run that has ended keeps its last value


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
    diversity: Diversity | None = None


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
class Sweep:
    """One algorithm at several settings."""

    of: str  # its proper name
    parameters: tuple[str, ...]
    settings: Mapping[str, tuple[object, ...]]  # the values, by label
    experiment: "Experiment"  # of these labels alone
    shown: str  # the label that stands for it in the rest of the report


@dataclass(frozen=True, eq=False)
class Experiment:
    """A study with its results."""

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
    names: Mapping[str, str] = field(default_factory=dict)  # by label, where that is not the proper name
    problem_names: Mapping[str, str] = field(default_factory=dict)
    references: tuple[tuple[str, str], ...] = ()  # how a work is cited, and its entry
    sweeps: tuple[Sweep, ...] = ()
    paper: Paper = "a4"
    course_tables: frozenset[str] = frozenset()  # of "strategies", "dimensions" and "t-test"
    lab3: str = "Lab 3"  # what the two sides are called
    lab4: str = "Lab 4"
    tie_rule: Ties = field(default_factory=Ties)

    def name(self, label: str) -> str:
        return self.names.get(label, label)

    def names_of(self, labels: Iterable[str]) -> list[str]:
        return [self.name(label) for label in labels]

    def side_name(self, label: str) -> str:
        return self.lab3 if self.algorithm[label].side == "lab3" else self.lab4

    def problem_name(self, problem: str) -> str:
        return self.problem_names.get(problem, problem)

    def ties(self, instance: InstanceKey) -> Ties:
        unit = self.problem[instance.problem].units.get(instance.dimension, 1.0)
        return self.tie_rule._replace(optimum=self.optimum(instance), unit=unit)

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

    @cached_property
    def own_work(self) -> list[OwnWork]:
        return list({each.own.stem: each.own for each in self.algorithms if each.own}.values())

    @staticmethod
    def shared_parameters(family: Sequence[AlgorithmInfo]) -> list[ParameterInfo]:
        return [p for p in family[0].parameters if all(p in other.parameters for other in family)]

    def side(self, side: Side) -> list[str]:
        return [label for label in self.labels if self.algorithm[label].side == side]

    def optimum(self, instance: InstanceKey) -> float | None:
        return self.problem[instance.problem].optima.get(instance.dimension)
