"""What the points of an algorithm have shown: the rules that it keeps, its reading and its parameters."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

from lab.checking.slips import SLIPS

__all__ = ["SLIPS", "TITLES", "Assessment", "Outcome", "RuleResult", "Status"]

TITLES = {"soma": "SOMA", "firefly": "Firefly", "harmony": "Harmony Search", "de": "DE", "pso": "PSO"}
Status = Literal["pass", "warn", "fail", "skip"]
Outcome = Literal["follows", "departs", "unexplained", "untested", "crashed"]


@dataclass(frozen=True)
class RuleResult:
    rule: str
    status: Status  # a rule that warns holds; one that is skipped could not be tested
    message: str
    slip: str | None = None  # a key of SLIPS


@dataclass(frozen=True)
class Assessment:
    like: str
    outcome: Outcome
    share: float  # the weight of the rules that hold, from 0 to 1
    reading: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    rules: list[RuleResult] = field(default_factory=list)
    resembles: str | None = None  # another algorithm, whose rules it does follow
    reference: dict[str, Any] | None = None  # the name and options of ours with the same reading

    @property
    def passed(self) -> bool:
        return self.outcome in ("follows", "untested")

    def as_json(self) -> dict[str, Any]:
        return {"passed": self.passed, **asdict(self)}

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        fields = {key: value for key, value in content.items() if key != "passed"}
        return cls(**{**fields, "rules": [RuleResult(**rule) for rule in content["rules"]]})
