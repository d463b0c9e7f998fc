"""Pictures of the tests: the critical-difference diagram and the win/loss matrix."""

import math
from collections.abc import Iterator

from report.colours import PALETTE, tint
from report.figures.axes import GREY, WIDTH, Figure, short_names, style_of
from report.figures.canvas import INK, Canvas, text_width
from report.model import Study
from report.numbers import fixed, plural
from report.stats.comparison import Comparison
from report.stats.ranking import Ranking


def cd_figures(study: Study, ranking: Ranking, name: str, scope: str) -> Iterator[Figure]:
    gap, ranks = ranking.critical_difference, list(ranking.mean_ranks.items())
    if gap is None:
        return
    names, k = short_names(study), len(ranks)
    margin = max(text_width(names[label], 8) for label, _ in ranks) + 42
    unit, axis = (WIDTH - 2 * margin) / max(k - 1, gap), 36.0
    start = (WIDTH - unit * (k - 1)) / 2

    def x(rank: float) -> float:
        return start + (rank - 1) * unit

    bars = cliques(ranking)
    first_row, half = axis + 14 + 5 * len(bars), math.ceil(k / 2)
    pitch = min(13.0, 450 / half)
    canvas = Canvas(WIDTH, round(first_row + half * pitch))
    canvas.line((margin, margin, margin, *[margin + gap * unit] * 3), (11, 17, 14, 14, 11, 17), INK, 0.7)
    canvas.text(margin + gap * unit / 2, 9, f"critical difference {fixed(gap)}", 7.5, "middle")
    canvas.line((x(1), x(k)), (axis, axis), INK, 0.7)
    for tick in range(1, k + 1, math.ceil(12 / unit)):
        canvas.line((x(tick), x(tick)), (axis - 3, axis), INK, 0.7)
        canvas.text(x(tick), axis - 6, str(tick), 7.5, "middle")
    for index, (label, rank) in enumerate(ranks):
        style, left = style_of(study, label), index < half
        y = first_row + pitch * (index if left else k - 1 - index)
        end = margin - 10 if left else WIDTH - margin + 10
        canvas.line((x(rank), x(rank), end), (axis, y, y), style.colour, 1.0)
        canvas.marker(x(rank), axis, style.marker, style.colour)
        if left:
            canvas.text(end - 3, y + 2.7, f"{names[label]}  {fixed(rank)}", 8, "end")
        else:
            canvas.text(end + 3, y + 2.7, f"{fixed(rank)}  {names[label]}", 8)
    for row, (first, last) in enumerate(bars):
        y = axis + 9 + 5 * row
        canvas.line((x(ranks[first][1]) - 1.5, x(ranks[last][1]) + 1.5), (y, y), INK, 2.2)
    yield Figure(
        name,
        f"Mean ranks over {plural(len(ranking.problems), 'problem')}{scope}; 1 is best. A bar joins "
        "algorithms that Nemenyi's test does not tell apart.",
        canvas,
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


def win_loss_figures(study: Study, comparison: Comparison, name: str, scope: str) -> Iterator[Figure]:
    pairs = {key: pair for key, pair in comparison.both_ways().items() if pair.wins + pair.ties + pair.losses}
    tested = {a for a, _ in pairs}
    labels = [
        a for a in dict.fromkeys([*comparison.overall.mean_ranks, *comparison.algorithms]) if a in tested
    ]
    if not labels:
        return
    names = short_names(study)
    widest = max(text_width(names[label]) for label in labels)
    width = min(50.0, (WIDTH - 1.7 * widest - 8) / len(labels))
    height, size = min(17.0, width), min(7.0, 0.6 * width)
    texts = {key: f"{pair.wins}/{pair.ties}/{pair.losses}" for key, pair in pairs.items()}
    if not (whole := max(map(text_width, texts.values())) < width - 2):
        texts = {key: str(pair.wins) for key, pair in pairs.items()}
    slanted = widest > width - 3
    top = 0.71 * widest + 12 if slanted else 14
    left = (WIDTH - width * len(labels) + (0.3 if slanted else 1) * widest) / 2
    canvas = Canvas(WIDTH, round(top + height * len(labels) + 2))
    for row, a in enumerate(labels):
        y, centre = top + row * height, left + (row + 0.5) * width
        canvas.text(left - 4, y + height / 2 + 2.4, names[a], size, "end")
        canvas.text(centre, top - 4, names[a], size, "start" if slanted else "middle", angle=45 * slanted)
        for column, b in enumerate(labels):
            x, pair = left + column * width, pairs.get((a, b))
            lead = (pair.wins - pair.losses) / (pair.wins + pair.ties + pair.losses) if pair else 0.0
            fill = tint(PALETTE[0] if lead > 0 else PALETTE[1], 0.6 * abs(lead)) if lead else "#F4F4F4"
            canvas.box(x, y, width, height, fill, "#FFFFFF")
            text = texts.get((a, b), "" if a == b else "–")
            canvas.text(
                x + width / 2, y + height / 2 + 2.4, text, size, "middle", colour=INK if pair else GREY
            )
    counted = "Wins, ties and losses" if whole else "Wins"
    yield Figure(
        name,
        f"{counted} of the row's algorithm against the column's{scope}, counted over instances. A win is a "
        "significant difference after Holm's correction. Blue marks more wins than losses, and orange fewer.",
        canvas,
    )
