"""Fitting a request into a folder that already holds a study."""

import json
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from lab.own_code.code import Code
from lab.study.study import AlgorithmEntry, Cell, CellKey, ProblemEntry, RunKey, Study

T = TypeVar("T")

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
        if new.label in labels and (change := _algorithm_change(stored.algorithm(new.label), new))
    }
    problems = {
        new.name: change
        for new in wanted.problems
        if new.name in names and (change := _problem_change(stored.problem(new.name), new))
    }
    keys = [key for key in done if key.algorithm in algorithms or key.problem in problems]
    return Stale(keys, list(dict.fromkeys([*algorithms.values(), *problems.values()])))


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


def _algorithm_change(old: AlgorithmEntry | None, new: AlgorithmEntry) -> str | None:
    if old is None:
        return f"study.json does not describe the stored runs of {new.label}"
    if change := _code_change(new.label, old.code, new.code):
        return change
    if old.name != new.name and not new.code:
        return _change(new.label, old.name, new.name)
    for name in old.options | new.options:
        before, now = old.options.get(name), new.options.get(name)
        if before != now and str(before) != str(now):  # infinity is stored as text
            return _change(f"{new.label}.{name}", before, now)
    return None


def _problem_change(old: ProblemEntry | None, new: ProblemEntry) -> str | None:
    if old is None:
        return f"study.json does not describe the stored runs on {new.name}"
    if change := _code_change(new.name, old.code, new.code):
        return change
    for name in old.arguments | new.arguments:
        if old.arguments.get(name) != new.arguments.get(name):
            return _change(f"{name} of {new.name}", old.arguments.get(name), new.arguments.get(name))
    for now in new.instances:
        before = old.at(now.dimension)
        if before and (before.lower, before.upper) != (now.lower, now.upper):
            return f"the bounds of {new.name} have changed"
    return None


def _code_change(name: str, old: Code | None, new: Code | None) -> str | None:
    """Where the code lies does not matter, so a project can move."""
    if (
        old is None
        or new is None
        or replace(old, folder=".", digests={}) != replace(new, folder=".", digests={})
    ):
        if old is new:
            return None
        before, now = (" ".join([*code.build, str(code)]) if code else "built in" for code in (old, new))
        return f"{name} was {before} and is now {now}"
    if old.kind == "object":  # any one of its fingerprints will do
        return None if set(old.digests.values()) & set(new.digests.values()) else f"{name} has changed"
    files = [file for file in old.digests | new.digests if old.digests.get(file) != new.digests.get(file)]
    return f"{', '.join(files)} has changed" if files else None
