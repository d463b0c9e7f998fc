"""From a results folder to the input of the `report` package. No user's code is run."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lab import algorithms
from lab.reporting.choices import Choices
from lab.reporting.parameters import describe_parameters
from lab.results.folder import Results
from lab.results.records import ImportRecord, Run, Summary
from lab.study.study import AlgorithmEntry, CellKey, ProblemEntry, Side, Study
from problems import catalog
from problems.errors import InputError
from report import model
from report.documents import Documents
from report.inline import Math
from report.numbers import count, listing, plural, trimmed

DEFAULT_TITLE = "Lab 4: a comparison of metaheuristics"


def render_tables(results: Results) -> dict[str, str]:
    """The files of report/tables by name, such as "ranks.tex", as they follow from the stored results."""
    return Documents(to_experiment(results, Choices.load(results.folder))).table_files()


def to_experiment(results: Results, choices: Choices) -> model.Experiment:
    study, cells = results.study, _cells(results)
    if not cells:
        raise InputError(
            f"{results.folder} holds no finished run to report on. Run the study, or import results."
        )
    sides = results.sides | choices.sides
    labels = dict.fromkeys([*results.sides, *(cell.algorithm for cell in cells)])
    dimensions: dict[str, set[int]] = {entry.name: set() for entry in study.problems}
    for cell in cells:
        dimensions.setdefault(cell.instance.problem, set()).add(cell.instance.dimension)
    problems = {
        name: describe_problem(name, study.problem(name), sizes) for name, sizes in dimensions.items()
    }
    return model.Experiment(
        algorithms=tuple(describe_algorithm(label, study, sides.get(label, "lab4")) for label in labels),
        problems=tuple(problems.values()),
        cells=cells,
        title=choices.title or study.title or DEFAULT_TITLE,
        author=study.author if choices.author is None else choices.author,
        settings=tuple(_settings(study)),
        provenance=_provenance(results),
        notices=tuple(_notices(results, cells, problems)),
        gaps=tuple(_gaps(results)),
        sources=tuple(map(_source, results.imports)),
        population=study.population if study.cells else None,
        usual_evaluations={size: _usual_evaluations(study, size) for size in study.dimensions},
    )


def _usual_evaluations(study: Study, dimension: int) -> int:
    limits = study.budget(dimension), study.iterations and study.iterations * study.population
    return min(filter(None, limits), default=0)


def _cells(results: Results) -> tuple[model.CellResults, ...]:
    rows: dict[tuple[str, str, int], list[Run]] = defaultdict(list)
    for row in results.rows:
        rows[row[:3]].append(row)
    return tuple(
        _cell(results, summary, sorted(rows[summary.key], key=lambda row: row.run))
        for summary in results.summaries
    )


def _cell(results: Results, s: Summary, runs: list[Run]) -> model.CellResults:
    for earlier, later in pairwise(runs):
        if earlier.run == later.run:
            raise InputError(f"{results.folder / 'runs.csv'} has two rows for {later.key}. Delete one.")
    return model.CellResults(
        s.algorithm,
        model.InstanceKey(s.problem, s.dimension),
        s,
        values=np.array([run.best for run in runs], dtype=float),
        run_numbers=tuple(run.run for run in runs),
        infeasible=tuple(position for position, run in enumerate(runs) if run.feasible is False),
        history=_history([results.histories.get(run.key) for run in runs]),
        imported=not runs or any(run.imported for run in runs),
    )


def _history(histories: list[np.ndarray | None]) -> model.Curves | None:
    """All runs at the points of the longest. A cell with only some of its histories has none."""
    known = [history for history in histories if history is not None]
    if not known or len(known) < len(histories):
        return None
    grid = np.unique(max(known, key=lambda history: history[-1, 0])[:, 0])
    best = [history[np.searchsorted(history[:, 0], grid, side="right") - 1, 1] for history in known]
    return model.Curves(grid, np.array(best))


def describe_algorithm(label: str, study: Study, side: Side) -> model.AlgorithmInfo:
    entry = study.algorithm(label)
    if entry is None:
        text = "These results were obtained elsewhere, so nothing is known here of the code or its settings."
        return model.AlgorithmInfo(label, "Imported results", side, family="imported", introduction=text)
    ours = None if entry.code else algorithms.REGISTRY.get(entry.name)
    parameters = describe_parameters(entry, ours, study)
    described = model.AlgorithmInfo(
        label, side=side, parameters=parameters, deterministic=entry.deterministic
    )
    if ours is None:
        return replace(described, description=_own_words(entry))
    title = next(each.title for each in algorithms.REGISTRY.values() if each.family == ours.family)
    return replace(
        described, title=title, family=ours.family, introduction=ours.introduction, variant=ours.variant
    )


def describe_problem(name: str, entry: ProblemEntry | None, dimensions: set[int]) -> model.ProblemInfo:
    instances = entry.instances if entry else ()
    shifted = any(instance.shifted for instance in instances)
    definition = None if entry and entry.code else catalog.DEFINITIONS.get(name)
    known = (
        {size: definition.optimum_at(size) for size in dimensions if not definition.refusal(size)}
        if definition
        else {}
    )
    known |= {
        instance.dimension: instance.optimum for instance in instances if instance.dimension in dimensions
    }
    optima = {size: value for size, value in known.items() if value is not None}
    if definition:
        return model.ProblemInfo(
            name,
            title=definition.title,
            number=definition.number,
            formula=definition.formula,
            box=Math(definition.box_text),
            note=definition.note,
            pairwise=definition.pairwise,
            unimodal=definition.unimodal,
            shifted=shifted,
            optima=optima,
            optimum_proven=definition.optimum_proven,
        )
    if entry is None:
        return model.ProblemInfo(
            name, description="Known only from imported results, without a formula or an optimum."
        )
    lows, highs = {v for i in instances for v in i.lower}, {v for i in instances for v in i.upper}
    box = f"[{trimmed(min(lows))}, {trimmed(min(highs))}]" if len(lows) == len(highs) == 1 else "varies"
    return model.ProblemInfo(name, box=box, description=_own_words(entry), shifted=shifted, optima=optima)


def _own_words(entry: AlgorithmEntry | ProblemEntry) -> str:
    origin = f"The author's own code: {entry.code}." if entry.code else ""
    return f"{entry.description} {origin}".strip()


def _settings(study: Study) -> Iterator[tuple[str, str]]:
    if not study.cells:
        return
    random = {entry.label for entry in study.algorithms if not entry.deterministic}
    runs = sorted({cell.runs for cell in study.cells if cell.algorithm in random}) or [1]
    yield "Dimensions", listing(sorted({cell.dimension for cell in study.cells}))
    yield "Runs on each instance", " to ".join(dict.fromkeys(map(count, (runs[0], runs[-1]))))
    yield "Population", count(study.population)
    if study.iterations is not None:
        yield "Iterations", count(study.iterations)
    if (budget := study.budget(1)) is not None:
        yield (
            "Evaluations a run, at most",
            count(budget) + " × D" * (study.evaluations_per_dimension is not None),
        )
    yield "Optima", "shifted where a problem allows it" if study.shift else "not shifted"
    yield "Seed", str(study.seed)


def _provenance(results: Results) -> str:
    versions, machine = results.manifest.versions, results.manifest.machine
    if not results.study.cells or not machine:
        return ""
    return (
        f"Times were measured with heurlab {versions.get('heurlab', '')} on "
        f"{machine.get('processor') or machine.get('architecture')}, under {machine.get('system')}."
    )


def _notices(
    results: Results, cells: tuple[model.CellResults, ...], problems: dict[str, model.ProblemInfo]
) -> Iterator[str]:
    yield from results.study.notices
    skipped = results.study.skip_notes
    yield from skipped if len(skipped) <= 3 else [f"{len(results.study.skipped)} cells were skipped."]
    if any(cell.imported and problems[cell.instance.problem].shifted for cell in cells):
        yield "Imported results are set against runs on shifted problems, and may come from unshifted ones."


def _gaps(results: Results) -> Iterator[model.Gap]:
    for cell in results.study.skipped:
        yield model.Gap(
            "skipped", cell.algorithm or "", model.InstanceKey(cell.problem, cell.dimension), cell.reason
        )
    # Messages often differ from run to run, so a cell shows only its first.
    errors: dict[CellKey, str] = {}
    for failure in sorted(results.failures):
        errors.setdefault(failure.key.cell, failure.error)
    for key, runs in Counter(failure.key.cell for failure in sorted(results.failures)).items():
        yield model.Gap("failed", key.algorithm, model.InstanceKey(*key[1:]), errors[key], runs)
    for key, runs in Counter(run.cell for run in results.missing).items():
        yield model.Gap(
            "missing", key.algorithm, model.InstanceKey(*key[1:]), "the study was not finished", runs
        )


def _source(record: ImportRecord) -> model.Source:
    parts = [plural(record.runs, "run")] if record.runs else []
    if record.summaries:
        parts.append(f"summaries of {plural(len(record.summaries), 'cell')}")
    if record.offset:
        parts.append(
            f"{trimmed(record.offset, 10)}{' × D' * record.offset_per_dimension} added to each value"
        )
    return model.Source(record.file, record.digest, record.algorithms, ", ".join(parts))
