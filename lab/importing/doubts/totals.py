"""Statistics without a label, before or after the runs that they describe."""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from lab.importing.numbers import rounding_error
from lab.importing.questions import Answer, Doubt, answer
from lab.importing.series import Series
from lab.importing.settings import span_text

_MOST_STATISTICS = 12
_MOST_SERIES = 40  # the rest would only add to the certainty
# The chance that runs agree so well with a statistic by accident must be below these. The more places
# and statistics are tried, the smaller it has to be.
_FOR_A_LAST_AVERAGE = 1e-3
_FOR_ALL_SERIES = 1e-5
_FOR_ONE_SERIES = 1e-8
_UNEXPLAINED = 3  # each extra value that is no statistic multiplies that chance by this


def _deviation(runs: Sequence[float], lost: int) -> float:
    mean = statistics.fmean(runs)
    return math.sqrt(math.fsum((run - mean) ** 2 for run in runs) / (len(runs) - lost))


# Those of the first kind change with every run, so they show where the runs end.
_OF_ALL: dict[str, Callable[[Sequence[float]], float]] = {
    "average": statistics.fmean,
    "sum": math.fsum,
    "standard deviation": lambda runs: _deviation(runs, 1),
    "deviation": lambda runs: _deviation(runs, 0),
    "variance": lambda runs: _deviation(runs, 1) ** 2,
}
_OF_A_FEW: dict[str, Callable[[Sequence[float]], float]] = {
    "median": statistics.median,
    "range": lambda runs: max(runs) - min(runs),
    "lowest": min,
    "highest": max,
}


class _Match(NamedTuple):
    chance: float
    place: int  # among the extra values
    name: str


class _Extras(NamedTuple):
    chance: float
    size: int
    at_end: bool
    matches: list[_Match]


def check_totals(series: list[Series], place: str) -> None:
    varied = [
        each
        for each in series
        if len(set(each.values)) > 2 and all(abs(value) < 1e150 for value in each.values)
    ][:_MOST_SERIES]
    trials = [(varied, _FOR_ALL_SERIES), *(([each], _FOR_ONE_SERIES) for each in varied if len(varied) > 1)]
    for group, limit in trials if varied else ():
        found = [each for each in _extras(group) if each.chance < _limit(each, limit)]
        if found:
            extras = min(found, key=lambda each: (each.chance, each.size))
            raise _doubt(extras, group, series, place)


def _limit(extras: _Extras, usual: float) -> float:
    first = extras.matches[0]
    is_plain = extras.at_end and extras.size <= 5 and first.place == 0 and first.name in ("average", "sum")
    return _FOR_A_LAST_AVERAGE if is_plain and usual == _FOR_ALL_SERIES else usual


def _extras(group: list[Series]) -> Iterator[_Extras]:
    """For each number of values at each end, those that are a statistic of the rest in every series."""
    for at_end in (True, False):
        for count in range(1, min(_MOST_STATISTICS, min(len(each.runs) for each in group) - 3) + 1):
            chances: dict[tuple[int, str], float] | None = None
            for each in group:
                own = _chances(each, count, at_end)
                chances = (
                    own
                    if chances is None
                    else {key: chances[key] * own[key] for key in chances if key in own}
                )
                if not chances:
                    break
            best: dict[int, _Match] = {}
            for (place, name), chance in sorted((chances or {}).items(), key=lambda item: item[1]):
                if name not in (match.name for match in best.values()):
                    best.setdefault(place, _Match(chance, place, name))
            matches = sorted(best.values(), key=lambda match: match.place)
            if any(match.name in _OF_ALL for match in matches) or len(matches) > max(1, count - 3):
                unexplained = _UNEXPLAINED ** (count - len(matches))
                yield _Extras(
                    unexplained * math.prod(match.chance for match in matches), count, at_end, matches
                )


def _chances(series: Series, count: int, at_end: bool) -> dict[tuple[int, str], float]:
    values = series.values
    places = range(len(values) - count, len(values)) if at_end else range(count)
    runs = values[: places[0]] if at_end else values[count:]
    spread = _deviation(runs, 0)
    if not spread:
        return {}
    ordered = sorted(runs)
    # Runs crowd together far more than their deviation says, and many may end at the very same value.
    crowd = min(spread, ordered[3 * len(runs) // 4] - ordered[len(runs) // 4]) or spread
    few = _OF_A_FEW if len(set(runs)) == len(runs) else {}
    truths = {name: statistic(runs) for name, statistic in (_OF_ALL | few).items()}
    # The statistic may have been worked out before the runs were rounded.
    blur = max(map(rounding_error, (ordered[0], ordered[len(runs) // 2], ordered[-1])))
    blur = min(blur, *map(rounding_error, runs[:3]))
    found = {}
    for number, index in enumerate(places):
        value = values[index]
        slack = max(
            rounding_error(value, series.rows[index].at(series.columns[index].index)), 1e-12 * abs(value)
        )
        for name, truth in truths.items():
            allowed = slack + blur * (name not in ("lowest", "highest"))
            # Where one run dwarfs the rest, any run like it would pass for their sum or their range.
            dwarfed = name in ("sum", "range") and abs(value - max(runs, key=abs)) <= allowed
            if abs(truth - value) <= allowed and not dwarfed:
                within = slack if abs(truth - value) <= slack else allowed
                found[number, name] = min(1.0, within / (spread if name in ("average", "sum") else crowd))
    return found


def _doubt(extras: _Extras, group: list[Series], series: list[Series], place: str) -> Doubt:
    first, match = group[0], min(extras.matches)
    index = match.place + (len(first.runs) - extras.size if extras.at_end else 0)
    line = first.rows[index].line
    others = f", nor may the {extras.size - 1} beside it" if extras.size > 1 else ""
    return Doubt(
        f"{place}, line {line}: {first.values[index]:g} is the {match.name} of the values "
        f"{'before' if extras.at_end else 'after'} it, so it may not be a run{others}.",
        _leave_out(extras, group, series),
        answer("they are runs all the same", "values runs") if extras.chance > _FOR_ONE_SERIES else None,
        line=line,
    )


def _leave_out(extras: _Extras, group: list[Series], series: list[Series]) -> Answer | None:
    """Only where the flag would take no other series' runs with it."""

    def places(each: Series) -> list[int]:
        return (
            [column.index + 1 for column in each.columns] if each.across else [row.line for row in each.rows]
        )

    def ends(each: Series) -> tuple[int, ...]:
        return tuple(places(each)[-extras.size :] if extras.at_end else places(each)[: extras.size])

    across = group[0].across
    gone = {number for each in group for number in ends(each)}
    for each in series:
        lost = gone & set(places(each))
        is_like_them = len(group) > 1 or len(set(each.values)) <= 2 or each in group
        if lost and not (is_like_them and lost == set(ends(each))):
            return None
    spans = [span_text(each[0], each[-1]) for each in dict.fromkeys(map(ends, group))]
    flags = [f"column {span}=ignore" for span in spans] if across else [f"skip-lines {','.join(spans)}"]
    return answer("they are statistics", *flags)
