"""What each column of a table holds, from its heading or, failing that, from its content."""

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from lab.core.limits import MAX_DIMENSION
from lab.importing import vocabulary
from lab.importing.cutting.tables import Table, skip_line
from lab.importing.model import Field, Key, Row, as_text
from lab.importing.numbers import is_missing, is_number, number, rounding_error, whole_number
from lab.importing.questions import Answer, Doubt, answer
from lab.importing.settings import Settings, span_text
from lab.importing.vocabulary import COSTS, STATISTICS, USUAL_DIMENSIONS, Heading, heading
from problems.errors import InputError
from problems.naming import fold

COUNTERS = ("run", "index", "iteration")
_NAMES_ROWS = ("algorithm", "variant", "problem", "dimension")
_SOUNDS_LIKE_A_RESULT = re.compile(r"fit|best|val|cost|err|res|obj|min|score", re.IGNORECASE)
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
    decimal: str = "point"  # the mark of its table, once that is known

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

    def value_in(self, row: Row) -> float | None:
        return number(row.at(self.index), self.decimal)

    def read_as(self, told: str, meaning: str, last: "Column | None" = None) -> Answer:
        """The answer that gives this column, or all from it to `last`, another heading."""
        return answer(meaning, f"column {span_text(self.index + 1, (last or self).index + 1)}={told}")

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
        if column.role in ("ignore", "population", "instance") or column.told:
            continue
        if all(isinstance(value, str) and vocabulary.statistic(value) for value in column.fields):
            named = {vocabulary.statistic(as_text(value)) for value in column.fields} - set(COSTS)
            column.role = "label" if named == {"best"} else "statistic"  # a log's "Best: 4.7" is a run
        elif not column.numeric and column.role in (None, "index") and column.key == Key():
            column.role = _role_by_content(column) or column.role
        elif column.role is None and column.title and column.counts and len(column.fields) > 2:
            column.role, column.key, column.found = "index", Key(), Heading("index")
    _settle_name_columns(columns, known)
    _name_text_columns(table, columns, known)
    _read_numbered_headings(table, columns, settings, notices)
    _find_values(table, columns, known, notices)
    for column in columns:
        if column.role is None:
            column.role = "unknown"
            notices.append(f"{table.place}: {column} was not understood and is left out.")
    for role in ("algorithm", "problem", "dimension"):
        same = [column for column in columns if column.role == role]
        # Two columns make one name only if the user has said so.
        if len(same) > 1 and (role == "dimension" or not any(column.told for column in same)):
            fewer, more = sorted(same[:2], key=lambda column: (len(set(column.fields)), not column.numeric))
            pairs = {(row.at(fewer.index), row.at(more.index)) for row in table.rows}
            repeats = len(pairs) == len(set(more.fields))
            raise Doubt(
                f"{table.place}: both {same[0]} and {same[1]} seem to give the {role}.",
                fewer.read_as("ignore", "it only repeats the other") if repeats else None,
                same[1].read_as(role, "the two make one name") if role != "dimension" else None,
            )
    return columns


def _headed_columns(table: Table, settings: Settings) -> list[Column]:
    labelled = [row for row in table.rows if any(vocabulary.statistic(as_text(v)) for v in row.filled[:3])]
    lines = {row.line for row in labelled} if len(labelled) < len(table.rows) else set()
    rows = [row for row in table.rows if row.line not in lines]
    numbered = [whole_number(title) for title in table.header if is_number(title)]
    by_dimension = all(each in USUAL_DIMENSIONS for each in numbered)
    columns = []
    for index in range(table.width):
        title = table.header[index] if index < len(table.header) else ""
        told = _told_heading(index, title, settings)
        found = heading(told or title) if told or title else Heading(None)
        if not told and is_number(title):
            found = Heading(None, Key(dimension=whole_number(title))) if by_dimension else Heading("value")
        group = table.groups[index] if index < len(table.groups) else ""
        if group and found.role not in (*_NAMES_ROWS, *COUNTERS):
            above = heading(group)
            key = found.key.completed_by(above.key)
            found = found._replace(role=found.role or above.role, key=key, name=found.name or above.name)
        fields = [row.at(index) for row in rows if not is_missing(row.at(index))]
        last_line = max((row.line for row in rows if row.at(index) != ""), default=0)
        columns.append(Column(index, title, fields, found.role, found.key, found, bool(told), last_line))
    return columns


