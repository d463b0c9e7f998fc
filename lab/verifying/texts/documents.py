"""Compare all the text that heurlab generates with a handed-in report. TeX is read, never compiled."""

import difflib
import html
import json
import math
import re
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from lab.files.text import text_of
from lab.verifying.findings import Check
from lab.verifying.texts.wording import altered, skeleton, without_tex
from report import edition1

_LARGEST_FILE = 2**28
_MOST_LINES = 50_000  # beyond this, finding what was added costs too much
_FIGURE = re.compile(r"\d+\.\d+")
_CAN_HIDE_TEXT = re.compile(
    r"\\(?:if|[egx]?def|let|renew|phantom|catcode|endinput|(?:begin\{comment|end\{document))"
)

Lines = list[tuple[int, str]]


class Difference(NamedTuple):
    check: Check
    message: str
    fails: bool = True  # otherwise it is only something that cannot be verified


def tables_in(texts: Mapping[str, str]) -> dict[str, str]:
    return {Path(name).stem: text for name, text in texts.items() if name.startswith("tables/")}


def findings_in(texts: Mapping[str, str]) -> list[str]:
    """The generated findings, a sentence each."""
    paragraphs = json.loads(texts["statistics.json"]).get("findings", [])
    return [sentence for paragraph in paragraphs for sentence in re.split(r"(?<=[.]) (?=[A-Z])", paragraph)]


def differences(report: Path, texts: Mapping[str, str], *, exact: bool) -> list[Difference]:
    """Only runs that no spreadsheet has rounded are `exact` enough for the digits of statistics.json."""
    tables = tables_in(texts)
    found = [
        Difference(Check.TABLES, fault)
        for name in tables
        if (fault := _table_fault(report, name, tables[name]))
    ]
    if found:
        return found  # whatever made them differ is in the other files too
    if others := sorted({path.stem for path in report.glob("tables/*.tex")} - tables.keys()):
        found.append(Difference(Check.SCOPE, f"These tables are not heurlab's: {', '.join(others)}.", False))
    # A user's templates may be older than some of the tables.
    due = {
        name: text
        for name, text in tables.items()
        if "report.tex" in texts or re.fullmatch(edition1.TABLES, name)
    }
    if unused := _left_out(report, due):
        message = f"report.tex does not show these tables as they are: {', '.join(unused)}."
        found.append(Difference(Check.TABLES, message, False))
    for name in ("report.tex", "report.html"):
        if text := _read(report / name):
            found += _edits(name, text, texts[name]) if name in texts else _restyled(name, text, texts)
    if exact and (text := _read(report / "statistics.json")):
        found += _statistics_faults(text, texts["statistics.json"])
    return found


def _read(path: Path) -> str:
    return text_of(path, _LARGEST_FILE)


def _lines(text: str, *, is_tex: bool = True) -> Lines:
    """The numbered lines, without comments and spare spaces."""
    lines = text.split("\n")
    if is_tex:
        lines = [re.sub(r"(\\.)|%.*", lambda match: match[1] or "", line) for line in lines]
    return [(number, " ".join(line.split())) for number, line in enumerate(lines, 1) if line.strip()]


def _table_fault(report: Path, name: str, expected: str) -> str | None:
    shown = f"report/tables/{name}.tex"
    text = _read(report / "tables" / f"{name}.tex")
    if not text:
        return f"{shown} is missing or unreadable."
    for (number, line), (_, wanted) in zip_longest(_lines(text), _lines(expected), fillvalue=(0, "")):
        if line != wanted:
            cells = zip_longest(line.split("&"), wanted.split("&"), fillvalue="")
            said, true = next(((said, true) for said, true in cells if said != true), (line, wanted))
            place = f"line {number}, has `{said.strip()[:80]}`" if number else "ends"
            return f"{shown}, {place} where the runs give `{true.strip()[:80]}`."
    return None


def _left_out(report: Path, tables: dict[str, str]) -> list[str]:
    """True tables prove nothing if the report has others in their place."""
    source = "\n".join(line for _, line in _lines(_read(report / "report.tex")))
    folders = {name: folder for folder, name in re.findall(r"\\input\{([\w-]+)/([\w-]+)(?:\.tex)?\}", source)}

    def is_shown(name: str) -> bool:
        if folders.get(name) != "restyled-tables":
            return folders.get(name) == "tables"
        # Another template may lay a table out as it likes, as long as the figures are all there, in order.
        figures = iter(_FIGURE.findall(_read(report / "restyled-tables" / f"{name}.tex")))
        rows = [line for _, line in _lines(tables[name]) if "&" in line]
        return all(figure in figures for figure in _FIGURE.findall(" ".join(rows)))

    return [name for name in tables if not is_shown(name)]


