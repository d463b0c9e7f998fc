"""Whether two algorithms' final values are alike: Mann-Whitney with Holm's correction, and A12."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from lab.checking.assessment import Status
from lab.checking.recording import RunCrashed, RunOverran, record
from lab.checking.verdict import Remark
from lab.core.algorithm import Algorithm
from lab.core.run import Outcome, run, run_seed
from lab.own_code import plugins
from lab.own_code.python import compiled_algorithm
from lab.running.runner import seeded_globals
from problems import Problem, catalog
from problems.errors import InputError
from report.stats.rules import Ties, holm

PROBLEMS = ("sphere", "rastrigin", "schwefel")
ALPHA = 0.01  # the chance that a faithful implementation differs, over all problems together
# After Vargha and Delaney (2000).
_EFFECTS = ((0.21, "large"), (0.14, "medium"), (0.06, "small"), (0.0, "negligible"))
_COST_MARGIN = 0.1
_ENOUGH_EVALUATIONS = 1_000  # a run, where the comparison is only information and its size was not asked for
_USUAL_ITERATIONS = 30


class Contestant(NamedTuple):
    algorithm: Algorithm
    options: dict[str, Any]


@dataclass(frozen=True)
class Trial:
    runs: int = 30
    population: int = 20
    iterations: int | None = None
    seed: int = 0
    problems: tuple[str, ...] = ()
    dimensions: tuple[int, ...] = ()
    plain: bool = False

    def load_problems(self, ours: Contestant | None) -> list[Problem]:
        problems = [
            catalog.get(name, size) for name in self.problems or PROBLEMS for size in self.dimensions or (10,)
        ]
        if ours:
            ours.algorithm.check(self.population, ours.options)
            for problem in problems:
                if refusal := ours.algorithm.refusal(problem, ours.options):
                    raise InputError(f"{refusal}.")
        return problems


class Finals(NamedTuple):
    problem: Problem
    theirs: list[Outcome]
    ours: list[Outcome]


def compare_finals(
    theirs: Contestant, ours: Contestant, problems: Sequence[Problem], trial: Trial, *, decides: bool
) -> list[Remark]:
    """Ours gets the evaluations that theirs spent. Unless this `decides`, a difference only warns."""
    iterations = trial.iterations or _USUAL_ITERATIONS
    limits = {"population": trial.population, "iterations": iterations}
    fast, note = (theirs.algorithm, None) if trial.plain else compiled_algorithm(*theirs)
    is_compiled = fast is not theirs.algorithm
    if not decides and trial.iterations is None:
        limits["evaluations"] = max(_ENOUGH_EVALUATIONS * (20 if is_compiled else 1), 10 * trial.population)
    pairs = []
    for problem in problems:
        try:
            own = _own_runs(theirs, fast if is_compiled else None, problem, trial, limits)
        except (RunCrashed, RunOverran) as crash:
            cause = str(crash) or "it goes on evaluating past its limits."
            return [Remark("runs", "fail", f"on {problem.name} at D = {problem.dimension}: {cause}")]
        pairs.append(Finals(problem, own, _our_runs(ours, problem, trial, own, iterations)))
    usual = ours.algorithm.evaluations(trial.population, iterations, problems[0].dimension, ours.options)
    remarks = [Remark("speed", "warn", f"it runs as plain Python, which is slow. {note}")] if note else []
    remarks.append(_cost(pairs, ours.algorithm.name, usual if decides else None))
    return remarks + _compare(pairs, ours, decides)


def _own_runs(
    theirs: Contestant, compiled: Algorithm | None, problem: Problem, trial: Trial, limits: dict[str, Any]
) -> list[Outcome]:
    seeds = [run_seed(trial.seed, "yours", problem.name, problem.dimension, n) for n in range(trial.runs)]
    ceiling = (limits["iterations"] + 1) * max(
        40 * trial.population**2, 5_000
    )  # more than any of ours spends
    outcomes = []
    for seed in seeds:
        if compiled is None:
            outcomes.append(
                record(theirs.algorithm, problem, theirs.options, seed=seed, most=ceiling, **limits).outcome
            )
            continue
        try:
            with seeded_globals(seed):
                outcomes.append(run(compiled, problem, seed=seed, options=theirs.options, **limits))
        except (Exception, SystemExit) as error:
            raise RunCrashed(plugins.describe_error(error)) from None
    return outcomes


def _our_runs(
    ours: Contestant, problem: Problem, trial: Trial, theirs: list[Outcome], iterations: int
) -> list[Outcome]:
    outcomes = []
    for number, own in enumerate(theirs):
        seed = run_seed(trial.seed, "ours", problem.name, problem.dimension, number)
        # With the same cost ours also gets the same iterations, which its schedules may depend on.
        is_same = own.evaluations == ours.algorithm.evaluations(
            trial.population, iterations, problem.dimension, ours.options
        )
        limits: dict[str, Any] = {"iterations": iterations} if is_same else {"evaluations": own.evaluations}
        outcomes.append(
            run(
                ours.algorithm,
                problem,
                population=trial.population,
                seed=seed,
                options=ours.options,
                **limits,
            )
        )
    return outcomes


def _compare(pairs: Sequence[Finals], reference: Contestant, decides: bool) -> list[Remark]:
    samples = [_values(pair) for pair in pairs]
    tests = [mann_whitney(*sample) for sample in samples]
    remarks = []
    for pair, (theirs, ours), (a12, _), p in zip(
        pairs, samples, tests, holm([p for _, p in tests]), strict=True
    ):
        effect = next(name for least, name in _EFFECTS if abs(a12 - 0.5) >= least)
        status: Status = (
            "pass" if p >= ALPHA else "fail" if decides and effect in ("large", "medium") else "warn"
        )
        finding = "no difference found" if p >= ALPHA else f"yours is {'better' if a12 > 0.5 else 'worse'}"
        medians = float(np.median(theirs)), float(np.median(ours))
        problem = pair.problem
        remarks.append(
            Remark(
                f"{problem.name}, D = {problem.dimension}",
                status,
                f"{finding}: median {medians[0]:.4g} against {reference.algorithm.name}'s {medians[1]:.4g}, "
                f"A12 = {a12:.2f} ({effect}), p = {p:.2g}."
                + " This decides nothing."
                * (p < ALPHA and not decides),
                {"runs": len(theirs), "median": medians[0], "reference_median": medians[1]}
                | {"a12": a12, "effect": effect, "p": p},
            )
        )
    return remarks


def mann_whitney(theirs: np.ndarray, ours: np.ndarray) -> tuple[float, float]:
    """A12, the chance that a run of theirs beats one of ours, and the two-sided p-value."""
    if len(np.unique(np.concatenate([theirs, ours]))) == 1:
        return 0.5, 1.0
    test = stats.mannwhitneyu(ours, theirs)
    return float(test.statistic) / (len(theirs) * len(ours)), float(test.pvalue)


def _values(pair: Finals) -> list[np.ndarray]:
    sides = {"theirs": pair.theirs, "ours": pair.ours}
    values = {side: np.array([outcome.best for outcome in outcomes]) for side, outcomes in sides.items()}
    return list(Ties(pair.problem.optimum).settle_samples(values).values())


def _cost(pairs: Sequence[Finals], reference: str, usual: int | None) -> Remark:
    theirs = fmean(outcome.evaluations for pair in pairs for outcome in pair.theirs)
    ours = fmean(outcome.evaluations for pair in pairs for outcome in pair.ours)
    details = {"evaluations": theirs, "reference_evaluations": ours}
    message = (
        f"the final values below are compared with those of {reference} after {theirs:,.0f} evaluations."
    )
    if usual is None or abs(theirs - usual) <= _COST_MARGIN * usual:
        return Remark("evaluations", "pass", message, details)
    message += (
        f" In as many iterations it would spend {usual:,}, so an iteration of yours does different work."
    )
    return Remark("evaluations", "warn", message, details)
