"""One run of a study, in this process. Every back end and every replay comes through here."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

import problems
from lab import algorithms
from lab.core.algorithm import Algorithm
from lab.core.run import Outcome, run, run_seed
from lab.own_code import plugins, sources
from lab.own_code.code import Code
from lab.own_code.python import compiled_algorithm, compiled_problem
from lab.results import histories
from lab.results.records import Failure, Result, Run
from lab.results.tables import format_point
from lab.study.entries import built_in_problem
from lab.study.study import RunKey, Study
from problems.errors import InputError
from problems.naming import unknown

Twin = TypeVar("Twin", Algorithm, problems.Problem)


class Runner:
    """Loads each algorithm and problem when it is first asked for, so built-in runs run no user's code."""

    def __init__(self, study: Study, folder: Path, objects: Mapping[str, Any] | None = None) -> None:
        self.study = study
        self._folder = folder
        self._objects = objects or {}  # code of the kind "object", by its digest
        self._algorithms: dict[str, Algorithm] = {}
        self._twins: dict[int, Algorithm] = {}  # by function, so that the settings of a sweep share one
        self._problems: dict[tuple[str, int], problems.Problem] = {}

    def algorithm(self, label: str) -> Algorithm:
        if label not in self._algorithms:
            entry = self.study.algorithm(label)
            if entry is None:
                raise unknown("algorithm", label, [each.label for each in self.study.algorithms])
            if entry.code is None:
                found = algorithms.get(entry.name)
            elif entry.code.kind == "command":
                from lab.own_code.protocol import command_algorithm

                home = self._home(entry.code)
                found = command_algorithm(list(entry.code.command), home, label, parameters=entry.options)
            else:
                found = self._own_algorithm(entry.code, entry.name, entry.options)
            self._algorithms[label] = found
        return self._algorithms[label]

    def problem(self, name: str, dimension: int) -> problems.Problem:
        if (name, dimension) not in self._problems:
            entry = self.study.problem(name)
            if entry is None:
                raise unknown("problem", name, [each.name for each in self.study.problems])
            if entry.code is None:
                found = built_in_problem(name, dimension, self.study)
            else:
                found = plugins.as_problem(self._load(entry.code), name, dimension, entry.arguments)
                found = _as_it_ran(compiled_problem(found)) if entry.code.compiled else found
            self._problems[name, dimension] = found
        return self._problems[name, dimension]

    def seed(self, key: RunKey) -> int:
        return run_seed(self.study.seed, *key)

    def prepare(self, key: RunKey) -> None:
        """Load and compile what the run needs."""
        self.algorithm(key.algorithm).prepare()
        self.problem(key.problem, key.dimension).prepare()

    def run(self, key: RunKey) -> Outcome:
        """Make the run. What it raises reaches the caller."""
        study, seed = self.study, self.seed(key)
        algorithm, problem = self.algorithm(key.algorithm), self.problem(key.problem, key.dimension)
        entry = study.algorithm(key.algorithm)
        with nullcontext() if study.is_built_in(key.algorithm, key.problem) else seeded_globals(seed):
            return run(
                algorithm,
                problem,
                population=study.population_of(key.algorithm),
                iterations=study.iterations,
                evaluations=study.budget(key.dimension),
                seed=seed,
                options=entry.options if entry else {},
            )

    def result(self, key: RunKey, on_error: Callable[[BaseException], object] = lambda error: None) -> Result:
        """Make the run, and return its rows or its failure."""
        seed = self.seed(key)
        try:
            outcome = self.run(key)
        except (Exception, SystemExit) as error:
            on_error(error)
            return Failure(*key, seed, plugins.describe_error(error))
        if math.isnan(outcome.best):
            return Failure(*key, seed, "the problem gave NaN at every point")
        row = Run(
            *key,
            seed=seed,
            best=float(outcome.best),
            evaluations=int(outcome.evaluations),
            iterations=int(outcome.iterations),
            seconds=round(outcome.seconds, 9),
            x=format_point(outcome.x.tolist()),
            feasible=bool(outcome.feasible),
        )
        return row, histories.encode(key, outcome.history, outcome.diversity)

    def _own_algorithm(self, code: Code, name: str, options: Mapping[str, Any]) -> Algorithm:
        function = self._load(code)
        algorithm = plugins.as_algorithm(function, name)
        if not code.compiled:
            return algorithm
        twin = _as_it_ran(compiled_algorithm(self._twins.get(id(function), algorithm), options))
        self._twins[id(function)] = twin
        return twin

    def _load(self, code: Code) -> Any:
        if code.kind != "object":
            return plugins.load_object(f"{code.file}:{code.name}", self._home(code))
        if code.digests.get("") not in self._objects:
            raise InputError(f"{code.name} was given to run_study in memory, so it cannot be loaded again.")
        return self._objects[code.digests[""]]

    def _home(self, code: Code) -> Path:
        if changed := sources.changed_files(code, self._folder):
            raise InputError(f"{', '.join(changed)} has changed or gone since the study was started.")
        return sources.home(code, self._folder)


def _as_it_ran(attempt: tuple[Twin, str | None]) -> Twin:
    twin, note = attempt
    if note:
        raise InputError(
            f"the stored runs were made compiled, and plain Python may round differently. Here, {note}"
        )
    return twin


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Users' code that draws from `random` or `numpy.random` can be replayed too."""
    from lab.core.lowering import jitted

    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed)
    try:
        with jitted.seeded(seed):
            yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
