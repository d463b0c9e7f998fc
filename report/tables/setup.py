"""The tables that say what was run, at what cost, and what is missing."""

from collections import defaultdict
from statistics import median

from report.inline import Bold, Code, Inline, Math
from report.model import Experiment, Gap, ProblemInfo
from report.numbers import MISSING, count, fixed, listing, number, plural, trimmed
from report.stats.analysis import Statistics
from report.tables.layout import Column, Group, Row, Table

_LONGEST_REASON = 300


def parameter_table(study: Experiment) -> Table | None:
    groups = [
        Group(
            [
                [Code(p.name), Math(p.symbol) if p.symbol else "", p.value, p.help]
                for p in algorithm.parameters
            ],
            Bold(study.name(algorithm.label)),
        )
        for algorithm in study.algorithms
        if algorithm.parameters
    ]
    columns = [Column(heading, True) for heading in ("Parameter", "Symbol", "Value", "Meaning")]
    return Table("The parameters of each algorithm.", columns, groups) if groups else None


def problem_table(study: Experiment) -> Table:
    kinds = {True: "unimodal", False: "multimodal", None: MISSING}
    rows: list[Row] = []
    for problem in study.problems:
        dimensions = [instance.dimension for instance in study.grid if instance.problem == problem.name]
        name = study.problem_name(problem.name) + " (shifted)" * problem.shifted
        box = problem.box or MISSING
        sizes = ", ".join(map(str, dimensions)) or MISSING
        rows.append(
            [
                str(problem.number or ""),
                name,
                kinds[problem.unimodal],
                box,
                sizes,
                _optima(problem, dimensions),
            ]
        )
    columns = [Column("No."), *(Column(text, True) for text in ("Problem", "Kind", "Box", "D", "Optimum"))]
    if not any(problem.number for problem in study.problems):
        columns, rows = columns[1:], [row[1:] for row in rows]
    return Table(
        "The problems. Where the optimum depends on D, it is given for each.", columns, [Group(rows)]
    )


def settings_table(study: Experiment) -> Table | None:
    columns = [Column("Setting", True), Column("Value", True)]
    return Table("The experiment.", columns, [Group(study.settings)]) if study.settings else None


def cost_table(study: Experiment, statistics: Statistics) -> Table:
    least = min(statistics.evaluations.values(), default=1.0)
    rows: list[Row] = []
    for label in study.labels:
        summaries = [cell.summary for cell in study.cells if cell.algorithm == label]
        runs = [summary.runs for summary in summaries if summary.runs is not None]
        times = [1000 * summary.seconds for summary in summaries if summary.seconds is not None]
        spent = statistics.evaluations.get(label)
        rows.append(
            [
                study.name(label),
                study.side_name(label),
                "imported"
                if label in study.imported
                else "own code"
                if study.algorithm[label].own
                else "run here",
                count(len(summaries)),
                count(sum(runs) if len(runs) == len(summaries) else None),
                count(spent),
                fixed(spent and spent / least, 1),
                number(median(times) if times else None, 3),
            ]
        )
    headings = ("Side", "Origin", "Instances", "Runs", "Evals", "Relative", "Time (ms)")
    return Table(
        "What one run costs, as the median over instances. Relative sets evaluations against the fewest.",
        [Column("Algorithm", True), *map(Column, headings)],
        [Group(rows)],
    )


def source_table(study: Experiment) -> Table | None:
    rows: list[Row] = [
        [s.file, listing(study.names_of(s.algorithms)), Code(s.digest[:12]), s.note] for s in study.sources
    ]
    columns = [Column(heading, True) for heading in ("File", "Algorithms", "SHA-256", "Content")]
    return Table("The files that results were imported from.", columns, [Group(rows)]) if rows else None


def gap_table(study: Experiment) -> Table | None:
    groups: dict[tuple[str, str, str], list[Gap]] = defaultdict(list)
    for gap in study.gaps:
        groups[gap.kind, gap.algorithm, gap.reason].append(gap)
    rows = []
    for (kind, label, reason), gaps in groups.items():
        problems = listing(list(dict.fromkeys(study.problem_name(gap.instance.problem) for gap in gaps)), 4)
        dimensions = listing(sorted({gap.instance.dimension for gap in gaps}))
        runs = sum(gap.runs for gap in gaps)
        what = f"{plural(runs, 'run')} {kind}" if runs else kind
        cause = reason if len(reason) <= _LONGEST_REASON else reason[:_LONGEST_REASON] + "…"
        rows.append([study.name(label) or "all", f"{problems} at D = {dimensions}", what, cause])
    columns = [Column(heading, True) for heading in ("Algorithm", "Where", "What", "Why")]
    return Table("What was asked for and has no result.", columns, [Group(rows)]) if rows else None


def _optima(problem: ProblemInfo, dimensions: list[int]) -> Inline:
    if not problem.optima:
        return "unknown"
    optima = problem.optima
    values = [trimmed(optima[size]) if size in optima else "unknown" for size in dimensions or sorted(optima)]
    text = ", ".join(values if len(set(values)) > 1 else values[:1])
    return text + " (best known)" * (not problem.optimum_proven)
