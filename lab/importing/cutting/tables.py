"""The tables on a sheet: where titles end, which row is the header, which rows are data."""

import re
from dataclasses import dataclass, field
from itertools import groupby

from lab.importing import vocabulary
from lab.importing.model import Field, Key, Row, Sheet, as_text
from lab.importing.numbers import PLUS_MINUS, is_missing, is_number, whole_number
from lab.importing.questions import Answer, Doubt, answer
from lab.importing.vocabulary import heading

_KEY_ROLES = ("algorithm", "variant", "problem", "dimension", "run", "index", "iteration")
_FRACTION = re.compile(r"(?<![\w.,])\d+[.,]\d+(?![.,]\d)")


@dataclass
class Table:
    place: str
    separator: str
    rows: list[Row]
    header: list[str] = field(default_factory=list)  # empty if the table has none
    groups: list[str] = field(default_factory=list)  # a row of names above the header, spread rightwards
    titles: list[str] = field(default_factory=list)
    key: Key = field(default_factory=Key)  # what the titles say

    @property
    def width(self) -> int:
        return max(len(self.header), *(len(row.fields) for row in self.rows))


def find_tables(sheet: Sheet, notices: list[str]) -> list[Table]:
    """The tables of a sheet, top to bottom. One without a header of its own has that of the one above."""
    _split_plus_minus(sheet, notices)
    preamble = _preamble_length(sheet.rows)
    is_text = [index < preamble or _is_text(row) for index, row in enumerate(sheet.rows)]
    tables: list[Table] = []
    above: list[Row] = []
    for text, pairs in groupby(zip(is_text, sheet.rows, strict=True), key=lambda pair: pair[0]):
        rows = [row for _, row in pairs]
        if text:
            above = rows
            continue
        table = _headed_table(sheet, above, rows, notices)
        above = []
        if tables:
            previous = tables[-1]
            if not table.header:
                table.header, table.groups = previous.header, previous.groups
            if not table.titles and (table.header, table.groups) == (previous.header, previous.groups):
                previous.rows += table.rows  # files joined end to end repeat their header
                continue
            table.key = table.key.completed_by(previous.key)
        tables.append(table)
    if tables:
        for row in above:
            _skip(sheet.place, row, notices)
    return tables


def _split_plus_minus(sheet: Sheet, notices: list[str]) -> None:
    """Make two columns, a mean and a deviation, of each column of "5.5 ± 1.2"."""

    def pair(value: Field) -> list[Field]:
        parts: list[Field] = [*PLUS_MINUS.split(value)] if isinstance(value, str) else []
        return parts if len(parts) == 2 and all(map(is_number, parts)) else []

    def halves(value: Field) -> list[Field]:
        if not isinstance(value, str) or is_number(value) or is_missing(value):
            return [value, ""]
        name = re.sub(r"\(?\b(mean|avg|average)\b.*", "", value, flags=re.IGNORECASE)
        return pair(value) or [f"{name} mean".strip(), f"{name} std".strip()]

    paired = {index for row in sheet.rows for index, value in enumerate(row.fields) if pair(value)}
    if paired:
        notices.append(f"{sheet.place}: a ± b is read as a mean and a standard deviation.")
        for row in (row for row in sheet.rows if len(row.filled) > 1 or pair(row.filled[0])):
            parts = (halves(value) if index in paired else [value] for index, value in enumerate(row.fields))
            row.fields[:] = [value for part in parts for value in part]


def _is_text(row: Row) -> bool:
    filled = row.filled
    if isinstance(filled[0], str) and filled[0].startswith("#") and filled[0][1:2] in ("", " "):
        return True  # a comment, or a header that starts with "#"
    if not any(is_number(value) or str(value).startswith("=") for value in filled):
        return not all(map(is_missing, filled[1:] or filled)) or set(filled) == {"-"}
    return _is_numbered_header(row)


def _is_numbered_header(row: Row) -> bool:
    """A header whose headings are run numbers or dimensions: "Function, 1, 2, 3" or "Problem, 10, 20, 30"."""
    labels = [str(value) for value in row.filled if not is_number(value)]
    if not all(heading(label).role for label in labels):
        return False
    numbers = [whole_number(value) for value in row.filled if is_number(value)]
    counting = numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1)))
    if not labels:
        return len(numbers) > 2 and counting and row.fields[0] == ""
    keyed = heading(labels[0]).role in _KEY_ROLES and not is_number(row.filled[0])
    return keyed and len(numbers) > 1 and (counting or all(n in vocabulary.USUAL_DIMENSIONS for n in numbers))


def _preamble_length(rows: list[Row]) -> int:
    """How many rows at the top are titles and settings, such as "Population, 50", rather than data."""

    def is_setting(row: Row) -> bool:
        first = row.filled[0]
        if not isinstance(first, str) or is_number(first) or _FRACTION.search(first):
            return _is_text(row)
        if len(row.filled) > 2:  # a title that was split at its spaces or commas
            words = [value for value in row.filled if not is_number(value)]
            known = any(heading(str(word)).key.problem for word in words)
            whole = all(whole_number(value) is not None for value in row.filled if is_number(value))
            return whole and not known and len(words) * 2 > len(row.filled)
        found = heading(first)
        return _is_text(row) or (
            found.key == Key() and found.role not in ("value", *vocabulary.STATISTICS[:-1])
        )

    length = next((index for index, row in enumerate(rows) if not is_setting(row)), len(rows))
    # Rows under a header are data, whatever they look like.
    for index, row in enumerate(rows[:length]):
        if _is_text(row) and len(row.filled) > 1 and all(heading(as_text(v)).role for v in row.filled):
            return index
    if length == len(rows) or (
        length and len(rows[length].filled) == 2 and not is_number(rows[length].filled[0])
    ):
        return 0
    return length


