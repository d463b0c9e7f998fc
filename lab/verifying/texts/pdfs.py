"""Compare the tables and findings in a handed-in PDF with the runs.

A student may write a document of their own around some of our tables, so only what is there is compared.
"""

import re
from collections.abc import Mapping
from pathlib import Path

from lab.files.archives import files_in
from lab.results import manifest
from lab.verifying.findings import Check, Verification
from lab.verifying.texts.documents import findings_in, tables_in
from lab.verifying.texts.pdf_text import text_of_pdf
from lab.verifying.texts.wording import altered, skeleton, without_tex

_MOST_PDFS = 4
_DEEPEST = 3
# Commands that print nothing which a skeleton keeps.
_SILENT = re.compile(
    r"\\(?:textbf|textit|scriptsize|mathbf|boldmath|bfseries|times|ensuremath|dagger|textless|infty|[%_,;!])"
)
_BREAK = re.compile(r"\\\\\*?(?:\[[^\]]*\])?|\\begin\{tabular\}\[\w\]\{@\{\}\w@\{\}\}|\\end\{tabular\}")
_NUMBER = re.compile(r"[^a-zA-Z]*\d(?:e|[^a-zA-Z])*")


def handed_in_pdfs(root: Path, folder: Path) -> list[Path]:
    """The report's own, and those near the top that are neither figures nor part of other results."""

    def is_loose(path: Path) -> bool:
        parts = path.relative_to(root).parts
        in_results = any(
            (root.joinpath(*parts[:depth]) / manifest.FILE).exists() for depth in range(len(parts))
        )
        return len(parts) <= _DEEPEST and not in_results and not {"figures", "submission"} & set(parts[:-1])

    pdfs = (path for path in files_in(root) if path.suffix.lower() == ".pdf")
    wanted = [path for path in pdfs if path == folder / "report" / "report.pdf" or is_loose(path)]
    distinct: dict[bytes, Path] = {}
    for path in sorted(wanted, key=lambda path: len(path.parts))[:_MOST_PDFS]:
        distinct.setdefault(path.read_bytes(), path)
    return list(distinct.values())


def check_pdf(
    path: Path, name: str, versions: list[dict[str, str]], excuse: str | None, found: Verification
) -> None:
    """`versions` are the texts that the report may truly have."""
    text = skeleton(text_of_pdf(path))
    shown, faults = min((_compare(texts, text) for texts in versions), key=lambda each: len(each[1]))
    if faults:
        more = f" There are {len(faults) - 1:,} more such differences." if len(faults) > 1 else ""
        message = f"{name} {faults[0]}{more}"
        if excuse:
            found.leave(Check.SCOPE, f"{message} {excuse}")
        else:
            found.fail(Check.PDF, f"{message} It was edited, or made before the results last changed.")
    elif not shown:
        why = "holds none of heurlab's tables" if text else "has no text that can be read"
        found.leave(Check.SCOPE, f"{name} {why}, so its numbers were not compared.")


def _compare(texts: Mapping[str, str], text: str) -> tuple[int, list[str]]:
    """How many rows the PDF shows, and how it differs."""
    faults = [
        f"does not have this finding as the runs give it: {sentence}"
        for sentence in altered(findings_in(texts), text)
    ]
    shown = 0
    tables = {name: (_rows(source), _captions(source)) for name, source in tables_in(texts).items()}
    wording = {name: " ".join([*map(skeleton, rows), *captions]) for name, (rows, captions) in tables.items()}
    for name, (rows, captions) in tables.items():
        absent = [row for row in rows if skeleton(row) not in text]
        # What another table has too does not tell whether this one is shown.
        elsewhere = " ".join(each for other, each in wording.items() if other != name)
        own = [row not in absent for row in rows if skeleton(row) not in elsewhere]
        if sum(own) * 2 > len(own) or any(each in text and each not in elsewhere for each in captions):
            shown += len(rows) - len(absent)
            faults += [
                f"does not have this row of the table {name} as the runs give it: {row}." for row in absent
            ]
    return shown, faults


def _rows(source: str) -> list[str]:
    """The rows of numbers, as plain text. One with other markup is passed over."""
    rows = []
    for line in source.split("\n"):
        row = _SILENT.sub("", _BREAK.sub(" ", line).replace("{\\times}", "×"))
        label, *cells = [" ".join(without_tex(cell).replace("~", " ").split()) for cell in row.split("&")]
        if "\\" not in row.partition("&")[2] and sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) > 1:
            is_plain = "\\" not in row.partition("&")[0] and label.isascii()
            rows.append("  ".join(cell.replace("--", "–") for cell in [label] * is_plain + cells))
    return rows


def _captions(source: str) -> list[str]:
    captions = re.findall(r"\\caption(?:\[[^\]]*\])?\{(.*)\}\\label", source)
    return [each for caption in captions if len(each := skeleton(without_tex(caption))) > 20]
