"""Offsets, and the check that no result is better than its problem allows."""

import math
import re
from typing import NamedTuple

from lab.importing.identity import label_key
from lab.importing.model import Sample
from lab.importing.numbers import rounding_error
from problems import catalog
from problems.errors import InputError
from problems.naming import unknown

_LOCATIONS = ("mean", "median", "best", "worst")  # the figures that an offset moves
_NOISE = 1e-4  # single precision can undershoot an optimum by this much
# How other years of the course define a problem, and what makes that ours.
_USUAL_OFFSETS = {
    "schwefel": ("leave out the constant 418.98·D", "418.9828872724338D"),
    "rastrigin": ("have their minimum at −200·D", "200D"),
}


class _Offset(NamedTuple):
    amount: float
    per_dimension: bool


def add_offsets(samples: list[Sample], given: tuple[str, ...]) -> None:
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
        if key not in problems:
            raise unknown("problem in --offset:", name, problems.values())
        offsets[problems[key]] = _parse_offset(amount)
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


def check_against_optimum(sample: Sample, notices: list[str]) -> None:
    definition = catalog.lookup(str(sample.key.problem))
    dimension = sample.key.dimension or 0
    if definition is None:
        return
    if refusal := definition.refusal(dimension):
        notices.append(f"{sample.key} has no counterpart of ours: {refusal.rstrip('.')}.")
        return
    optimum = definition.optimum_at(dimension)
    lowest = min(sample.values or [sample.summary[figure] for figure in sample.summary.keys() & _LOCATIONS])
    if optimum is None or lowest >= optimum:
        return
    written = lowest - sample.offset
    # Rounding can take a value past a bound such as -9.6601517, but never past 0.
    slack = _NOISE * max(1.0, abs(optimum), abs(sample.offset) / 100)
    if optimum != sample.offset:
        slack += rounding_error(float(f"{written:.12g}"))
    if lowest >= optimum - slack:
        return
    if not definition.optimum_proven and lowest >= optimum - 0.05 * abs(optimum):
        notices.append(
            f"{sample.key}: {lowest:g} beats the best known value, {optimum:g}. Check the definition."
        )
        return
    name = definition.name
    other, offset = _USUAL_OFFSETS.get(name, ("", "NUMBER"))
    raise InputError(
        f"{sample.place}: {sample.key} has {lowest:g}{' after the offset' if sample.offset else ''}, below "
        f"the optimum of {optimum:g}, so its definition of {name} probably differs from ours"
        f"{f' (some {other})' if other else ''}. If the two differ by a constant, add --offset "
        f'{name}={offset}. Otherwise import it as a problem of its own, with --rename "{name}=my {name}".'
    )
