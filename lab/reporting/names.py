"""The proper names that a report prints in place of labels and identifiers."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from lab import algorithms
from lab.core.algorithm import Algorithm
from lab.reporting.parameters import as_text
from lab.study.study import AlgorithmEntry, Study
from report.model import ProblemInfo

_MINE = re.compile(r"^(my|own|imported|lab3)[-_ ]?|[-_ ](own|imported|lab3)$", re.I)


def built_in(entry: AlgorithmEntry) -> Algorithm | None:
    """Our algorithm that the entry is, or that it says by `like` or by its name that it is meant to be."""
    if entry.code is None:
        return algorithms.REGISTRY.get(entry.name)
    return algorithms.lookup(entry.like) or named_by(
        _said(entry.swept.of if entry.swept else entry.label, entry)
    )


def named_by(label: str) -> Algorithm | None:
    return algorithms.lookup(_MINE.sub("", label))


def of_algorithms(study: Study, labels: Sequence[str]) -> dict[str, str]:
    """Names that would be alike say whose each is, or else go back to the labels."""
    entries = {label: study.algorithm(label) for label in labels}
    names = {label: _name(label, entry) for label, entry in entries.items()}
    uses = Counter(names.values())
    for label, entry in entries.items():
        if uses[names[label]] > 1 and (entry is None or entry.code):
            names[label] += " (own)" if entry else " (imported)"
    while len(set(names.values())) < len(names):
        uses = Counter(names.values())
        names = {label: label if uses[name] > 1 else name for label, name in names.items()}
    return names


def of_sweep(study: Study, of: str, setting: str) -> str:
    return _base(of, study.algorithm(setting))


def of_problems(problems: Sequence[ProblemInfo]) -> dict[str, str]:
    """A second name in brackets is left to the definition, as in Sphere (De Jong 1)."""
    titles = {
        p.name: re.sub(rf"(?i)^({re.escape(p.name)}) \(.*", r"\1", p.title) for p in problems if p.title
    }
    uses = Counter(titles.get(problem.name, problem.name) for problem in problems)
    return {name: title if uses[title] == 1 else f"{title} ({name})" for name, title in titles.items()}


def in_skip_note(text: str, study: Study, proper: Mapping[str, str]) -> str:
    """Our words on a skipped cell, with its algorithm and problem properly named."""
    known = {name for cell in study.skipped for name in (cell.algorithm, cell.problem) if name in proper}
    return re.sub(r"[\w-]+", lambda word: proper[word[0]] if word[0] in known else word[0], text)


def by_number(name: str) -> list[tuple[str, int]]:
    """A key that sorts f2 before f10."""
    return [
        (text.casefold(), int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]{0,30})", name)
    ]


def _said(label: str, entry: AlgorithmEntry | None) -> str:
    """An own `soma` in search.py is labelled search-soma, unless its author chose a label."""
    code = entry.code if entry else None
    return code.name if code and label == f"{Path(code.file).stem or 'own'}-{code.name}" else label


def _name(label: str, entry: AlgorithmEntry | None) -> str:
    if entry and entry.swept:
        values = ", ".join(f"{name} = {as_text(value)}" for name, value in entry.swept.values.items())
        return f"{_base(entry.swept.of, entry)} ({values})"
    return _base(label, entry)


def _base(label: str, entry: AlgorithmEntry | None) -> str:
    """A label that names one of our algorithms, with or without a number, is spelt properly. Others stay."""
    ours = built_in(entry) if entry else None
    if (named := named_by(_said(label, entry))) and (ours is None or ours.family.startswith(named.family)):
        return (ours if ours and ours.family == named.family else named).short_name
    stem, number = re.findall(r"(.*?)[-_ ]?([0-9]*)$", label, re.S)[0]
    if entry and ours and number and named_by(stem) is ours:
        strategy = entry.options.get("strategy")
        return (
            f"{ours.short_name}{number} {strategy}"
            if isinstance(strategy, str)
            else f"{ours.short_name} {number}"
        )
    return label