def _told_heading(index: int, title: str, settings: Settings) -> str:
    """A single column's heading goes before that of a span."""
    told = [
        (bool(re.fullmatch(r"\d+-\d+", which)), text)
        for which, text in settings.columns.items()
        if is_column(which, index, title)
    ]
    return min(told, key=lambda each: each[0], default=(False, ""))[1]


def is_column(which: str, index: int, title: str) -> bool:
    """Whether a flag means this column, by its heading, its number or a span of numbers."""
    if span := re.fullmatch(r"(\d+)(?:-(\d+))?", which):
        return int(span[1]) <= index + 1 <= int(span[2] or span[1])
    return bool(title) and (fold(which) or which) == (fold(title) or title)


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
    long = [row for row in table.rows if any(row.at(column.index) != "" for column in beyond)]
    # Whole numbers beside whole numbers are what decimal commas leave, and no flag joins them again.
    is_cut = table.separator == "," and not any("." in as_text(value) for row in long for value in row.filled)
    question = f"{table.place}, line {long[0].line} has more fields than the header has headings."
    if is_cut:
        raise Doubt(
            f"{question} Decimal commas between comma separators do that: save the file with semicolons.",
            line=long[0].line,
        )
    raise Doubt(
        question,
        skip_line(long[0], "the line is damaged") if len(long) == 1 < len(table.rows) else None,
        beyond[0].read_as("ignore", "what is beyond the headings holds no runs", beyond[-1]),
        beyond[0].read_as("value", "it holds runs", beyond[-1]),
        line=long[0].line,
    )


def _settle_name_columns(columns: list[Column], known: Key) -> None:
    """A strategy is part of the algorithm's name, and an instance is the problem if nothing else is."""
    for column in columns:
        if column.role == "variant":
            column.role, column.told = "algorithm", True
        elif variant := vocabulary.variant_number(column.found.name):
            name = f"{known.algorithm} {variant}" if known.algorithm else column.found.name
            column.key = column.key._replace(algorithm=name)
            column.found = column.found._replace(name="")
        elif column.role == "instance" and (column.told or "problem" in _open_axes(columns, known)):
            column.role, column.told = "problem", True


def _read_numbered_headings(
    table: Table, columns: list[Column], settings: Settings, notices: list[str]
) -> None:
    """Headings such as "Versuch 1, Versuch 2, Versuch 3" number runs, in a word that we do not know."""
    series: dict[str, list[Column]] = {}
    for column in columns:
        found = re.fullmatch(r"(\D+?)\s*(\d+)\W?", column.title)
        if found and column.role is None and column.numeric and column.key == Key() and not column.told:
            series.setdefault(found[1], []).append(column)
    for word, numbered in series.items():
        if len(numbered) < 3 or vocabulary.is_point(word) or vocabulary.is_algorithm(word):
            continue
        roles = {column.role for column in columns}
        mean = next((column for column in columns if column.role == "mean"), None)
        first, last = numbered[0], numbered[-1]
        if not (mean and any(_is_mean_of(mean, numbered, table, mark) for mark in ("point", "comma"))):
            if roles & {"value", "best", "run"} or settings.values or not roles & set(_NAMES_ROWS):
                continue
            as_runs = first.read_as("value", "they are runs", last)
            ways = [as_runs, answer("each names an algorithm or a problem, over its means", "values means")]
            raise Doubt(
                f"{table.place}: what are the columns {first.title!r} to {last.title!r}?",
                *([first.read_as("ignore", "they are not runs", last), as_runs] if mean else ways),
            )
        notices.append(f"{table.place}: the columns {first.title!r} to {last.title!r} are read as runs.")
        for column in numbered:
            column.role, column.found = "value", Heading("value")


