"""A sweep of one or two parameters: its best setting, and the settings that cannot be told from it."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from scipy.stats import norm

from report.model import Experiment, Floats, InstanceKey, Sweep
from report.numbers import plural, trimmed
from report.stats import budgets
from report.stats.analysis import ranks_alone, runs_on
from report.stats.rules import ALPHA, holm

Standing = Literal["best", "close", "worse"]
Untested = Literal["", "alone", "deterministic", "too few runs"]  # why no setting is set apart by a test


@dataclass(frozen=True)
class Setting:
    label: str
    values: tuple[Any, ...]
    mean_rank: float
    firsts: int  # instances on which no setting has a lower median
    evaluations: float | None
    standing: Standing
    a12: float | None = None  # the chance that a run ends lower than one of the best setting
    p_holm: float | None = None


@dataclass(frozen=True, eq=False)
class SweepResult:
    name: str  # of its table and its figure
    sweep: Sweep
    settings: list[Setting]  # best first; without those that lack some of the instances
    instances: list[InstanceKey]
    untested: Untested

    @property
    def algorithm(self) -> str:
        return self.sweep.of

    def standing(self, standing: Standing) -> list[Setting]:
        return [setting for setting in self.settings if setting.standing == standing]

    def described(self, setting: Setting) -> str:
        pairs = zip(self.sweep.parameters, setting.values, strict=True)
        text = ", ".join(f"{name} = {printed(value)}" for name, value in pairs)
        return f"({text})" if setting.values[1:] else text

    @cached_property
    def steps(self) -> list[list[Any]]:
        """The values of each parameter: numbers rising, then words as they came."""
        columns = map(dict.fromkeys, zip(*self.sweep.settings.values(), strict=True))
        return [sorted(values, key=lambda v: v if is_number(v) else math.inf) for values in columns]

    @property
    def problems(self) -> int:
        return len({instance.problem for instance in self.instances})

    @property
    def unranked(self) -> int:
        return len(self.sweep.settings) - len(self.settings)

    @property
    def unequal(self) -> bool:
        return budgets.is_unequal(self.sweep.experiment.grid)

    @property
    def at_the_edge(self) -> list[str]:
        """The parameters whose best value is the smallest or the largest that was tried."""
        best = [{*values} for values in zip(*(each.values for each in self.standing("best")), strict=True)]
        return [
            name
            for name, steps, chosen in zip(self.sweep.parameters, self.steps, best, strict=False)
            if len(steps) > 2 and all(map(is_number, steps)) and chosen in ({steps[0]}, {steps[-1]})
        ]

    @property
    def finding(self) -> str:
        """For the first page."""
        best, others = self.settings[0], len(self.settings) - len(self.standing("worse")) - 1
        text = f"Of {len(self.settings)} settings of {self.algorithm}, {self.described(best)} ranks best"
        text += " (at unequal cost)" * self.unequal
        if self.untested == "too few runs":
            return f"{text}, but there are too few runs to tell it from any other."
        if others:
            return f"{text}, but {plural(others, 'other')} cannot be told from it."
        return f"{text}." if self.untested else f"{text}, and is significantly better than all the others."

    def summary(self) -> dict[str, object]:
        """For statistics.json."""
        facts = {"algorithm": self.sweep.of, "parameters": self.sweep.parameters, "settings": self.settings}
        return facts | {"instances": len(self.instances), "untested": self.untested or None}


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def printed(value: Any) -> str:
    if isinstance(value, float):
        return trimmed(value, 12)
    return str(value).lower() if isinstance(value, bool) else "auto" if value is None else str(value)


def analyse_sweeps(study: Experiment) -> list[SweepResult]:
    return [_analysed(f"sweep-{number}", sweep) for number, sweep in enumerate(study.sweeps, 1)]


def _analysed(name: str, sweep: Sweep) -> SweepResult:
    study = sweep.experiment
    ranks = ranks_alone(study).mean_ranks
    if not ranks:
        return SweepResult(name, sweep, [], [], "alone")
    labels = [*ranks]
    runs = {place: own for place in study.grid if ranks.keys() <= (own := runs_on(study, place)).keys()}
    medians = [study.ties(place).medians(own) for place, own in runs.items()]
    firsts = Counter(a for own in medians for a in labels if own[a] == min(own[b] for b in labels))
    untested: Untested = "deterministic"
    a12: Sequence[float | None] = [None] * len(labels)
    p_holm = a12
    if not all(study.algorithm[label].deterministic for label in labels):
        a12, p_holm, untested = _against_the_first(study, runs, labels)
    spent, settings = budgets.typical_evaluations(study), []
    for label, effect, p in zip(labels, a12, p_holm, strict=True):
        behind = p is not None and effect is not None and p < ALPHA and effect < 0.5
        standing: Standing = "worse" if behind or untested == "deterministic" else "close"
        standing = "best" if ranks[label] == ranks[labels[0]] and not behind else standing
        facts = sweep.settings[label], ranks[label], firsts[label], spent.get(label)
        settings.append(Setting(label, *facts, standing, effect, p))
    return SweepResult(name, sweep, settings, [*runs], untested)


def _against_the_first(
    study: Experiment, runs: Mapping[InstanceKey, Mapping[str, Floats]], labels: Sequence[str]
) -> tuple[list[float | None], list[float | None], Untested]:
    """Holm's correction is over every pair: the first was picked for being far from the others."""
    dimensions = Counter(place.problem for place in runs)  # each problem counts once
    settled = {place: study.ties(place).settle_samples(own) for place, own in runs.items()}
    a12, p, least = rank_sums(
        [(1 / dimensions[place.problem], [own[a] for a in labels]) for place, own in settled.items()]
    )
    pairs = np.triu_indices(len(labels), 1)  # those with the first come first
    adjusted = holm(p[pairs].tolist())
    untested: Untested = "too few runs" if least[pairs].min() * len(adjusted) >= ALPHA else ""
    return [None, *a12[1:, 0].tolist()], [None, *adjusted[: len(labels) - 1]], untested


