"""The summary of a folder, computed from its runs: the same bits on every machine."""

import math
import statistics
from collections.abc import Iterable, Sequence

from lab.results.records import ImportRecord, Run, Summary
from lab.study.study import CellKey


def summarise(runs: Iterable[Run], imports: Iterable[ImportRecord] = ()) -> list[Summary]:
    """One row for each cell that has runs, in their order, then the cells imported as summaries."""
    cells: dict[tuple[str, str, int], list[Run]] = {}
    for run in runs:
        cells.setdefault(run[:3], []).append(run)
    computed = [_summarise_cell(CellKey(*key), rows) for key, rows in cells.items()]
    return computed + [summary for record in imports for summary in record.summaries]


def _summarise_cell(key: CellKey, runs: Sequence[Run]) -> Summary:
    # A NaN counts as the worst of values, as it does within a run.
    values = sorted(math.inf if math.isnan(run.best) else run.best for run in runs)
    count = len(values)
    mean = _mean(values)
    std = None
    if count > 1 and mean is not None and math.isfinite(mean):
        # hypot neither overflows nor underflows where a sum of squares would.
        std = math.hypot(*[value - mean for value in values]) / math.sqrt(count - 1)
    return Summary(
        *key,
        runs=count,
        mean=mean,
        median=_mean(values[(count - 1) // 2 : count // 2 + 1]),
        std=std,
        best=values[0],
        worst=values[-1],
        range=_defined(values[-1] - values[0]),
        seconds=_mean([run.seconds for run in runs if run.seconds is not None]),
        evaluations=_mean([run.evaluations for run in runs if run.evaluations is not None]),
    )


def _mean(values: Sequence[float]) -> float | None:
    """Correctly rounded, so that equal values have that value as their mean and no spread."""
    return _defined(float(statistics.mean(values))) if values else None


def _defined(value: float) -> float | None:
    return None if math.isnan(value) else value
