"""The tables of statistical tests. A function gives None where there is nothing to show."""

from collections.abc import Sequence

from report.inline import Bold, Inline
from report.model import Experiment
from report.numbers import MISSING, count, fixed, number, p_value
from report.stats.comparison import Comparison, Pair
from report.stats.ranking import Ranking
from report.stats.samples import InstanceTests
from report.tables.layout import Column, Group, Row, Table, headings
from report.tables.results import IMPORTED, key, marked, problem_heading

_RANKINGS_IN_A_TABLE = 6


def rank_tables(study: Experiment, comparison: Comparison, scope: str, no_f: str) -> list[Table]:
    rankings = [ranking for ranking in comparison.rankings.values() if ranking.mean_ranks]
    order = dict.fromkeys(label for ranking in rankings for label in ranking.mean_ranks)
    caption = f"Mean ranks{scope} (1 is best, and bold), with Friedman's test."
    note = imported_note(study, list(order))
    if comparison.overall.left_out:
        note += " An algorithm with gaps is ranked with the others on the instances that it shares with them."
    titles = headings([ranking.title for ranking in rankings], 6.0)
    tables = []
    for start in range(0, len(rankings), _RANKINGS_IN_A_TABLE):
        part = rankings[start : start + _RANKINGS_IN_A_TABLE]
        ranks = [
            [signed_name(study, label), *(_mean_rank(ranking, label) for ranking in part)] for label in order
        ]
        facts = [_friedman_facts(ranking, no_f) for ranking in part]
        tests = [[name, *(fact[name] for fact in facts)] for name in facts[0]]
        columns = [Column("Algorithm", True), *(Column(titles[ranking.title]) for ranking in part)]
        tables.append(Table(caption, columns, [Group(ranks), Group(tests)], note.strip()))
    return tables


def control_table(study: Experiment, ranking: Ranking, scope: str) -> Table | None:
    if ranking.control is None:
        return None
    rows = []
    for label, mean in ranking.mean_ranks.items():
        if test := ranking.against_control.get(label):
            verdict = Bold("better" if test.z > 0 else "worse") if test.significant else "not significant"
            figures = fixed(mean), fixed(test.z), p_value(test.p), p_value(test.p_holm)
            rows.append([signed_name(study, label), *figures, verdict])
    role = f"{study.lab3} algorithm" if ranking.control in study.side("lab3") else "algorithm"
    return Table(
        f"Holm's test{scope} against the control {study.name(ranking.control)}, the {role} with the best "
        f"mean rank ({fixed(ranking.mean_ranks[ranking.control])}).",
        [Column("Algorithm", True), *map(Column, ("Mean rank", "z", "p", "Holm p", "Verdict"))],
        [Group(rows)],
        "" if ranking.significant else "Friedman's test is not significant, so none of these is.",
    )


def lab3_table(study: Experiment, comparison: Comparison, scope: str) -> Table | None:
    pairs = comparison.both_ways()
    groups = [[pairs[a, b] for b in study.side("lab3") if (a, b) in pairs] for a in study.side("lab4")]
    return _pair_table(study, f"{study.lab4} against {study.lab3}{scope}.", (study.lab4, study.lab3), groups)


def pairs_table(study: Experiment, comparison: Comparison, scope: str) -> Table | None:
    groups = [[pair for pair in comparison.pairs if pair.a == label] for label in comparison.algorithms]
    return _pair_table(study, f"Every pair of algorithms{scope}.", ("Algorithm", "Against"), groups)


