"""Read when students handed in: from Canvas's Late Assignments report, its API, or a plain table."""

import json
import re
import warnings
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any, NamedTuple

from dateutil import parser

from lab.files.csv_table import read_table
from lab.files.text import read_text
from lab.grading.intake.submissions import student_key
from problems.errors import InputError
from problems.naming import fold

_WHO = ("user id", "canvas id", "student id", "id", "student", "student name", "name", "submission")
_WHEN = (
    "submitted at", "submitted date", "submitted", "submission time", "submission date", "timestamp", "date",
    "datetime", "time",
)  # fmt: skip
_NUMERIC_DATE = re.compile(r"(?<![\d./-])(\d{1,2})([/.-]) ?(\d{1,2})[/.-] ?\d{2,4}\b")
_CLOCK = re.compile(r"\d:\d\d|\d\s*[ap]\.?m\b|T\d{4}", re.IGNORECASE)
_EXAMPLE = "Write it as 2016-11-21 23:59, with an offset such as -08:00 if need be"


class Handed(NamedTuple):
    """When a student handed in, and that student's own due date where the file gives one."""

    time: datetime
    due: datetime | None = None
    due_has_clock: bool = True  # the Late Assignments report gives the day alone


@dataclass
class Times:
    students: dict[str, Handed] = field(default_factory=dict)  # by `student_key`
    remarks: list[str] = field(default_factory=list)

    def add(self, student: str, handed: Handed, place: str) -> None:
        """Keep a student's last submission."""
        earlier = self.students.setdefault(student_key(student), handed)
        if (earlier.time.tzinfo is None) != (handed.time.tzinfo is None):
            raise InputError(f"{place}: some times have an offset and some have none. {_EXAMPLE}.")
        if handed.time > earlier.time:
            self.students[student_key(student)] = handed


def read_times(path: Path, zone: tzinfo | None = None, title: str = "") -> Times:
    """`title` picks the assignment, in a file that has several."""
    text = (
        read_text(path, limit=2**26).strip().removeprefix("while(1);")
    )  # as Canvas may send it to a browser
    return _from_api(path, text) if re.match(r"\[\s*[{\]]|\{", text) else _from_table(path, zone, title)


def read_deadline(text: str, zone: tzinfo | None) -> datetime:
    due = _moment(text, "the deadline", zone, _day_first([text]))
    return inclusive(due, text)


def inclusive(due: datetime, text: str) -> datetime:
    """A deadline that is a date, or that ends in :59, includes that day or minute."""
    if not _CLOCK.search(text):
        return due.replace(hour=23, minute=59, second=59, microsecond=999_999)
    if due.minute == 59 and not re.search(r":59:\d\d", text):
        return due.replace(second=59, microsecond=999_999)
    return due


def _from_table(path: Path, zone: tzinfo | None, title: str) -> Times:
    table = read_table(
        path,
        lambda names: all(names & set(map(fold, group)) for group in (_WHO, _WHEN)),
        "the columns 'student' and 'submitted_at'. In Canvas, download the report Late Assignments",
    )
    who, when, clock = table.column(*_WHO), table.column(*_WHEN), table.column("time")
    due, task = table.column("due date", "due at"), table.column("assignment name", "assignment")
    assert who is not None and when is not None
    rows, times = [(line, row) for line, row in table.rows if row[when]], Times(remarks=table.remarks)
    if task is not None and (names := sorted({row[task] for _, row in rows})):
        rows = [(line, row) for line, row in rows if fold(row[task]) == fold(title)]
        if not rows:
            times.remarks.append(
                f"{path.name} has no time for {title!r}, only for {', '.join(map(repr, names[:8]))}. "
                "If one of those is this assignment, make it the `title`."
            )
    texts = [row[when] if clock in (None, when) else f"{row[when]} {row[clock or 0]}" for _, row in rows]
    day_first = _day_first(texts + [row[due] for _, row in rows if due is not None])
    for (line, row), text in zip(rows, texts, strict=True):
        place = f"{path}, line {line}"
        handed = Handed(_moment(text, place, zone, day_first))
        if not row[who] or not _CLOCK.search(text):
            raise InputError(f"{place}: {text!r} has no {'time of day' if row[who] else 'student'}.")
        if due is not None and row[due]:
            own = inclusive(_moment(row[due], place, zone or handed.time.tzinfo, day_first), row[due])
            handed = Handed(handed.time, own, bool(_CLOCK.search(row[due])))
        times.add(row[who], handed, place)
    return times


def _from_api(path: Path, text: str) -> Times:
    """The answer to "List assignment submissions", or several pages of it, one after another."""
    times, entries, decoder = Times(), list[Any](), json.JSONDecoder()
    try:
        while text:
            page, end = decoder.raw_decode(text)
            entries += page if isinstance(page, list) else [page]
            text = text[end:].strip().removeprefix("while(1);")
        if len({entry.get("assignment_id") for entry in entries}) > 1:
            raise InputError(f"{path} has the submissions of several assignments. Ask Canvas for one's.")
        for entry in entries:
            student = str(entry["user_id"])
            if entry["submitted_at"]:
                time = datetime.fromisoformat(entry["submitted_at"])
                times.add(student, Handed(time, _due_for(entry, time)), str(path))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{path} is not Canvas's list of submissions, with user_id and submitted_at ({error!r})."
        ) from None
    return times


def _due_for(entry: dict[str, Any], time: datetime) -> datetime | None:
    if entry.get("late") and entry.get("seconds_late"):  # this heeds a status that was set by hand
        return time - timedelta(seconds=entry["seconds_late"])
    if not entry.get("cached_due_date"):
        return None
    due = datetime.fromisoformat(entry["cached_due_date"])
    return max(due, time) if entry.get("late") is False else due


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
            warnings.simplefilter("error")  # an unknown zone would be dropped with a warning
            first, second = (
                parser.parse(plain, default=each, dayfirst=bool(numeric and day_first), tzinfos=_names(zone))
                for each in (datetime(2000, 1, 1), datetime(2004, 3, 2))
            )
        first.utcoffset()
    except (ValueError, OverflowError, Warning) as error:
        remedy = _EXAMPLE
        if isinstance(error, parser.UnknownTimezoneWarning):
            remedy = 'To have its time zone understood, set late.timezone, such as "America/Los_Angeles"'
        raise InputError(f"{place}: {text!r} is not a date and time that can be read. {remedy}.") from None
    if first != second:
        raise InputError(f"{place}: {text!r} lacks its year, month or day. {_EXAMPLE}.")
    return first if first.tzinfo else first.replace(tzinfo=zone)


def _names(zone: tzinfo | None) -> dict[str, int]:
    """The offsets of names such as PST. They mean different things around the world, so the zone decides."""
    seasons = [datetime(datetime.now().year, month, 15, tzinfo=zone) for month in (1, 7) if zone]
    return {str(each.tzname()): int((each.utcoffset() or timedelta()).total_seconds()) for each in seasons}
