"""An algorithm's parameters as the report prints them, with automatic values worked out."""

import math
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from lab.core.algorithm import Algorithm
from lab.core.parameters import Parameter
from lab.study.study import AlgorithmEntry, Study
from problems import catalog
from problems.errors import InputError
from report import model
from report.numbers import listing, trimmed

_MOST_VALUES = 4


def describe_parameters(
    entry: AlgorithmEntry, ours: Algorithm | None, study: Study
) -> tuple[model.ParameterInfo, ...]:
    known = {each.name: each for each in ours.parameters} if ours else {}
    described = []
    for name, value in entry.options.items():
        parameter = known.get(name, Parameter(""))
        text, remark = as_text(value), ""
        if value is None and parameter.automatic:
            text, remark = _automatic(parameter, entry.label, study)
        described.append(model.ParameterInfo(name, text, parameter.help + remark, parameter.symbol))
    return tuple(described)


def as_text(value: object) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "on" if value else "off"
    return trimmed(value, 12) if isinstance(value, float) else str(value)


def _automatic(parameter: Parameter, label: str, study: Study) -> tuple[str, str]:
    """The values that the runs had, and a remark on what they vary with."""
    used = {
        (
            cell.dimension,
            parameter.native(None, study.population_of(label), _problem(study, cell.problem, cell.dimension)),
        )
        for cell in study.cells
        if cell.algorithm == label
    }
    values, by_dimension = {value for _, value in used}, dict(sorted(used))
    if not values or any(map(math.isnan, values)):
        return "automatic", ""
    if len(values) == 1:
        value = values.pop()
        return "off" if math.isinf(value) else as_text(value), ""
    if len(used) == len(by_dimension) <= _MOST_VALUES:
        sizes = listing(list(by_dimension))
        return ", ".join(trimmed(value, 4) for value in by_dimension.values()), f"; here at D = {sizes}"
    return f"{trimmed(min(values), 4)} to {trimmed(max(values), 4)}", ""


def _problem(study: Study, name: str, dimension: int) -> Any:
    """A user's own problem is not loaded, so only its dimension is known."""
    entry = study.problem(name)
    if entry and entry.code is None:
        with suppress(InputError):
            return catalog.get(name, dimension)
    return SimpleNamespace(dimension=dimension, lower_bound=None)
