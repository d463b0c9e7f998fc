"""Columns that may not hold runs: times, statistics, cut decimals, or what tells two samples apart."""

import math
import re
import statistics
from collections import Counter
from itertools import combinations, pairwise, permutations

from lab.importing import vocabulary
from lab.importing.columns import Column
from lab.importing.cutting.tables import Table
from lab.importing.doubts.series import AS_TRACES, fall_together
from lab.importing.model import AXES, Field, Key, Row, as_text
from lab.importing.numbers import is_number, rough_number, rounding_error
from lab.importing.questions import Answer, Doubt, answer
from lab.importing.series import ranks
from lab.importing.settings import Settings
from lab.importing.vocabulary import USUAL_DIMENSIONS

_MOST_HEADINGS = 18  # more unheaded columns than this are runs, if anything
_NAMES_A_MEASURE = re.compile(r"indicator|metric|measure|quantity|variable|type|kind", re.IGNORECASE)
_FILE_NAME = re.compile(r".+\.[a-z]{2,4}")


def check_shape(
    table: Table, columns: list[Column], rows: list[Row], keys: list[Key], settings: Settings
) -> None:
    for column in columns:
        if column.role in ("unknown", "instance", "population"):
            _check_groups(table, column, columns, rows, keys)
    guessed = [each for each in columns if each.role == "value" and not each.title and not each.told]
    if not guessed:
        return
    _check_blocks(table, guessed, columns, rows)
    if table.header:
        return
    if table.separator == "," and not settings.decimal:
        _check_cut_decimals(table, guessed)
    if settings.values or len(guessed) < 2:
        return
    grid = [[column.value_in(row) for column in guessed] for row in rows]
    if len(rows) > 1 and not any(column.role in AXES for column in columns):
        _ask_about_grid(table, columns, guessed, rows, grid)
    if fall_together(grid):
        return  # traces, which have a question of their own
    odd = [
        column for column in dict.fromkeys(guessed[:2] + guessed[-2:]) if _stands_apart(column, guessed, rows)
    ]
    rest = [
        [value for value, column in zip(line, guessed, strict=True) if column not in odd] for line in grid
    ]
    if len(guessed) <= _MOST_HEADINGS and (table.separator == "&" or _columns_differ(rest)):
        raise Doubt(
            f"{table.place} has no headings, and its {len(guessed)} columns of numbers look like statistics "
            "rather than runs.",
            _headings(guessed, 'each is named, as mean, "GA std", "time (s)" or ignore'),
            None
            if _columns_differ(grid) and table.separator == "&"
            else answer("all are runs", "values runs"),
        )
    if odd:
        raise _odd_column(table, odd[0], rows)


def _check_groups(
    table: Table, column: Column, columns: list[Column], rows: list[Row], keys: list[Key]
) -> None:
    """A column that we leave out may split a cell into instances or variants, which must not be pooled."""
    groups: dict[Key, list[Row]] = {}
    for row, key in zip(rows, keys, strict=True):
        groups.setdefault(key, []).append(row)
    counters = [each.index for each in columns if each.role == "run"]
    names = {key: [row.at(column.index) for row in group] for key, group in groups.items()}
    for key, group in groups.items():
        sizes = Counter(names[key])
        if len(sizes) < 2:
            continue
        numbers = [tuple(row.at(index) for index in counters) for row in group]
        in_blocks = sum(a != b for a, b in pairwise(names[key])) == len(sizes) - 1
        if column.role == "instance":
            splits = not (counters and len(set(numbers)) == len(numbers) == len(sizes))
        elif counters and len(set(numbers)) < len(numbers):
            splits = len(set(zip(numbers, names[key], strict=True))) == len(numbers) and len(
                sizes
            ) * 2 <= len(group)
        elif counters:
            splits = in_blocks and len(set(sizes.values())) == 1 and len(sizes) < len(group)
        else:
            recurs = sum(set(other) == set(sizes) for other in names.values()) > 1
            splits = "" not in sizes and (
                min(sizes.values()) > 1 or recurs or (in_blocks and len(sizes) * 2 <= len(group))
            )
        if splits:
            shown = ", ".join(repr(as_text(name)) for name in list(sizes)[:3]) + ", ..." * (len(sizes) > 3)
            raise Doubt(
                f"{table.place}: {column} splits {key} into {len(sizes)} groups ({shown}).",
                *_ways_to_split(column, list(sizes)),
            )


