"""What a reader of probes has found out so far about one algorithm."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from lab.checking.assessment import RuleResult
from lab.checking.slips import SLIPS
from problems.naming import fold

# A statistical rule fails only this many standard errors out: by chance, twice in a thousand million.
SIGMAS = 6.0
UNLIKELY = 2e-9
NO_MOVES = "it evaluates hardly any new point after the first ones. Check the conditions of its loops"


class Account:
    def __init__(self, declared: Mapping[str, Any], options: Mapping[str, Any]) -> None:
        self._declared, self._options = declared, options
        self.results: dict[str, RuleResult] = {}
        self.parameters: dict[str, Any] = {}
        self.reading: list[str] = []
        self.reference: dict[str, Any] | None = None  # our algorithm, set to the same reading
        self.doubt = ""  # why the points cannot be this algorithm's at all

    def holds(self, rule: str, message: str) -> None:
        self._add(RuleResult(rule, "pass", message))

    def remark(self, rule: str, message: str) -> None:
        self._add(RuleResult(rule, "warn", message))

    def untested(self, rule: str, message: str) -> None:
        self._add(RuleResult(rule, "skip", f"could not be tested: {message}"))

    def fails(self, rule: str, slip: str, message: str) -> None:
        assert slip in SLIPS, slip
        self._add(RuleResult(rule, "fail", message, slip))

    def withdraw(self, *rules: str) -> None:
        """Take back failures that may only follow from another."""
        for rule in filter(self.failed, rules):
            del self.results[rule]

    def failed(self, rule: str) -> bool:
        return rule in self.results and self.results[rule].status == "fail"

    def stated(self, name: str, *aliases: str) -> Any:
        """A parameter as the assignment fixes it, or else as the student's own options give it."""
        if self._declared.get(name) is not None:
            return self._declared[name]
        for wanted in map(fold, (name, *aliases)):
            for key, value in self._options.items():
                if fold(key) == wanted:
                    return value
        return None

    def required(self, name: str) -> Any:
        return self._declared.get(name)

    def number(self, name: str, *aliases: str) -> float | None:
        value = self.stated(name, *aliases)
        try:
            return None if isinstance(value, bool) or not math.isfinite(float(value)) else float(value)
        except (TypeError, ValueError):
            return None

    def _add(self, result: RuleResult) -> None:
        """A rule keeps its gravest result, and of equally grave ones the first."""
        order = ("pass", "warn", "skip", "fail")
        old = self.results.get(result.rule)
        if old is None or order.index(result.status) > order.index(old.status):
            self.results[result.rule] = result


def rate_margin(rate: float, trials: float) -> float:
    """How far a share of this many independent trials can be from the true rate (Bernstein's bound)."""
    log_odds, trials = -math.log(UNLIKELY), max(trials, 1)
    spread = max(rate * (1 - rate), 0)
    return math.sqrt(2 * spread * log_odds / trials) + 2 * log_odds / (3 * trials)


def roundest(low: float, high: float) -> float:
    """The number with the fewest digits from `low` to `high`, as a person would have chosen it."""
    middle = (low + high) / 2
    return next((round(middle, n) + 0.0 for n in range(-3, 12) if low <= round(middle, n) <= high), middle)


def listed(numbers: Iterable[float], digits: int = 4) -> str:
    return ", ".join(f"{each:.{digits}g}" for each in numbers)
