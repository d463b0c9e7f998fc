"""Pictures of the ranks and tests: the overview, the critical-difference diagram and the win/loss matrix."""

from collections.abc import Iterator, Sequence

from report.figures.colours import BLANK, PALETTE, of_rank, tint
from report.figures.content import COLUMNS, Figure, Heading, Matrix, RankDiagram, Tile
from report.figures.results import glimpse_figures, series_of
from report.model import Experiment
from report.numbers import MISSING, plural, trimmed
from report.stats.comparison import Comparison
from report.stats.ranking import Ranking
from report.stats.rules import rank_problems

_MOST_ALGORITHMS, _MOST_PROBLEMS = 12, 30  # in the overview, which shares the first page


def overview_figures(study: Experiment, comparison: Comparison) -> Iterator[Figure]:
    """The picture for the first page: who does well on which problem."""
    scores = [
        (r.problem, {a: s.rank for a, s in r.algorithms.items() if s.rank}) for r in comparison.instances
    ]
    table = rank_problems(scores, comparison.algorithms)
    if len(table.problems) <= COLUMNS and (glimpse := [*glimpse_figures(study, "overview")]):
        yield from glimpse
    elif table.instances:
        labels = [*table.mean_ranks][:_MOST_ALGORITHMS]
        problems = [name for name in study.problem if name in table.problems][:_MOST_PROBLEMS]
        rows, columns = map(table.problems.index, problems), map(table.labels.index, labels)
        ranks = table.ranks[[*rows]][:, [*columns]].T.tolist()
        tiles = [[Tile(trimmed(rank), of_rank(rank, 1, len(table.labels))) for rank in row] for row in ranks]
        caption = "The rank of each algorithm on each problem"
        caption += ", over all its dimensions" * (table.instances > len(table.problems))
        caption += "; 1 is best, and darkest."
        if len(labels) < len(table.labels) or len(problems) < len(table.problems):
            caption += f" It shows the {len(labels)} best algorithms on the first {len(problems)} problems."
        across = [Heading(study.problem_name(name)) for name in problems]
        pitch = min(14.0, 100 / len(labels) + 2)
        yield Figure("overview", caption, Matrix(_headings(study, labels), across, tiles, tallest_row=pitch))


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
    texts = {key: f"{pair.wins}/{pair.ties}/{pair.losses}" for key, pair in pairs.items()}
    if not (whole := len(labels) * max(map(len, texts.values())) <= 110):  # characters in a row
        texts = {key: str(pair.wins) for key, pair in pairs.items()}

    def cell(a: str, b: str) -> Tile:
        pair = pairs.get((a, b))
        lead = (pair.wins - pair.losses) / (pair.wins + pair.ties + pair.losses) if pair else 0.0
        colour = tint(PALETTE[0] if lead > 0 else PALETTE[1], 0.6 * abs(lead)) if lead else BLANK
        return Tile(texts.get((a, b), "" if a == b else MISSING), colour)

    headings = _headings(study, labels)
    counted = "Wins, ties and losses" if whole else "Wins"
    yield Figure(
        name,
        f"{counted} of the row's algorithm against the column's{scope}, counted over instances. A win is a "
        "significant difference after Holm's correction. Blue marks more wins than losses, and orange fewer.",
        Matrix(headings, headings, [[cell(a, b) for b in labels] for a in labels]),
    )


def _headings(study: Experiment, labels: Sequence[str]) -> list[Heading]:
    series = series_of(study)
    return [Heading(series[label].name, series[label].number) for label in labels]