def _edits(name: str, text: str, expected: str) -> Iterator[Difference]:
    """Generated text that was rewritten fails. Adding words of one's own, or a package, is no fault."""
    is_tex = name.endswith(".tex")
    said, true = _lines(text, is_tex=is_tex), _lines(expected, is_tex=is_tex)
    said_text, true_text = ([line for _, line in lines[:_MOST_LINES]] for lines in (said, true))
    if said_text == true_text:
        return
    body = next(
        (index for index, line in enumerate(true_text) if line.startswith(("\\begin{document}", "<body"))), 0
    )
    added: list[str] = []
    removed: list[str] = []
    for kind, a, b, c, d in difflib.SequenceMatcher(None, true_text, said_text).get_opcodes():
        was, now = " ".join(true_text[a:b]), " ".join(said_text[c:d])
        if kind == "equal":
            continue
        if b <= body or was in now or _is_heading(true_text[a:b], said_text[c:d]):
            added += [now.replace(was, "")] * (now != was)
        elif not now or not any(map(str.isalnum, without_tex(was))):
            removed.append(was)
        else:
            same = next(
                (index for index, pair in enumerate(zip(was, now, strict=False)) if pair[0] != pair[1]),
                min(len(was), len(now)),
            )
            start = max(was.rfind(" ", 0, max(same - 30, 0)) + 1, 0)
            yield Difference(
                Check.TEXT,
                f"report/{name}, from line {said[c][0]}, has `{now[start : same + 50]}` where the runs give "
                f"`{was[start : same + 50]}`.",
            )
            return
    if removed:
        yield Difference(
            Check.TEXT, f"report/{name} lacks generated text, such as `{removed[0][:80]}`.", False
        )
    elif hiding := next((found[0] for each in added if (found := _CAN_HIDE_TEXT.search(each))), None):
        yield Difference(
            Check.TEXT, f"report/{name} was given `{hiding}`, which may change what it shows.", False
        )
    elif added:
        yield Difference(
            Check.SCOPE, f"report/{name} has additions of the author's, which are not checked.", False
        )


def _is_heading(was: list[str], now: list[str]) -> bool:
    """The title and the author's name are the author's to change."""
    return len(was) == len(now) and all(re.search(r"\\(?:LARGE|large)\b|<h1", line) for line in was)


def _restyled(name: str, text: str, texts: Mapping[str, str]) -> Iterator[Difference]:
    """The author's templates are not run. Whatever they show of the findings must still be true."""
    plain = (
        without_tex(" ".join(line for _, line in _lines(text)))
        if name.endswith(".tex")
        else html.unescape(re.sub(r"<[^<>]*>", "", text))
    )
    shown = skeleton(plain)
    if changed := altered(findings_in(texts), shown):
        yield Difference(
            Check.TEXT, f"report/{name} does not have this finding as the runs give it: {changed[0]}"
        )
    else:
        yield Difference(
            Check.SCOPE,
            f"report/{name} was made by the author's templates. Only its findings and tables are checked.",
            False,
        )


def _statistics_faults(text: str, expected: str) -> Iterator[Difference]:
    try:
        fault = _first_difference(json.loads(text), json.loads(expected), "")
    except (ValueError, RecursionError):
        fault = "is not JSON"
    if fault:
        yield Difference(Check.TEXT, f"report/statistics.json {fault}.")


def _first_difference(said: Any, true: Any, place: str) -> str | None:
    if isinstance(said, dict) and isinstance(true, dict) and said.keys() >= true.keys():
        parts = [(said[key], true[key], f"{place}.{key}") for key in true]
    elif isinstance(said, list) and isinstance(true, list) and len(said) == len(true):
        parts = [(*pair, f"{place}[{index}]") for index, pair in enumerate(zip(said, true, strict=True))]
    elif said == true or (
        # SciPy's last digits differ between its versions.
        isinstance(said, float)
        and isinstance(true, float)
        and math.isclose(said, true, rel_tol=1e-6, abs_tol=1e-12)
    ):
        return None
    else:
        return f"has {said!r:.60} at {place.lstrip('.') or 'its top'}, where the runs give {true!r:.60}"
    return next(filter(None, (_first_difference(*part) for part in parts)), None)
