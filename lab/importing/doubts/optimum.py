"""Offsets, and whether the results fit our definition of their problem or another one."""

import math
import re
from typing import NamedTuple

from lab.importing.identity import label_key
from lab.importing.model import Sample
from lab.importing.numbers import rounding_error
from lab.importing.questions import Answer, Doubt, answer
from lab.importing.settings import Flag
from problems import catalog
from problems.definition import Definition
from problems.errors import InputError
from problems.naming import unknown

_LOCATIONS = ("mean", "median", "best", "worst")  # the figures that an offset moves
_NOISE = 1e-4  # single precision can undershoot an optimum by this much
_NEAR = 0.02  # of an optimum: results that end this close above it have reached it
# How other years of the course define a problem, and what makes that ours.
_USUAL_OFFSETS = {
    "schwefel": ("yours leaves out the constant 418.98·D", "418.9828872724338D"),
    "rastrigin": ("yours has its minimum at −200·D", "200D"),
}


class _Offset(NamedTuple):
    amount: float
    per_dimension: bool


def add_offsets(samples: list[Sample], given: tuple[str, ...], strict: bool) -> None:
    problems = {label_key(str(sample.key.problem)): str(sample.key.problem) for sample in samples}
    offsets: dict[str, _Offset] = {}
    for text in given:
        name, _, amount = text.rpartition("=")
        if not name and len(problems) > 1:
            raise InputError(
                f"these files hold {len(problems)} problems, so --offset must name one, as in "
                f"--offset {samples[0].key.problem}={amount}."
            )
        definition = catalog.lookup(name)
        key = label_key(definition.name if definition else name) if name else next(iter(problems))
        if key in problems:
            offsets[problems[key]] = _parse_offset(amount)
        elif strict:
            raise unknown("problem in --offset:", name, problems.values())
    for sample in samples:
        if offset := offsets.get(str(sample.key.problem)):
            amount_here = offset.amount * ((sample.key.dimension or 1) if offset.per_dimension else 1)
            sample.offset = amount_here
            sample.runs = [run._replace(best=run.best + amount_here) for run in sample.runs]
            for figure in sample.summary.keys() & _LOCATIONS:
                sample.summary[figure] += amount_here


def _parse_offset(text: str) -> _Offset:
    number, per_dimension = re.subn(r"\s*[*x·]?\s*D$", "", text.strip(), flags=re.IGNORECASE)
    try:
        amount = float(number)
    except ValueError:
        amount = math.nan
    if not abs(amount) < 1e300:
        raise InputError(f"the offset {text!r} is not a number. Write 4189.83, or 418.983D for D times that.")
    return _Offset(amount, bool(per_dimension))


def check_definitions(samples: list[Sample], offsets: tuple[str, ...], notices: list[str]) -> None:
    by_problem: dict[Definition, list[Sample]] = {}
    for sample in samples:
        if definition := catalog.lookup(str(sample.key.problem)):
            if refusal := definition.refusal(sample.key.dimension or 0):
                notices.append(f"{sample.key} has no counterpart of ours: {refusal.rstrip('.')}.")
            else:
                by_problem.setdefault(definition, []).append(sample)
    for definition, group in by_problem.items():
        others = _fitting(definition, group)
        for sample in group:
            _check_floor(sample, definition, group, offsets, notices)
            for other in others:
                _compare_with(other, sample, definition, notices)


def _fitting(definition: Definition, group: list[Sample]) -> list[Definition]:
    """The course's other definitions that allow all the values as they were written."""
    others = catalog.other_definitions(definition.name)
    return [other for other in others if not any(_is_below(each, other, -each.offset) for each in group)]


def _lowest(sample: Sample) -> float:
    return min(sample.values or [sample.summary[figure] for figure in sample.summary.keys() & _LOCATIONS])


