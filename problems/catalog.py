"""Finding a built-in problem by a loosely typed name."""

import re

from problems import naming
from problems.built_in import BuiltInProblem, library_problem
from problems.definition import Definition
from problems.errors import InputError
from problems.problem import Problem
from problems.scalars import whole_number
from problems.suites.registry import ALL_DEFINITIONS, BY_NUMBER, DEFINITIONS, SUITES

_FILLER = re.compile(r"['’`´]s\b|(?<![a-z])(the|functions?|problem)(?![a-z])", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:f|fn|func|function|p|problem)?0*(\d{1,2})")


def _key(name: str) -> str:
    return naming.fold(_FILLER.sub("", name)).removesuffix("function")


_BY_KEY = {_key(name): d for d in ALL_DEFINITIONS.values() for name in (d.title, *d.aliases, d.name)}


def lookup(name: str) -> Definition | None:
    """Case, spaces, apostrophes and the word "function" do not matter; `f4` is the course's fourth."""
    if numbered := _NUMBERED.fullmatch(naming.fold(name)):
        return BY_NUMBER.get(int(numbered[1]))
    key = _key(name)
    # "Ackleys Two" and "Schwefels" lost their apostrophe on the way.
    return _BY_KEY.get(key) or _BY_KEY.get(_key(re.sub(r"(?<=[a-z])s(?![a-z])", "", name, count=1)))


def nearest(name: str, cutoff: float = 0.8) -> Definition | None:
    """The problem of which this is a close misspelling."""
    key = naming.closest(_key(name), _BY_KEY, cutoff)
    return _BY_KEY[key] if key else None


def find(name: str) -> Definition:
    if definition := lookup(str(name)):
        return definition
    near = nearest(str(name), cutoff=0.6)
    raise naming.unknown("problem", name, DEFINITIONS, near.name if near else None)


def names(suite: str | None = None) -> tuple[str, ...]:
    """The problems of one suite, such as "course", or else all that need no extra."""
    if suite is not None and suite not in SUITES:
        raise naming.unknown("suite", suite, SUITES)
    return tuple(DEFINITIONS) if suite is None else SUITES[suite]


def suites_of(name: str) -> tuple[str, ...]:
    return tuple(suite for suite, members in SUITES.items() if name in members)


def other_definitions(name: str) -> tuple[Definition, ...]:
    """How other years of the course define this problem.

    >>> [each.name for name in ("levy", "levy_inner", "sphere") for each in other_definitions(name)]
    ['levy_inner', 'levy']
    """
    usual = (name in DEFINITIONS and DEFINITIONS[name].variant_of) or name
    return tuple(d for d in DEFINITIONS.values() if (d.variant_of or d.name) == usual and d.name != name)


def get(name: str, dimension: int | None = None, *, shift: int | None = None) -> Problem:
    """A built-in problem. The dimension may be left out where there is only one.

    `shift` is a seed that moves the optimum elsewhere in the box, if that leaves its value intact;
    the problem's `shifted` says whether it did.
    """
    definition = find(name)
    if dimension is None and definition.fixed_dimension is None:
        raise InputError(f"{definition.name} needs a dimension, as in problems.get({definition.name!r}, 10).")
    size = whole_number("the dimension", definition.fixed_dimension if dimension is None else dimension, 1)
    if reason := definition.refusal(size):
        raise InputError(f"{reason}, not D = {size:,}.")
    if not definition.portable:
        return library_problem(definition, size)
    return BuiltInProblem(definition, size, None if shift is None else whole_number("shift", shift, 0))
