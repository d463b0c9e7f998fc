"""The outcome of `heurlab check`, for a function and an algorithm alike."""

import math
import textwrap
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

from lab.checking.assessment import SLIPS, TITLES, Assessment, Status

_ONLY_TOLD = ("our formula", "reading")  # these lines test nothing, so they show no status


@dataclass(frozen=True)
class Remark:
    name: str
    status: Status
    message: str
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Verdict:
    subject: str  # what was checked, against what
    checks: list[Remark]
    assessment: Assessment | None = None

    @property
    def passed(self) -> bool:
        return all(check.status != "fail" for check in self.checks)

    def as_json(self) -> dict[str, Any]:
        content = {"passed": self.passed, "subject": self.subject, "checks": list(map(asdict, self.checks))}
        return dict(_strict(content | ({"assessment": self.assessment.as_json()} if self.assessment else {})))

    def lines(self, paint: Callable[[str], str] = str.upper, columns: int = 10_000) -> list[str]:
        """As a student reads it. `paint` writes a status, and messages are wrapped to fit the `columns`."""
        width = max(len(check.name) for check in self.checks)
        wrapper = textwrap.TextWrapper(
            max(columns - width - 11, 40), break_on_hyphens=False, break_long_words=False
        )
        lines = [f"Checked {self.subject}"]
        for check in self.checks:
            status = "    " if check.name in _ONLY_TOLD else paint(check.status)
            message = ("\n" + " " * (width + 10)).join(wrapper.wrap(check.message))
            lines.append(f"  {status}  {check.name:<{width}}  {message}")
        ending = "Passed." if self.passed else "Failed."
        return [*lines, f"{ending} {_summary(self.assessment)}" if self.assessment else ending]


def _summary(found: Assessment) -> str:
    title = TITLES[found.like]
    failed = [rule for rule in found.rules if rule.slip]
    if found.resembles:
        return f"It is {TITLES[found.resembles]}, not {title}."
    if found.outcome in ("unexplained", "crashed"):
        return f"It could not be recognised as {title}."
    if failed:
        return f"It is {title}, but {', and '.join(SLIPS[rule.slip or ''] for rule in failed)}."
    doubt = ", though not every rule could be tested" * (found.outcome == "untested")
    return f"It is {title}{doubt}{': ' * bool(found.reading)}{found.reading}."


def remarks_of(assessment: Assessment) -> list[Remark]:
    """A line for each rule, and one for the reading."""
    remarks = [
        Remark(rule.rule, rule.status, rule.message, {"slip": rule.slip} if rule.slip else {})
        for rule in assessment.rules
    ]
    if assessment.reading:
        remarks.append(Remark("reading", "pass", f"{assessment.reading}.", dict(assessment.parameters)))
    return remarks


def _strict(content: Any) -> Any:
    """JSON has no infinity or NaN, so those become text."""
    if isinstance(content, dict):
        return {key: _strict(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_strict(value) for value in content]
    return str(content) if isinstance(content, float) and not math.isfinite(content) else content
