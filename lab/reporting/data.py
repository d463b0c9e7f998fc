"""From a results folder to the input of the `report` package. No user's code is run."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from lab.reporting import names
from lab.reporting.choices import Choices
from lab.reporting.descriptions import cited_works, describe_algorithms, describe_problems
from lab.results.folder import Results
from lab.results.histories import decode_diversity
from lab.results.records import History, ImportRecord, Run, Summary
from lab.study.study import AlgorithmEntry, CellKey, ProblemEntry, Side, Study
from problems.errors import InputError
from report import model
from report.numbers import count, listing, plural, trimmed
from report.stats.analysis import ranks_alone

DEFAULT_TITLE = "Lab 4: a comparison of metaheuristics"
COURSE_TABLES = ("strategies", "dimensions", "t-test")


def to_experiment(results: Results, choices: Choices) -> model.Experiment:
    study, plain = results.study, bare_experiment(results, choices)
    listings = study.report.listings if choices.listings is None else choices.listings
    algorithms = describe_algorithms(results, plain.algorithms, choices.readings, bool(listings))
    problems = describe_problems(results, plain.problems)
    tables = set(study.report.tables)
    algorithm_names = names.of_algorithms(study, [algorithm.label for algorithm in algorithms])
    problem_names = names.of_problems(problems)
    named = partial(names.in_skip_note, study=study, proper=algorithm_names | problem_names)
    whole = replace(
        plain,
        algorithms=algorithms,
        problems=problems,
        notices=(
            *study.notices,
            *(named(text) if text in study.skip_notes else text for text in plain.notices),
        ),
        gaps=tuple(
            replace(gap, reason=named(gap.reason)) if gap.kind == "skipped" else gap for gap in plain.gaps
        ),
        settings=tuple(_with_populations(plain.settings, study, algorithm_names)),
        names=algorithm_names,
        problem_names=problem_names,
        references=cited_works(study, problems),
        paper=choices.paper or study.report.paper or "a4",
        course_tables=frozenset(COURSE_TABLES if "project3" in tables else tables),
    )
    if tables and {(a.side, a.kin.partition("-")[0]) for a in algorithms} == {
        ("lab3", "de"),
        ("lab4", "pso"),
    }:
        whole = replace(whole, lab3="DE", lab4="PSO")  # Project 3 has no labs
    return _with_sweeps_apart(whole, study)


def bare_experiment(results: Results, choices: Choices) -> model.Experiment:
    """What the folder alone says, which every edition of the report shares."""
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
    problems = {name: _problem(name, study.problem(name), sizes) for name, sizes in dimensions.items()}
    return model.Experiment(
        algorithms=tuple(_algorithm(label, study, sides.get(label, "lab4")) for label in labels),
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


def _with_sweeps_apart(whole: model.Experiment, study: Study) -> model.Experiment:
    """Outside its own section, one entry stands for a sweep: the plain one, or else the best."""
    sweeps, hidden = [], set[str]()
    for of, parameters, planned in study.sweeps:
        hidden |= planned.keys()
        if settings := {label: values for label, values in planned.items() if label in whole.labels}:
            own = _only(whole, settings)
            shown = of if of in whole.labels else next(iter([*ranks_alone(own).mean_ranks, *settings]))
            sweeps.append(
                model.Sweep(names.of_sweep(study, of, next(iter(settings))), parameters, settings, own, shown)
            )
    hidden -= {sweep.shown for sweep in sweeps}
    return replace(_only(whole, whole.algorithm.keys() - hidden), sweeps=tuple(sweeps))


def _only(experiment: model.Experiment, labels: Container[str]) -> model.Experiment:
    return replace(
        experiment,
        algorithms=tuple(algorithm for algorithm in experiment.algorithms if algorithm.label in labels),
        cells=tuple(cell for cell in experiment.cells if cell.algorithm in labels),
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
        diversity=_diversity([results.history_rows.get(run.key) for run in runs]),
    )


def _history(histories: list[np.ndarray | None]) -> model.Curves | None:
    """A cell with only some of its histories has none."""
    known = [history for history in histories if history is not None]
    return model.Curves(*_aligned(known)) if known and len(known) == len(histories) else None


def _diversity(rows: list[History | None]) -> model.Diversity | None:
    curves = [decode_diversity(row) for row in rows if row and row.diversity]
    return model.Diversity(*_aligned(curves)) if curves else None


def _aligned(curves: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """All runs at the points of the longest."""
    grid = np.unique(max(curves, key=lambda curve: curve[-1, 0])[:, 0])
    return grid, np.array(
        [curve[np.searchsorted(curve[:, 0], grid, side="right") - 1, 1] for curve in curves]
    )


def _algorithm(label: str, study: Study, side: Side) -> model.AlgorithmInfo:
    entry = study.algorithm(label)
    if entry is None:
        text = "These results were obtained elsewhere, so nothing is known here of the code or its settings."
        return model.AlgorithmInfo(label, "Imported results", side, family="imported", introduction=text)
    return model.AlgorithmInfo(
        label, side=side, description=_own_words(entry), deterministic=entry.deterministic
    )


def _problem(name: str, entry: ProblemEntry | None, dimensions: set[int]) -> model.ProblemInfo:
    if entry is None:
        text = "Known only from imported results, without a formula or an optimum."
        return model.ProblemInfo(name, description=text)
    instances = entry.instances
    lows, highs = {v for i in instances for v in i.lower}, {v for i in instances for v in i.upper}
    return model.ProblemInfo(
        name,
        box=f"[{trimmed(min(lows))}, {trimmed(min(highs))}]" if len(lows) == len(highs) == 1 else "varies",
        description=_own_words(entry),
        shifted=any(instance.shifted for instance in instances),
        optima={
            i.dimension: i.optimum for i in instances if i.dimension in dimensions and i.optimum is not None
        },
    )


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


def _with_populations(
    settings: Iterable[tuple[str, str]], study: Study, proper: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    """An algorithm or a sweep may have populations of its own."""
    sizes: dict[str, set[int]] = defaultdict(set)
    for entry in study.algorithms:
        name = names.of_sweep(study, entry.swept.of, entry.label) if entry.swept else proper[entry.label]
        sizes[name].add(study.population_of(entry.label))
    apart = {name: own for name, own in sizes.items() if own != {study.population}}
    for setting in settings:
        if setting[0] != "Population" or len(apart) < len(sizes):
            yield setting
        if setting[0] == "Population":
            yield from ((f"Population of {name}", listing(sorted(own))) for name, own in apart.items())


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
