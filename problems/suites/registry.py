"""Every built-in problem, and the suites."""

from problems.definition import Definition
from problems.suites.bbob import BBOB
from problems.suites.course import COURSE, LATER_YEARS
from problems.suites.engineering import ENGINEERING
from problems.suites.foxholes import SHEKEL, SHEKEL_ICEO
from problems.suites.papers import PAPERS
from problems.suites.variants import VARIANTS


def _with_variants(members: tuple[Definition, ...]) -> tuple[Definition, ...]:
    replacements = {each.variant_of: each for each in VARIANTS}
    return tuple(replacements.get(each.name, each) for each in members)


_MEMBERS = {
    "course": (*COURSE, SHEKEL),
    "course18": (*COURSE, *LATER_YEARS),
    "papers": (*PAPERS, *ENGINEERING, SHEKEL_ICEO),
    "course19": _with_variants((*COURSE, *LATER_YEARS)),
    "course26": _with_variants(COURSE[:10]),
    "bbob": BBOB,
}
SUITES = {name: tuple(each.name for each in suite) for name, suite in _MEMBERS.items()}
ALL_DEFINITIONS = {each.name: each for suite in _MEMBERS.values() for each in suite}
# Those that need no extra.
DEFINITIONS = {name: each for name, each in ALL_DEFINITIONS.items() if each.portable}
# Number 15 is Shekel in the course's own year, so that goes in last.
BY_NUMBER = {each.number: each for each in (*LATER_YEARS, *COURSE, SHEKEL)}
