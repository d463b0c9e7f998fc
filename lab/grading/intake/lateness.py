"""How late a submission is, from the deadline, the submission times and what Canvas says."""

import math
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from lab.assignments.rubric import Late
from lab.grading.intake.submissions import Submission, student_key
from lab.grading.intake.times import Handed, read_deadline, read_times
from problems.errors import InputError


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
    times: dict[str, Handed] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    def lateness(self, submission: Submission, names: tuple[str, ...] = ()) -> Lateness:
        keys = [student_key(name) for name in (submission.student, submission.name, *names)]
        key = next((key for key in keys if key in self.times), None)
        if key is None:
            if submission.marked_late:
                return Lateness(None, "Canvas marks it LATE, but no submission time is known.", True)
            if submission.from_canvas:
                return Lateness(0, "Canvas does not mark it late.")
            if self.deadline is not None:
                return Lateness(None, "There is a deadline, but no submission time is known.", True)
            return Lateness(0, "No deadline was given.")
        self.used.add(key)
        time, due = self.times[key].time, self._due(self.times[key])
        delay = _absolute(time) - _absolute(due)
        on_time = delay <= timedelta(minutes=self.rules.grace_minutes)
        days = 0 if on_time else math.ceil(delay / timedelta(days=1))
        account = f"Submitted {time.isoformat(' ', 'seconds')}, " + (
            "on time." if on_time else f"{timedelta(seconds=math.ceil(delay.total_seconds()))} late."
        )
        if submission.from_canvas and not submission.marked_late and not on_time:
            # Canvas knows of extensions, and a table of times does not.
            return Lateness(None, f"{account} But Canvas does not mark it late, as after an extension.", True)
        if submission.marked_late and delay <= timedelta():
            return Lateness(days, f"{account} But Canvas marks it LATE; the time was used.", True)
        if self.deadline and abs(_absolute(due) - _absolute(self.deadline)) > timedelta(minutes=1):
            return Lateness(
                days, f"{account} This student's due date was {due:%Y-%m-%d %H:%M %Z}".strip() + ".", True
            )
        return Lateness(days, account)

    def _due(self, handed: Handed) -> datetime:
        if handed.due and (handed.due_has_clock or self.deadline is None):
            return handed.due
        assert self.deadline is not None  # `read_schedule` has made sure
        if handed.due is None:
            return self.deadline
        local = self.deadline.astimezone(handed.due.tzinfo) if self.deadline.tzinfo else self.deadline
        return datetime.combine(handed.due.date(), local.timetz())


def read_schedule(
    rules: Late, deadline: str | None = None, times: Path | None = None, title: str = ""
) -> Schedule:
    zone, deadline = _zone(rules.timezone), deadline or rules.deadline
    due = read_deadline(deadline, zone) if deadline else None
    if times is None:
        return Schedule(rules, due)
    known = read_times(times, zone, title)
    if due is None and not all(each.due and each.due_has_clock for each in known.students.values()):
        raise InputError("--times needs a deadline. Give --deadline, or late.deadline in the rubric.")
    moments = [due, *(moment for each in known.students.values() for moment in each[:2])]
    if len({moment.tzinfo is None for moment in moments if isinstance(moment, datetime)}) > 1:
        raise InputError(
            f"the deadline and the times in {times} must all have a time zone, or none. "
            'Add offsets such as -08:00, or set late.timezone = "America/Los_Angeles" in the rubric.'
        )
    return Schedule(rules, due, known.students, known.remarks)


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"unknown late.timezone {name!r}. Use a name such as America/Los_Angeles.") from None


def _absolute(time: datetime) -> datetime:
    # Python subtracts two times of one zone by the wall clock, which is an hour out across a clock change.
    return time.astimezone(UTC) if time.tzinfo else time
