"""Rough costs of runs, for ordering the work, the progress bar and `--dry-run`."""

from collections.abc import Iterable
from functools import cache
from statistics import fmean

from lab import algorithms
from lab.results.records import Run
from lab.study.study import CellKey, Study
from problems import catalog
from problems.errors import InputError

# Seconds, of the right order for a laptop. An evaluation costs a constant plus so much a coordinate.
_A_RUN = 2e-4
_A_POINT = 5e-8
_A_COORDINATE = 2.5e-9
_A_POINT_IN_PYTHON = 2e-5  # a user's own, or a program on a pipe
_A_POINT_IN_A_LIBRARYS_SEARCH = 4e-5
_A_POINT_IN_A_LIBRARYS_PROBLEM = 1e-6
_THE_START = 1.5
_A_REPORT = 2.0
_A_RUN_IN_THE_REPORT = 3e-4


def overhead(runs: int, *, with_report: bool) -> float:
    """The seconds of a command that more workers do not shorten, for a folder of so many runs."""
    return _THE_START + (_A_REPORT + runs * _A_RUN_IN_THE_REPORT if with_report else 0.0)


class CostModel:
    """Loads and runs nothing. Where `earlier` runs of a cell are given, their times are used."""

    def __init__(self, study: Study, earlier: Iterable[Run] = ()) -> None:
        self._study = study
        times: dict[CellKey, list[float]] = {}
        for run in earlier:
            if run.seconds is not None:
                times.setdefault(run.key.cell, []).append(run.seconds)
        self._measured = {cell: fmean(seconds) for cell, seconds in times.items()}
        self._by_iterations = cache(self._count_by_iterations)

    def evaluations(self, cell: CellKey) -> int | None:
        """What one run is expected to spend, or None if only running it can tell."""
        counts = (self._study.budget(cell.dimension), self._by_iterations(cell.algorithm, cell.dimension))
        return min((count for count in counts if count is not None), default=None)

    def is_measured(self, cell: CellKey) -> bool:
        return cell in self._measured

    def seconds(self, cell: CellKey) -> float:
        """For one run, on one core."""
        if cell in self._measured:
            return _A_RUN + self._measured[cell]
        study = self._study
        evaluations = self.evaluations(cell) or study.population_of(cell.algorithm) * (study.iterations or 1)
        search, problem = study.algorithm(cell.algorithm), study.problem(cell.problem)
        a_point = _A_POINT + _A_COORDINATE * cell.dimension
        if any(
            code and not (code.compiled or code.linked) for code in (e.code for e in (search, problem) if e)
        ):
            a_point += _A_POINT_IN_PYTHON
        if search and not search.code and (known := algorithms.lookup(search.name)) and not known.compiled:
            a_point += _A_POINT_IN_A_LIBRARYS_SEARCH
        if problem and not problem.code and problem.name not in catalog.DEFINITIONS:
            a_point += _A_POINT_IN_A_LIBRARYS_PROBLEM
        return _A_RUN + evaluations * a_point

    def _count_by_iterations(self, label: str, dimension: int) -> int | None:
        study, entry = self._study, self._study.algorithm(label)
        if entry is None or entry.code or study.iterations is None:
            return None
        try:
            algorithm = algorithms.get(entry.name)
            options = algorithm.options(entry.options)
        except InputError:
            return None  # a stored study can say anything; its runs will fail with the reason
        return algorithm.evaluations(study.population_of(label), study.iterations, dimension, options)
