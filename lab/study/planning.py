"""From a request to a study: everything is checked here, before any run starts."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

from lab.core.algorithm import Algorithm
from lab.own_code import sources
from lab.study.entries import ChosenProblem, Resolver
from lab.study.limits import find_fault
from lab.study.settings import SETTINGS, Request
from lab.study.study import AlgorithmEntry, Cell, Skipped, Study
from problems.errors import InputError

_STORED_AS_GIVEN = SETTINGS.keys() & {each.name for each in fields(Study)} - {
    "algorithms",
    "problems",
    "dimensions",
}


@dataclass(frozen=True)
class Plan:
    study: Study
    objects: dict[str, bytes]  # code that was given in memory, pickled, by its digest
    notes: list[str]  # what the user should know before the runs start


def plan(request: Request, folder: Path) -> Plan:
    """The study that a request asks for, with its paths relative to the results `folder`."""
    stated = {name: getattr(request, name) for name in _STORED_AS_GIVEN}
    settings = Study(**stated, file=sources.relative(request.file, folder) if request.file else "")
    resolver = Resolver(folder, settings)
    algorithms = resolver.algorithms(request.algorithms, request.set, request.sweep)
    problems = resolver.problems(request.problems, request.dimensions)
    cells, skipped = _cells(algorithms, problems, request.runs)
    _refuse_what_runs_nowhere([entry for entry, _ in algorithms], problems, cells, skipped)
    in_use = {cell.problem for cell in cells}
    study = replace(
        settings,
        algorithms=tuple(entry for entry, _ in algorithms),
        problems=tuple(chosen.entry for chosen in problems if chosen.entry.name in in_use),
        dimensions=tuple(sorted({cell.dimension for cell in cells})),
        runs=max(cell.runs for cell in cells),
        cells=tuple(cells),
        skipped=tuple(skipped),
    )
    if fault := find_fault(study):
        raise InputError(
            f"the study is too large: {fault}. Split it over several folders, or make it smaller."
        )
    notes = [
        *request.notes,
        *dict.fromkeys(resolver.notes),
        *study.notices,
        *study.skip_notes,
        *_problem_notes(study, request.dimensions),
    ]
    return Plan(study, resolver.objects, notes)


def _cells(
    algorithms: Sequence[tuple[AlgorithmEntry, Algorithm]], problems: Sequence[ChosenProblem], runs: int
) -> tuple[list[Cell], list[Skipped]]:
    cells = []
    skipped = [
        Skipped(None, chosen.entry.name, dimension, reason)
        for chosen in problems
        for dimension, reason in chosen.refusals.items()
    ]
    for entry, algorithm in algorithms:
        for chosen in problems:
            for dimension, problem in chosen.instances.items():
                where = (entry.label, chosen.entry.name, dimension)
                if reason := algorithm.refusal(problem, entry.options):
                    skipped.append(Skipped(*where, reason))
                else:
                    cells.append(Cell(*where, 1 if entry.deterministic else runs))
    return cells, skipped


def _refuse_what_runs_nowhere(
    algorithms: Sequence[AlgorithmEntry],
    problems: Sequence[ChosenProblem],
    cells: Sequence[Cell],
    skipped: Sequence[Skipped],
) -> None:
    def refuse(name: str, reasons: Sequence[Skipped]) -> InputError:
        reason = reasons[0].reason.rstrip(".")
        return InputError(
            f"{name} cannot run anywhere in this study: {reason}. Change that, or leave it out."
        )

    for entry in algorithms:
        reasons = [each for each in skipped if each.algorithm == entry.label]
        if reasons and not any(cell.algorithm == entry.label for cell in cells):
            raise refuse(entry.label, reasons)
    for chosen in problems:
        name = chosen.entry.name
        if (chosen.named or not cells) and not any(cell.problem == name for cell in cells):
            raise refuse(name, [each for each in skipped if each.problem == name])


def _problem_notes(study: Study, dimensions: Sequence[int]) -> list[str]:
    notes = []
    own = [
        f"{entry.name} (D = {instance.dimension})"
        for entry in study.problems
        for instance in entry.instances
        if instance.dimension not in dimensions
    ]
    if own:
        notes.append(f"Run at their own, fixed dimension: {', '.join(own)}.")
    unmoved = [entry.name for entry in study.problems if not any(each.shifted for each in entry.instances)]
    if study.shift and unmoved:
        notes.append(f"Left where they are, since they cannot be shifted: {', '.join(unmoved)}.")
    return notes
