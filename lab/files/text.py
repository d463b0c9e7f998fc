"""Text as people save it: the one place that decodes files, and that guards spreadsheet cells."""

import codecs
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from problems.errors import InputError

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LARGEST_TEXT = 2**20  # of a source file or a note that someone handed in
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


class Decoded(NamedTuple):
    text: str
    encoding: str
    guessed: bool  # a legacy code page cannot be told for sure

    def remark(self, name: object) -> str | None:
        """What to tell the user about the file, if its encoding was guessed."""
        advice = "If letters look wrong, save it as UTF-8."
        return f"{name} is not UTF-8 and was read as {self.encoding}. {advice}" if self.guessed else None


def decode(data: bytes, name: str, encoding: str | None = None) -> Decoded:
    """Decode a file's bytes, with every kind of line end turned into a newline."""
    guessed = False
    encoding = encoding or _marked_encoding(data)
    if encoding is None:
        encoding = "utf-8" if _decodes(data, "utf-8") else _code_page(data)
        guessed = encoding != "utf-8"
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, utf-16 or cp1252.") from None
    except UnicodeError:
        raise InputError(f"{name} is not valid {encoding} text. Save it again as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as plain text in UTF-8.")
    return Decoded(text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), encoding, guessed)


def read_bytes(path: Path, *, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            data = b"" if too_large else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}.") from None
    if too_large or len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit:,} bytes for such a file.")
    return data


def read_text(path: Path, *, limit: int) -> str:
    return decode(read_bytes(path, limit=limit), str(path)).text


def read_noted(path: Path, *, limit: int, notice: Callable[[str], None]) -> str:
    """As `read_text`, with a notice if the encoding had to be guessed."""
    decoded = decode(read_bytes(path, limit=limit), str(path))
    if remark := decoded.remark(path):
        notice(remark)
    return decoded.text


def text_of(path: Path, limit: int = LARGEST_TEXT) -> str:
    """A submitted text file, or "" if it is missing, binary or far too large to be one."""
    try:
        return read_text(path, limit=limit)
    except InputError:
        return ""


def spreadsheet_safe(text: str) -> str:
    """Text that a spreadsheet shows rather than runs: a would-be formula gets an apostrophe."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def from_spreadsheet_safe(text: str) -> str:
    """Undo `spreadsheet_safe`."""
    return text[1:] if text.startswith("'") and text.lstrip("'").startswith(_FORMULA_STARTS) else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    # Detection is unreliable on a few accents among digits, so Windows' usual page goes first.
    if _decodes(data, "cp1252"):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    return best.encoding if best else "utf-8"


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
