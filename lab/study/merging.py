"""Fitting a request into a folder that already holds a study."""

import json
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from lab.algorithms import get as get_algorithm
from lab.own_code.code import Code
from lab.study.study import AlgorithmEntry, Cell, CellKey, ProblemEntry, RunKey, Study

T = TypeVar("T")
Entry = TypeVar("Entry", AlgorithmEntry, ProblemEntry)

# What every run of a folder has in common.
_SHARED = ("population", "iterations", "evaluations", "evaluations_per_dimension", "seed", "shift")


@dataclass(frozen=True)
class Stale:
    """Stored runs that the request would make differently."""

    keys: list[RunKey]
    reasons: list[str]


def find_stale(stored: Study, done: Collection[RunKey], wanted: Study) -> Stale:
    reasons = [
        _change(name.replace("_", " "), getattr(stored, name), getattr(wanted, name))
        for name in _SHARED
        if getattr(stored, name) != getattr(wanted, name)
    ]
    if reasons:
        return Stale(list(done), reasons)
    labels, names = {key.algorithm for key in done}, {key.problem for key in done}
    algorithms = {
        new.label: change
        for new in wanted.algorithms
        if new.label in labels and (change := _algorithm_change(stored, wanted, new))
    }
    problems = {
        new.name: change
        for new in wanted.problems
        if new.name in names and (change := _problem_change(stored.problem(new.name), new, wanted.plain))
    }
    keys = [key for key in done if key.algorithm in algorithms or key.problem in problems]
    return Stale(keys, list(dict.fromkeys([*algorithms.values(), *problems.values()])))


def as_it_ran(stored: Study, kept: Collection[RunKey], wanted: Study) -> tuple[Study, list[str]]:
    """The request with Python that has kept runs compiled or plain as for those, and what stays plain."""
    labels, names = {key.algorithm for key in kept}, {key.problem for key in kept}
    slowed: list[str] = []

    def continued(entry: Entry, old: Entry | None) -> Entry:
        if not (old and old.code and entry.code):
            return entry
        if entry.code.compiled and not old.code.compiled:
            slowed.append(str(entry.code))
        return replace(entry, code=replace(entry.code, compiled=old.code.compiled))

    algorithms = [
        continued(e, stored.algorithm(e.label)) if e.label in labels else e for e in wanted.algorithms
    ]
    problems = [continued(e, stored.problem(e.name)) if e.name in names else e for e in wanted.problems]
    return replace(wanted, algorithms=tuple(algorithms), problems=tuple(problems)), list(
        dict.fromkeys(slowed)
    )


def merge(stored: Study, done: Collection[RunKey], wanted: Study) -> Study:
    """The request, and as much of the stored study as has runs that are kept."""
    runs: dict[CellKey, int] = {}
    described = {cell.key for cell in stored.cells}
    for key in done:
        if (cell := key.cell) in described:
            runs[cell] = max(runs.get(cell, 0), key.run)
    for planned in wanted.cells:
        runs[planned.key] = max(runs.get(planned.key, 0), planned.runs)
    labels, places = {cell.algorithm for cell in runs}, {(cell.problem, cell.dimension) for cell in runs}
    names = {name for name, _ in places}
    algorithms = _union(
        [e for e in stored.algorithms if e.label in labels], wanted.algorithms, lambda e: e.label
    )
    problems = []
    for entry in _union([e for e in stored.problems if e.name in names], wanted.problems, lambda e: e.name):
        earlier = stored.problem(entry.name) or entry
        instances = {each.dimension: each for each in (*earlier.instances, *entry.instances)}
        in_use = tuple(instances[size] for size in sorted(instances) if (entry.name, size) in places)
        problems.append(replace(entry, instances=in_use))
    cells = [
        Cell(*cell, runs[cell])
        for algorithm in algorithms
        for problem in problems
        for instance in problem.instances
        if (cell := CellKey(algorithm.label, problem.name, instance.dimension)) in runs
    ]
    skipped = _union(
        stored.skipped if done else (), wanted.skipped, lambda s: (s.algorithm, s.problem, s.dimension)
    )
    return replace(
        wanted,
        title=wanted.title or stored.title,
        author=wanted.author or stored.author,
        file=wanted.file or stored.file,
        assignment=wanted.assignment or stored.assignment,
        student=wanted.student or stored.student,
        report=wanted.report.over(stored.report),
        algorithms=tuple(algorithms),
        problems=tuple(problems),
        dimensions=tuple(sorted({cell.dimension for cell in cells})),
        runs=max(runs.values()),
        cells=tuple(cells),
        skipped=tuple(
            each
            for each in skipped
            if each.algorithm in (None, *labels)
            and (each.algorithm, each.problem, each.dimension) not in runs
        ),
    )


def _union(old: Sequence[T], new: Sequence[T], key: Callable[[T], Hashable]) -> list[T]:
    """In the request's order if it covers everything, so that a grown folder equals one made at once."""
    merged = {key(each): each for each in (*old, *new)}
    return list(new if len(merged) == len(new) else merged.values())


def _change(what: str, old: object, new: object) -> str:
    def shown(value: object) -> str:
        return "not set" if value is None else json.dumps(value, ensure_ascii=False)

    return f"{what} was {shown(old)} and is now {shown(new)}"


def _algorithm_change(stored: Study, wanted: Study, new: AlgorithmEntry) -> str | None:
    old = stored.algorithm(new.label)
    if old is None:
        return f"study.json does not describe the stored runs of {new.label}"
    if change := _code_change(new.label, old.code, new.code, wanted.plain):
        return change
    if old.name != new.name and not new.code:
        return _change(new.label, old.name, new.name)
    if (size := stored.population_of(new.label)) != wanted.population_of(new.label):
        return _change(f"the population of {new.label}", size, wanted.population_of(new.label))
    # A parameter that a built-in algorithm has gained since had its default.
    options = old.options if new.code else get_algorithm(new.name).options() | old.options
    for name in options | new.options:
        before, now = options.get(name), new.options.get(name)
        if before != now and str(before) != str(now):  # infinity is stored as text
            return _change(f"{new.label}.{name}", before, now)
    return None


def _problem_change(old: ProblemEntry | None, new: ProblemEntry, plain: bool) -> str | None:
    if old is None:
        return f"study.json does not describe the stored runs on {new.name}"
    if change := _code_change(new.name, old.code, new.code, plain):
        return change
    for name in old.arguments | new.arguments:
        if old.arguments.get(name) != new.arguments.get(name):
            return _change(f"{name} of {new.name}", old.arguments.get(name), new.arguments.get(name))
    for now in new.instances:
        before = old.at(now.dimension)
        if before and (before.lower, before.upper) != (now.lower, now.upper):
            return f"the bounds of {new.name} have changed"
    return None


def _code_change(name: str, old: Code | None, new: Code | None, plain: bool) -> str | None:
    """Where the code lies does not matter, so a project can move."""
    if (
        old is None
        or new is None
        or replace(old, folder=".", digests={}, compiled=False, linked=False)
        != replace(new, folder=".", digests={}, compiled=False, linked=False)
    ):
        if old is new:
            return None
        before, now = (" ".join([*code.build, str(code)]) if code else "built in" for code in (old, new))
        return f"{name} was {before} and is now {now}"
    files = [file for file in old.digests | new.digests if old.digests.get(file) != new.digests.get(file)]
    if old.kind == "object":  # any one of its fingerprints will do
        files = [] if set(old.digests.values()) & set(new.digests.values()) else [name]
    if files:
        return f"{', '.join(files)} has changed"
    return f"{new} ran compiled, and plain Python may round differently" if plain and old.compiled else None
