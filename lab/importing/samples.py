"""From a table to samples. Every layout is one rule: a value belongs to what its row and column name."""

import math
import re
from dataclasses import dataclass, field, replace

from lab.importing import vocabulary
from lab.importing.columns import COUNTERS, Column, as_results, is_column, understand_columns
from lab.importing.cutting.tables import Table, skip_line
from lab.importing.doubts.series import fall_together, settle_series
from lab.importing.doubts.shape import check_shape
from lab.importing.model import AXES, Field, Key, Row, Run, Sample, as_text
from lab.importing.numbers import decimal_mark, is_missing, is_number, number, rough_number
from lab.importing.questions import Doubt, answer
from lab.importing.row_names import RowNames
from lab.importing.series import Series
from lab.importing.settings import Settings
from lab.importing.vocabulary import COSTS, SECONDS_IN, STATISTICS, heading
from problems.naming import unknown


def read_samples(table: Table, known: Key, settings: Settings, notices: list[str]) -> list[Sample]:
    table = _selected(table, settings)
    if not table.rows:
        return []
    known = table.key.completed_by(known)
    columns = understand_columns(table, known, settings, notices)
    return _Reader(table, columns, known, settings, notices).samples()


def _selected(table: Table, settings: Settings) -> Table:
    """The table with the rows that --where asks for. A table without that column is left whole."""
    rows = table.rows
    for which, wanted in settings.where.items():
        for index in range(table.width):
            if is_column(which, index, table.header[index] if index < len(table.header) else ""):
                found = sorted({as_text(row.at(index)) for row in rows})
                rows = [row for row in rows if _is_same(row.at(index), wanted)]
                if not rows:
                    raise unknown(f"value for --where {which} in {table.place}:", wanted, found[:20])
    return replace(table, rows=rows)


def _is_same(value: Field, wanted: str) -> bool:
    if is_number(value) and is_number(wanted):
        return rough_number(value) == rough_number(wanted)
    return as_text(value).casefold() == wanted.casefold()


def _without_unit(value: Field) -> tuple[Field, float | None]:
    """A time such as "250 ms" as its number and the seconds in its unit."""
    found = re.fullmatch(r"(.*\d) ?([a-zμ]+)", value) if isinstance(value, str) else None
    return (found[1], SECONDS_IN[found[2]]) if found and found[2] in SECONDS_IN else (value, None)


