"""The table of a sweep: its settings, best first."""

from collections.abc import Sequence

from report.inline import Bold, Inline
from report.numbers import count, fixed, p_value, plural
from report.stats.rules import ALPHA
from report.stats.sweeps import Setting, SweepResult, printed
from report.tables.layout import Column, Group, Table, headings


def sweep_tables(results: Sequence[SweepResult]) -> dict[str, list[Table]]:
    return {result.name: [_table(result)] for result in results if result.settings}


def _table(result: SweepResult) -> Table:
    tested, rows = not result.untested, []
    for setting in result.settings:
        row: list[Inline] = [*map(printed, setting.values), fixed(setting.mean_rank)]
        row = [Bold(cell) for cell in row] if setting.standing == "best" else row
        row += [count(setting.firsts), count(setting.evaluations)]
        rows.append(row + [fixed(setting.a12), p_value(setting.p_holm), _verdict(setting)] * tested)
    caption = (
        f"The settings of {result.algorithm}, best first. Best on counts first places on "
        f"{plural(len(result.instances), 'instance')}, shared ones too. Evaluations are those of one run."
    )
    caption += " A₁₂ is the chance that a run ends lower than one of the first setting." * tested
    columns = [Column(name, True) for name in headings(result.sweep.parameters, 9.0).values()]
    columns += map(Column, ["Mean rank", "Best on", "Evaluations", *["A₁₂", "Holm p", "Verdict"] * tested])
    return Table(caption, columns, [Group(rows)])


def _verdict(setting: Setting) -> Inline:
    if setting.standing != "close":
        return Bold("best") if setting.standing == "best" else "worse"
    # Ranks follow the medians and the test follows all runs, so the two can disagree.
    return "ahead run by run" if setting.p_holm is not None and setting.p_holm < ALPHA else "not told apart"
