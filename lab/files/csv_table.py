"""CSV files that have a known header and may have passed through a spreadsheet."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from lab.files.text import decode, from_spreadsheet_safe, read_bytes
from lab.files.writing import write_file
from problems.errors import InputError
from problems.naming import fold

_SEPARATORS = ",;\t|"
_MOST_TITLE_LINES = 200
_LONGEST_CELL = 1_000_000  # a point of 10,000 coordinates takes a quarter of this

IsHeader = Callable[[set[str]], bool]
NumberedRow = tuple[int, list[str]]


@dataclass
class Table:
    path: Path
    header: list[str]
    rows: list[NumberedRow]  # each at least as long as the header
    separator: str
    remarks: list[str] = field(default_factory=list)  # that the encoding was guessed, if it was

    def column(self, *names: str) -> int | None:
        """Where the first of these names is, whatever its case and punctuation."""
        keys = [fold(cell) for cell in self.header]
        for name in map(fold, names):
            if keys.count(name) > 1:
                raise InputError(f"{self.path} has the column {name!r} twice. Keep one.")
            if name in keys:
                return keys.index(name)
        return None


def read_table(path: Path, is_header: IsHeader, wanted: str) -> Table:
    """The table whose folded column names satisfy `is_header`, below any title and without blank rows."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise InputError(f"{path} is a workbook. Save it as CSV.")
    decoded = decode(read_bytes(path, limit=2**24), str(path))
    table, rows = scan_table(path, decoded.text, is_header, wanted)
    table.rows = [(line, cells + [""] * (len(table.header) - len(cells))) for line, cells in rows]
    table.remarks = [remark] if (remark := decoded.remark(path.name)) else []
    return table


def scan_table(
    path: Path, text: str, is_header: IsHeader, wanted: str
) -> tuple[Table, Iterator[NumberedRow]]:
    """A table without its rows, and the rows one at a time. A row may be shorter than the header."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    for skipped, line in enumerate(islice(_lines(text), _MOST_TITLE_LINES)):
        for separator in _SEPARATORS:
            cells = next(csv.reader([line[: 2**16]], delimiter=separator, skipinitialspace=True), [])
            if len(cells) > 1 and is_header({fold(cell) for cell in cells}):
                rows = _rows(path, islice(_lines(text), skipped, None), skipped, separator)
                return Table(path, next(rows)[1], [], separator), rows
    raise InputError(f"{path} has no header row with {wanted}.")


def write_table(
    path: Path, rows: Iterable[Sequence[object]], separator: str = ",", mark: bool = True
) -> None:
    """Replace the file in one step. The byte-order mark makes Excel read it as UTF-8."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    write_file(path, "\ufeff" * mark + text.getvalue())


def _rows(path: Path, lines: Iterable[str], skipped: int, separator: str) -> Iterator[NumberedRow]:
    """The header, and then every row that is neither blank nor the header again."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        header = [cell.strip() for cell in next(reader)]
        yield skipped + reader.line_num, header
        for raw in reader:
            cells = [from_spreadsheet_safe(cell.strip()) for cell in raw]
            if any(cells[len(header) :]):
                raise InputError(
                    f"{path}, line {skipped + reader.line_num}, has more cells than the header. "
                    f"Put quotes around a cell that holds {separator!r}."
                )
            if any(cells) and cells != header:
                yield skipped + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {skipped + reader.line_num}: {error}. Check its quotes.") from None


def _lines(text: str) -> Iterator[str]:
    """Lines without a second copy of the text, which `io.StringIO` would make at four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end