def _is_mean_of(mean: Column, columns: list[Column], table: Table, decimal: str) -> bool:
    for row in table.rows:
        if is_number(row.at(mean.index)) and number(row.at(mean.index), decimal) is None:
            return False
        stated = number(row.at(mean.index), decimal)
        values = [value for column in columns if (value := number(row.at(column.index), decimal)) is not None]
        if stated is not None and values and all(abs(value) < 1e300 for value in (stated, *values)):
            slack = rounding_error(stated, row.at(mean.index)) + max(map(rounding_error, values))
            if not math.isclose(math.fsum(values) / len(values), stated, abs_tol=slack, rel_tol=1e-6):
                return False
    return True


def _role_by_content(column: Column) -> str | None:
    names = {as_text(value) for value in column.fields}
    if all(map(vocabulary.is_run_label, names)):
        return "run"
    if all(
        heading(name) == Heading(None, Key(dimension=vocabulary.stated_dimension(name))) for name in names
    ):
        return "dimension"
    if all(map(vocabulary.variant_number, names)):
        return "variant"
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
            raise Doubt(
                f"{table.place}: {column.fields[0]!r} seems to be a name and a value in one field. Put a "
                f"separator between them, or, if it is a name, add --column {column.index + 1}=problem."
            )
        if column.role is None and not column.numeric and (not column.title or column is columns[0]):
            if column.key != Key():
                continue
            axes = _open_axes(columns, known)
            if len(axes) == 1:
                column.role = axes[0]
            elif axes or (not column.title and len(set(column.fields)) > 1):
                names = (
                    column.read_as(axis, f"they are {axis}s") for axis in axes or ("algorithm", "problem")
                )
                raise Doubt(
                    f"{table.place}: what are the names in {column}, such as {column.fields[0]!r}?",
                    *names,
                    column.read_as("ignore", "they do not matter"),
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
        raise Doubt(
            f"{table.place}: which of {', '.join(map(repr, names))} holds the results?", *as_results(named)
        )
    elif len(axes) > 1:
        raise Doubt(
            f"{table.place}: are {', '.join(map(repr, names[:5]))} problems or algorithms?",
            answer("they are the problems of that algorithm", "algorithm NAME"),
            answer("they are the algorithms on that problem", "problem NAME"),
        )
    for column in columns:
        if column in named or (column.found.name in names and column.role in COSTS):
            column.role = column.role or "value"
            if axes:
                column.key = column.key.completed_by(Key(**{axes[0]: column.found.name}))  # type: ignore[arg-type]


def as_results(columns: list[Column]) -> list[Answer]:
    """An answer for each column that could hold the results, by how much it looks as if it did."""

    def unlikeliness(column: Column) -> tuple[bool, bool, int]:
        whole = all(whole_number(value) is not None for value in column.fields)
        return not _SOUNDS_LIKE_A_RESULT.search(column.title), whole, -len(set(column.fields))

    likely = sorted((column for column in columns if column.numeric and not column.counts), key=unlikeliness)
    return [column.read_as("value", f"it is {column.title or column}") for column in likely[:5]]


def _settle_statistics(columns: list[Column]) -> None:
    """ "Best" is a run's result, unless it stands among the statistics of a summary."""
    roles = {column.role for column in columns}
    one_row_a_run = "run" in roles or "iteration" in roles
    # One mean beside a whole column of bests is a note on the runs.
    longest = max((len(c.fields) for c in columns if c.role == "best"), default=0)
    roles -= {c.role for c in columns if c.role in STATISTICS and len(c.fields) == 1 < longest - 1}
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
    for column in (unheaded if roles & {"value", *STATISTICS} else unheaded[:-1])[:2]:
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
