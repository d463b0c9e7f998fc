"""The text of a handed-in PDF. It is read in a process of its own, since a damaged file may hang or crash."""

import subprocess
import sys
from pathlib import Path

from lab.own_code.child import python_command

_SECONDS = 120
_MOST_PAGES = 2_000


def text_of_pdf(path: Path) -> str:
    """Empty if it has none, as a scan has not, or if it cannot be read."""
    try:
        done = subprocess.run(
            python_command(__name__, str(path)),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return ""
    return "" if done.returncode else done.stdout.decode("utf-8", "replace")


def main(path: str) -> None:
    import pypdfium2

    document = pypdfium2.PdfDocument(path)
    for number in range(min(len(document), _MOST_PAGES)):
        text = document[number].get_textpage().get_text_range()
        sys.stdout.buffer.write(f"{text}\n".encode("utf-8", "replace"))