def rank_sums(instances: Sequence[tuple[float, Sequence[Floats]]]) -> tuple[Floats, Floats, Floats]:
    """Mann-Whitney's test for every pair of samples, added over instances as van Elteren (1960) does.

    An instance is its weight and a sample for each setting. The results are matrices: A12, the two-sided p,
    and the p that samples without any overlap would get.
    """
    total, parts = sum(weight for weight, _ in instances), []
    for weight, samples in instances:
        distinct = np.unique(np.concatenate(samples))
        counts = np.array([np.bincount(distinct.searchsorted(s), minlength=len(distinct)) for s in samples])
        m, n = np.meshgrid(*[counts.sum(axis=1).astype(float)] * 2, indexing="ij")
        u = counts @ (2 * counts[:, ::-1].cumsum(axis=1)[:, ::-1] - counts).T / 2
        # The sum of t³ over the groups of equal values in each pair's pooled sample.
        own, mixed = (counts**3).sum(axis=1), counts**2 @ counts.T
        cubes, size = own[:, None] + own + 3 * (mixed + mixed.T), m + n
        step = weight / total / (m * n)  # what one pair of runs adds to A12
        untied = step**2 * m * n * (size + 1) / 12
        parts.append((step * u, untied * (size**3 - cubes) / (size**3 - size), untied, step))
    a12, variance, untied, _ = np.sum(parts, axis=0)
    half_a_step = np.max(parts, axis=0)[3] / 2
    return a12, _two_sided(abs(a12 - 0.5) - half_a_step, variance), _two_sided(0.5 - half_a_step, untied)


def _two_sided(distance: Floats, variance: Floats) -> Floats:
    z = np.divide(np.maximum(distance, 0), np.sqrt(variance), out=np.zeros_like(distance), where=variance > 0)
    return 2 * norm.sf(z)
