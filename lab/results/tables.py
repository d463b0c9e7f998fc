"""The CSV files of a results folder: exact when written, and understood after a spreadsheet saved them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from lab.files.csv_table import Table, scan_table
from lab.files.text import decode, read_bytes, spreadsheet_safe
from lab.results.records import Failure, History, Run, Summary
from lab.study.limits import MAX_RUNS, MAX_TABLE_BYTES
from problems.errors import InputError
from problems.scalars import truth, whole_number

Row = TypeVar("Row")

_BLOCK_OF_LINES = 2_000


def format_point(x: Iterable[float]) -> str:
    return " ".join([repr(float(value)) for value in x])


def parse_point(text: str) -> list[float]:
    """The coordinates in an `x` cell. Raises ValueError if it holds anything else."""
    return [float(part) for part in text.replace(",", ".").split()]


@lru_cache(maxsize=4096)
def _text_cell(text: str) -> str:
    text = spreadsheet_safe(" ".join(text.splitlines()))
    return '"' + text.replace('"', '""') + '"' if any(c in text for c in ',;\t"') else text


def _number_cell(value: float | None) -> str:
    if value is None:
        return ""
    return str(int(value)) if isinstance(value, int) else repr(float(value))


def _name(cell: str) -> str:
    if not cell:
        raise ValueError
    return cell


def _real(cell: str) -> float:
    if "_" in cell:
        raise ValueError
    return float(cell.replace("\u2212", "-"))


def _whole(cell: str) -> int:
    return int(cell) if len(cell) < 19 and cell.isdecimal() else whole_number("", cell, 0, 2**63 - 1)


def _flag(cell: str) -> bool:
    return truth("", cell.removesuffix(".0"))


@dataclass(frozen=True)
class _Kind:
    parse: Callable[[str], Any]
    format: Callable[[Any], str]
    expected: str
    numeric: bool = True


def _optional(kind: _Kind, empty: object = None) -> _Kind:
    return _Kind(lambda cell: kind.parse(cell) if cell else empty, kind.format, kind.expected, kind.numeric)


_NAME = _Kind(_name, _text_cell, "a name", numeric=False)
_RAW = _Kind(str, lambda text: f'"{text}"' if "," in text else text, "text", numeric=False)
_WHOLE = _Kind(_whole, _number_cell, "a whole number")
_REAL = _Kind(_real, _number_cell, "a number")
_FLAG = _Kind(_flag, _number_cell, "0 or 1")


@dataclass(frozen=True)
class Content(Generic[Row]):
    rows: list[Row]
    resaved: list[str]  # signs that another program wrote the file, such as "semicolons"
    foreign_columns: list[str]


@dataclass(frozen=True)
class Layout(Generic[Row]):
    """One kind of file. Rows are single lines, so a file can be appended to, and cut at any byte."""

    file: str
    make: Callable[..., Row]
    columns: Sequence[str]
    kinds: Sequence[_Kind]
    required: int  # this many columns, from the first

    @property
    def header(self) -> str:
        return ",".join(self.columns) + "\n"

    def line(self, row: Row) -> str:
        values = row if isinstance(row, tuple) else [getattr(row, column) for column in self.columns]
        return ",".join([kind.format(value) for kind, value in zip(self.kinds, values, strict=True)]) + "\n"

    def blocks(self, rows: Sequence[Row]) -> Iterator[str]:
        """The whole file, a part at a time."""
        yield self.header
        for start in range(0, len(rows), _BLOCK_OF_LINES):
            yield "".join([self.line(row) for row in rows[start : start + _BLOCK_OF_LINES]])

    def read(self, folder: Path, *, unfinished: bool = False) -> Content[Row]:
        """The rows, or none if there is no file. An `unfinished` file may end in half a line."""
        path = folder / self.file
        if not path.exists():
            return Content([], [], [])
        data = read_bytes(path, limit=MAX_TABLE_BYTES)
        if unfinished and data.startswith(self.header.encode()):
            data = data.partition(b"\0")[0]  # a power cut can leave zeros where the last rows were to go
            data = data[: data.rfind(b"\n") + 1]
        resaved = ["CRLF line ends"] if b"\r" in data[:2000] else []
        text, encoding, _ = decode(data, str(path))
        del data
        if encoding != "utf-8":
            resaved.append("a byte-order mark" if encoding == "utf-8-sig" else f"the encoding {encoding}")
        table, lines = scan_table(path, text, lambda names: "algorithm" in names, self.header.strip())
        if table.separator != ",":
            resaved.append({";": "semicolons", "\t": "tabs", "|": "bars"}[table.separator])
        places = [table.column(column) for column in self.columns]
        if None in places[: self.required]:
            absent = self.columns[places.index(None)]
            raise InputError(f"{path} must have one column {absent!r}. Restore the original file.")
        rows = []
        for line, cells in lines:
            try:
                rows.append(self._row(cells, places, table))
            except InputError as error:
                remedy = "Restore the original file, or delete that line."
                raise InputError(f"{path}, line {line}: {error}. {remedy}") from None
            if len(rows) > 2 * MAX_RUNS:
                raise InputError(f"{path} has more rows than the limit of {MAX_RUNS:,} runs in a folder.")
        return Content(
            rows, resaved, [name for i, name in enumerate(table.header) if name and i not in places]
        )

    def _row(self, cells: list[str], places: list[int | None], table: Table) -> Row:
        if len(cells) <= max(place or 0 for place in places):
            raise InputError(f"{len(cells)} cells under {len(table.header)} columns")
        values = []
        for column, kind, place in zip(self.columns, self.kinds, places, strict=True):
            cell = "" if place is None else cells[place]
            # Only where the comma is no separator can it be the decimal mark.
            plain = cell.replace(",", ".") if kind.numeric and table.separator != "," else cell
            try:
                values.append(kind.parse(plain))
            except ValueError:
                raise InputError(f"{column} should be {kind.expected}, not {cell[:40]!r}") from None
        return self.make(*values)


_KEY = (_NAME, _NAME, _WHOLE, _WHOLE)
_COUNT, _FIGURE = _optional(_WHOLE), _optional(_REAL)

RUNS = Layout(
    "runs.csv",
    Run,
    Run._fields,
    (*_KEY, _COUNT, _REAL, _COUNT, _COUNT, _FIGURE, _RAW, _optional(_FLAG), _optional(_WHOLE, 0)),
    required=10,
)
HISTORIES = Layout("histories.csv", History, History._fields, (*_KEY, _WHOLE, _RAW, _COUNT, _RAW), required=6)
FAILURES = Layout("failures.csv", Failure, Failure._fields, (*_KEY, _WHOLE, _NAME), required=6)
SUMMARY = Layout(
    "summary.csv",
    Summary,
    [field.name for field in fields(Summary)],
    (_NAME, _NAME, _WHOLE, _COUNT, *[_FIGURE] * 8),
    required=12,
)
