"""Whether two algorithms' results are distributed alike: Mann-Whitney with Holm's correction, and A12."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy import stats

from lab.checking.verdict import Remark, Status
from lab.core.run import Outcome
from problems import Problem
from report.stats.rules import holm, settle_samples

ALPHA = 0.01  # the chance that a faithful implementation fails, over all problems together
_EFFECTS = (
    (0.21, "large"),
    (0.14, "medium"),
    (0.06, "small"),
    (0.0, "negligible"),
)  # Vargha and Delaney 2000
_COST_MARGIN = 0.1


class Finals(NamedTuple):
    problem: Problem
    theirs: list[Outcome]
    ours: list[Outcome]


def compare_distributions(pairs: Sequence[Finals], reference: str) -> list[Remark]:
    samples = [_values(pair) for pair in pairs]
    tests = [mann_whitney(*sample) for sample in samples]
    checks = [_cost(pairs, reference)]
    for pair, (theirs, ours), (a12, _), p in zip(
        pairs, samples, tests, holm([p for _, p in tests]), strict=True
    ):
        effect = next(name for least, name in _EFFECTS if abs(a12 - 0.5) >= least)
        status: Status = "pass" if p >= ALPHA else "fail" if effect in ("large", "medium") else "warn"
        finding = "no difference found" if p >= ALPHA else f"yours is {'better' if a12 > 0.5 else 'worse'}"
        medians = float(np.median(theirs)), float(np.median(ours))
        problem = pair.problem
        checks.append(
            Remark(
                f"{problem.name}, D = {problem.dimension}",
                status,
                f"{finding}: median {medians[0]:.4g} against {reference}'s {medians[1]:.4g}, "
                f"A12 = {a12:.2f} ({effect}), p = {p:.2g}.",
                {"runs": len(theirs), "median": medians[0], "reference_median": medians[1]}
                | {"a12": a12, "effect": effect, "p": p},
            )
        )
    return checks


def mann_whitney(theirs: np.ndarray, ours: np.ndarray) -> tuple[float, float]:
    """A12, the chance that a run of theirs beats one of ours, and the two-sided p-value."""
    if len(np.unique(np.concatenate([theirs, ours]))) == 1:
        return 0.5, 1.0
    test = stats.mannwhitneyu(ours, theirs)
    return float(test.statistic) / (len(theirs) * len(ours)), float(test.pvalue)


def _values(pair: Finals) -> list[np.ndarray]:
    sides = {"theirs": pair.theirs, "ours": pair.ours}
    values = {side: np.array([outcome.best for outcome in outcomes]) for side, outcomes in sides.items()}
    return list(settle_samples(values, pair.problem.optimum).values())


def _cost(pairs: Sequence[Finals], reference: str) -> Remark:
    theirs = fmean(outcome.evaluations for pair in pairs for outcome in pair.theirs)
    ours = fmean(outcome.evaluations for pair in pairs for outcome in pair.ours)
    alike = abs(theirs - ours) <= _COST_MARGIN * ours
    return Remark(
        "evaluations",
        "pass" if alike else "warn",
        f"a run spends {theirs:,.0f}, and one of {reference} {ours:,.0f}"
        + ("." if alike else ", so an iteration of yours does different work."),
        {"evaluations": theirs, "reference_evaluations": ours},
    )
