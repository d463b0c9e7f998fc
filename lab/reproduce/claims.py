"""A published figure, the experiment behind it, and the rule that says whether ours agrees."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any


@dataclass(frozen=True)
class Rule:
    text: str
    holds: Callable[[str, float], bool]  # of the figure as printed, and ours


def _same_digits(published: str, ours: float) -> bool:
    figure = Decimal(published)
    half_a_digit = Decimal("0.5").scaleb(int(figure.as_tuple().exponent)) if figure else 0
    return abs(Decimal(ours) - figure) <= half_a_digit


def within_decades(decades: int) -> Rule:
    return Rule(
        f"within {decades} decades",
        lambda published, ours: ours > 0 and abs(math.log10(ours / float(published))) <= decades,
    )


SAME_DIGITS = Rule("same digits", _same_digits)
SOLVED = Rule("at most 1e-10", lambda _, ours: ours <= 1e-10)


@dataclass(frozen=True)
class Experiment:
    algorithm: str
    problem: str
    dimension: int
    population: int = 50
    iterations: int | None = None
    evaluations: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    box: tuple[float, float] | None = None  # where the paper's is not the problem's own


@dataclass(frozen=True)
class Claim:
    source: str  # where in the paper
    experiment: Experiment
    setting: str  # what tells this row from the others
    published: str  # as printed
    rule: Rule
    obstacle: str = ""  # why agreement cannot be expected


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    method: str
    runs: int  # of which ours is the median
    claims: tuple[Claim, ...]
    shows_position_errors: bool = False
