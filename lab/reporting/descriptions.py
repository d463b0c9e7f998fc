"""What the registry, the catalogue and the author's own files add to a folder's algorithms and problems."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from lab import algorithms
from lab.core.algorithm import Algorithm
from lab.files.text import read_text
from lab.own_code.code import MAX_SOURCE_BYTES, Code
from lab.own_code.sources import changed_files, home
from lab.reporting import names
from lab.reporting.parameters import describe_parameters
from lab.results.folder import Results
from lab.running.ranking import units_of
from lab.study.study import AlgorithmEntry, Study
from problems import catalog
from problems.errors import InputError
from report.inline import Math
from report.model import AlgorithmInfo, OwnWork, ParameterInfo, ProblemInfo, Reading

# What `heurlab new` supplies for talking to heurlab is not the author's work.
_SUPPLIED = ("task.h", "task.hpp", "Task.java")
_LONGEST_LISTING = 100_000  # characters of one file
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d")  # no file can have these names on Windows


def describe_algorithms(
    results: Results, bare: Sequence[AlgorithmInfo], readings: Mapping[str, Reading], listings: bool
) -> tuple[AlgorithmInfo, ...]:
    study, described = results.study, []
    works: dict[tuple[str, str, str], OwnWork] = {}
    listed: set[tuple[str, str]] = set()
    for info in bare:
        entry = study.algorithm(info.label)
        ours = names.built_in(entry) if entry else names.named_by(re.sub(r"[-_ ]?\d+$", "", info.label))
        info = replace(info, kin=ours.family if ours else "")
        title = next((each.title for each in algorithms.REGISTRY.values() if each.family == info.kin), "")
        if entry and entry.code:
            key = entry.code.folder, str(entry.code), info.kin
            if key not in works:
                stem = _stem(
                    entry.swept.of if entry.swept else entry.label, [work.stem for work in works.values()]
                )
                files = {name for name in entry.code.digests if listings and (key[0], name) not in listed}
                listed |= {(key[0], name) for name in files}
                works[key] = OwnWork(stem, _sources(entry.code, sorted(files), results.folder))
            info = replace(
                info, own=works[key], family=f"own {works[key].stem}", reading=_reading(entry, readings)
            )
            info = replace(
                info, title=title and f"{title}, own code", parameters=_own_parameters(entry, ours, study)
            )
        elif entry and ours:
            info = replace(
                info, title=title, family=ours.family, introduction=ours.introduction, variant=ours.variant
            )
            info = replace(info, parameters=describe_parameters(entry, ours, study))
        described.append(info)
    imported = sorted(
        (a for a in described if not study.algorithm(a.label)), key=lambda a: names.by_number(a.label)
    )
    return (*(a for a in described if study.algorithm(a.label)), *imported)


def describe_problems(results: Results, bare: Sequence[ProblemInfo]) -> tuple[ProblemInfo, ...]:
    """In the study's order, and then those that were only imported, by their numbers."""
    units, described = units_of(results), []
    for info in bare:
        entry = results.study.problem(info.name)
        definition = None if entry and entry.code else catalog.ALL_DEFINITIONS.get(info.name)
        if definition is None:
            described.append(
                replace(info, units={size: u for (name, size), u in units.items() if name == info.name})
            )
            continue
        described.append(
            replace(
                info,
                title=definition.title,
                number=definition.number,
                formula=definition.formula,
                box=Math(definition.box_text),
                note=definition.note,
                description="",
                pairwise=definition.pairwise,
                unimodal=definition.unimodal,
                optima=known_optima(results, info.name) | dict(info.optima),
                optimum_proven=definition.optimum_proven,
            )
        )
    planned, imported = described[: len(results.study.problems)], described[len(results.study.problems) :]
    if planned == sorted(planned, key=lambda problem: problem.name):  # as a shell lists f1, f10, f2
        planned.sort(key=lambda problem: names.by_number(problem.name))
    imported.sort(key=lambda problem: (problem.number or float("inf"), names.by_number(problem.name)))
    return (*planned, *imported)


def known_optima(results: Results, name: str) -> dict[int, float]:
    """The catalogue's, at the dimensions that were imported and not planned."""
    definition, entry = catalog.ALL_DEFINITIONS[name], results.study.problem(name)
    sizes = {
        s.dimension for s in results.summaries if s.problem == name and not (entry and entry.at(s.dimension))
    }
    optima = {size: definition.optimum_at(size) for size in sizes if not definition.refusal(size)}
    return {size: value for size, value in optima.items() if value is not None}


def cited_works(study: Study, problems: Sequence[ProblemInfo]) -> tuple[tuple[str, str], ...]:
    works = {
        work for entry in study.algorithms if (ours := names.built_in(entry)) for work in ours.references
    }
    works |= {work for p in problems if p.title for work in catalog.ALL_DEFINITIONS[p.name].references}
    return tuple(
        (f"{work.cited_as} {work.year}", f"{work.authors} ({work.year}). {work.title}. {work.source}.")
        for work in sorted(works)
    )


def _own_parameters(entry: AlgorithmEntry, ours: Algorithm | None, study: Study) -> tuple[ParameterInfo, ...]:
    """One that has the name of one of ours is taken to have its symbol and meaning."""
    known = {each.name: each for each in ours.parameters if not each.automatic} if ours else {}
    return tuple(
        replace(p, help=known[p.name].help, symbol=known[p.name].symbol) if p.name in known else p
        for p in describe_parameters(entry, None, study)
    )


def _reading(entry: AlgorithmEntry, readings: Mapping[str, Reading]) -> Reading | None:
    """A name alone is no claim, so it only brings a reading that says something of the algorithm."""
    reading = readings.get(entry.label)
    return reading if reading and (entry.like or reading.words) else None


def _stem(label: str, taken: list[str]) -> str:
    """A name that TeX and every file system take."""
    words = re.findall(
        r"[a-z0-9]+", unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode().lower()
    )
    stem = base = "-".join(words)[:40] or "algorithm"
    number = 1
    while stem in taken or _DEVICES.fullmatch(stem):
        number += 1
        stem = f"{base}-{number}"
    return stem


def _sources(code: Code, files: list[str], folder: Path) -> dict[str, str]:
    """Only the very text that was run is listed."""
    changed, sources = changed_files(code, folder) if files else [], {}
    for name in files:
        if Path(name).name not in _SUPPLIED:
            try:
                text = "" if name in changed else read_text(home(code, folder) / name, limit=MAX_SOURCE_BYTES)
            except InputError:
                text = "This file is not text."
            cut = "\n[The rest is left out.]" * (len(text) > _LONGEST_LISTING)
            sources[name] = (
                "This file is missing, or has changed since the runs."
                if name in changed
                else text[:_LONGEST_LISTING] + cut
            )
    return sources
