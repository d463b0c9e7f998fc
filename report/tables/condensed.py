"""The tables of the main part: the ranking, and each dimension at a glance."""

import math
import re
from collections.abc import Mapping, Sequence

from report.inline import Bold, Inline, Lines, Stack
from report.model import CellResults, Experiment, InstanceKey
from report.names import shortened
from report.numbers import FROM_SCRIPTS, MISSING, count, fixed, number, plural
from report.stats.analysis import Statistics
from report.stats.means import lowest_means
from report.tables.layout import Column, Group, Row, Table, headings, width
from report.tables.results import INFEASIBLE, key
from report.tables.tests import imported_note, signed_name

_FIGURES = ("Mean", "SD", "ms")
_MOST_SIDE_BY_SIDE = 3
_MOST_WITH_POWERS = 8  # columns; more are written as 1.23e8, to fit the page
_LONGEST_NAME, _LONGEST_WORD = 17.0, 8.0  # ems
_MOST_RANKED = 12  # more would push the picture off the first page

# For each problem, the cell under each heading.
Grid = Mapping[str, Sequence[CellResults | None]]


def ranking_table(study: Experiment, statistics: Statistics) -> list[Table]:
    final, ranks = statistics.final, statistics.final.overall.mean_ranks
    if not ranks:
        return []
    equal = statistics.equal.overall.mean_ranks if statistics.equal else {}
    pairs = final.both_ways()
    rows: list[Row] = []
    for label, mean in list(ranks.items())[:_MOST_RANKED]:
        own = [pair for (a, _), pair in pairs.items() if a == label]
        record = [sum(getattr(pair, outcome) for pair in own) for outcome in ("wins", "ties", "losses")]
        best = sum(result.algorithms[label].best for result in final.instances if label in result.algorithms)
        rows.append(
            [
                signed_name(study, label),
                study.side_name(label),
                _bold_if(mean == min(ranks.values()), fixed(mean)),
                count(best),
                "/".join(map(str, record)) if any(record) else MISSING,
                count(statistics.evaluations.get(label)),
                *(
                    [_bold_if(equal.get(label) == min(equal.values()), fixed(equal.get(label)))]
                    if equal
                    else []
                ),
            ]
        )
    names = ["Side", "Mean rank", "Best on", "W/T/L", "Evaluations"] + ["Rank at equal cost"] * bool(equal)
    caption = (
        f"The ranking{f' (its first {_MOST_RANKED})' * (len(ranks) > _MOST_RANKED)}; 1 is best. Best on "
        f"counts first places on {plural(len(final.instances), 'instance')}, shared ones too, and W/T/L the "
        "significant wins, ties and losses there. Evaluations are those of one run."
    )
    columns = [Column("Algorithm", True), *map(Column, names)]
    return [Table(caption, columns, [Group(rows)], imported_note(study, list(ranks)))]


def dimension_tables(study: Experiment, dimension: int, labels: Sequence[str]) -> list[Table]:
    """A row a problem. Algorithms that do not fit on the page's width go on in a further table."""
    here = {place: cells for place, cells in study.grid.items() if place.dimension == dimension}
    labels = [label for label in labels if any(label in cells for cells in here.values())]
    best = [cell for place in here for cell in lowest_means(study, place, labels)] if labels[1:] else []
    for parts in range(1, len(labels) + 1):
        size, tables = math.ceil(len(labels) / parts), []
        for start in range(0, len(labels), size):
            part = labels[start : start + size]
            grid = {place.problem: [cells.get(label) for label in part] for place, cells in here.items()}
            subject = f"Results at D = {dimension}{' (continued)' * bool(start)}"
            table = _table(study, subject, [signed_name(study, label) for label in part], grid, best)
            tables.append(table)
        if size == 1 or all(table.layout.fits for table in tables):
            return tables
    return []


