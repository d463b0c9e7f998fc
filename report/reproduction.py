"""The papers' figures beside ours, as text and typeset."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from report import numbers
from report.pdf import HOW_TO_GET_TEX, build_pdf
from report.templating import environment, render

Section = dict[str, Any]  # one paper, as `heurlab reproduce --json` prints it
_NAME = "reproduction"


def as_text(section: Section) -> str:
    rows, notes = _table(section, lambda value: f"{value:.7g}" if value else "0", str)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    footnotes = [f"({number}) {note}" for number, note in enumerate(notes, start=1)]
    return "\n".join([section["title"], _method(section), "", *lines, *footnotes, _tally(section), ""])


def write(sections: Sequence[Section], folder: Path, *, seed: int, pdf: bool) -> list[str]:
    """Write the LaTeX source, and the PDF if it is wanted and there is TeX. Returns what to tell the user."""
    parts = []
    for section in sections:
        number = partial(numbers.trimmed, digits=7 if section["runs"] == 1 else 3)
        rows, notes = _table(section, number, _typeset_figure)
        parts.append(dict(section, table=rows, notes=notes, method=_method(section), tally=_tally(section)))
    source = render(environment("tex"), f"{_NAME}.tex.j2", sections=parts, seed=seed).encode()
    files = {f"{_NAME}.tex": source}
    if pdf and (document := build_pdf(files, f"{_NAME}.tex")):
        files[f"{_NAME}.pdf"] = document
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{_NAME}.pdf").unlink(missing_ok=True)  # it would no longer match the source
    for name, content in files.items():
        (folder / name).write_bytes(content)
    lack = f"There is no PDF, because TeX was not found. To get one, {HOW_TO_GET_TEX}."
    return [f"Wrote {folder / name}" for name in files] + [lack] * (pdf and len(files) == 1)


def _table(section: Section, number: Any, figure: Any) -> tuple[list[list[str]], list[str]]:
    """The heading and the rows, and the reasons that they refer to by number."""
    notes = list(dict.fromkeys(row["reason"] for row in section["rows"] if row["reason"]))
    has_errors = "position_errors" in section["rows"][0]
    headings = ("Source", "Algorithm", "Problem", "D", "Setting", "Published", "Ours")
    rows = [[*headings, *["Error"] * has_errors, "Verdict"]]
    for row in section["rows"]:
        names = [str(row[key]) for key in ("source", "algorithm", "problem", "dimension", "setting")]
        errors = [number(row["position_errors"]["rms"])] if has_errors else []
        note = f" ({notes.index(row['reason']) + 1})" if row["reason"] else ""
        rows.append([*names, figure(row["published"]), number(row["ours"]), *errors, row["verdict"] + note])
    if len({row[1] for row in rows[1:]}) == 1:
        rows = [[row[0], *row[2:]] for row in rows]
    return rows, notes


def _typeset_figure(printed: str) -> str:
    mantissa, _, power = printed.partition("e")
    return mantissa.replace("-", "−") + (f"×{numbers.power_of_ten(int(power))}" if power else "")


def _method(section: Section) -> str:
    return str(section["method"]) + (f" Runs a row: {section['runs']}." if section["runs"] > 1 else "")


def _tally(section: Section) -> str:
    verdicts = [row["verdict"] for row in section["rows"]]
    counts = [f"{verdicts.count(verdict)} {verdict}" for verdict in dict.fromkeys(verdicts)]
    return f"Of {numbers.plural(len(verdicts), 'row')}: {', '.join(counts)}."
