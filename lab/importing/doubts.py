"""Numbers that may not be runs: times, totals, traces, cut decimals. Each names its remedy."""

import math
import statistics
from bisect import bisect_left, bisect_right
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from lab.importing.columns import COUNTERS, Column
from lab.importing.model import AXES, Field, Key, Row, Run, Settings, as_text
from lab.importing.numbers import rough_number, rounding_error, whole_number
from lab.importing.tables import Table
from problems.errors import InputError

# Honest runs are stopped with at most about this chance.
_CHANCE_OF_ORDER = 1e-4
_CHANCE_OF_TOTAL = 1e-3
_STEADY_FALL = -4.5  # standard deviations of a trend that chance would give


@dataclass
class Series:
    """Values that stand in one row or one column, in their order."""

    key: Key
    where: str
    across: bool
    runs: list[Run] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    counters: list[tuple[Field, ...]] = field(default_factory=list)

    def add(self, run: Run, row: Row, counter: tuple[Field, ...]) -> None:
        self.runs.append(run)
        self.rows.append(row)
        self.counters.append(counter)

    @property
    def values(self) -> list[float]:
        return [run.best for run in self.runs]

    @property
    def never_rises(self) -> bool:
        return all(a >= b for a, b in pairwise(self.values))

    @property
    def trend(self) -> float:
        """Spearman's correlation of the values with their order."""
        values = self.values
        if len(set(values)) < 2:
            return 0.0
        ordered = sorted(values)
        ranks = [bisect_left(ordered, value) + bisect_right(ordered, value) for value in values]
        return statistics.correlation(range(len(ranks)), ranks)


def check_shape(
    table: Table, columns: list[Column], rows: list[Row], keys: list[Key], settings: Settings
) -> None:
    _check_hidden_groups(table, columns, rows, keys)
    guessed = [
        column for column in columns if column.role == "value" and not column.title and not column.told
    ]
    if not guessed or table.header:
        return
    if table.separator == "," and not settings.decimal:
        _check_cut_decimals(table, guessed)
    if settings.values or len(guessed) < 2:
        return
    if len(rows) > 1 and not any(column.role in AXES for column in columns):
        raise InputError(
            f"{table.place} has {len(rows)} rows of {len(guessed)} numbers and no headings. Name the "
            'columns, as with --column 1=sphere or --column 1=value --column "2=time (s)". If every number '
            "is a run of one algorithm on one problem, add --values runs."
        )
    for column in guessed[:2] + guessed[-2:]:
        if _stands_apart(column, guessed, rows):
            number = column.index + 1
            raise InputError(
                f"{table.place}: column {number} ({as_text(column.fields[0])} in line "
                f"{rows[0].line}) is unlike the values beside it, and may be a time or a count rather than a "
                f'run. Say which: --column "{number}=time (ns)" (or us, ms, s), --column '
                f"{number}=evaluations, --column {number}=dimension, --column {number}=ignore, or --column "
                f"{number}=value if it is a run."
            )


def _check_hidden_groups(table: Table, columns: list[Column], rows: list[Row], keys: list[Key]) -> None:
    """A column that we do not know may split a cell into variants, which must not be pooled."""
    if any(column.role == "run" for column in columns):
        return  # variants then show as run numbers that repeat
    for column in columns:
        if column.role != "unknown":
            continue
        groups: dict[Key, Counter[Field]] = {}
        for row, key in zip(rows, keys, strict=True):
            groups.setdefault(key, Counter())[row.at(column.index)] += 1
        for key, sizes in groups.items():
            if len(sizes) > 1 and "" not in sizes and min(sizes.values()) > 1:
                number = column.index + 1
                raise InputError(
                    f"{table.place}: {column} splits {key} into {len(sizes)} groups. Add --column {number}="
                    f"algorithm (or problem, or dimension) to keep them apart, or --column {number}=ignore."
                )


def _check_cut_decimals(table: Table, guessed: list[Column]) -> None:
    fields = [as_text(value) for column in guessed for value in column.fields]
    paired = all(len(row.filled) > 1 for row in table.rows[:1])
    if paired and all(text.lstrip("+-").isdigit() or "." not in text for text in fields):
        row = table.rows[0]
        raise InputError(
            f"{table.place}, line {row.line}: with no decimal point anywhere, the commas in "
            f"{','.join(map(as_text, row.filled[-4:]))} may be decimal marks. Add --decimal point if they "
            "separate whole numbers, or --decimal comma if they are decimal marks and each line holds one "
            "value."
        )


