"""The records of a results folder, other than the study itself. Field names are part of the format."""

from dataclasses import dataclass
from typing import NamedTuple

from lab.study.study import CellKey, RunKey, Side


class Run(NamedTuple):
    """A row of `runs.csv`. None is an empty cell."""

    algorithm: str
    problem: str
    dimension: int
    run: int
    seed: int | None
    best: float
    evaluations: int | None = None
    iterations: int | None = None
    seconds: float | None = None
    x: str = ""  # as stored: `tables.format_point` and `tables.parse_point` convert
    feasible: bool | None = None
    imported: int = 0  # the number of its import, or 0 for a run made here

    @property
    def key(self) -> RunKey:
        return RunKey(self.algorithm, self.problem, self.dimension, self.run)


class History(NamedTuple):
    """A row of `histories.csv`: see `lab.results.histories`."""

    algorithm: str
    problem: str
    dimension: int
    run: int
    evaluations: int
    values: str
    iterations: int | None = None  # of the last value of `diversity`
    diversity: str = ""

    @property
    def key(self) -> RunKey:
        return RunKey(self.algorithm, self.problem, self.dimension, self.run)


class Failure(NamedTuple):
    """A row of `failures.csv`: a run that gave no result, and so has no row in `runs.csv`."""

    algorithm: str
    problem: str
    dimension: int
    run: int
    seed: int
    error: str  # one line of plain text

    @property
    def key(self) -> RunKey:
        return RunKey(self.algorithm, self.problem, self.dimension, self.run)


Result = tuple[Run, History] | Failure


@dataclass(frozen=True)
class Summary:
    """A row of `summary.csv`. None is unknown or undefined; `seconds` and `evaluations` are means."""

    algorithm: str
    problem: str
    dimension: int
    runs: int | None = None
    mean: float | None = None
    median: float | None = None
    std: float | None = None
    best: float | None = None
    worst: float | None = None
    range: float | None = None
    seconds: float | None = None
    evaluations: float | None = None

    @property
    def key(self) -> CellKey:
        return CellKey(self.algorithm, self.problem, self.dimension)


@dataclass(frozen=True)
class ImportRecord:
    """Where some outside results came from."""

    file: str  # its name, without the folder
    digest: str  # SHA-256 of its bytes
    side: Side = "lab3"
    offset: float = 0.0  # was added to every value, times the dimension if `offset_per_dimension`
    offset_per_dimension: bool = False
    note: str = ""  # how the file was understood: plain text
    # The rest is filled in by `imported.add_imports`.
    number: int = 0  # from 1: the `imported` column of its runs
    algorithms: tuple[str, ...] = ()
    runs: int = 0
    summaries: tuple[Summary, ...] = ()  # cells that came without their runs
