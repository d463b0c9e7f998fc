"""Files cut into rows and fields: delimited text and xlsx workbooks."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

from lab.files.text import decode, from_spreadsheet_safe
from lab.importing import vocabulary
from lab.importing.cutting.asides import leave_out_asides
from lab.importing.cutting.latex import is_latex_table, latex_rows
from lab.importing.cutting.logs import log_rows
from lab.importing.model import Field, Row, Sheet
from lab.importing.numbers import PLUS_MINUS, is_number
from lab.importing.settings import Settings
from problems.errors import InputError
from problems.naming import fold, unknown

MAX_FILE_BYTES = 50_000_000
_MAX_UNPACKED_BYTES = 200_000_000
_MAX_FIELDS = 5_000_000
_LINES_TO_JUDGE = 200
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
# Code fences, and the rules that tables are drawn with.
_DECORATION = re.compile(r"\s*(?:```.*|[-=+|:\s_*]*[-=_*]{3}[-=+|:\s_*]*)")
_SPLITTERS = {
    ", ": re.compile(r",\s+|,$"),
    "  ": re.compile(r"\s{2,}|\t"),
    ":": re.compile(r"[:=]\s|[:=]$|="),
}


def read_sheets(path: Path, data: bytes, settings: Settings, notices: list[str]) -> list[Sheet]:
    if data.startswith(b"PK\x03\x04"):
        sheets = _workbook(path, data, settings, notices)
    elif data.startswith(_OLD_WORKBOOK):
        raise InputError(f"{path} is an old or password-protected workbook. Save it as .xlsx or CSV.")
    else:
        sheets = [_text_sheet(path, data, settings, notices)]
    for sheet in sheets:
        skipped = settings.skip_lines
        sheet.rows = [row for row in sheet.rows if row.filled and not any(row.line in s for s in skipped)]
        leave_out_asides(sheet, notices)
    return sheets


def clean(text: str) -> str:
    """A field without the spacing, colour codes and invisible marks that do not change its meaning."""
    if not (text.isascii() and text.isprintable()):
        text = " ".join(_COLOUR_CODE.sub("", text).split())
        # Superscripts stay as they are: 10³ must not become 103.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c)
            for c in text
            if unicodedata.category(c) not in ("Cc", "Cf")
        )
        text = unicodedata.normalize("NFC", text)
    return from_spreadsheet_safe(" ".join(text.split()))


def _text_sheet(path: Path, data: bytes, settings: Settings, notices: list[str]) -> Sheet:
    decoded = decode(data, str(path), settings.encoding)
    text = decoded.text
    if remark := decoded.remark(path):
        # Western text has an accent here and there. Long runs of them, or bits of UTF-8, are something else.
        if found := re.search(r"[^\x00-\x7f]{3}|[ÃÂ][^\x00-\x7f]", text):
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(
                f"{path}, line {line} is not UTF-8, and its encoding cannot be told for sure. Save the file "
                "as UTF-8, or name its encoding, as with --encoding cp1251."
            )
        notices.append(f"{remark} --encoding names another.")
    if re.match(r'\s*(?:\[\s*)?\{\s*"', text):
        raise InputError(f"{path} is JSON, which cannot be imported. Save the results as CSV.")
    if is_latex_table(text):
        rows = [Row(line, [clean(field) for field in fields]) for line, fields in latex_rows(text)]
        return Sheet(str(path), rows, separator="&")
    lines = ["" if _DECORATION.fullmatch(line) else line for line in text.split("\n")]
    lines = [_without_list_marks(line) for line in lines]
    if logged := log_rows(lines):
        return Sheet(str(path), [Row(line, [clean(field) for field in fields]) for line, fields in logged])
    if declared := re.fullmatch(r'"?sep=(.)"?[ ,;]*', lines[0], re.IGNORECASE):
        lines[0], separator = "", declared[1]
    else:
        separator = _separator(lines, settings.decimal)
    try:
        return Sheet(str(path), _split(lines, separator), separator=separator)
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as a table: {error}. Look for an unclosed quote.") from None


def _without_list_marks(line: str) -> str:
    """A printed list, [4.7, 4.1], or a row of a Markdown table, without its outer marks."""
    bare = line.strip()
    return bare[1:-1] if len(bare) > 1 and bare[0] + bare[-1] in ("[]", "||") else line


def _separator(lines: list[str], decimal: str | None) -> str:
    """The separator that leaves the fewest fields in which numbers run together, then the most numbers."""
    sample = [line for line in lines if line.strip()][:_LINES_TO_JUDGE]
    candidates = ["\t", ";", "|", ",", ", ", "  ", ":", " "]
    for separator in candidates[:4]:
        if _has_known_header(sample, separator):
            return separator
    if decimal == "comma" and not any('"' in line for line in sample):
        candidates.remove(",")

    def merit(separator: str) -> tuple[float, int]:
        try:
            rows = [row.filled for row in _split(sample, separator)]
        except csv.Error:
            return (-1, 0)
        fields = [part for row in rows for field in row for part in PLUS_MINUS.split(str(field))]
        # Digits inside proper numbers count for a separator; the parts of a cut decimal count the same.
        digits = sum(sum(map(str.isdigit, field)) for field in fields if _is_lone_number(field, separator))
        widths = [len(row) for row in rows if any(c.isdigit() for field in row for c in str(field))]
        divides = sum(width > 1 for width in widths) * 2 >= len(widths)
        return (digits, divides)

    merits = {separator: merit(separator) for separator in candidates}
    most = max(digits for digits, _ in merits.values())
    # Splitting at spaces also frees the digits in titles and names, so it has to win by a wide margin.
    good = [separator for separator in candidates if merits[separator][0] >= 0.6 * most]
    for separator in candidates[:3]:
        if merits[separator][0] > 0.6 * max(merits.get(",", (0,))[0], 0) and merits[separator][1]:
            return separator
    # Where most lines hold one number, the few longer ones decide.
    freest = max(
        (each for each in good if each in candidates[:4]), key=lambda each: merits[each][0], default=good[0]
    )
    if freest != "," and merits[freest][0] == most and any(freest in line for line in sample):
        return freest
    best = next((separator for separator in good if merits[separator][1]), freest)
    if best == "," and _commas_are_decimal(sample):
        return next((s for s in (", ", "  ", ":", " ") if s in good and merits[s][1]), "\t")
    return best


def _has_known_header(lines: list[str], separator: str) -> bool:
    """Whether the separator cuts a line into headings that we know, and the next into as many fields."""
    for line, below in pairwise(lines[:10]):
        roles = [vocabulary.heading(clean(part).strip('"')).role for part in line.split(separator)[:100]]
        known = sum(role is not None for role in roles)
        if known >= max(2, len(roles) / 2) and below.count(separator) == line.count(separator):
            return True
    return False


def _is_lone_number(field: str, separator: str) -> bool:
    # "169 108 144" is three numbers unless something else separates the fields.
    return is_number(field) and (
        " " not in field or separator in ";|" or not field.replace(" ", "").isdigit()
    )


def _commas_are_decimal(lines: list[str]) -> bool:
    """Whether commas stand inside numbers that something else keeps apart, or under a lone heading."""
    numeric = [line.strip() for line in lines if re.search(r"\d,\d", line)]
    if not numeric or any('"' in line for line in numeric):
        return False
    if all(re.search(r"\d,\d+(?:[eE][+-]?\d+)?,?\s+[+-]?\d+,\d|:\s*[+-]?\d+,\d+$", line) for line in numeric):
        return True
    headed = any("," in line and re.search(r"[^\W\d_eE]", line) for line in lines)
    return not headed and all(is_number(line) for line in numeric) and _cannot_be_columns(lines, numeric)


def _cannot_be_columns(lines: list[str], numeric: list[str]) -> bool:
    lone_heading = vocabulary.heading(clean(lines[0]))
    if lone_heading.role == "value" or lone_heading.role == "best" or lone_heading.key.problem:
        return not any("." in line for line in numeric)
    return all(line.count(",") == 1 for line in numeric) and any(re.search(r",0\d", line) for line in numeric)


def _split(lines: list[str], separator: str) -> list[Row]:
    pieces: Iterable[tuple[int, list[str]]]
    if separator == " ":
        pieces = ((number, _words(line)) for number, line in enumerate(lines, 1))
    elif separator in _SPLITTERS:
        pieces = ((number, _SPLITTERS[separator].split(line.strip())) for number, line in enumerate(lines, 1))
    else:
        text = io.StringIO("\n".join(line.rstrip(" ") for line in lines))
        reader = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=True)
        pieces = ((reader.line_num, fields) for fields in reader)
    return [Row(number, _with_label_apart([clean(field) for field in fields])) for number, fields in pieces]


def _with_label_apart(fields: list[str]) -> list[Field]:
    """The first field of "Sphere: 4.7, 4.1" is a label and a value."""
    label, colon, value = fields[0].rpartition(": ") if len(fields) > 1 else ("", "", "")
    numbers = is_number(value) and all(is_number(field) for field in fields[1:] if field)
    if colon and numbers and (any(fields[1:]) or vocabulary.statistic(label)):
        return [label, value, *fields[1:]]
    return [*fields]


def _words(line: str) -> list[str]:
    """Split at spaces, but keep quoted text and names such as "De Jong 1" or "Best fitness" whole."""
    words = [word.strip('"').rstrip(":") for word in re.findall(r'"[^"]*"|\S+', line)]
    fields = []
    start = 0
    while start < len(words):
        sizes = () if is_number(words[start]) else (4, 3, 2)
        size = next((n for n in sizes if start + n <= len(words) and _is_phrase(words[start : start + n])), 1)
        fields.append(" ".join(words[start : start + size]))
        start += size
    return fields


def _is_phrase(words: list[str]) -> bool:
    text = " ".join(words)
    if any(is_number(word) and not word.isdigit() for word in words):
        return False
    if vocabulary.is_problem(text):
        return not any(vocabulary.heading(word).role == "problem" for word in words[:1])
    if len(words) > 2:
        return False
    found = vocabulary.heading(text)
    return vocabulary.is_run_label(text) or (vocabulary.statistic(text) is not None and not found.name)


def _workbook(path: Path, data: bytes, settings: Settings, notices: list[str]) -> list[Sheet]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
            if path.suffix.lower() == ".zip" and "[Content_Types].xml" not in archive.namelist():
                raise InputError(f"{path} is an archive. Unpack it, and import the folder or its files.")
        if unpacked > _MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path} unpacks to more than {_MAX_UNPACKED_BYTES:,} bytes. Export it in parts."
            )
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it drops
            sheets, hidden = _read_workbook(path, data)
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(
            f"{path} is not a readable xlsx workbook ({error}). Save it as .xlsx or CSV."
        ) from None

    if settings.sheets:
        by_title = {fold(sheet.title): sheet for sheet in sheets}
        for title in settings.sheets:
            if fold(title) not in by_title:
                raise unknown(f"sheet in {path}:", title, [sheet.title for sheet in sheets])
        return [sheet for key, sheet in by_title.items() if key in map(fold, settings.sheets)]
    kept = []
    for sheet in sheets:
        fields = [PLUS_MINUS.split(str(field))[0] for row in sheet.rows for field in row.filled]
        if sheet.title in hidden:
            notices.append(f"{sheet.place} is hidden and was left out. --sheet selects it.")
        elif any(is_number(field) or str(field).startswith("=") for field in fields):
            kept.append(sheet)
        elif fields:
            notices.append(f"{sheet.place} holds no numbers and was left out.")
    return kept


def _read_workbook(path: Path, data: bytes) -> tuple[list[Sheet], set[str]]:
    import openpyxl

    # A formula that was never calculated has no value; its text keeps it from passing as an empty cell.
    values = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    sheets, size = [], 0
    for tab, formula_tab in zip(values.worksheets, formulas.worksheets, strict=True):
        tab.reset_dimensions()  # some writers state a wrong size
        formula_tab.reset_dimensions()
        rows = []
        for line, (cells, typed) in enumerate(zip(tab.values, formula_tab.values, strict=True), 1):
            size += len(cells) + 1
            if size > _MAX_FIELDS:
                raise InputError(f"{path} has more than {_MAX_FIELDS:,} cells. Export it in parts.")
            rows.append(Row(line, [_field(b if a is None else a) for a, b in zip(cells, typed, strict=True)]))
        sheets.append(Sheet(f"{path}, sheet {tab.title!r}", rows, title=clean(tab.title)))
    return sheets, {clean(tab.title) for tab in values.worksheets if tab.sheet_state != "visible"}


def _field(content: object) -> Field:
    if isinstance(content, int | float) and not isinstance(content, bool):
        return float(content)
    return "" if content is None else clean(str(content))