def algorithm_tables(study: Experiment, label: str) -> list[Table]:
    """One algorithm, with its dimensions side by side."""
    places = [place for place, cells in study.grid.items() if label in cells]
    dimensions = sorted({place.dimension for place in places})
    problems = [name for name in study.problem if any(place.problem == name for place in places)]
    tables = []
    for start in range(0, len(dimensions), _MOST_SIDE_BY_SIDE):
        part = dimensions[start : start + _MOST_SIDE_BY_SIDE]
        grid = {p: [study.grid.get(InstanceKey(p, d), {}).get(label) for d in part] for p in problems}
        subject = f"Results of {signed_name(study, label)}{' (continued)' * bool(start)}"
        tables.append(_table(study, subject, [f"D = {d}" for d in part], grid, []))
    return tables


def _table(study: Experiment, subject: str, names: list[str], grid: Grid, best: list[CellResults]) -> Table:
    """The three figures of a cell stand side by side if there is room, and else one above the other."""
    grid = {problem: row for problem, row in grid.items() if any(row)}
    cells = [cell for row in grid.values() for cell in row if cell]
    runs = {cell.summary.runs for cell in cells}
    over = f" over {plural(size, 'run')}" if len(runs) == 1 and (size := runs.pop()) else ""
    caption = (
        f"{subject}: the mean and standard deviation (SD) of the final values{over}, and a run's mean time "
        f"in milliseconds.{' Bold marks the lowest mean of a row, and those that tie with it.' * bool(best)}"
    )
    note = key([cell for cell in cells if len(cell.values)]) or imported_note(
        study, [c.algorithm for c in cells]
    )
    figures = {
        problem: [_figures(cell, cell in best, len(names) > _MOST_WITH_POWERS) for cell in row]
        for problem, row in grid.items()
    }
    if len(names) <= _MOST_SIDE_BY_SIDE:
        short = headings(names, 10.0)
        columns = [
            Column((short[n], f" {part}"), over=short[n], under=part) for n in names for part in _FIGURES
        ]
        rows: list[Row] = [[study.problem_name(p), *sum(row, ())] for p, row in figures.items()]
        table = Table(caption, [Column("Problem", True), *columns], [Group(rows)], note, dense=True)
        if table.layout.fits or len(names) == 1:
            return table
    short = _folded(names, 4.2)
    problems = _folded([*map(study.problem_name, figures)], 6.0)
    rows = [
        [Stack(problems[study.problem_name(problem)].lines, text=True), Stack(_FIGURES), *map(Stack, row)]
        for problem, row in figures.items()
    ]
    columns = [Column("Problem", True), Column(""), *(Column(short[name]) for name in names)]
    return Table(caption, columns, [Group(rows)], note, dense=True)


def _folded(names: list[str], room: float) -> dict[str, Lines]:
    """Like `headings`, but a word of usual length stays whole, and a slash may end a line."""
    folded = {}
    for name, short in shortened(names, _LONGEST_NAME, width).items():
        lines: list[str] = []
        for word in re.findall(r"[^-_/ ]*[-_/ ]|[^-_/ ]+", short):
            for piece in [word] if width(word) < _LONGEST_WORD else word:
                if (
                    lines
                    and width((lines[-1] + piece).rstrip()) <= room
                    and not re.search(r"\d $", lines[-1])
                ):
                    lines[-1] += piece
                else:
                    lines.append(piece)
        folded[name] = Lines(tuple(lines))
    return folded


def _figures(cell: CellResults | None, best: bool, compact: bool) -> tuple[Inline, ...]:
    if cell is None:
        return (MISSING,) * len(_FIGURES)
    summary = cell.summary
    time = None if summary.seconds is None else 1000 * summary.seconds
    texts = [number(summary.mean), number(summary.std, 3), number(time, 3)]
    if compact:
        texts = [text.replace("×10", "e").translate(FROM_SCRIPTS).replace("-", "−") for text in texts]
    mean = _bold_if(best, texts[0])
    return (mean, INFEASIBLE) if cell.infeasible else mean, *texts[1:]


def _bold_if(bold: bool, text: str) -> Inline:
    return Bold(text) if bold else text
