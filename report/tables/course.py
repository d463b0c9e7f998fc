"""The three kinds of table that Project 3 asks for."""

from report.inline import Bold
from report.model import Experiment, InstanceKey
from report.numbers import MISSING, fixed, number, p_value, trimmed
from report.stats.means import TTest, course_groups, lowest_means, t_tests
from report.stats.rules import ALPHA
from report.tables.condensed import algorithm_tables, dimension_tables
from report.tables.layout import Column, Group, Row, Table
from report.tables.tests import imported_note, signed_name

_TIED = "≈"


def course_tables(study: Experiment) -> dict[str, list[Table]]:
    first, second = course_groups(study)
    found: dict[str, list[Table]] = {}
    if "strategies" in study.course_tables:
        found |= {f"strategies-d{size}": dimension_tables(study, size, first) for size in study.dimensions}
    if "dimensions" in study.course_tables:
        found["dimensions"] = [table for label in second for table in algorithm_tables(study, label)]
    if "t-test" in study.course_tables:
        tests = t_tests(study)
        for size in study.dimensions:
            groups = [[test for test in tests if (test.dimension, test.b) == (size, b)] for b in second]
            found[f"t-test-d{size}"] = [_t_table(study, group) for group in groups if group]
    return found


def _t_table(study: Experiment, tests: list[TTest]) -> Table:
    rows: list[Row] = []
    tied = False
    for test in tests:
        instance = InstanceKey(test.problem, test.dimension)
        cells, lowest = (
            [study.grid[instance][a] for a in (test.a, test.b)],
            lowest_means(study, instance, (test.a, test.b)),
        )
        means = [Bold(number(c.summary.mean)) if c in lowest else number(c.summary.mean) for c in cells]
        noise = test.significant and len(lowest) > 1
        tied |= noise
        t = MISSING if test.t is None else fixed(test.t) if abs(test.t) < 1000 else number(test.t, 3)
        verdict = "no test" if test.p is None else ("yes" if test.significant else "no") + _TIED * noise
        rows.append(
            [
                study.problem_name(test.problem),
                signed_name(study, test.a),
                *means,
                t,
                p_value(test.p),
                verdict,
            ]
        )
    other = study.name(tests[0].b)
    is_de = study.algorithm[tests[0].a].kin == "de"
    notes = [imported_note(study, [label for test in tests for label in (test.a, test.b)])]
    if tied:
        notes.append(f"{_TIED} The means are so close that the tie rule counts them as equal.")
    if reasons := list(dict.fromkeys(test.note for test in tests if test.note)):
        notes.append(f"There is no test where {', or where '.join(reasons)}.")
    return Table(
        f"Paired t-tests at D = {tests[0].dimension}, at the level {trimmed(ALPHA)}: the "
        f"{'DE strategy' if is_de else 'Lab 3 algorithm'} with the lowest mean against {other}. Bold marks "
        f"the lower mean, and t is positive where that is {other}'s.",
        [
            Column("Problem", True),
            Column("Best strategy" if is_de else "Best of Lab 3", True),
            *map(
                Column,
                ("Its mean", "Other mean" if len(other) > 16 else f"{other} mean", "t", "p", "Significant"),
            ),
        ],
        [Group(rows)],
        " ".join(filter(None, notes)),
    )
