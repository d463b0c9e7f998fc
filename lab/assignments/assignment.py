"""An assignment: the algorithms to write, the runs to make, the languages, the rubric and the deadline."""

import hashlib
import re
import unicodedata
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from lab import algorithms
from lab.assignments.languages import LANGUAGES, find_language
from lab.assignments.rubric import NUMBER, Rubric, Section, read_settings, validated
from lab.checking.assess import FAMILIES, family_of
from lab.own_code import plugins
from lab.study.planning import plan
from lab.study.request import make_request
from lab.study.study import Side, Study
from problems.errors import InputError
from problems.naming import unknown

FILE = "assignment.toml"  # the copy in a student's project
_SHIPPED = Path(__file__).with_name("shipped")
_THE_STUDENTS_TO_SET = ("out", "author", "student")


class Wanted(Section):
    """One algorithm that the student must write."""

    like: str  # our algorithm, whose rules it must follow
    options: dict[str, bool | int | float | str] = Field(default_factory=dict)
    fixed: tuple[str, ...] = ()  # the options that the student may not change
    weight: Annotated[float, Field(gt=0, le=1e6), NUMBER] = 1
    side: Side | None = None  # in the report's comparison

    @property
    def family(self) -> str:
        return family_of(self.like) or ""

    @property
    def strategy(self) -> str | None:
        """The strategy that it must have, if any one."""
        if self.like.startswith("soma-"):
            return self.like.removeprefix("soma-")
        return (
            algorithms.get(self.like).options(self.demands)["strategy"] if "strategy" in self.fixed else None
        )

    @property
    def demands(self) -> dict[str, Any]:
        return {name: self.options[name] for name in self.fixed}


class Assignment(Rubric):
    languages: Annotated[tuple[str, ...], Field(min_length=1)] = tuple(LANGUAGES)
    study: dict[str, Any] = Field(default_factory=dict)
    write: dict[str, Wanted]

    @cached_property
    def sizes(self) -> Study:
        """The study that each of the student's algorithms must be run in: its settings and its cells."""
        request = make_request(None, {**self.study, "algorithms": ["random"]})
        if any(plugins.is_reference(str(item.keys["name"])) for item in request.problems):
            raise InputError("the problems must be built in, so that every student has the same ones.")
        return plan(request, Path()).study

    @property
    def families(self) -> set[str]:
        return {wanted.family for wanted in self.write.values()}

    @property
    def to_compare(self) -> list[dict[str, Any]]:
        """Our algorithms that go into each student's study, as entries of a study file."""
        listed = self.study.get("algorithms")
        return [item.keys for item in make_request(None, {"algorithms": listed}).algorithms] if listed else []

    @property
    def work(self) -> str:
        """All that decides what is found in a submission. Points and deadlines do not."""
        return repr((self.languages, self.study, self.write))


def find_assignment(name: str) -> Path:
    """The file of that name, or else the assignment of that name that comes with heurlab."""
    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    path = Path(name)
    if path.is_file():
        return path
    if found := shipped.get(re.sub(r"[\s_-]", "", name.lower())):
        return found
    if path.suffix or len(path.parts) > 1 or path.is_dir():
        raise InputError(f"there is no assignment file {name}. Name one, or use {' or '.join(shipped)}.")
    raise unknown("assignment", name, shipped)


def read_assignment(path: Path) -> Assignment:
    content = read_settings(path)
    if not content.get("write"):
        raise InputError(
            f"{path} names no algorithm for the student to write. Add a table such as [write.soma]. "
            "A file with points and deadline alone is a rubric, for --rubric."
        )
    if "required" in content:
        raise InputError(f"{path}: an assignment has no [required]. Its minimums are those of [study].")
    if isinstance(content.get("languages"), str):
        content["languages"] = content["languages"].replace(",", " ").split()
    if isinstance(content["write"], dict):
        content["write"] = {
            name: {"like": name} | entry if isinstance(entry, dict) else {"like": entry}
            for name, entry in content["write"].items()
        }
    given = validated(Assignment, content, path, {"write": Wanted})
    try:
        assignment = given.model_copy(
            update={
                "languages": tuple(dict.fromkeys(map(find_language, given.languages))),
                "write": {name: _checked(name, wanted) for name, wanted in given.write.items()},
            }
        )
        _check_study(assignment)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return assignment


def student_seed(student: str) -> int:
    """The seed that belongs to a student's id, however it is capitalised, spaced or padded with zeros."""
    plain = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", student).casefold()))
    if not plain:
        raise InputError("the student's id has no letter or digit. Give the id that your course uses.")
    digest = hashlib.sha256(plain.lstrip("0").encode()).digest()
    return 10**9 + int.from_bytes(digest[:8]) % 10**9  # ten digits, which every language's int holds


def _checked(name: str, wanted: Wanted) -> Wanted:
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,29}", name):
        raise InputError(f"[write.{name}] needs a short name of letters and digits, such as [write.soma].")
    known = algorithms.lookup(wanted.like)
    if known is None or family_of(known.name) is None:
        raise InputError(
            f"write.{name}.like is {wanted.like!r}, for which there are no rules to check. "
            f"Use one of {', '.join(FAMILIES)}, or a SOMA strategy such as soma-all-to-rand."
        )
    known.options(wanted.options)  # refuses an unknown name or a bad value
    for option in wanted.options.keys() - {parameter.name for parameter in known.parameters[:-1]}:
        raise unknown(f"{known.name} parameter", option, [each.name for each in known.parameters[:-1]])
    fixed = tuple(each.strip().lower().replace("-", "_") for each in wanted.fixed)
    for option in set(fixed) - wanted.options.keys():
        raise InputError(f"write.{name}.fixed has {option!r}. Give its value in write.{name}.options.")
    return wanted.model_copy(update={"like": known.name, "fixed": fixed})


def _check_study(assignment: Assignment) -> None:
    for key in assignment.study.keys() & _THE_STUDENTS_TO_SET:
        raise InputError(f"study.{key} is for each student to set. Leave it out.")
    for key in assignment.study.keys() & {"set", "sweep"}:
        raise InputError(f"an assignment has no study.{key}. Give parameter values as `options`.")
    assignment.sizes  # noqa: B018 - planned now, so that a slip is reported here
    if ours := assignment.to_compare:
        if any("command" in keys or plugins.is_reference(str(keys.get("name"))) for keys in ours):
            raise InputError("study.algorithms are ours, to compare with. The student's go in [write.NAME].")
        plan(make_request(None, assignment.study), Path())
