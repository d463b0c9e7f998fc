"""Parameters that are set (`--set`) or swept (`--sweep`): from one entry to one for each setting."""

import itertools
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from lab import algorithms
from lab.core.algorithm import Algorithm
from lab.core.limits import MAX_POPULATION
from lab.files import values
from lab.study.items import Override
from lab.study.limits import MAX_SETTINGS
from lab.study.study import AlgorithmEntry, Swept
from problems.errors import InputError
from problems.naming import closest, fold
from problems.scalars import whole_number

POPULATION = "population"


def aimed_at(
    entries: Sequence[AlgorithmEntry], overrides: Iterable[Override], verb: str
) -> dict[str, list[Override]]:
    """For each label, the last override of each parameter.

    An override names a label, or else an algorithm and so every entry of it. * is all of them.
    """
    found: dict[str, dict[str, Override]] = {entry.label: {} for entry in entries}
    for override in overrides:
        target, known = override.target, algorithms.lookup(override.target)
        labels = (
            [label for label in found if target in (label, "*")]
            or [label for label in found if fold(label) == fold(target)]
            or [e.label for e in entries if e.name == (known.name if known and not e.code else target)]
        )
        if not labels and not override.optional:
            near = None if known else closest(target, found)
            remedy = f"Did you mean '{near}'?" if near else f"It has: {', '.join(found)}."
            raise InputError(
                f"cannot {verb} {target}.{override.parameter}: the study has no {target!r}. {remedy}"
            )
        for label in labels:
            found[label][fold(override.parameter)] = override
    return {label: list(each.values()) for label, each in found.items()}


def with_overrides(
    entry: AlgorithmEntry, algorithm: Algorithm | None, overrides: Iterable[Override]
) -> AlgorithmEntry:
    """`algorithm` is None for a program, to which --set hands every name as an option."""
    for each in overrides:
        if algorithm is None:
            entry = _with_option(entry, each.parameter, each.value)
        else:
            entry = _with_value(entry, algorithm, each.parameter, each.value)
    return entry


def doubts_on_options(
    program: AlgorithmEntry, fixed: Sequence[Override], swept: Sequence[Override]
) -> Iterator[str]:
    """A program takes any option without complaint, so a misspelt one would change nothing."""
    listed = {"bounds", *map(fold, program.options)}
    if POPULATION in {fold(each.parameter) for each in fixed} - listed:
        yield (
            f"{program.label} is a program, so --set hands it an option called population. To change the "
            "task's population, give its entry in the study file the key population."
        )
    for each in swept:
        if fold(each.parameter) not in {POPULATION, *listed}:
            yield (
                f"The study file lists no option {each.parameter} for {program.label}. Unless the program "
                "reads it, all the settings of the sweep are the same."
            )


def settings_of(
    entry: AlgorithmEntry, algorithm: Algorithm | None, axes: Sequence[Override]
) -> list[AlgorithmEntry]:
    """An entry for each combination of the swept values. Its label does not depend on how they were typed."""
    if len(axes) > 2:
        names = ", ".join(axis.parameter for axis in axes)
        raise InputError(
            f"a sweep varies one or two parameters of {entry.label}, not {names}. Fix the others with --set."
        )
    if math.prod(len(axis.value) for axis in axes) > MAX_SETTINGS:
        raise InputError(
            f"the sweep of {entry.label} has more than {MAX_SETTINGS:,} settings. Use fewer values."
        )
    grid = dict(sorted((_axis(entry, algorithm, axis) for axis in axes), key=lambda pair: pair[0]))
    found = []
    for combination in itertools.product(*grid.values()):
        made, setting = entry, dict(zip(grid, combination, strict=True))
        for name, value in setting.items():
            made = _with_value(made, algorithm, name, value)
        words = " ".join(f"{name}={_spelt(value)}" for name, value in setting.items())
        label = values.label(f"{entry.label}[{words}]")
        found.append(replace(made, label=label, swept=Swept(entry.label, setting)))
    return found


def _with_value(entry: AlgorithmEntry, algorithm: Algorithm | None, name: str, value: Any) -> AlgorithmEntry:
    if _is_population(entry, algorithm, name):
        return replace(entry, population=whole_number(f"{entry.label}.population", value, 1, MAX_POPULATION))
    return _with_option(entry, name, value)


def _with_option(entry: AlgorithmEntry, name: str, value: Any) -> AlgorithmEntry:
    others = {key: each for key, each in entry.options.items() if fold(key) != fold(name)}
    is_program = entry.code is not None and entry.code.kind == "command"
    return replace(entry, options=others | {name: _typed(value) if is_program else value})


def _axis(entry: AlgorithmEntry, algorithm: Algorithm | None, axis: Override) -> tuple[str, list[Any]]:
    """The parameter's proper name, and its values, checked."""
    given = [each.item() if hasattr(each, "item") and not each.shape else each for each in axis.value]
    if sum(isinstance(each, str) and each == "0" for each in given) > 1:
        raise InputError(f"write the decimals of {entry.label}.{axis.parameter} with a point, as in 0.1,0.3.")
    checked: list[Any]
    if _is_population(entry, algorithm, axis.parameter):
        name = POPULATION
        checked = [_with_value(entry, algorithm, name, each).population for each in given]
    elif algorithm is None:
        name = next((key for key in entry.options if fold(key) == fold(axis.parameter)), axis.parameter)
        checked = [_typed(each) for each in given]
    else:
        options = [algorithm.options({axis.parameter: each}) for each in given]
        name = next(
            key
            for key in (axis.parameter, *options[0])
            if key in options[0] and fold(key) == fold(axis.parameter)
        )
        checked = [each[name] for each in options]
    if not all(isinstance(each, int | float | str | None) for each in checked):
        raise InputError(f"the swept values of {entry.label}.{name} must be numbers, words, true or false.")
    spelt = [_spelt(each) for each in checked]
    if twice := [word for word in spelt if spelt.count(word) > 1]:
        raise InputError(f"the sweep of {entry.label}.{name} has the value {twice[0]} twice. Keep one.")
    return name, checked


def _is_population(entry: AlgorithmEntry, algorithm: Algorithm | None, name: str) -> bool:
    """Unless the algorithm has a parameter of its own by that name."""
    own = entry.options if algorithm is None else [each.name for each in algorithm.parameters]
    return fold(name) == POPULATION and POPULATION not in map(fold, own)


def _spelt(value: object) -> str:
    if isinstance(value, bool | None):
        return "auto" if value is None else str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _typed(value: Any) -> Any:
    """A flag's text as the number that it spells, as it would be in a study file."""
    with suppress(ValueError, TypeError):
        if isinstance(number := json.loads(value), int | float):
            return number
    return value
