"""The tables of results: condensed for each dimension, and every run."""

import math
from collections.abc import Iterator

from report.inline import Bold, Inline
from report.model import CellResults, Experiment, InstanceKey
from report.numbers import MISSING, count, number, trimmed
from report.stats.samples import InstanceTests
from report.tables.layout import Column, Group, Table, headings

IMPORTED, SUMMARY_ONLY, INFEASIBLE = "†", "‡", "*"
_RUNS_IN_A_BLOCK = 60
_ALGORITHMS_IN_A_BLOCK = 8


def marked(study: Experiment, cell: CellResults) -> str:
    """The algorithm's name, with the signs that `key` explains."""
    origin = SUMMARY_ONLY if not len(cell.values) else IMPORTED if cell.imported else ""
    return study.name(cell.algorithm) + origin + INFEASIBLE * bool(cell.infeasible)


def key(cells: list[CellResults]) -> str:
    signs = (
        (any(c.imported and len(c.values) for c in cells), f"{IMPORTED} Imported: not run here."),
        (any(not len(c.values) for c in cells), f"{SUMMARY_ONLY} Imported as a summary, without its runs."),
        (
            any(c.infeasible for c in cells),
            f"{INFEASIBLE} Some runs ended infeasible: their values hold a penalty, and they rank last.",
        ),
    )
    return " ".join(text for applies, text in signs if applies)


def problem_heading(study: Experiment, instance: InstanceKey) -> Inline:
    problem, optimum = study.problem[instance.problem], study.optimum(instance)
    facts = ["shifted"] if problem.shifted else []
    if optimum is not None:
        facts.append(f"{'optimum' if problem.optimum_proven else 'best known'} {trimmed(optimum)}")
    return Bold(study.problem_name(problem.name)), f" ({', '.join(facts)})" if facts else ""


def summary_table(study: Experiment, dimension: int, results: list[InstanceTests]) -> Table:
    cells = [cell for result in results for cell in study.grid[result.instance].values()]
    sizes = {cell.summary.runs for cell in cells}
    uniform = len(sizes) == 1 and None not in sizes
    groups = []
    for result in results:
        rows = []
        for label, cell in study.grid[result.instance].items():
            summary = cell.summary
            row: list[Inline] = [marked(study, cell), number(summary.mean), number(summary.median)]
            if result.algorithms[label].best:
                for place in (0, 1 if result.ranked_by == "mean" else 2):
                    row[place] = Bold(row[place])
            row += [number(summary.std), number(summary.best), number(summary.range)]
            row += [
                number(None if summary.seconds is None else 1000 * summary.seconds, 3),
                count(summary.evaluations),
            ]
            rows.append(row if uniform else [*row, count(summary.runs)])
        groups.append(Group(rows, problem_heading(study, result.instance)))
    names = ["Mean", "Median", "Std. dev.", "Best", "Range", "Time (ms)", "Evals"] + ["Runs"] * (not uniform)
    caption = f"Final values at D = {dimension}"
    if uniform:
        caption += ", from one run each" if sizes == {1} else f", over {count(cells[0].summary.runs)} runs"
    caption += ". Time and evaluations are means for one run."
    if len(study.labels) > 1:
        by_mean = any(result.ranked_by == "mean" for result in results)
        caption += f" Bold marks the lowest median{' (beside a summary, the lowest mean)' * by_mean}."
    return Table(caption, [Column("Algorithm", True), *map(Column, names)], groups, key(cells))


def run_tables(study: Experiment, dimension: int) -> Iterator[Table]:
    """Blocks that fit on a page: a row a run, a column an algorithm."""
    names = headings(study.names_of(study.labels), 6.0)
    for instance, group in study.grid.items():
        cells = [cell for cell in group.values() if len(cell.values)]
        if instance.dimension != dimension or not cells:
            continue
        size = math.ceil(len(cells) / math.ceil(len(cells) / _ALGORITHMS_IN_A_BLOCK))
        for first in range(0, len(cells), size):
            part = cells[first : first + size]
            columns = [Column("Run")]
            columns += [
                Column((names[study.name(cell.algorithm)], IMPORTED * cell.imported)) for cell in part
            ]
            values = [_printed_runs(cell) for cell in part]
            runs = sorted({run for column in values for run in column})
            rows = [[str(run), *(column.get(run, MISSING) for column in values)] for run in runs]
            for start in range(0, len(rows), _RUNS_IN_A_BLOCK):
                caption = f"{study.problem_name(instance.problem)}, D = {dimension}"
                caption += " (continued)" * bool(first or start)
                block = Group(rows[start : start + _RUNS_IN_A_BLOCK])
                yield Table(caption, columns, [block], key(part), listing=True)


def _printed_runs(cell: CellResults) -> dict[int, str]:
    texts = [number(math.inf if math.isnan(value) else value, 5) for value in cell.values.tolist()]
    for position in cell.infeasible:
        texts[position] += INFEASIBLE
    return dict(zip(cell.run_numbers, texts, strict=True))
