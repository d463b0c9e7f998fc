"""Lines that a program printed as it ran, such as "Run 3: best = 4.75, time = 12 ms", as a table."""

import re

_LEAD = re.compile(r"\s*([^\W\d_]+)\s*#?(\d+)\s*[:,;|-]?\s+")
_PAIR = re.compile(
    r"([^\W\d][\w ()/]{0,40}?)\s*[=:]\s*([^\s=:;|]+?(?: (?:[nuμm]?s|sec|seconds)\b)?)"
    r"(?:\s*[,;|]\s+|[,;|](?=[^\W\d])|\s+|[,;|]?$)"
)


def log_rows(lines: list[str]) -> list[tuple[int, list[str]]] | None:
    """(line, fields) for each row, with a header wherever the names change. None if this is no such log."""
    parsed = [(number, line, _pairs(line)) for number, line in enumerate(lines, 1) if line.strip()]
    if sum(bool(pairs) for *_, pairs in parsed) * 2 <= len(parsed) or len(parsed) < 2:
        return None
    rows = []
    names: list[str] = []
    for index, (number, line, pairs) in enumerate(parsed):
        # A lone line of settings is a title.
        if not pairs or not any(list(other[2]) == list(pairs) for other in _neighbours(parsed, index)):
            rows.append((number, [line]))
            continue
        if list(pairs) != names:
            rows.append((number, names := list(pairs)))
        rows.append((number, list(pairs.values())))
    return rows if names else None


def _neighbours(
    parsed: list[tuple[int, str, dict[str, str]]], index: int
) -> list[tuple[int, str, dict[str, str]]]:
    return parsed[max(index - 2, 0) : index] + parsed[index + 1 : index + 3]


def _pairs(line: str) -> dict[str, str]:
    """The names and values of a line that holds at least two, and nothing else."""
    line = line.strip()[:2000]
    lead = _LEAD.match(line)
    pairs, place = ({lead[1]: lead[2]}, lead.end()) if lead else ({}, 0)
    while found := _PAIR.match(line, place):
        pairs[found[1].strip()], place = found[2], found.end()
    return pairs if place == len(line) and len(pairs) > 1 else {}
