"""Pictures of the tests: the critical-difference diagram and the win/loss matrix."""

from collections.abc import Iterator

from report.figures.colours import PALETTE, tint
from report.figures.content import Figure, Matrix, RankDiagram
from report.figures.results import series_of
from report.model import Experiment
from report.numbers import MISSING, plural
from report.stats.comparison import Comparison
from report.stats.ranking import Ranking


def cd_figures(study: Experiment, ranking: Ranking, name: str, scope: str) -> Iterator[Figure]:
    gap, ranks, series = ranking.critical_difference, ranking.mean_ranks, series_of(study)
    if gap is not None:
        yield Figure(
            name,
            f"Mean ranks over {plural(len(ranking.problems), 'problem')}{scope}; 1 is best. A bar joins "
            "algorithms that Nemenyi's test does not tell apart.",
            RankDiagram([series[a] for a in ranks], [*ranks.values()], gap, cliques(ranking)),
        )


def cliques(ranking: Ranking) -> list[tuple[int, int]]:
    """The first and last position of each longest stretch of the ranking with no significant pair."""
    labels, apart = list(ranking.mean_ranks), set(ranking.nemenyi)
    found: list[tuple[int, int]] = []
    for first, label in enumerate(labels):
        last = max(i for i in range(first, len(labels)) if (label, labels[i]) not in apart)
        if last > first and (not found or last > found[-1][1]):
            found.append((first, last))
    return found


def win_loss_figures(study: Experiment, comparison: Comparison, name: str, scope: str) -> Iterator[Figure]:
    pairs = {key: pair for key, pair in comparison.both_ways().items() if pair.wins + pair.ties + pair.losses}
    tested = {a for a, _ in pairs}
    labels = [
        a for a in dict.fromkeys([*comparison.overall.mean_ranks, *comparison.algorithms]) if a in tested
    ]
    if not labels:
        return
    series = series_of(study)
    texts = {key: f"{pair.wins}/{pair.ties}/{pair.losses}" for key, pair in pairs.items()}
    if not (whole := len(labels) * max(map(len, texts.values())) <= 110):  # characters in a row
        texts = {key: str(pair.wins) for key, pair in pairs.items()}

    def cell(a: str, b: str) -> tuple[str, str]:
        pair = pairs.get((a, b))
        lead = (pair.wins - pair.losses) / (pair.wins + pair.ties + pair.losses) if pair else 0.0
        colour = tint(PALETTE[0] if lead > 0 else PALETTE[1], 0.6 * abs(lead)) if lead else "#F4F4F4"
        return texts.get((a, b), "" if a == b else MISSING), colour

    counted = "Wins, ties and losses" if whole else "Wins"
    yield Figure(
        name,
        f"{counted} of the row's algorithm against the column's{scope}, counted over instances. A win is a "
        "significant difference after Holm's correction. Blue marks more wins than losses, and orange fewer.",
        Matrix([series[a].name for a in labels], [[cell(a, b) for b in labels] for a in labels]),
    )
