"""What each column of a table holds, from its heading or, failing that, from its content."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from lab.core.limits import MAX_DIMENSION
from lab.importing import vocabulary
from lab.importing.model import Field, Key, Settings, as_text
from lab.importing.numbers import is_missing, is_number, whole_number
from lab.importing.tables import Table
from lab.importing.vocabulary import COSTS, STATISTICS, USUAL_DIMENSIONS, Heading, heading
from problems.errors import InputError
from problems.naming import fold

COUNTERS = ("run", "index", "iteration")
_ENDS_IN_VALUE = re.compile(r"[^\W\d_].*[\s:][+-]?\d+[.,]\d+(?:[eE][+-]?\d+)?$")


@dataclass(eq=False)
class Column:
    index: int
    title: str
    fields: list[Field]  # those that are not empty or missing, outside rows of statistics
    role: str | None = None  # a role of the vocabulary, or "statistic" for a column of their names
    key: Key = field(default_factory=Key)
    found: Heading = Heading(None)  # noqa: RUF009 (immutable)
    told: bool = False  # its heading came from --column
    last_line: int = 0  # that has anything in this column

    @cached_property
    def numeric(self) -> bool:
        return sum(map(is_number, self.fields)) * 2 >= len(self.fields) > 0

    @property
    def counts(self) -> bool:
        """Whether it holds 1, 2, 3 and so on, from 0 or 1, perhaps starting again."""
        numbers = [whole_number(value) for value in self.fields]
        if len(numbers) < 2 or numbers[0] not in (0, 1) or numbers[1] != numbers[0] + 1:
            return False
        return all(a is not None and b in (a + 1, numbers[0]) for a, b in pairwise(numbers))

    def __str__(self) -> str:
        return f"column {self.index + 1}" + (f" ({self.title})" if self.title else "")


def understand_columns(table: Table, known: Key, settings: Settings, notices: list[str]) -> list[Column]:
    """The columns that hold anything, each with its role. `known` is what names and flags supply."""
    columns = []
    for column in _headed_columns(table, settings):
        if column.fields:
            columns.append(column)
        elif column.role != "ignore" and (column.title or any(row.at(column.index) for row in table.rows)):
            notices.append(f"{table.place}: {column} holds no values and is left out.")
    _extend_last_heading(table, columns)
    for column in columns:
        if column.role == "ignore" or column.told:
            continue
        if all(isinstance(value, str) and vocabulary.statistic(value) for value in column.fields):
            named = {vocabulary.statistic(as_text(value)) for value in column.fields} - set(COSTS)
            column.role = "label" if named == {"best"} else "statistic"  # a log's "Best: 4.7" is a run
        elif not column.numeric and column.role in (None, "index") and column.key == Key():
            column.role = _role_by_content(column) or column.role
        elif column.role is None and column.title and column.counts and len(column.fields) > 2:
            column.role, column.key, column.found = "index", Key(), Heading("index")
    _name_text_columns(table, columns, known)
    _find_values(table, columns, known, notices)
    for column in columns:
        if column.role is None:
            column.role = "unknown"
            notices.append(f"{table.place}: {column} was not understood and is left out.")
    for role in ("algorithm", "problem", "dimension"):
        same = [column for column in columns if column.role == role]
        if len(same) > 1:
            raise InputError(
                f"{table.place}: both {same[0]} and {same[1]} seem to give the {role}. Leave one out, "
                f"as with --column {same[0].index + 1}=ignore."
            )
    return columns


def _headed_columns(table: Table, settings: Settings) -> list[Column]:
    labelled = [row for row in table.rows if any(vocabulary.statistic(as_text(v)) for v in row.filled[:3])]
    lines = {row.line for row in labelled} if len(labelled) < len(table.rows) else set()
    rows = [row for row in table.rows if row.line not in lines]
    numbered = [whole_number(title) for title in table.header if is_number(title)]
    by_dimension = all(number in USUAL_DIMENSIONS for number in numbered)
    columns = []
    for index in range(table.width):
        title = table.header[index] if index < len(table.header) else ""
        told = _told_heading(index, title, settings)
        found = heading(told or title) if told or title else Heading(None)
        if not told and is_number(title):
            found = Heading(None, Key(dimension=whole_number(title))) if by_dimension else Heading("value")
        group = table.groups[index] if index < len(table.groups) else ""
        if group and found.role not in ("algorithm", "problem", "dimension", *COUNTERS):
            above = heading(group)
            key = found.key.completed_by(above.key)
            found = found._replace(role=found.role or above.role, key=key, name=found.name or above.name)
        fields = [row.at(index) for row in rows if not is_missing(row.at(index))]
        last_line = max((row.line for row in rows if row.at(index) != ""), default=0)
        columns.append(Column(index, title, fields, found.role, found.key, found, bool(told), last_line))
    return columns


def _told_heading(index: int, title: str, settings: Settings) -> str:
    for which, told in settings.columns.items():
        if span := re.fullmatch(r"(\d+)(?:-(\d+))?", which):
            if int(span[1]) <= index + 1 <= int(span[2] or span[1]):
                return told
        elif title and (fold(which) or which) == (fold(title) or title):
            return told
    return ""


def _extend_last_heading(table: Table, columns: list[Column]) -> None:
    """Let a last heading such as "Results" cover the values beyond it; refuse any other overhang."""
    named = max((index for index, title in enumerate(table.header) if title), default=None)
    beyond = [column for column in columns if named is not None and column.index > named and not column.told]
    if not any(column.numeric for column in beyond) or named is None:
        return
    last = next((column for column in columns if column.index == named), None)
    fractions = any(whole_number(value) is None for column in beyond for value in column.fields)
    if last and last.role in ("value", "runs") and fractions and len(beyond) > 1:
        for column in (last, *beyond):
            column.role, column.key = "value", last.key
        return
    line = next(row.line for row in table.rows if any(row.at(column.index) != "" for column in beyond))
    raise InputError(
        f"{table.place}, line {line} has more fields than the header has headings. Decimal commas between "
        "comma separators do that: save the file with semicolons. Otherwise name the extra column, as with "
        f"--column {beyond[0].index + 1}=value or --column {beyond[0].index + 1}=ignore."
    )


def _role_by_content(column: Column) -> str | None:
    names = {as_text(value) for value in column.fields}
    if all(map(vocabulary.is_run_label, names)):
        return "run"
    if all(
        heading(name) == Heading(None, Key(dimension=vocabulary.stated_dimension(name))) for name in names
    ):
        return "dimension"
    if sum(bool(heading(name).key.problem) for name in names) * 2 >= len(names):
        return "problem"
    if sum(bool(heading(name).key.algorithm) for name in names) * 2 >= len(names):
        return "algorithm"
    return None


def _open_axes(columns: list[Column], known: Key) -> list[str]:
    """Of the algorithm and the problem, those that nothing supplies yet."""
    return [
        axis
        for axis in ("problem", "algorithm")
        if not getattr(known, axis) and not any(c.role == axis or getattr(c.key, axis) for c in columns)
    ]


def _name_text_columns(table: Table, columns: list[Column], known: Key) -> None:
    """An unheaded column of names that we do not know gives whichever of the two axes is open."""
    for column in columns:
        if (
            not table.header
            and not column.told
            and all(_ENDS_IN_VALUE.search(as_text(v)) for v in column.fields)
        ):
            raise InputError(
                f"{table.place}: {column.fields[0]!r} seems to be a name and a value in one field. Put a "
                f"separator between them, or add --column {column.index + 1}=problem (or algorithm) if it is "
                "a name."
            )
        if column.role is None and not column.numeric and (not column.title or column is columns[0]):
            if column.key != Key():
                continue
            axes = _open_axes(columns, known)
            if len(axes) == 1:
                column.role = axes[0]
            elif axes or (not column.title and len(set(column.fields)) > 1):
                number = column.index + 1
                raise InputError(
                    f"{table.place}: what are the names in {column}, such as {column.fields[0]!r}? Add "
                    f"--column {number}=problem, --column {number}=algorithm or --column {number}=ignore."
                )


def _find_values(table: Table, columns: list[Column], known: Key, notices: list[str]) -> None:
    _settle_statistics(columns)
    _read_unheaded_numbers(table, columns)
    named = [
        c
        for c in columns
        if c.found.name and (c.role in ("value", *STATISTICS) or (not c.role and c.numeric))
    ]
    recognised = [c for c in columns if c.role is None and c.key != Key() and not c.found.name]
    plain = [c for c in columns if c.role in ("value", *STATISTICS) and not c.found.name]
    for column in recognised:
        column.role = "value"
    if not named or (any(column.key == Key() for column in plain) and not recognised):
        for column in named:
            column.role = None
        return

    siblings = recognised + plain
    axes = [axis for axis in ("problem", "algorithm") if any(getattr(c.key, axis) for c in siblings)]
    axes = [axis for axis in axes if not all(getattr(column.key, axis) for column in named)]
    axes = axes or _open_axes(columns, known)
    names = list(dict.fromkeys(column.found.name for column in named))
    if not axes and len(names) == 1 and not siblings:
        notices.append(f"{table.place}: {named[0]} is read as the results.")
    elif not axes:
        raise InputError(
            f"{table.place}: which of {', '.join(map(repr, names))} holds the results? Say so, as with "
            f"--column {named[0].index + 1}=value."
        )
    elif len(axes) > 1:
        raise InputError(
            f"{table.place}: are {', '.join(map(repr, names[:5]))} problems or algorithms? If problems, "
            "name the algorithm with --algorithm. If algorithms, name the problem with --problem."
        )
    for column in columns:
        if column in named or (column.found.name in names and column.role in COSTS):
            column.role = column.role or "value"
            if axes:
                column.key = column.key.completed_by(Key(**{axes[0]: column.found.name}))  # type: ignore[arg-type]


def _settle_statistics(columns: list[Column]) -> None:
    """ "Best" is a run's result, unless it stands among the statistics of a summary."""
    roles = {column.role for column in columns}
    one_row_a_run = "run" in roles or "iteration" in roles
    is_summary = bool(roles & {"mean", "median", "std", "worst", "range"}) and not one_row_a_run
    for column in (c for c in columns if c.role == "best" or (c.role == "value" and not c.numeric)):
        others = [other for other in columns if other.key == column.key and other.role == "value"]
        if column.role == "best" and not is_summary and len(others) < 2:
            for other in others:  # "Best, Solution": the more exact word wins
                other.role = other.role if other.told else None
            column.role = "ignore" if any(other.told for other in others) else "value"
        elif column.role == "value" and not column.numeric and not column.told and len(others) > 1:
            column.role = "value" if vocabulary.is_run_label(column.title) or not column.title else None


