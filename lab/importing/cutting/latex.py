"""The rows of a LaTeX table, as plain fields. The source is read, never compiled."""

import re
from collections.abc import Iterator
from functools import lru_cache

_ROW_END = re.compile(r"\\\\(?:\*|\s*\[[^\]\n]{0,20}\])?|\\tabularnewline\b|\\cr\b")
_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_BEGIN = re.compile(rf"\\begin\{{(?:tabular\*?|tabularx|longtable|array)\}}(?:\[\w\])?(?:{_GROUP})+")
_END = re.compile(r"\\end\{(?:tabular\*?|tabularx|longtable|array)\}")
_CAPTION = re.compile(rf"\\caption(?:\[[^\]]*\])?{_GROUP}")
_RULE = re.compile(
    r"\\(?:hline|toprule|midrule|bottomrule|addlinespace|end(?:first)?head|end(?:last)?foot)\b(?:\[[^\]]*\])?"
    r"|\\(?:cline|cmidrule|rowcolor|cellcolor|label)(?:\(\w*\)|\[[^\]]*\])*\{[^{}]*\}"
)
_MULTICOLUMN = re.compile(rf"\\multicolumn\s*\{{(\d{{1,3}})\}}\s*{_GROUP}\s*{_GROUP}")
_MULTIROW = re.compile(r"\\multirow(?:\[\w\])?\{[^{}]*\}\{[^{}]*\}")
_POWER_OF_TEN = re.compile(
    r"(?:(?<=\d)[$}\s]*(?:\\times|\\cdot)[$\s]*|(?<![\d.,]))10\s*\^\s*(?:\{\s*([+-]?\d+)\s*\}|(\d))"
)


def is_latex_table(text: str) -> bool:
    rows = [line for line in text.split("\n")[:500] if "&" in line]
    return bool(rows) and (bool(_BEGIN.search(text)) or sum("\\\\" in row for row in rows) * 2 >= len(rows))


def latex_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """(line, fields) for each row. A table's caption comes before its rows, as their title."""
    text = re.sub(r"(\\.)|%[^\n]*", lambda found: found[1] or "", text)
    begins = list(_BEGIN.finditer(text))
    if not begins:
        yield from _rows(text, 0, len(text))
    for begin in begins:
        end = _END.search(text, begin.end())
        stop = end.start() if end else len(text)
        opened, closed = text.rfind(r"\begin{table", 0, begin.start()), text.find(r"\end{table", stop)
        in_float = opened > text.rfind(r"\end{table", 0, begin.start()) and closed > 0
        if caption := _CAPTION.search(text, *((opened, closed) if in_float else (begin.end(), stop))):
            yield text.count("\n", 0, begin.start()) + 1, [_plain(caption[1])]
        yield from _rows(text, begin.end(), stop)


def _rows(text: str, start: int, stop: int) -> Iterator[tuple[int, list[str]]]:
    line = text.count("\n", 0, start) + 1
    for source in _ROW_END.split(text[start:stop]):
        row = _RULE.sub("", _CAPTION.sub(lambda found: "\n" * found[0].count("\n"), source))
        first_line = line + row.count("\n", 0, len(row) - len(row.lstrip()))
        line += source.count("\n")
        row = _MULTICOLUMN.sub(lambda found: found[3] + "&" * (int(found[1]) - 1), _MULTIROW.sub("", row))
        yield first_line, [_plain(cell.strip()) for cell in re.split(r"(?<!\\)&", row)]


@lru_cache(maxsize=4096)
def _plain(cell: str) -> str:
    if not re.search(r"[\\${}~^_]", cell):
        return cell
    from pylatexenc.latex2text import LatexNodes2Text

    def exponent(found: re.Match[str]) -> str:
        alone = found[0].startswith("10")
        return "1" * alone + f"e{found[1] or found[2]}" + "}" * found[0].count("}", 0, found[0].index("10"))

    cell = _POWER_OF_TEN.sub(exponent, cell).replace("$", "")
    cell = re.sub(r"(?<!\\)_|\\(?:num|boldsymbol|bm|mathbf|mathit|mathrm)\b", "", cell)
    return str(LatexNodes2Text().latex_to_text(cell)).strip()
