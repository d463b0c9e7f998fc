"""Progress on stderr: a bar in a terminal, and a line now and then anywhere else."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, Self

from lab.results.records import Failure, Result
from lab.running.cost import CostModel
from lab.study.study import RunKey, Study

_SECONDS_BETWEEN_LINES = 10.0
_SECONDS_TO_JUDGE_THE_PACE = 1.0


def duration(seconds: float) -> str:
    """A length of time, as roughly as people say it.

    >>> duration(0.2), duration(89), duration(600), duration(9000)
    ('1 s', '89 s', '10 min', '2.5 h')
    """
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 48 * 3600 else f"{seconds / 86400:,.0f} days"


class Progress:
    """Runs differ in cost a hundredfold, so the bar and the time left go by cost, not by count."""

    def __init__(self, study: Study, keys: Sequence[RunKey], notify: Callable[[str], None] | None) -> None:
        model, counts = CostModel(study), Counter(key.cell for key in keys)
        self._costs = {cell: model.seconds(cell) for cell in counts}
        self._total = sum(self._costs[cell] * count for cell, count in counts.items())
        self._runs, self._notify = len(keys), notify
        self._done = self._failed = 0
        self._spent = 0.0
        self._first: tuple[float, float] | None = None  # time and cost at the first result, after compiling
        self._shown = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        if self._notify and sys.stderr and sys.stderr.isatty():
            from rich import progress
            from rich.console import Console

            columns = (progress.BarColumn(), progress.TaskProgressColumn(), "{task.description}")
            self._bar = progress.Progress(
                *columns, console=Console(stderr=True), transient=True, refresh_per_second=4
            )
            self._task = self._bar.add_task("starting (the first time, compiling too)", total=self._total)
            self._bar.start()
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar:
            self._bar.stop()

    def advance(self, results: Sequence[Result]) -> None:
        if not results or self._notify is None:
            return
        self._done += len(results)
        self._failed += sum(isinstance(result, Failure) for result in results)
        rows = (result if isinstance(result, Failure) else result[0] for result in results)
        self._spent += sum(self._costs[row.key.cell] for row in rows)
        now = time.monotonic()
        self._first = self._first or (now, self._spent)
        if self._bar:
            self._bar.update(self._task, completed=self._spent, description=self._status(now))
        elif now - self._shown > _SECONDS_BETWEEN_LINES and self._done < self._runs:
            self._shown = now
            self._notify(self._status(now))

    def _status(self, now: float) -> str:
        status = f"{self._done:,} of {self._runs:,} runs" + (
            f", {self._failed:,} failed" if self._failed else ""
        )
        if self._first and now - self._first[0] > _SECONDS_TO_JUDGE_THE_PACE and self._spent > self._first[1]:
            pace = (now - self._first[0]) / (self._spent - self._first[1])
            status += f", about {duration(pace * (self._total - self._spent))} left"
        return status