def _stands_apart(column: Column, columns: list[Column], rows: list[Row]) -> bool:
    apart = judged = 0
    for row in rows:
        value = rough_number(row.at(column.index))
        beside = [rough_number(row.at(other.index)) for other in columns if other is not column]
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
        if written_whole and fractions and (gap > 3 or len(rows) > 1 or column is columns[0]):
            apart += 1
        elif len(rows) > 1:
            apart += gap > 5 or max(others) < 0
        else:
            apart += len(others) > 3 and low > 0 and (gap > max(30, (high / low) ** 3) or max(others) < 0)
    return apart * 2 > judged


def settle_series(
    series: list[Series], place: str, columns: list[Column], settings: Settings
) -> list[Series]:
    """The series as runs. With --values trace, each stands for one run, whose result is its lowest value."""
    if settings.values == "trace":
        return [_best_of_trace(each, place) for each in series]
    if settings.values != "runs":
        spent = [[run.evaluations or 0 for run in each.runs] for each in series]
        rising = all(len(counts) > 2 and counts == sorted(set(counts)) for counts in spent)
        _check_traces(series, place, counted=rising or any(column.role == "iteration" for column in columns))
        _check_totals(series, place)
    for each in series:
        _check_run_numbers(each, place, columns)
    return series


def _best_of_trace(series: Series, place: str) -> Series:
    if not series.never_rises and series.trend > -0.5:
        raise InputError(
            f"{place}: the values in {series.where} do not fall, so they are not one run's convergence. "
            "Import this file without --values trace."
        )
    last = series.runs[-1]._replace(best=min(series.values))
    return Series(series.key, series.where, series.across, [last], series.rows[-1:], [()])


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
        raise InputError(
            f"{place}: the values in {suspect.where} {how}, so they look like one run's convergence, not "
            f"{len(suspect.runs)} runs. Add --values trace to import the lowest value of each such series as "
            "one run, or --values runs if they are runs."
        )


def _log_chance_of_order(values: list[float]) -> float:
    """The chance that these values, shuffled, would never rise."""
    ties = sum(math.lgamma(count + 1) for count in Counter(values).values())
    return ties - math.lgamma(len(values) + 1)


def _check_totals(series: list[Series], place: str) -> None:
    """An average or a sum without a label, at or near the end of every series."""
    varied = [each for each in series if len(set(each.values)) > 2 and all(map(math.isfinite, each.values))]
    for name, total in (("average", statistics.fmean), ("sum", math.fsum)):
        for back in range(1, 6):
            chance = 1.0
            for each in varied:
                runs, value = each.values[:-back], each.values[max(-back, -len(each.values))]
                if len(runs) < 3 or max(map(abs, runs)) > 1e150:
                    break
                slack = max(rounding_error(value), 1e-12 * abs(value))
                spread = statistics.pstdev(runs)
                # Where one run dwarfs the rest, any run like it would pass for their sum.
                if abs(total(runs) - value) > slack or abs(value - max(runs, key=abs)) <= slack or not spread:
                    break
                chance *= min(1.0, slack / spread)
            else:
                if chance < _CHANCE_OF_TOTAL:
                    first = varied[0]
                    line = first.rows[-back].line
                    remedy = "--column NUMBER=ignore" if first.across else f"--skip-lines {line}"
                    raise InputError(
                        f"{place}, line {line}: {first.values[-back]:g} is the {name} of the values before "
                        f"it, so it may not be a run. Leave it out with {remedy}, or add --values runs."
                    )


def _check_run_numbers(series: Series, place: str, columns: list[Column]) -> None:
    seen: dict[tuple[object, ...], int] = {}
    for counter, row in zip(series.counters, series.rows, strict=True):
        if counter and "" in counter and any("" not in other for other in series.counters):
            raise InputError(
                f"{place}, line {row.line} has no run number, so it may be a total. Number it, or add "
                f"--skip-lines {row.line}."
            )
        number = tuple(value if whole_number(value) is None else whole_number(value) for value in counter)
        if counter and seen.setdefault(number, row.line) != row.line:
            run = next(column for column in columns if column.role in COUNTERS)
            unknown = [column.index + 1 for column in columns if column.role == "unknown"]
            raise InputError(
                f"{place}: lines {seen[number]} and {row.line} are both run {as_text(counter[0])} of "
                f"{series.key}. If a column tells them apart, name it, as with --column "
                f"{unknown[0] if unknown else 'NUMBER'}=algorithm. If both are runs, add --column "
                f"{run.index + 1}=ignore."
            )
