"""Whose results each row of a table holds, from its columns of algorithms, problems and dimensions."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from lab.importing import vocabulary
from lab.importing.columns import Column, read_dimension
from lab.importing.cutting.tables import Table, skip_line
from lab.importing.identity import label_key
from lab.importing.model import AXES, Field, Key, Row, as_text
from lab.importing.numbers import is_missing, is_number, whole_number
from lab.importing.questions import Doubt
from lab.importing.settings import Settings
from lab.importing.vocabulary import heading
from problems.naming import fold

_FEW = 1  # more lines than this without a name are not to be skipped, but to be named


@dataclass
class RowNames:
    table: Table
    columns: list[Column]
    known: Key  # what titles, names and flags say
    settings: Settings
    spellings: dict[str, str] = field(default_factory=dict)

    def keys(self, rows: list[Row]) -> list[Key]:
        keys = [Key()] * len(rows)
        for axis in AXES:
            # Words before numbers: "DE 3", not "3 DE".
            columns = sorted(self._having(axis), key=lambda column: (column.told, column.numeric))
            # An algorithm may have no strategy, so only the first column must be filled in.
            written = [self._filled_down(column, rows) for column in columns[:1]]
            written += [[row.at(column.index) for row in rows] for column in columns[1:]]
            for fields in written:
                for name, _ in Counter(map(as_text, fields)).most_common():
                    self.spellings.setdefault(label_key(name), name)
            for index, row in enumerate(rows if columns else ()):
                keys[index] = keys[index].completed_by(
                    self._key(columns, [each[index] for each in written], row)
                )
        return keys

    def _filled_down(self, column: Column, rows: list[Row]) -> list[Field]:
        """A name that is written once for a group of rows, as merged cells leave it, holds for them all."""
        fields = [row.at(column.index) for row in rows]
        grouped = fields[:1] != [""] and not any(a == b != "" for a, b in pairwise(fields))
        for index, row in enumerate(rows):
            if fields[index] == "" and grouped:
                fields[index] = fields[index - 1]
            elif is_missing(fields[index]):
                raise Doubt(
                    f"{self.table.place}, line {row.line}: the {column.role} is missing in {column}.",
                    skip_line(row, "the line is no result") if sum(map(is_missing, fields)) <= _FEW else None,
                    line=row.line,
                )
        return fields

    def _key(self, columns: list[Column], values: list[Field], row: Row) -> Key:
        axis = str(columns[0].role)
        if axis == "dimension":
            return Key(dimension=read_dimension(values[0], f"{self.table.place}, line {row.line}"))
        parts = [
            self._name(column, value)
            for column, value in zip(columns, values, strict=True)
            if not is_missing(value)
        ]
        # A number or a strategy alone names nothing, so the name that is known from elsewhere leads.
        kind = heading(columns[0].title).role
        numbered = vocabulary.variant_number(parts[0])
        if numbered and self.known.algorithm:
            parts[0] = numbered
        if (
            numbered
            or kind in ("variant", "instance")
            or (is_number(values[0]) and not vocabulary.is_problem(parts[0]))
        ):
            lead = getattr(self.settings, axis) or getattr(self.known, axis)
            lead = lead or (is_number(parts[0]) and (columns[0].title or axis))
            parts = [lead, *parts] if lead and not fold(parts[0]).startswith(fold(lead)) else parts
        name = " ".join(parts)
        found = heading(name)
        if len(parts) == 1 and found.role is None and found.key.dimension and getattr(found.key, axis):
            return found.key  # "Sphere D=10"
        return Key(problem=name) if axis == "problem" else Key(algorithm=name)

    def _name(self, column: Column, value: Field) -> str:
        name, kind = as_text(value), heading(column.title).role
        name = name.removesuffix(".0") if is_number(value) else name  # as a spreadsheet may write it
        is_course_number = kind != "instance" and len(self._having("problem")) == 1
        if column.role == "problem" and is_course_number and whole_number(value) is not None:
            name = f"f{whole_number(value)}"
        elif is_number(value) and column.title and kind not in ("algorithm", "variant"):
            name = f"{column.title} {name}"  # "F 0.5", "instance 3"
        return self.spellings.setdefault(label_key(name), name)

    def _having(self, axis: str) -> list[Column]:
        return [column for column in self.columns if column.role == axis]