def _is_below(sample: Sample, definition: Definition, offset: float = 0.0) -> bool:
    """Whether the sample, moved by a further offset, is better than the definition allows."""
    optimum, offset = definition.optimum_at(sample.key.dimension or 0), sample.offset + offset
    if optimum is None:
        return False
    written = _lowest(sample) - sample.offset
    # Rounding can take a value past a bound such as -9.6601517, but never past 0.
    slack = _NOISE * max(1.0, abs(optimum), abs(offset) / 100)
    if optimum != offset and math.isfinite(written):
        slack += rounding_error(float(f"{written:.12g}"))
    return written + offset < optimum - slack


def _check_floor(
    sample: Sample, definition: Definition, group: list[Sample], offsets: tuple[str, ...], notices: list[str]
) -> None:
    optimum, lowest = definition.optimum_at(sample.key.dimension or 0), _lowest(sample)
    if optimum is None or not _is_below(sample, definition):
        return
    if not definition.optimum_proven and lowest >= optimum - 0.05 * abs(optimum):
        notices.append(
            f"{sample.key}: {lowest:g} beats the best known value, {optimum:g}. Check the definition."
        )
        return
    name = definition.name
    failed = [
        text for text in offsets if "=" not in text or catalog.lookup(text.rpartition("=")[0]) is definition
    ]
    instead = tuple(Flag("without", f"offset {text}") for text in failed)
    ways = [
        _usual_offset(definition, group),
        *(_renamed(definition, other) for other in _fitting(definition, group)),
        answer("it is a problem of its own", f"rename {name}=my {name}"),
    ]
    raise Doubt(
        f"{sample.place}: {sample.key} has {lowest:g}{' after the offset' if sample.offset else ''}, below "
        f"the optimum of {optimum:g}, so its definition of {name} probably differs from ours."
        + (" If the two differ by a constant, --offset adds it." if not (failed or ways[0]) else ""),
        *(way._replace(flags=instead + way.flags) for way in ways if way),
    )


def _usual_offset(definition: Definition, group: list[Sample]) -> Answer | None:
    """Only where it lifts every sample of the problem to the optimum, and all of them need it."""
    if definition.name not in _USUAL_OFFSETS:
        return None
    meaning, text = _USUAL_OFFSETS[definition.name]
    amount = _parse_offset(text).amount
    for sample in group:
        further = amount * (sample.key.dimension or 1) - sample.offset
        if _is_below(sample, definition, further) or _lowest(sample) - sample.offset > further:
            return None
    return answer(meaning, f"offset {definition.name}={text}")


def _renamed(definition: Definition, other: Definition) -> Answer:
    return answer(
        f"it is {other.name}, another definition of the course, which the values fit",
        f"rename {definition.name}={other.name}",
    )


def _compare_with(other: Definition, sample: Sample, definition: Definition, notices: list[str]) -> None:
    """Results that stop at another definition's optimum, or that ours never reaches in its box."""
    dimension, lowest = sample.key.dimension or 0, _lowest(sample)
    ours, theirs = definition.optimum_at(dimension), other.optimum_at(dimension)
    if ours is None or theirs is None or math.isclose(ours, theirs, abs_tol=0.1) or not math.isfinite(lowest):
        return
    if theirs > ours and lowest <= theirs * (1 + _NEAR):
        sign = f"ends at {lowest:g}, which is the optimum of {other.name}, not ours"
    elif lowest > 100 * dimension and _highest(definition, dimension) < lowest < _highest(other, dimension):
        sign = f"has no value below {lowest:g}, which is more than {definition.name} reaches in its box"
    else:
        return
    notices.append(f"{sample.key} {sign}. Add {_renamed(definition, other)}.")


def _highest(definition: Definition, dimension: int) -> float:
    """About the worst value in the box: that of points near its corners."""
    import numpy as np

    problem = catalog.get(definition.name, dimension)
    shares = np.random.default_rng(0).beta(0.1, 0.1, (200, dimension))
    return float(np.max(problem(problem.lower + shares * (problem.upper - problem.lower))))
