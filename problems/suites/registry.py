"""Every built-in problem, and the suites."""

from problems.definition import Definition
from problems.suites.course import COURSE, LATER_YEARS
from problems.suites.engineering import ENGINEERING
from problems.suites.foxholes import SHEKEL, SHEKEL_ICEO
from problems.suites.papers import PAPERS

_MEMBERS = {
    "course": (*COURSE, SHEKEL),
    "course18": (*COURSE, *LATER_YEARS),
    "papers": (*PAPERS, *ENGINEERING, SHEKEL_ICEO),
}
DEFINITIONS: dict[str, Definition] = {each.name: each for suite in _MEMBERS.values() for each in suite}
SUITES = {name: tuple(each.name for each in suite) for name, suite in _MEMBERS.items()}
# Number 15 is Shekel in the course's own year, so that goes in last.
BY_NUMBER = {each.number: each for each in (*LATER_YEARS, *COURSE, SHEKEL)}