def _headed_table(sheet: Sheet, above: list[Row], rows: list[Row], notices: list[str]) -> Table:
    table = Table(sheet.place, sheet.separator, rows)
    above = list(above)
    sections: list[Row] = []  # "D = 10" between the header and the data
    while len(above) > 1 and len(above[-1].filled) == 1 < len(rows[0].filled) and not _is_units(above[-1]):
        sections.insert(0, above.pop())
    units = above.pop() if len(above) > 1 and _is_units(above[-1]) else Row(0, [])
    if above and _is_header(above[-1], rows):
        header = above.pop()
        if fractions := [value for value in header.filled if _is_damaged_number(as_text(value))]:
            raise _not_a_number(sheet.place, header, as_text(fractions[0]))
        table.header = [_with_unit(as_text(v), as_text(units.at(i))) for i, v in enumerate(header.fields)]
        if above and _names_groups(above[-1], table.header):
            table.groups = _spread(above.pop(), len(table.header))
    for row in above + sections:
        if _is_damaged_number(row.text):
            raise _not_a_number(sheet.place, row, row.text)
        table.titles.append(row.text.lstrip("# "))
        table.key = _title_key(table.titles[-1]).completed_by(table.key)
    return table


def _is_header(row: Row, data: list[Row]) -> bool:
    if not _is_text(row) or (as_text(row.filled[0]).startswith("# ") and len(row.filled) == 1):
        return False
    widest = max(len(other.filled) for other in data)
    if len(row.filled) == 1:
        over_numbers = row.fields[0] == "" and widest == 2  # the heading of an index column is often empty
        return over_numbers or (widest == 1 and heading(row.text).role is not None)
    if len(row.filled) == 2 and as_text(row.filled[0]).endswith(":"):
        return False
    known = [heading(as_text(value)) for value in row.filled]
    if (
        len(known) == 2
        and known[0].role in ("algorithm", "problem")
        and known[1].role is None
        and widest != 2
    ):
        return False  # a setting: "Algorithm, GA"
    recognised = sum(found.role is not None or found.key != Key() for found in known)
    return (len(row.filled) >= widest - 1 and widest > 1) or recognised * 2 > len(known)


def _is_units(row: Row) -> bool:
    texts = [as_text(value) for value in row.filled]
    return all(
        text[0] in "([" or text in vocabulary.SECONDS_IN or text.lower() in ("-", "%", "unit", "units")
        for text in texts
    )


def _with_unit(name: str, unit: str) -> str:
    return f"{name} {unit}" if heading(name).role == "seconds" and heading(name).seconds is None else name


def _names_groups(row: Row, header: list[str]) -> bool:
    """Whether a row above the header tells its columns apart: "GA, , DE," above "Mean, SD, Mean, SD"."""
    names = [name for name in header if name]
    return len(row.filled) > 1 and len(set(names)) < len(names)


def _spread(row: Row, width: int) -> list[str]:
    names = [""]
    for column in range(width):
        names.append(as_text(row.at(column)) or names[-1])
    return names[1:]


def _title_key(title: str) -> Key:
    if stated := re.fullmatch(
        r"(algorithm|method|problem|function)\s*[:= ]\s*([^:=,;]+)", title, re.IGNORECASE
    ):
        name = stated[2]
        if (
            heading(stated[1]).role == "algorithm"
            and vocabulary.names_in(name, bare_numbers=False).key == Key()
        ):
            return Key(algorithm=name)
    return vocabulary.key_in(title, bare_numbers=False)


def _is_damaged_number(text: str) -> bool:
    """A value with a stray word or sign, which must not pass for a title: "approx. 4.7", "4.7*"."""
    found = _FRACTION.search(text)
    if not found or "=" in text or ":" in text:
        return False
    if found.start() == 0 and len(_FRACTION.findall(text)) > 1:
        return True  # a row of results that was not cut into fields
    rest = text.replace(found[0], " ")
    named = any(vocabulary.is_problem(word) or vocabulary.is_algorithm(word) for word in rest.split())
    return (
        len(rest.split()) <= 1 and not named and not vocabulary.statistic(rest) and not _FRACTION.search(rest)
    )


def _skip(place: str, row: Row, notices: list[str]) -> None:
    # A spreadsheet turns a value such as 4.5 into a date.
    if _is_damaged_number(row.text) or (len(row.filled) == 1 and re.match(r"[+-]?\d+[^\d\s]", row.text)):
        raise _not_a_number(place, row, row.text)
    notices.append(f"{place}, line {row.line}: left out the text {row.text[:60]!r}.")


def _not_a_number(place: str, row: Row, text: str) -> Doubt:
    return Doubt(
        f"{place}, line {row.line}: {text!r} is not a number.",
        skip_line(row, "it is no result"),
        line=row.line,
    )


def skip_line(row: Row, meaning: str) -> Answer:
    return answer(meaning, f"skip-lines {row.line}")
