"""What stands on a sheet beside the results: a side table of statistics, or the coordinates of a point."""

from lab.importing import vocabulary
from lab.importing.model import Field, Row, Sheet
from lab.importing.numbers import is_number
from lab.importing.vocabulary import COSTS


def leave_out_asides(sheet: Sheet, notices: list[str]) -> None:
    points = [row for row in sheet.rows if _is_point(row)]
    if points:
        lines = {row.line for row in points}
        sheet.rows = [row for row in sheet.rows if row.line not in lines]
        notices.append(
            f"{sheet.place}: the rows {points[0].filled[0]!r}, from line {points[0].line}, hold coordinates "
            "and are left out."
        )
    if (start := _side_table(sheet.rows)) is not None:
        cut = (Row(row.line, row.fields[:start]) for row in sheet.rows)
        sheet.rows = [row for row in cut if row.filled]
        notices.append(f"{sheet.place}: the statistics from column {start + 1} on are left out.")


def _is_point(row: Row) -> bool:
    label, *rest = row.filled
    numbers = [value.strip("[]() ") if isinstance(value, str) else value for value in rest]
    return (
        isinstance(label, str)
        and len(rest) > 1
        and vocabulary.is_point(label)
        and all(map(is_number, numbers))
    )


def _is_statistic(value: Field) -> bool:
    return isinstance(value, str) and vocabulary.statistic(value) not in (None, "best", "runs", *COSTS)


def _side_table(rows: list[Row]) -> int | None:
    """The column at which labelled statistics begin, to the right of the runs."""
    labels = [(row, index) for row in rows for index, value in enumerate(row.fields) if _is_statistic(value)]
    first = min((index for _, index in labels), default=0)
    if not first:
        return None
    gap = next((index for index in range(first - 1, 0, -1) if all(row.at(index) == "" for row in rows)), None)
    start = first if gap is None else gap + 1
    left = [row for row in rows if any(map(_is_result, row.fields[:start]))]
    right = [row for row in rows if any(map(is_number, row.fields[start:]))]
    if not right or len(right) > len(left):
        return None
    if gap is not None and len(right) < len(left):
        return start
    # Otherwise the labels must stand in the rows of the runs, and not be headings or the words of a log.
    beside = [row for row, index in labels if index == first and any(map(_is_result, row.fields[:start]))]
    is_list = len({row.at(first) for row in beside}) == len(beside) and len(left) > 1
    after_runs = all(sum(map(_is_result, row.fields[:start])) > 2 for row in beside)
    return start if beside and (is_list or after_runs) else None


def _is_result(value: Field) -> bool:
    """A number that is no mere counter or dimension."""
    return is_number(value) and not (value.isdigit() if isinstance(value, str) else value.is_integer())