def instance_table(study: Experiment, dimension: int, results: list[InstanceTests]) -> Table:
    groups = []
    for result in results:
        cells, test = study.grid[result.instance], result.kruskal_wallis
        leader = min(result.algorithms, key=lambda label: result.algorithms[label].rank or len(cells) + 1)
        duels = {d.b if d.a == leader else d.a: d for d in result.pairs if leader in (d.a, d.b)}
        rows = []
        for label, standing in result.algorithms.items():
            low, high = standing.median_interval or (None, None)
            row: list[Inline] = [
                marked(study, cells[label]),
                fixed(standing.rank, 1),
                number(low),
                number(high),
            ]
            if duel := duels.get(label):
                a12 = duel.a12 if duel.a == label or duel.a12 is None else 1 - duel.a12
                row += [fixed(a12), Bold(p_value(duel.p_holm)) if duel.better else p_value(duel.p_holm)]
            else:
                row += ["", "leader" if duels else ""]
            rows.append([*row, _record(standing.wins, standing.ties, standing.losses)])
        outcome = test.note or f"H = {fixed(test.h, 1)}, p = {p_value(test.p)}".replace("= <", "< ")
        groups.append(Group(rows, (problem_heading(study, result.instance), f". Kruskal-Wallis: {outcome}")))
    columns = ("Rank", "Median from", "to", "A₁₂", "Holm p", "W/T/L")
    return Table(
        f"Tests on each problem at D = {dimension}: the 95% interval of the median; A₁₂ and Holm's p against "
        "the leader, bold where significant; and wins, ties and losses against all the others.",
        [Column("Algorithm", True), *map(Column, columns)],
        groups,
        key([cell for result in results for cell in study.grid[result.instance].values()]),
    )


def _pair_table(
    study: Experiment, caption: str, sides: tuple[str, str], groups: list[list[Pair]]
) -> Table | None:
    pairs = [pair for group in groups for pair in group]
    if not pairs:
        return None
    columns = ("Ahead/behind", "W/T/L", "A₁₂", "R+", "R−", "Holm p", "Verdict")
    notes = dict.fromkeys(pair.note for pair in pairs if pair.note)
    return Table(
        f"{caption} Ahead/behind counts instances by rank, with no test; W/T/L counts significant wins, ties "
        "and losses. The verdict on the first algorithm is that of Wilcoxon's test across problems.",
        [*(Column(side, True) for side in sides), *map(Column, columns)],
        [Group([_pair_row(study, pair) for pair in group]) for group in groups if group],
        " ".join(
            [imported_note(study, [name for pair in pairs for name in (pair.a, pair.b)]), *notes]
        ).strip(),
    )


def _pair_row(study: Experiment, pair: Pair) -> Row:
    verdict: Inline = "no test" if pair.p is None else "not significant"
    if pair.better:
        verdict = Bold("better" if pair.better == pair.a else "worse")
    counts = f"{pair.ahead}/{pair.behind}", _record(pair.wins, pair.ties, pair.losses)
    test = fixed(pair.a12), fixed(pair.r_plus, 1), fixed(pair.r_minus, 1), p_value(pair.p_holm)
    return signed_name(study, pair.a), signed_name(study, pair.b), *counts, *test, verdict


def _record(wins: int, ties: int, losses: int) -> str:
    return f"{wins}/{ties}/{losses}" if wins + ties + losses else MISSING


def signed_name(study: Experiment, label: str) -> str:
    return study.name(label) + IMPORTED * (label in study.imported)


def imported_note(study: Experiment, labels: Sequence[str]) -> str:
    return f"{IMPORTED} Imported: not run here." if study.imported.intersection(labels) else ""


def _mean_rank(ranking: Ranking, label: str) -> Inline:
    mean = ranking.mean_ranks.get(label)
    return Bold(fixed(mean)) if mean == min(ranking.mean_ranks.values()) else fixed(mean)


def _friedman_facts(ranking: Ranking, no_f: str) -> dict[str, str]:
    test = ranking.friedman
    f = MISSING if test is None else no_f if test.iman_davenport is None else fixed(test.iman_davenport)
    # Shuffling cannot resolve a smaller p.
    shuffled = (
        MISSING if test is None else "<0.001" if test.p_permutation < 0.001 else p_value(test.p_permutation)
    )
    return {
        "Problems": count(len(ranking.problems)),
        "Friedman χ²": fixed(test.chi_squared if test else None),
        "Iman-Davenport F": f,
        "p of F": p_value(test.p_iman_davenport if test else None),
        "Permutation p": shuffled,
        "Critical difference": fixed(ranking.critical_difference),
        "Significant": "no test" if test is None else "yes" if test.significant else "no",
    }