def _ways_to_split(column: Column, names: list[Field]) -> list[Answer]:
    texts = [as_text(name) for name in names]
    roles = {text: vocabulary.heading(text).role for text in texts}
    if _NAMES_A_MEASURE.search(column.title) or any(role in vocabulary.COSTS for role in roles.values()):
        results = [text for text in texts if roles[text] not in vocabulary.COSTS]
        results.sort(key=lambda text: roles[text] not in ("value", "best"))
        which = column.title if column.title and "=" not in column.title else column.index + 1
        return [
            answer(f"the rows of {text} are the results", f"where {which}={text}") for text in results[:6]
        ]
    as_problem = column.read_as("problem", "they are different problems")
    if column.role == "instance" or all(map(_FILE_NAME.fullmatch, texts)):
        return [as_problem]
    ways = [column.read_as("algorithm", "they are variants of the algorithm")]
    if column.role != "population":
        ways.append(as_problem)
        if all(rough_number(name) in USUAL_DIMENSIONS for name in names):
            ways.insert(0, column.read_as("dimension", "they are dimensions"))
    return [*ways, column.read_as("ignore", "they are runs of one experiment")]


def _check_blocks(table: Table, guessed: list[Column], columns: list[Column], rows: list[Row]) -> None:
    """What follows an empty column is another table."""
    used = {column.index for column in columns}
    for left, right in pairwise(guessed):
        between = set(range(left.index + 1, right.index))
        is_empty = between and not between & used and all(row.at(i) == "" for row in rows for i in between)
        if is_empty and (len(rows) > 1 or guessed.index(left) > 1):
            raise Doubt(
                f"{table.place}: column {right.index} is empty, so the numbers after it may be a table of "
                "their own, such as statistics of the runs.",
                right.read_as("ignore", "they are not runs", guessed[-1]),
                None
                if _follow_from(guessed, right, rows)
                else right.read_as("value", "they are more runs", guessed[-1]),
            )


def _follow_from(guessed: list[Column], right: Column, rows: list[Row]) -> bool:
    """Whether, in every row, the average of the numbers before `right` is among those from it on."""
    for row in rows:
        numbers = {column: column.value_in(row) for column in guessed}
        runs = [
            value for column, value in numbers.items() if value is not None and column.index < right.index
        ]
        after = [
            (value, row.at(c.index))
            for c, value in numbers.items()
            if value is not None and c.index >= right.index
        ]
        if not runs or not all(abs(value) < 1e150 for value in runs):
            return False
        mean = statistics.fmean(runs)
        if not any(math.isclose(mean, v, rel_tol=1e-4, abs_tol=rounding_error(v, text)) for v, text in after):
            return False
    return True


def _check_cut_decimals(table: Table, guessed: list[Column]) -> None:
    fields = [as_text(value) for column in guessed for value in column.fields]
    row = next((row for row in table.rows if len(row.filled) > 1), None)
    has_point = any(
        "." in as_text(value) and is_number(value) for each in table.rows for value in each.fields
    )
    if row is None or has_point or set(fields) == {"0"}:
        return
    # The digits after a decimal mark scatter over their whole range. Whole results keep together.
    halves = [[as_text(value) for column in guessed[start::2] for value in column.fields] for start in (0, 1)]
    if len(guessed) > 2 and len(halves[1]) >= 6 and all(re.fullmatch(r"-?[1-9]\d*", text) for text in fields):
        numbers = [int(text) for text in halves[1]]
        if max(numbers) - min(numbers) < 0.2 * 10 ** max(map(len, halves[1])):
            return
    one_a_line = len(guessed) <= 2 and len(table.rows) > 1
    ways = [
        answer("they separate whole numbers", "decimal point"),
        answer("they are decimal marks", "decimal comma") if one_a_line or len(guessed) == 2 else None,
    ]
    raise Doubt(
        f"{table.place}, line {row.line}: with no decimal point anywhere, the commas in "
        f"{','.join(map(as_text, row.filled[-4:]))} may be decimal marks."
        + ("" if ways[1] else " If they are, save the file with semicolons between the numbers."),
        *(ways[::-1] if one_a_line else ways),
        line=row.line,
    )


