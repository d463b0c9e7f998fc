"""The rubric: what is marked, for how many points, and what lateness costs."""

from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from lab.files.text import text_of
from lab.files.toml import read_toml
from problems.errors import InputError
from problems.naming import closest, fold
from problems.scalars import as_number

DEFAULT_RUBRIC = Path(__file__).with_name("rubric.toml")
# The columns of marks.csv that are not criteria.
RESERVED = ("student", "name", "late_days", "comment")

Check = Literal["executes", "results", "explanation", "analysis", "manual"]
NUMBER = BeforeValidator(lambda value: str(value) if isinstance(value, bool) else as_number(value) or value)
Percent = Annotated[float, Field(ge=0, le=100), NUMBER]
Count = Annotated[int, Field(ge=0), NUMBER]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, str_strip_whitespace=True)


class Criterion(Section):
    title: str
    points: Annotated[float, Field(gt=0, le=1e6), NUMBER]
    check: Check


class Late(Section):
    deadline: str | None = None
    timezone: str | None = None
    grace_minutes: Annotated[float, Field(ge=0, le=1e6), NUMBER] = 0
    penalties: tuple[Percent, ...] = (10, 20)

    def penalty(self, days: int) -> float:
        """Per cent taken off for being this many days late."""
        return 0 if days == 0 else self.penalties[days - 1] if days <= len(self.penalties) else 100


class Required(Section):
    population: Count = 50
    iterations: Count = 100
    runs: Count = 1
    algorithms: Count = 3
    problems: Count = 1
    dimensions: tuple[Count, ...] = ()
    penalty: Percent = 0
    own_code: bool = False


class Rubric(Section):
    title: Annotated[str, Field(min_length=1)] = "Lab 4"
    criteria: Annotated[dict[str, Criterion], Field(min_length=1)]
    late: Late = Late()
    required: Required = Required()

    @property
    def points(self) -> float:
        return sum(criterion.points for criterion in self.criteria.values())


Kind = TypeVar("Kind", bound=Rubric)
Tables = Mapping[str, type[BaseModel]]


def read_rubric(path: Path = DEFAULT_RUBRIC) -> Rubric:
    content = read_settings(path)
    if "write" in content:
        raise InputError(f"{path} is an assignment. Give it with --assignment.")
    return validated(Rubric, content, path, {})


def read_settings(path: Path) -> dict[str, Any]:
    """The tables of a rubric or an assignment, with short forms spelt out and the default criteria."""

    def refuse(_: str) -> None:  # a title that is misread would not be found in Canvas
        raise InputError(f"{path} is not UTF-8 text. Save it again as UTF-8.")

    content = _lower_keys(read_toml(path, refuse), path)
    if not content and not text_of(path).strip():
        raise InputError(f"{path} is empty. Start from a copy of heurlab's, and edit that.")
    late = content.get("late")
    if isinstance(late, dict) and isinstance(late.get("deadline"), date | datetime):
        late["deadline"] = late["deadline"].isoformat()
    if "criteria" not in content:
        content["criteria"] = read_toml(DEFAULT_RUBRIC, refuse)["criteria"]
    _complete_criteria(content["criteria"], path)
    return content


def validated(kind: type[Kind], content: dict[str, Any], path: Path, tables: Tables) -> Kind:
    """`tables` are those that `kind` has beyond a rubric's."""
    try:
        rubric = kind.model_validate(content)
    except ValidationError as error:
        known: Tables = {"criteria": Criterion, "late": Late, "required": Required, **tables}
        raise InputError(f"{path}: {_explain(error, kind, known)}") from None
    if any(0 < penalty < 1 for penalty in rubric.late.penalties):
        raise InputError(f"{path}: late.penalties are per cent. Write 10 for a tenth, not 0.1.")
    return rubric


def _lower_keys(table: dict[str, Any], path: Path) -> dict[str, Any]:
    lowered = {
        key.strip().lower().replace("-", "_"): _lower_keys(value, path) if isinstance(value, dict) else value
        for key, value in table.items()
    }
    if len(lowered) < len(table):
        raise InputError(f"{path} has one of the keys {', '.join(table)} twice, in different spellings.")
    return lowered


def _complete_criteria(criteria: object, path: Path) -> None:
    """Let `executes = 35` stand for the whole table, and a criterion's name for its title and check."""
    if not isinstance(criteria, dict):
        raise InputError(f"{path}: write each criterion as a table, such as [criteria.results].")
    taken = {fold(name) for name in RESERVED}
    for name, entry in criteria.items():
        if fold(name) in taken or not fold(name):
            raise InputError(f"{path}: the name {name!r} is taken. Give the criterion another one.")
        taken.add(fold(name))
        entry = criteria[name] = entry if isinstance(entry, dict) else {"points": entry}
        entry.setdefault("title", name.capitalize())
        entry["check"] = (
            str(entry.get("check", name if name in get_args(Check) else "manual")).strip().lower()
        )


def _explain(error: ValidationError, kind: type[BaseModel], tables: Tables) -> str:
    faults = error.errors()
    fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
    key = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "missing":
        return f"{key} is missing."
    if fault["type"] != "extra_forbidden":
        return f"{key} is {fault['input']!r}. {fault['msg']}."
    known = list((tables.get(str(fault["loc"][0]), kind) if fault["loc"][1:] else kind).model_fields)
    guess = closest(str(fault["loc"][-1]), known)
    return f"unknown key {key!r}. " + (f"Did you mean '{guess}'?" if guess else f"Use: {', '.join(known)}.")
