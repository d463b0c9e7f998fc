"""Holding an algorithm, in any language, to the rules of SOMA, Firefly, Harmony Search, DE or PSO."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lab import algorithms
from lab.checking.assessment import TITLES, Assessment, Outcome, RuleResult
from lab.checking.recording import RunCrashed, RunOverran
from lab.checking.rules.account import Account
from lab.checking.rules.de import reader as de
from lab.checking.rules.firefly import reader as firefly
from lab.checking.rules.harmony import reader as harmony
from lab.checking.rules.probing import Prober
from lab.checking.rules.pso import reader as pso
from lab.checking.rules.soma import reader as soma
from lab.checking.rules.start import has_population
from lab.checking.slips import VAGUE
from lab.core.algorithm import Algorithm
from problems.errors import InputError

_READERS: dict[str, Any] = {"soma": soma, "firefly": firefly, "harmony": harmony, "de": de, "pso": pso}
FAMILIES = tuple(_READERS)
_HIDDEN = 0.2  # of its weight is lost for a rule that a slip hides, so that one slip costs about one rule
_LEAST_SHARE = 0.25


def family_of(name: str) -> str | None:
    """The family whose rules hold for one of our algorithms, if it has rules.

    >>> family_of("soma-all-to-rand"), family_of("ga")
    ('soma', None)
    """
    found = algorithms.lookup(name)
    family = found.name.partition("-")[0] if found else None
    return family if family in FAMILIES else None


def assess(
    algorithm: Algorithm,
    options: Mapping[str, Any],
    like: str,
    *,
    declared: Mapping[str, Any] | None = None,
    seed: int = 0,
) -> Assessment:
    """Test the points that it proposes against the rules of `like`, on probes that follow from `seed`.

    `declared` holds values that must be found, by the names of our algorithm's parameters.
    """
    family = family_of(like)
    if family is None:
        raise InputError(f"{like} has no rules to check. These have: {', '.join(FAMILIES)}.")
    name = algorithms.get(like).name
    variant = {"strategy": name.removeprefix("soma-")} if name.startswith("soma-") else {}
    found = _confirmed(algorithm, options, family, {**variant, **(declared or {})}, seed)
    if found.outcome == "unexplained" or (found.outcome == "departs" and found.share < 0.65):
        for other in FAMILIES:
            if other != family and assess_once(algorithm, options, other, None, seed).outcome == "follows":
                message = f"its points are those of {TITLES[other]}, not of {TITLES[family]}."
                rule = RuleResult("points", "fail", message, "another-algorithm")
                return Assessment(family, "unexplained", 0.0, rules=[rule], resembles=other)
    return found


def recognise(algorithm: Algorithm, options: Mapping[str, Any], *, seed: int = 0) -> Assessment | None:
    """Its assessment as the one of the five algorithms that it is, or None if it is none of them."""
    found = []
    for family in sorted(FAMILIES, key=lambda family: family not in algorithm.name.lower()):
        found.append(assess_once(algorithm, options, family, {}, seed))
        if found[-1].outcome == "follows":
            return found[-1]
    # Without the student's word for it, only an algorithm that keeps most of the rules is named.
    best = max(
        found, key=lambda each: sum(rule.status in ("pass", "warn") for rule in each.rules) * bool(each.share)
    )
    return best if best.share and sum(rule.status in ("pass", "warn") for rule in best.rules) >= 4 else None


def _confirmed(
    algorithm: Algorithm, options: Mapping[str, Any], family: str, declared: Mapping[str, Any], seed: int
) -> Assessment:
    """A fault must show on two of three sets of probes, so that one odd run decides nothing."""
    first = assess_once(algorithm, options, family, declared, seed)
    if first.outcome in ("follows", "crashed"):
        return first
    tries = [first, assess_once(algorithm, options, family, declared, seed, 1)]
    if tries[1].outcome != first.outcome or tries[1].share != first.share:
        tries.append(assess_once(algorithm, options, family, declared, seed, 2))
    return sorted(tries, key=lambda each: (each.share, each.outcome == "follows"))[(len(tries) - 1) // 2]


def assess_once(
    algorithm: Algorithm,
    options: Mapping[str, Any],
    family: str,
    declared: Mapping[str, Any] | None,
    seed: int,
    attempt: int = 0,
) -> Assessment:
    """One set of probes. With `declared` None, any parameter values pass."""
    reader, options = _READERS[family], algorithm.options(options)
    account = Account(declared or {}, {} if declared is None else options)
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # such as the mean of no numbers
            prober = Prober(algorithm, options, [seed, attempt])
            if has_population(prober, account):
                reader.read(prober, account)
    except RunCrashed as crash:
        hint = " Is the minus sign of equation 5 there?" * (family == "firefly" and "Overflow" in str(crash))
        return Assessment(
            family, "crashed", 0.0, rules=[RuleResult("runs", "fail", f"{crash}{hint}", "crashes")]
        )
    except RunOverran:
        message = "it goes on evaluating after its run has ended. Do not catch BudgetSpent."
        return Assessment(family, "crashed", 0.0, rules=[RuleResult("runs", "fail", message, "crashes")])
    except InputError:
        raise
    except Exception as error:
        # Points of a kind that no reader expects. That is for a person to judge, and no fault of theirs.
        account.untested("points", f"we cannot follow points of this kind ({error!r:.80}).")
    return _conclude(family, account, reader.WEIGHTS)


def _conclude(family: str, account: Account, weights: Mapping[str, float]) -> Assessment:
    results = account.results
    failed = [rule for rule in weights if account.failed(rule)]
    if len(set(failed) - {"start"}) > 2 and len(failed) > len(results) / 2:
        account.doubt = account.doubt or f"they break most of its rules ({', '.join(failed)})"
    own = [result for result in results.values() if result.rule != "start" and result.status != "skip"]
    if own and all(result.slip in VAGUE for result in own):
        account.doubt = account.doubt or "none of its rules could be found in them"
    if account.doubt:
        message = f"its points cannot be explained as those of {TITLES[family]}: {account.doubt}."
        rules = [results["start"]] if account.failed("start") else []
        return Assessment(
            family, "unexplained", 0.0, rules=[*rules, RuleResult("points", "fail", message, "unexplained")]
        )
    hidden = f"could not be tested until the rule '{failed[-1]}' holds." if failed else "could not be tested."
    rules = [results.get(rule, RuleResult(rule, "skip", hidden)) for rule in weights]
    rules += [results["points"]] if "points" in results else []
    outcome: Outcome = (
        "departs" if failed else "untested" if any(r.status == "skip" for r in rules) else "follows"
    )
    lost = sum(weights[rule] for rule in failed)
    lost += _HIDDEN * sum(
        weight
        for rule, weight in weights.items()
        if failed and rule not in results and "points" not in results
    )
    share = round(max(1 - lost / sum(weights.values()), _LEAST_SHARE), 3)
    found = Assessment(family, outcome, share, "; ".join(account.reading), _plain(account.parameters), rules)
    return replace(found, reference=_usable(account.reference))


def _plain(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: value.item() if isinstance(value, np.generic) else value for name, value in parameters.items()
    }


def _usable(reference: dict[str, Any] | None) -> dict[str, Any] | None:
    """Only if our algorithm can be set so."""
    try:
        if reference:
            ours, options = algorithms.get(reference["name"]), _plain(reference["options"])
            ours.options(options)
            return {"name": ours.name, "options": options}
    except InputError:
        pass
    return None