def _ask_about_grid(
    table: Table,
    columns: list[Column],
    guessed: list[Column],
    rows: list[Row],
    grid: list[list[float | None]],
) -> None:
    """Rows and columns of numbers, with no word on either."""
    lines = [list(line) for line in zip(*grid, strict=True)]
    rising = [None not in line and line == sorted(line) for line in lines]
    falling = [line for line, rises in zip(lines, rising, strict=True) if not rises]
    start = f"{table.place} has {len(rows)} rows of {len(guessed)} numbers and no headings"
    if fall_together(falling) or fall_together(grid):
        which = "column" if fall_together(falling) else "row"
        raise Doubt(f"{start}. Every {which} falls, as one run's convergence does.", AS_TRACES)
    known = [[value for value in line if value is not None] for line in lines]
    # A result is followed by its point: coordinates have both signs.
    has_point = len(known) > 2 and min(known[0]) >= 0 and all(min(line) < 0 < max(line) for line in known[1:])
    differ = has_point or _columns_differ(grid)
    differ |= any(_stands_apart(column, guessed, rows) for column in guessed[:2] + guessed[-2:])
    unheaded = [column for column in columns if column in guessed or column.role == "index"]
    names = _headings(unheaded, 'each is named, as value, problem, sphere, GA, mean, "time (s)" or ignore')
    if _lie_apart([[value for value in line if value is not None] for line in grid]):
        raise Doubt(
            f"{start}. The rows are too unlike each other to be one sample. Begin each with its name.",
            *(
                answer(f"only line {kept.line} holds runs", f"skip-lines {other.line}")
                for kept, other in (permutations(rows) if len(rows) == 2 else ())
            ),
        )
    raise Doubt(
        f"{start}.",
        guessed[1].read_as("ignore", "each row is a result and its point", guessed[-1])
        if has_point
        else None,
        None if differ else answer("every number is a run of one algorithm on one problem", "values runs"),
        names if differ or len(guessed) <= _MOST_HEADINGS else None,
    )


def _lie_apart(samples: list[list[float]]) -> bool:
    """Whether one sample ends below where another begins, although both are too large for chance."""
    spans = sorted((min(each), max(each)) for each in samples if len(each) > 4)
    is_sorted = all(each in (sorted(each), sorted(each)[::-1]) for each in samples)
    return not is_sorted and any(low[1] < high[0] for low, high in pairwise(spans))


def _headings(columns: list[Column], meaning: str) -> Answer:
    return answer(meaning, *(f"column {column.index + 1}=HEADING" for column in columns))


def _columns_differ(grid: list[list[float | None]]) -> bool:
    """Whether the same columns are the large ones in every row. Runs would take turns at that."""
    lines = [[value for value in line if value is not None] for line in grid[:30] if None not in line]
    lines = [line for line in lines if len(set(line)) > 1]
    if len(lines) < 2 or (
        len(lines[0]) > 3 and all(line in (sorted(line), sorted(line)[::-1]) for line in lines)
    ):
        return False
    agreement = [statistics.correlation(ranks(a), ranks(b)) for a, b in combinations(lines, 2)]
    mean = statistics.fmean(agreement)
    return mean > 0.5 and mean * math.sqrt(len(agreement) * (len(lines[0]) - 1)) > 4.5


def _odd_column(table: Table, column: Column, rows: list[Row]) -> Doubt:
    whole = all(as_text(value).isdigit() for value in column.fields)
    is_dimension = whole and all(rough_number(value) in USUAL_DIMENSIONS for value in column.fields)
    units = ("ns", "us", "ms") if whole else ("s", "ms")
    return Doubt(
        f"{table.place}: column {column.index + 1} ({as_text(column.fields[0])} in line {rows[0].line}) is "
        "unlike the values beside it, and may be a time or a count rather than a run.",
        column.read_as("dimension", "it is the dimension") if is_dimension else None,
        column.read_as("ignore", "it is not needed"),
        *(column.read_as(f"time ({unit})", f"it is a run's time in {unit}") for unit in units),
        column.read_as("evaluations", "it counts a run's evaluations") if whole else None,
        column.read_as("value", "it is a run"),
        line=rows[0].line,
    )


def _stands_apart(column: Column, columns: list[Column], rows: list[Row]) -> bool:
    apart = judged = 0
    for row in rows:
        value = column.value_in(row)
        beside = [other.value_in(row) for other in columns if other is not column]
        others = [other for other in beside if other is not None and math.isfinite(other)]
        if value is None or not others:
            continue
        judged += 1
        if value <= 0:
            continue
        low, high = min(map(abs, others)), max(map(abs, others))
        gap = max(value / high if high else math.inf, low / value)
        written_whole = as_text(row.at(column.index)).isdigit()
        fractions = sum(not other.is_integer() for other in others) * 2 > len(others)
        # A run is whole now and then, because programs print six digits. It then lies among the others.
        among = min(others) - (high - low) / 2 <= value <= max(others) + (high - low) / 2
        is_first = column is columns[0] and not (
            among and (value not in USUAL_DIMENSIONS or low <= value <= high)
        )
        if written_whole and fractions and (gap > 3 or len(rows) > 1 + among or is_first):
            apart += 1
        elif len(rows) > 1:
            apart += gap > 5 or max(others) < 0
        else:
            apart += len(others) > 3 and low > 0 and (gap > max(30, (high / low) ** 3) or max(others) < 0)
    return apart * 2 > judged
