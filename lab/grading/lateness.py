"""How late a submission is, from the deadline and a file of submission times."""

import math
import re
import warnings
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

from lab.assignments.rubric import Late
from lab.files.csv_table import read_table
from lab.grading.submissions import Submission, student_key
from problems.errors import InputError
from problems.naming import fold

_WHO = ("user id", "canvas id", "student id", "id", "student", "student name", "name", "submission")
_WHEN = (
    "submitted at", "submitted", "submission time", "submission date", "timestamp", "date", "datetime",
    "time",
)  # fmt: skip
_NUMERIC_DATE = re.compile(r"(?<![\d./-])(\d{1,2})([/.-]) ?(\d{1,2})[/.-] ?\d{2,4}\b")
_CLOCK = re.compile(r"\d:\d\d|\d\s*[ap]\.?m\b|T\d{4}", re.IGNORECASE)
_EXAMPLE = "Write it as 2016-11-21 23:59, with an offset such as -08:00 if need be"


@dataclass(frozen=True)
class Lateness:
    days: int | None  # None: late, or possibly so, by an unknown amount
    account: str
    flagged: bool = False


@dataclass
class Schedule:
    """The deadline and the known submission times."""

    rules: Late
    deadline: datetime | None = None
    times: dict[str, datetime] | None = None
    remarks: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    def lateness(self, submission: Submission, names: tuple[str, ...] = ()) -> Lateness:
        keys = [student_key(name) for name in (submission.student, submission.name, *names)]
        key = next((key for key in keys if key in (self.times or {})), None)
        if self.times is None or key is None or self.deadline is None:
            if submission.marked_late:
                return Lateness(None, "Canvas marks it LATE, but no submission time is known.", True)
            if submission.from_canvas:
                return Lateness(0, "Canvas does not mark it late.")
            if self.deadline is not None:
                return Lateness(None, "There is a deadline, but no submission time is known.", True)
            return Lateness(0, "No deadline was given.")
        self.used.add(key)
        time = self.times[key]
        delay = _absolute(time) - _absolute(self.deadline)
        on_time = delay <= timedelta(minutes=self.rules.grace_minutes)
        days = 0 if on_time else math.ceil(delay / timedelta(days=1))
        account = f"Submitted {time.isoformat(' ', 'seconds')}, " + (
            "on time." if on_time else f"{timedelta(seconds=math.ceil(delay.total_seconds()))} late."
        )
        if submission.from_canvas and submission.marked_late == on_time:
            canvas = "marks it LATE" if on_time else "does not mark it late (an extension?)"
            return Lateness(days, f"{account} But Canvas {canvas}; the time was used.", True)
        return Lateness(days, account)


def read_schedule(rules: Late, deadline: str | None = None, times: Path | None = None) -> Schedule:
    zone = _zone(rules.timezone)
    deadline = deadline or rules.deadline
    if deadline is None:
        if times is not None:
            raise InputError("--times needs a deadline. Give --deadline, or late.deadline in the rubric.")
        return Schedule(rules)
    due = _deadline(deadline, zone)
    known, remarks = (None, []) if times is None else read_times(times, zone)
    if any((time.tzinfo is None) != (due.tzinfo is None) for time in (known or {}).values()):
        raise InputError(
            f"the deadline and the times in {times} must all have a time zone, or none. "
            'Add offsets such as -08:00, or set late.timezone = "America/Los_Angeles" in the rubric.'
        )
    return Schedule(rules, due, known, remarks)


def read_times(path: Path, zone: tzinfo | None = None) -> tuple[dict[str, datetime], list[str]]:
    """The last submission time of each student, by `student_key`, and remarks on the file."""
    table = read_table(
        path,
        lambda names: all(names & set(map(fold, group)) for group in (_WHO, _WHEN)),
        "the columns 'student' and 'submitted_at'",
    )
    who, when, clock = table.column(*_WHO), table.column(*_WHEN), table.column("time")
    assert who is not None and when is not None
    entries = [
        (line, row[who], row[when] if clock in (None, when) else f"{row[when]} {row[clock or 0]}")
        for line, row in table.rows
        if row[when]
    ]
    day_first = _day_first([text for _, _, text in entries])
    times: dict[str, datetime] = {}
    for line, student, text in entries:
        place = f"{path}, line {line}"
        time = _moment(text, place, zone, day_first)
        if not student or not _CLOCK.search(text):
            raise InputError(f"{place}: {text!r} has no {'time of day' if student else 'student'}.")
        key = student_key(student)
        if key in times and (times[key].tzinfo is None) != (time.tzinfo is None):
            raise InputError(f"{place}: some times have an offset and some have none. {_EXAMPLE}.")
        times[key] = max(time, times.get(key, time))
    return times, table.remarks


def _deadline(text: str, zone: tzinfo | None) -> datetime:
    due = _moment(text, "the deadline", zone, _day_first([text]))
    if not _CLOCK.search(text):
        return due.replace(hour=23, minute=59, second=59, microsecond=999_999)
    if due.minute == 59 and not re.search(r":59:\d\d", text):
        return due.replace(second=59, microsecond=999_999)  # "by 23:59" includes that minute
    return due


def _day_first(texts: list[str]) -> bool | None:
    """Whether dates such as 01/02/2024 have the day first, if these settle it."""
    dates = [match for text in texts if (match := _NUMERIC_DATE.search(text))]
    day = any(int(date[1]) > 12 or date[2] == "." for date in dates)
    month = any(int(date[3]) > 12 for date in dates)
    return None if day == month else day


def _moment(text: str, place: str, zone: tzinfo | None, day_first: bool | None) -> datetime:
    numeric = _NUMERIC_DATE.search(text)
    if numeric and day_first is None and int(numeric[1]) != int(numeric[3]):
        raise InputError(f"{place}: {text!r} could have the day or the month first. {_EXAMPLE}.")
    # dateutil reads GMT-8 the POSIX way, as east of Greenwich; people mean west.
    plain = re.sub(r"(?:GMT|UTC)\s*(?=[+-]\d)", "", " ".join(text.split()))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # an unknown zone such as PST would be dropped with a warning
            first, second = (
                parser.parse(plain, default=default, dayfirst=bool(numeric and day_first))
                for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
            )
        first.utcoffset()
    except (ValueError, OverflowError, Warning):
        raise InputError(f"{place}: {text!r} is not a date and time that can be read. {_EXAMPLE}.") from None
    if first != second:
        raise InputError(f"{place}: {text!r} lacks its year, month or day. {_EXAMPLE}.")
    return first if first.tzinfo else first.replace(tzinfo=zone)


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"unknown late.timezone {name!r}. Use a name such as America/Los_Angeles.") from None


def _absolute(time: datetime) -> datetime:
    # Python subtracts two times of one zone by the wall clock, which is an hour out across a clock change.
    return time.astimezone(UTC) if time.tzinfo else time
