"""Check what study.json says of the built-in algorithms and problems against the real ones."""

import numpy as np

from lab import algorithms
from lab.results.folder import Results
from lab.study.entries import built_in_problem
from lab.study.study import AlgorithmEntry, Instance, Study
from lab.verifying.findings import Check, Verification
from problems import Problem
from problems.errors import InputError, NotInstalledError


def check_study(results: Results, found: Verification) -> bool:
    """Whether the study is one that can be checked further."""
    study = results.study
    planned = {(cell.problem, cell.dimension) for cell in study.cells}
    try:
        for entry in study.algorithms:
            if entry.code is None:
                _check_algorithm(entry, study, found)
        for name, dimension in sorted(planned):
            described = study.problem(name)
            if described and described.code is None and (instance := described.at(dimension)):
                problem = built_in_problem(name, dimension, study)
                if not _describes(instance, problem):
                    found.fail(
                        Check.STUDY, f"study.json misstates the box or optimum of {name} at D = {dimension}."
                    )
    except NotInstalledError as error:
        found.leave(Check.REPLAY, f"The study needs something that this machine lacks: {error}")
        return False
    except InputError as error:
        found.fail(Check.READABLE, f"study.json asks for something that this heurlab does not have: {error}")
        return False
    _note_uneven_plan(study, found)
    return True


def _check_algorithm(entry: AlgorithmEntry, study: Study, found: Verification) -> None:
    algorithm = algorithms.get(entry.name)
    algorithm.check(study.population_of(entry.label), algorithm.options(entry.options))
    if entry.deterministic and not algorithm.deterministic:
        found.fail(Check.STUDY, f"study.json calls {entry.label} deterministic, and it is not.")
    namesake = algorithms.lookup(entry.label)
    if namesake and namesake.family != algorithm.family:
        found.notes.append(f"The runs labelled {entry.label} are runs of {entry.name}.")


def _describes(instance: Instance, problem: Problem) -> bool:
    boxes = ((instance.lower, problem.lower), (instance.upper, problem.upper))
    if not all(len(said) in (1, len(real)) and np.all(np.array(said) == real) for said, real in boxes):
        return False
    # A later release may know an optimum, or a better one than the best that was known.
    if instance.optimum is None or problem.optimum is None:
        return True
    return bool(np.isclose(instance.optimum, problem.optimum, rtol=1e-6, atol=1e-12))


def _note_uneven_plan(study: Study, found: Verification) -> None:
    """A folder may grow this way honestly, but so would one from which poor runs were cut."""
    random = {entry.label for entry in study.algorithms if not entry.deterministic}
    sizes = sorted({cell.runs for cell in study.cells if cell.algorithm in random})
    if len(sizes) > 1:
        found.notes.append(f"Cells have unequal numbers of runs, from {sizes[0]} to {sizes[-1]}.")
    places = {(cell.problem, cell.dimension) for cell in study.cells}
    skipped = {cell for cell in study.skipped if cell.algorithm and (cell.problem, cell.dimension) in places}
    absent = len(places) * len(study.algorithms) - len(study.cells) - len(skipped)
    if absent > 0:
        found.notes.append(
            f"Not every algorithm was run on every problem: {absent:,} cells were never planned."
        )
