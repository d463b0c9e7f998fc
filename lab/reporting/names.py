"""The proper names that a report prints in place of labels and identifiers."""

import re
from collections import Counter
from collections.abc import Sequence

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
    return algorithms.lookup(entry.like) or named_by(entry.swept.of if entry.swept else entry.label)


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
    uses = Counter(problem.title or problem.name for problem in problems)
    return {p.name: p.title if uses[p.title] == 1 else f"{p.title} ({p.name})" for p in problems if p.title}


def by_number(name: str) -> list[tuple[str, int]]:
    """A key that sorts f2 before f10."""
    return [
        (text.casefold(), int(digits or -1)) for text, digits in re.findall(r"([^0-9]*)([0-9]{0,30})", name)
    ]


def _name(label: str, entry: AlgorithmEntry | None) -> str:
    if entry and entry.swept:
        values = ", ".join(f"{name} = {as_text(value)}" for name, value in entry.swept.values.items())
        return f"{_base(entry.swept.of, entry)} ({values})"
    return _base(label, entry)


def _base(label: str, entry: AlgorithmEntry | None) -> str:
    """A label that names one of our algorithms, with or without a number, is spelt properly. Others stay."""
    ours = built_in(entry) if entry else None
    if (named := named_by(label)) and (ours is None or named.family == ours.family):
        return (ours or named).short_name
    stem, number = re.findall(r"(.*?)[-_ ]?([0-9]*)$", label, re.S)[0]
    if entry and ours and number and named_by(stem) is ours:
        strategy = entry.options.get("strategy")
        return (
            f"{ours.short_name}{number} {strategy}"
            if isinstance(strategy, str)
            else f"{ours.short_name} {number}"
        )
    return label
