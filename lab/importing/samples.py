"""From a table to samples. Every layout is one rule: a value belongs to what its row and column name."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

from lab.importing import doubts, vocabulary
from lab.importing.columns import COUNTERS, Column, read_dimension, understand_columns
from lab.importing.doubts import Series
from lab.importing.identity import label_key
from lab.importing.model import AXES, Field, Key, Row, Run, Sample, Settings, as_text
from lab.importing.numbers import decimal_mark, is_missing, is_number, number, whole_number
from lab.importing.tables import Table
from lab.importing.vocabulary import COSTS, SECONDS_IN, STATISTICS, heading
from problems.errors import InputError


def read_samples(table: Table, known: Key, settings: Settings, notices: list[str]) -> list[Sample]:
    columns = understand_columns(table, table.key.completed_by(known), settings, notices)
    return _Reader(table, columns, settings, notices).samples()


def _without_unit(value: Field) -> tuple[Field, float | None]:
    """A time such as "250 ms" as its number and the seconds in its unit."""
    found = re.fullmatch(r"(.*\d) ?([a-zμ]+)", value) if isinstance(value, str) else None
    return (found[1], SECONDS_IN[found[2]]) if found and found[2] in SECONDS_IN else (value, None)


@dataclass
class _Reader:
    table: Table
    columns: list[Column]
    settings: Settings
    notices: list[str]
    decimal: str = "point"
    series: dict[tuple[Key, object], Series] = field(default_factory=dict)
    summaries: dict[Key, dict[str, float]] = field(default_factory=dict)
    gaps: list[int] = field(default_factory=list)
    spellings: dict[str, str] = field(default_factory=dict)

    def samples(self) -> list[Sample]:
        place = self.table.place
        if not self._having("value", *STATISTICS):
            raise InputError(
                f"{place}: no column holds results. Name the one that does, as with --column 2=value."
            )
        rows = self._data_rows()
        numeric = self._having("value", *STATISTICS, *COSTS)
        fields = ((row.line, _without_unit(row.at(column.index))[0]) for row in rows for column in numeric)
        self.decimal = self.settings.decimal or decimal_mark(
            fields, place, self.table.separator, self.notices
        )
        keys = self._row_keys(rows)
        doubts.check_shape(self.table, self.columns, rows, keys, self.settings)
        for row, key in zip(rows, keys, strict=True):
            self._read_row(row, key)
        self._notice_costs()
        if self.gaps:
            lines = ", ".join(map(str, list(dict.fromkeys(self.gaps))[:10]))
            self.notices.append(f"{place}: {len(self.gaps)} empty or missing values left out (line {lines}).")

        series = doubts.settle_series(list(self.series.values()), place, self.columns, self.settings)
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
        ignored = {column.index for column in self._having("ignore", "unknown") if column.index}
        kept = (None, "best") if self._having("label") else (None,)
        rows = []
        for row in self.table.rows:
            labels = [as_text(value) for index, value in enumerate(row.fields) if index not in ignored]
            if label := next((label for label in labels if vocabulary.statistic(label) not in kept), None):
                self.notices.append(f"{self.table.place}, line {row.line}: left out the row {label!r}.")
            else:
                rows.append(row)
        return rows

    def _row_keys(self, rows: list[Row]) -> list[Key]:
        keys = [Key()] * len(rows)
        for column in self._having(*AXES):
            fields = self._filled_down(column, rows)
            for name, _ in Counter(map(as_text, fields)).most_common():
                self.spellings.setdefault(label_key(name), name)
            for index, (row, value) in enumerate(zip(rows, fields, strict=True)):
                keys[index] = keys[index].completed_by(self._key(column, value, row))
        return keys

    def _filled_down(self, column: Column, rows: list[Row]) -> list[Field]:
        """A name that is written once for a group of rows, as merged cells leave it, holds for them all."""
        fields = [row.at(column.index) for row in rows]
        grouped = fields[:1] != [""] and not any(a == b != "" for a, b in pairwise(fields))
        for index, row in enumerate(rows):
            if fields[index] == "" and grouped:
                fields[index] = fields[index - 1]
            elif is_missing(fields[index]):
                raise InputError(
                    f"{self.table.place}, line {row.line}: the {column.role} is missing in {column}. "
                    f"Fill it in, or add --skip-lines {row.line}."
                )
        return fields

    def _key(self, column: Column, value: Field, row: Row) -> Key:
        if column.role == "dimension":
            return Key(dimension=read_dimension(value, f"{self.table.place}, line {row.line}"))
        name = as_text(value)
        if column.role == "problem" and whole_number(value) is not None:
            name = f"f{whole_number(value)}"
        name = self.spellings.setdefault(label_key(name), name)
        found = heading(name)
        if found.role is None and found.key.dimension and getattr(found.key, str(column.role)):
            return found.key  # "Sphere D=10"
        return Key(problem=name) if column.role == "problem" else Key(algorithm=name)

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
        across = (
            len(columns) > 1 and not iterations and (bool(self._having(*AXES)) or len(self.table.rows) == 1)
        )
        for column, value in present:
            line = f"line {row.line}" if across else str(column)
            series = self.series.setdefault(
                (key, (line, counters if iterations else ())), Series(key, line, across)
            )
            series.add(Run(value, **costs), row, counters if len(columns) == 1 and not iterations else ())

    def _add_figure(self, key: Key, what: vocabulary.Heading, row: Row, column: Column) -> None:
        role = str(what.role)
        value = self._cost(what, row, column) if role in COSTS else self._number(row, column)
        if value is None or role == "other statistic":
            return
        figures = self.summaries.setdefault(key, {})
        if role in figures:
            raise InputError(
                f"{self.table.place}, line {row.line}: a second {role} for {key}. If a column tells them "
                f"apart, name it, as with --column 1=algorithm. If each is a run, add --column "
                f"{column.index + 1}=value. If the line is a total, add --skip-lines {row.line}."
            )
        figures[role] = value

    def _cost(self, what: vocabulary.Heading, row: Row, column: Column) -> float | None:
        written, unit = _without_unit(row.at(column.index))
        unit = (unit or what.seconds) if what.role == "seconds" else 1.0
        value = self._number(row, column, written) if unit else None
        if value is None or unit is None:
            return None
        if not 0 <= value < 2**63:
            raise InputError(
                f"{self.table.place}, line {row.line}: {value:g} in {column} cannot be a number of "
                f"{what.role}. Correct it, or add --column {column.index + 1}=ignore."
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
        raise InputError(
            f"{self.table.place}, line {row.line}: {written!r} in {column} {cause}. Correct it, or add "
            f"--skip-lines {row.line} or --column {column.index + 1}=ignore."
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
            raise InputError(
                f"{self.table.place} has one figure for each of {len(samples)} cells. Add --values means if "
                "they are averages, or --values runs if each is a single run."
            )