def _read_unheaded_numbers(table: Table, columns: list[Column]) -> None:
    # Text with a digit or a spreadsheet's # is a damaged value, which must be reported rather than skipped.
    unheaded = [
        column
        for column in columns
        if column.role is None
        and not (column.title or column.told)
        and (column.numeric or any(re.search(r"\d[.,]\d|^#", as_text(value)) for value in column.fields))
    ]
    roles = {column.role for column in columns}
    if table.header:
        for column in unheaded:
            column.role = "index" if column.counts else None
        return
    labelled = bool(roles & {"algorithm", "problem"})
    # Up to two leading columns of whole numbers may be a counter and the dimension.
    for column in unheaded[:-1][:2]:
        numbers = {whole_number(value) for value in column.fields}
        if column.counts and not roles & set(COUNTERS):
            column.role = "index"
        elif labelled and "dimension" not in roles and numbers <= set(USUAL_DIMENSIONS):
            column.role = "dimension"
        else:
            break
        roles.add(column.role)
    for column in unheaded:
        column.role = column.role or "value"


def read_dimension(value: Field, place: str) -> int:
    dimension = whole_number(value) if is_number(value) else vocabulary.stated_dimension(as_text(value))
    if dimension is None or not 1 <= dimension <= MAX_DIMENSION:
        raise InputError(
            f"{place}: the dimension {as_text(value)!r} is not a whole number from 1 to {MAX_DIMENSION:,}."
        )
    return dimension
