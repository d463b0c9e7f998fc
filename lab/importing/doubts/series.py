"""Numbers that may not be runs: the trace of one run, or runs with repeated numbers."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from lab.importing.columns import COUNTERS, Column
from lab.importing.cutting.tables import skip_line
from lab.importing.doubts.totals import check_totals
from lab.importing.model import as_text
from lab.importing.numbers import whole_number
from lab.importing.questions import Doubt, answer
from lab.importing.series import Series
from lab.importing.settings import Settings

# Honest runs are stopped with at most about this chance.
_CHANCE_OF_ORDER = 1e-4
_STEADY_FALL = -4.5  # standard deviations of a trend that chance would give
_SAWTOOTH = 3  # times √n more falls than rises, which is over five standard deviations
AS_TRACES = answer("each such series is one run, of which the lowest value is the result", "values trace")


def settle_series(
    series: list[Series], place: str, columns: list[Column], settings: Settings
) -> list[Series]:
    """The series as runs. With --values trace, each stands for one run, whose result is its lowest value."""
    if settings.values == "trace":
        return [_best_of_trace(trace, place) for each in series for trace in _stacked_traces(each) or [each]]
    if settings.values != "runs":
        spent = [[run.evaluations or 0 for run in each.runs] for each in series]
        rising = all(len(counts) > 2 and counts == sorted(set(counts)) for counts in spent)
        _check_traces(series, place, counted=rising or any(column.role == "iteration" for column in columns))
        for each in series:
            _check_rhythm(each, series, place)
        check_totals(series, place)
    elif len({each.key for each in series}) < len(series):
        _check_matrix(series, place)
    for each in series:
        _check_run_numbers(each, place, columns)
    return series


def _stacked_traces(series: Series) -> list[Series]:
    """Traces of one length that were written one after another; none if the series is not that."""
    values = series.values
    starts = [0, *(index for index in range(1, len(values)) if values[index] > values[index - 1])]
    spans = [slice(*pair) for pair in pairwise([*starts, len(values)])]
    lengths = {span.stop - span.start for span in spans}
    if (
        len(spans) < 2
        or len(lengths) > 1
        or min(lengths) < 4
        or not fall_together([values[span] for span in spans])
    ):
        return []
    return [
        replace(series, runs=series.runs[span], rows=series.rows[span], columns=series.columns[span])
        for span in spans
    ]


def _check_rhythm(series: Series, all_series: list[Series], place: str) -> None:
    """Runs come in no order. Traces end to end do, and so do results that take turns with their times."""
    values = series.values
    steps = [b > a for a, b in pairwise(values) if a != b]
    if _stacked_traces(series) or len(steps) - 2 * sum(steps) > max(
        _SAWTOOTH * math.sqrt(len(steps)), 0.6 * len(steps)
    ):
        raise Doubt(
            f"{place}: the values in {series.where} fall, and jump back again and again, so they look like "
            "several runs' convergence, one after another.",
            AS_TRACES if _stacked_traces(series) else None,
            answer("they are runs", "values runs") if len(values) < 20 else None,
        )
    for period in (2, 3):
        turns = [values[start::period] for start in range(period)]
        spans = sorted((min(each), max(each)) for each in turns if each)
        if len(values) < 10 or len(values) % period or not any(_is_gap(*pair) for pair in pairwise(spans)):
            continue
        ways, longest = [], max(all_series, key=lambda each: len(each.runs))
        for kept in range(period):
            others = [index for index in range(len(longest.runs)) if index % period != kept]
            flags = [f"column {longest.columns[index].index + 1}=ignore" for index in others]
            if not series.across:
                flags = [f"skip-lines {','.join(str(longest.rows[index].line) for index in others)}"]
            ways.append(answer(f"the runs are {turns[kept][0]:g}, {turns[kept][1]:g} and so on", *flags))
        raise Doubt(
            f"{place}: in {series.where}, {period} kinds of number take turns, such as results and times.",
            *ways,
            answer("all are runs", "values runs") if len(values) < 20 else None,
        )


def _is_gap(low: tuple[float, float], high: tuple[float, float]) -> bool:
    """Whether two spans of values lie far apart."""
    return 0 <= 3 * low[1] < high[0] or high[0] - low[1] > max(low[1] - low[0], high[1] - high[0])


def _best_of_trace(series: Series, place: str) -> Series:
    if not series.never_rises and series.trend > -0.5:
        counts = not series.across and series.values == sorted(series.values)
        raise Doubt(
            f"{place}: the values in {series.where} do not fall, so they are not one run's convergence."
            + ("" if counts else " Import this file without --values trace."),
            series.columns[0].read_as("ignore", "it counts evaluations or time") if counts else None,
        )
    last = series.runs[-1]._replace(best=min(series.values))
    return Series(
        series.key, series.where, series.across, [last], series.rows[-1:], series.columns[-1:], [()]
    )


def _check_traces(series: list[Series], place: str, counted: bool) -> None:
    """`counted`: a column of iterations or of rising evaluations stands beside the values."""
    falling = [each for each in series if each.never_rises and len(set(each.values)) > 1]
    chances = [_log_chance_of_order(each.values) for each in falling]
    limit = math.log(_CHANCE_OF_ORDER)
    everywhere = bool(falling) and all(each.never_rises for each in series)
    suspect, how = None, "never rise"
    if min(chances, default=0) + math.log(len(series) or 1) < limit or (
        everywhere and (sum(chances) < limit or counted)
    ):
        suspect = falling[chances.index(min(chances))]
    else:  # the best of each generation, rather than the best so far
        steady = (each for each in series if each.trend * math.sqrt(len(each.runs) - 1) < _STEADY_FALL)
        suspect, how = next(steady, None), "fall steadily"
    if suspect:
        raise Doubt(
            f"{place}: the values in {suspect.where} {how}, so they look like one run's convergence, not "
            f"{len(suspect.runs)} runs.",
            AS_TRACES,
            None
            if counted and len(suspect.runs) > 3
            else answer("they are runs, in sorted order", "values runs"),
            line=suspect.rows[0].line,
        )


def _check_matrix(series: list[Series], place: str) -> None:
    """Several falling series of one cell are traces even if --values calls them runs."""
    for key in dict.fromkeys(each.key for each in series):
        lists = [each.values for each in series if each.key == key]
        # A sorted list that was merely folded into a block falls in both directions.
        if len(lists) > 1 and fall_together(lists) and not fall_together(list(zip(*lists, strict=False))):
            raise Doubt(
                f"{place}: each of {len(lists)} series falls from its first value to its last, so "
                "each is one run's convergence.",
                AS_TRACES,
            )


def fall_together(lists: Sequence[Sequence[float | None]]) -> bool:
    """Whether no list ever rises, beyond what chance would give. A missing value is None."""
    known = [[value for value in each if value is not None] for each in lists]
    never_rise = all(a >= b for each in known for a, b in pairwise(each))
    return never_rise and sum(map(_log_chance_of_order, known)) < math.log(_CHANCE_OF_ORDER)


def _log_chance_of_order(values: list[float]) -> float:
    """The chance that these values, shuffled, would never rise."""
    ties = sum(math.lgamma(count + 1) for count in Counter(values).values())
    return ties - math.lgamma(len(values) + 1)


def _check_run_numbers(series: Series, place: str, columns: list[Column]) -> None:
    seen: dict[tuple[object, ...], int] = {}
    for counter, row in zip(series.counters, series.rows, strict=True):
        if counter and "" in counter and any("" not in other for other in series.counters):
            raise Doubt(
                f"{place}, line {row.line} has no run number.", skip_line(row, "it is a total"), line=row.line
            )
        number = tuple(value if whole_number(value) is None else whole_number(value) for value in counter)
        if counter and seen.setdefault(number, row.line) != row.line:
            run = next(column for column in columns if column.role in COUNTERS)
            # A column that could tell them apart has been asked about already.
            raise Doubt(
                f"{place}: lines {seen[number]} and {row.line} are both run {as_text(counter[0])} of "
                f"{series.key}.",
                AS_TRACES if series.never_rises else None,
                run.read_as("ignore", "both are runs of the same experiment"),
                line=row.line,
            )
