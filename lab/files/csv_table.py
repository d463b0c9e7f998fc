"""The instructor's CSV files, which have a known header and pass through spreadsheets."""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from lab.files.text import decode, from_spreadsheet_safe, read_bytes
from problems.errors import InputError
from problems.naming import fold

_SEPARATORS = ",;\t|"
_MOST_TITLE_LINES = 20


@dataclass
class Table:
    path: Path
    header: list[str]
    rows: list[tuple[int, list[str]]]  # each with its line number, and at least as long as the header
    separator: str
    guessed_encoding: str | None = None  # a legacy code page, which cannot be told for sure

    @property
    def remarks(self) -> list[str]:
        if self.guessed_encoding is None:
            return []
        return [
            f"{self.path.name} was read as {self.guessed_encoding}. If text looks wrong, save it as UTF-8."
        ]

    def column(self, *names: str) -> int | None:
        """Where the first of these names is, whatever its case and punctuation."""
        keys = [fold(cell) for cell in self.header]
        for name in map(fold, names):
            if keys.count(name) > 1:
                raise InputError(f"{self.path} has the column {name!r} twice. Keep one.")
            if name in keys:
                return keys.index(name)
        return None


def read_table(path: Path, is_header: Callable[[set[str]], bool], wanted: str) -> Table:
    """The table whose folded column names satisfy `is_header`, below any title and without blank rows."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise InputError(f"{path} is a workbook. Save it as CSV.")
    text, encoding, guessed = decode(read_bytes(path, limit=2**24), str(path))
    for skipped, line in enumerate(text.lstrip("\n").split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]):
        for separator in _SEPARATORS:
            cells = next(csv.reader([line[: 2**16]], delimiter=separator, skipinitialspace=True), [])
            if len(cells) > 1 and is_header({fold(cell) for cell in cells}):
                table = _parse(path, text, skipped + len(text) - len(text.lstrip("\n")), separator)
                table.guessed_encoding = encoding if guessed else None
                return table
    raise InputError(f"{path} has no header row with {wanted}.")


def write_table(
    path: Path, rows: Iterable[Sequence[object]], separator: str = ",", mark: bool = True
) -> None:
    """Replace the file in one step. The byte-order mark makes Excel read it as UTF-8."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    partial = path.with_name(f"{path.name}.partial")
    partial.write_bytes(text.getvalue().encode("utf-8-sig" if mark else "utf-8", "replace"))
    partial.replace(path)


def _parse(path: Path, text: str, skipped: int, separator: str) -> Table:
    lines = (f"{line}\n" for line in text.split("\n")[skipped:])
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows = []
    try:
        header = [cell.strip() for cell in next(reader)]
        for raw in reader:
            cells = [from_spreadsheet_safe(cell.strip()) for cell in raw]
            if any(cells[len(header) :]):
                raise InputError(
                    f"{path}, line {skipped + reader.line_num}, has more cells than the header. "
                    f"Put quotes around a cell that holds {separator!r}."
                )
            if any(cells) and cells != header:
                rows.append((skipped + reader.line_num, cells + [""] * (len(header) - len(cells))))
    except csv.Error as error:
        raise InputError(f"{path}, line {skipped + reader.line_num}: {error}. Check its quotes.") from None
    return Table(path, header, rows, separator)
