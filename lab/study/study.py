"""A resolved study: plain, immutable data, which is stored as it is in `study.json`.

The field names are part of the results format, and one that format 1 lacks has a default. Nothing
here loads the engine or a user's code.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from lab.own_code.code import Code

Side = Literal["lab3", "lab4"]

HANDOUT_POPULATION = 50
HANDOUT_ITERATIONS = 100


class CellKey(NamedTuple):
    algorithm: str  # the label
    problem: str
    dimension: int

    def __str__(self) -> str:
        return f"{self.algorithm} on {self.problem} at D = {self.dimension}"


class RunKey(NamedTuple):
    algorithm: str  # the label
    problem: str
    dimension: int
    run: int  # from 1

    @property
    def cell(self) -> CellKey:
        return CellKey(self.algorithm, self.problem, self.dimension)

    def __str__(self) -> str:
        return f"{self.cell}, run {self.run}"


@dataclass(frozen=True)
class Swept:
    """What marks an entry as one setting of a sweep."""

    of: str  # the label that the sweep was asked for
    values: dict[str, Any]  # of the one or two swept parameters, "population" among them


class Sweep(NamedTuple):
    """Entries that differ in nothing but the values of one or two parameters."""

    of: str
    parameters: tuple[str, ...]
    settings: dict[str, tuple[Any, ...]]  # the values, by label


@dataclass(frozen=True)
class ReportSettings:
    """The `[report]` table of a study file. None leaves the matter to the report."""

    paper: Literal["letter", "a4"] | None = None
    tables: tuple[str, ...] = ()
    listings: bool | None = None

    def over(self, below: "ReportSettings") -> "ReportSettings":
        """These settings, and those of `below` where these say nothing."""
        listings = below.listings if self.listings is None else self.listings
        return ReportSettings(self.paper or below.paper, self.tables or below.tables, listings)


@dataclass(frozen=True)
class AlgorithmEntry:
    label: str  # the `algorithm` column; unique in a study
    name: str  # in the registry, or the user's own name for it if there is `code`
    options: dict[str, Any] = field(default_factory=dict)  # every parameter, defaults included
    side: Side = "lab4"
    deterministic: bool = False  # run once a cell
    code: Code | None = None
    description: str = ""  # of a user's own algorithm: plain text, to be escaped
    like: str = ""  # the built-in algorithm that a user's own is meant to be
    population: int | None = None  # in place of the study's: see `Study.population_of`
    swept: Swept | None = None


@dataclass(frozen=True)
class Instance:
    """A problem at one dimension."""

    dimension: int
    lower: tuple[float, ...]  # a single value stands for every coordinate
    upper: tuple[float, ...]
    optimum: float | None = None
    shifted: bool = False
    constrained: bool = False


@dataclass(frozen=True)
class ProblemEntry:
    name: str  # the `problem` column; in the catalogue unless there is `code`
    instances: tuple[Instance, ...] = ()
    code: Code | None = None
    description: str = ""  # of a user's own problem: plain text, to be escaped
    arguments: dict[str, Any] = field(default_factory=dict)  # bounds and so on, for a plain function

    def at(self, dimension: int) -> Instance | None:
        return next((instance for instance in self.instances if instance.dimension == dimension), None)


@dataclass(frozen=True)
class Cell:
    """Runs 1 to `runs` of one algorithm on one problem at one dimension."""

    algorithm: str
    problem: str
    dimension: int
    runs: int

    @property
    def key(self) -> CellKey:
        return CellKey(self.algorithm, self.problem, self.dimension)


@dataclass(frozen=True)
class Skipped:
    """A cell that was asked for and cannot run."""

    algorithm: str | None  # None: the problem does not exist there, for any algorithm
    problem: str
    dimension: int
    reason: str


@dataclass(frozen=True)
class Study:
    """What is to be run. `Study()` is the study of a folder that holds imported results alone.

    `cells` is the plan. It need not be the full product of algorithms, problems and dimensions, nor
    have `runs` runs everywhere: cells are skipped, and a folder grows by one request after another.
    """

    title: str = ""
    author: str = ""
    file: str = ""  # the study file, if there was one: relative to the results folder
    algorithms: tuple[AlgorithmEntry, ...] = ()
    problems: tuple[ProblemEntry, ...] = ()
    dimensions: tuple[int, ...] = ()
    runs: int = 0  # the most that a cell has
    population: int = HANDOUT_POPULATION
    iterations: int | None = None
    evaluations: int | None = None  # a run's budget, or
    evaluations_per_dimension: int | None = None  # that many times D: see `budget`
    seed: int = 0
    shift: bool = False  # optima are moved, by offsets drawn from `seed`
    time_limit: float | None = None  # seconds, for one run of a user's own code
    plain: bool = False  # a user's Python is not to be compiled
    assignment: str = ""
    student: str = ""
    report: ReportSettings = ReportSettings()
    cells: tuple[Cell, ...] = ()
    skipped: tuple[Skipped, ...] = ()

    def algorithm(self, label: str) -> AlgorithmEntry | None:
        return next((entry for entry in self.algorithms if entry.label == label), None)

    def problem(self, name: str) -> ProblemEntry | None:
        return next((entry for entry in self.problems if entry.name == name), None)

    def population_of(self, label: str) -> int:
        entry = self.algorithm(label)
        return entry.population if entry and entry.population is not None else self.population

    def budget(self, dimension: int) -> int | None:
        """The evaluations that a run may spend, or None if only iterations limit it."""
        if self.evaluations_per_dimension is not None:
            return self.evaluations_per_dimension * dimension
        return self.evaluations

    def is_built_in(self, label: str, problem: str) -> bool:
        """Whether such a run is of this study and needs none of the user's code."""
        entries = (self.algorithm(label), self.problem(problem))
        return all(entry is not None and entry.code is None for entry in entries)

    def run_keys(self) -> Iterator[RunKey]:
        for cell in self.cells:
            for run in range(1, cell.runs + 1):
                yield RunKey(cell.algorithm, cell.problem, cell.dimension, run)

    @property
    def codes(self) -> list[Code]:
        """All of the user's own code."""
        codes = [entry.code for entry in self.algorithms] + [entry.code for entry in self.problems]
        return [code for code in codes if code]

    @property
    def sweeps(self) -> list[Sweep]:
        found: dict[str, Sweep] = {}
        for entry in self.algorithms:
            if swept := entry.swept:
                everything = {"population": self.population_of(entry.label)} | entry.options
                fixed = sorted(item for item in everything.items() if item[0] not in swept.values)
                digests = entry.code and (entry.code.digests.get("") or sorted(entry.code.digests.items()))
                key = repr((swept.of, list(swept.values), entry.name, digests, fixed))
                sweep = found.setdefault(key, Sweep(swept.of, tuple(swept.values), {}))
                sweep.settings[entry.label] = tuple(swept.values.values())
        return list(found.values())

    @property
    def total_runs(self) -> int:
        return sum(cell.runs for cell in self.cells)

    @property
    def notices(self) -> list[str]:
        """Plain sentences on where the study is below the handout's minimums."""
        if not self.cells:
            return []
        found = []
        if self.population < HANDOUT_POPULATION:
            found.append(
                f"The population, {self.population}, is below the handout's minimum of {HANDOUT_POPULATION}."
            )
        found += [
            f"The population of {label}, {size}, is below the handout's minimum of {HANDOUT_POPULATION}."
            for label, size in {
                entry.swept.of if entry.swept else entry.label: entry.population
                for entry in self.algorithms
                if entry.population and not (entry.swept and "population" in entry.swept.values)
            }.items()
            if size < HANDOUT_POPULATION
        ]
        if self.iterations is not None and self.iterations < HANDOUT_ITERATIONS:
            found.append(
                f"The number of iterations, {self.iterations}, is below the handout's minimum of "
                f"{HANDOUT_ITERATIONS}."
            )
        if self.budget(1) is not None:
            found.append(
                "Runs end at a budget of evaluations, so an algorithm may do fewer than the handout's "
                f"minimum of {HANDOUT_ITERATIONS} iterations."
            )
        return found

    @property
    def skip_notes(self) -> list[str]:
        """Plain sentences on the skipped cells: one for each algorithm and reason."""
        groups: dict[tuple[str | None, str], list[Skipped]] = {}
        for cell in self.skipped:
            groups.setdefault((cell.algorithm, cell.reason), []).append(cell)
        notes = []
        for (algorithm, reason), cells in groups.items():
            names = list(dict.fromkeys(cell.problem for cell in cells))
            where = ", ".join(names) if len(names) <= 4 else f"{len(names)} problems"
            sizes = ", ".join(str(size) for size in sorted({cell.dimension for cell in cells}))
            what = f"{algorithm} on {where}" if algorithm else where
            notes.append(f"Skipped {what} at D = {sizes}: {reason.rstrip('.')}.")
        return notes