@dataclass
class _Reader:
    table: Table
    columns: list[Column]
    known: Key  # what titles, names and flags say
    settings: Settings
    notices: list[str]
    decimal: str = "point"
    rows_are_traces: bool = False
    series: dict[tuple[Key, object], Series] = field(default_factory=dict)
    summaries: dict[Key, dict[str, float]] = field(default_factory=dict)
    gaps: list[int] = field(default_factory=list)

    def samples(self) -> list[Sample]:
        place = self.table.place
        if not self._having("value", *STATISTICS):
            raise Doubt(f"{place}: no column holds results.", *as_results(self._having("unknown")))
        rows = self._data_rows()
        numeric = self._having("value", *STATISTICS, *COSTS)
        fields = ((row.line, _without_unit(row.at(column.index))[0]) for row in rows for column in numeric)
        self.decimal = self.settings.decimal or decimal_mark(
            fields, place, self.table.separator, self.notices
        )
        for column in self.columns:
            column.decimal = self.decimal
        keys = RowNames(self.table, self.columns, self.known, self.settings).keys(rows)
        check_shape(self.table, self.columns, rows, keys, self.settings)
        values = self._having("value")
        self.rows_are_traces = len({column.key for column in values}) == 1 and fall_together(
            [[column.value_in(row) for column in values] for row in rows]
        )
        for row, key in zip(rows, keys, strict=True):
            self._read_row(row, key)
        self._notice_costs()
        if self.gaps:
            lines = ", ".join(map(str, list(dict.fromkeys(self.gaps))[:10]))
            self.notices.append(f"{place}: {len(self.gaps)} empty or missing values left out (line {lines}).")

        series = settle_series(list(self.series.values()), place, self.columns, self.settings)
        samples: dict[Key, Sample] = {}
        for each in series:
            samples.setdefault(each.key, Sample(each.key, place)).runs.extend(each.runs)
        self._settle_single_values(samples)
        summaries = [Sample(key, place, summary=figures) for key, figures in self.summaries.items()]
        return [*samples.values(), *(sample for sample in summaries if sample.key not in samples)]

    def _having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def _data_rows(self) -> list[Row]:
        """The rows without totals and averages, unless the table is made of those."""
        if self._having("statistic"):
            return self.table.rows
        ignored = {column.index for column in self._having("ignore", "unknown", "instance") if column.index}
        kept = (None, "best") if self._having("label") else (None,)
        rows = []
        for row in self.table.rows:
            labels = [as_text(value) for index, value in enumerate(row.fields) if index not in ignored]
            if label := next((label for label in labels if vocabulary.statistic(label) not in kept), None):
                self.notices.append(f"{self.table.place}, line {row.line}: left out the row {label!r}.")
            else:
                rows.append(row)
        return rows

    def _read_row(self, row: Row, row_key: Key) -> None:
        by_key: dict[Key, list[Column]] = {}
        for column in self._having("value", *STATISTICS):
            by_key.setdefault(column.key, []).append(column)
        label = next((as_text(row.at(column.index)) for column in self._having("statistic")), "")
        for column_key, columns in by_key.items():
            key = row_key.completed_by(column_key).completed_by(self.table.key)
            values = [column for column in columns if column.role == "value"]
            timed = [c for c in self._having(*COSTS) if c.key == column_key or len(by_key) == 1]
            if label:
                for column in values:
                    self._add_figure(key, heading(label), row, column)
            elif values:
                self._add_runs(key, row, values, timed)
            else:
                for column in columns + timed:
                    self._add_figure(key, column.found._replace(role=column.role), row, column)

    def _add_runs(self, key: Key, row: Row, columns: list[Column], timed: list[Column]) -> None:
        found = [(column, self._number(row, column)) for column in columns]
        present = [(column, value) for column, value in found if value is not None]
        last_of_row = present[-1][0].index if present else -1
        empty_row = not present and all(is_missing(row.at(other.index)) for other in self._having("value"))
        for column, value in found:
            # Rows and columns may be of unequal length; only a hole or a marked gap is worth a word.
            hole = column.index < last_of_row or (len(columns) == 1 and row.line < column.last_line)
            if value is None and (row.at(column.index) != "" or hole or empty_row):
                self.gaps.append(row.line)
        costs: dict[str, float | None] = {}
        for column in timed:
            cost = self._cost(column.found, row, column)
            costs[str(column.role)] = cost / len(present) if cost and present and column.found.total else cost
        counters = tuple(row.at(column.index) for column in self._having("run"))
        iterations = self._having("iteration")
        by_row = bool(self._having(*AXES)) or len(self.table.rows) == 1 or self.rows_are_traces
        across = len(columns) > 1 and not iterations and by_row
        for column, value in present:
            line = f"line {row.line}" if across else str(column)
            series = self.series.setdefault(
                (key, (line, counters if iterations else ())), Series(key, line, across)
            )
            series.add(
                Run(value, **costs), row, column, counters if len(columns) == 1 and not iterations else ()
            )

    def _add_figure(self, key: Key, what: vocabulary.Heading, row: Row, column: Column) -> None:
        role = str(what.role)
        value = self._cost(what, row, column) if role in COSTS else self._number(row, column)
        if value is None or role == "other statistic":
            return
        figures = self.summaries.setdefault(key, {})
        if role in figures:
            is_last = row is self.table.rows[-1] and len(self.table.rows) > 2
            raise Doubt(
                f"{self.table.place}, line {row.line}: a second {role} for {key}.",
                *(
                    each.read_as("algorithm", f"{each} tells them apart")
                    for each in self._having("unknown")[:3]
                    if not each.numeric
                ),
                skip_line(row, "the line is a total")
                if is_last and "" in row.fields[: column.index]
                else None,
                *(
                    each.read_as("value", f"each row is a run, with its result in {each}")
                    for each in self._having("best") or [column]
                    if not self._having("statistic")
                ),
                line=row.line,
            )
        figures[role] = value

    def _cost(self, what: vocabulary.Heading, row: Row, column: Column) -> float | None:
        written, unit = _without_unit(row.at(column.index))
        unit = (unit or what.seconds) if what.role == "seconds" else 1.0
        value = self._number(row, column, written) if unit else None
        if value is None or unit is None:
            return None
        if not 0 <= value < 2**63:
            raise Doubt(
                f"{self.table.place}, line {row.line}: {value:g} in {column} cannot be a number of "
                f"{what.role}.",
                column.read_as("ignore", "the column can be left out"),
                line=row.line,
            )
        return value * unit

    def _number(self, row: Row, column: Column, written: Field | None = None) -> float | None:
        written = row.at(column.index) if written is None else written
        if is_missing(written):
            return None
        value = number(written, self.decimal)
        if value is not None and value != -math.inf:
            return value
        if value is not None:
            cause = "cannot be a result"
        elif is_number(written):
            cause = f"is not a number with a decimal {self.decimal} (see --decimal)"
        elif as_text(written).startswith("="):
            cause = "is a formula with no stored value, which a spreadsheet program adds when it saves"
        else:
            cause = "is not a number"
        # Neither answer may take good results with it.
        results = self._having("value", *STATISTICS)
        is_bad_row = not any(is_number(row.at(each.index)) for each in results if each is not column)
        is_lone = (
            len(self.table.rows) == 1 and sum(each.numeric for each in results) * 5 >= len(results) * 4 - 2
        )
        is_bad_column = column.role in COSTS or is_lone or (not column.numeric and len(self.table.rows) > 1)
        raise Doubt(
            f"{self.table.place}, line {row.line}: {written!r} in {column} {cause}."
            + ("" if is_bad_row or is_bad_column else " Correct it, or empty that field."),
            column.read_as("ignore", "the column can be left out") if is_bad_column else None,
            skip_line(row, "the line is no result") if is_bad_row and not is_number(written) else None,
            line=row.line,
        )

    def _notice_costs(self) -> None:
        keys = {column.key for column in self._having("value", *STATISTICS)}
        for column in self._having(*COSTS):
            if len(keys) > 1 and column.key not in keys:
                cause = "does not say whose it is"
            elif column.role == "seconds" and not (
                column.found.seconds or _without_unit(column.fields[0])[1]
            ):
                cause = f'has no unit (give one, as with --column "{column.index + 1}=time (ms)")'
            else:
                continue
            self.notices.append(f"{self.table.place}: {column} {cause}, so it is left out.")

    def _settle_single_values(self, samples: dict[Key, Sample]) -> None:
        """A grid of problems by algorithms with one figure in each place more often holds means than runs."""
        single = all(len(sample.runs) == 1 for sample in samples.values())
        unsaid = all(column.found.role is None for column in self._having("value"))
        if self.settings.values == "means" and single:
            for key in list(samples):
                (run,) = samples.pop(key).runs
                figures = {"mean": run.best, "seconds": run.seconds, "evaluations": run.evaluations}
                self.summaries[key] = {name: value for name, value in figures.items() if value is not None}
        elif (
            single
            and unsaid
            and len(samples) > 1
            and not self._having(*COUNTERS)
            and not self.settings.values
        ):
            ways = [
                answer("they are averages", "values means"),
                answer("each is a single run", "values runs"),
            ]
            raise Doubt(
                f"{self.table.place} has one figure for each of {len(samples)} cells.",
                *(ways if len(self._having("value")) > 1 else ways[::-1]),
            )
