"""DE's crossover: which coordinates a trial takes from its mutant."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from lab.checking.recording import RunCrashed
from lab.checking.rules.account import SIGMAS, UNLIKELY, Account, rate_margin
from lab.checking.rules.de.mutation import Match
from lab.checking.rules.probing import Prober, Trace


def read_crossover(
    prober: Prober, trace: Trace, trials: Sequence[Any], matches: Sequence[Match], account: Account, f: float
) -> str | None:
    """Returns "exp", "bin", or "either" where CR is so near 0 or 1 that the two are alike."""
    moved = np.array([trial.moved for trial in trials])
    count, dimension = moved.shape
    # Some keep the target's coordinate where the mutant's lies outside the box.
    sure = [n for n, found in enumerate(matches) if found.agreeing > 1]
    outside = np.array([trace.outside(matches[n].mutant) for n in sure]).reshape(-1, dimension)
    reverts = outside.sum() > 50 and (moved[sure] & outside).sum() < 0.02 * moved[sure].sum()
    stretches = (moved & ~np.roll(moved, 1, axis=1)).sum(axis=1)
    lengths = moved.sum(axis=1)
    telling = (lengths > 1) & (lengths < dimension - 1)
    if reverts:
        inside = [moved[n][~row] for n, row in zip(sure, outside, strict=True)]
        stretches = np.array([(row & ~np.roll(row, 1)).sum() for row in inside])
        telling = np.array([1 < row.sum() < len(row) - 1 for row in inside])
    kind = "either" if telling.sum() < 6 else "exp" if (stretches[telling] == 1).mean() > 0.8 else "bin"
    mean = float(lengths.mean())
    rates = np.linspace(0, 1, 1001)
    in_a_stretch = (rates[:, None] ** np.arange(dimension)).sum(axis=1)
    rate = float(np.interp(mean, in_a_stretch, rates)) if kind == "exp" else (mean - 1) / (dimension - 1)
    if reverts and kind == "bin":
        rate, count = float(np.concatenate(inside).mean()), len(inside) // 2
    account.parameters["cr"] = round(rate, 2)
    account.reading.append(f"CR {rate:.2f}")

    def fits(stated: float) -> bool:
        if kind != "exp" and abs(rate - stated) <= 0.005 + (1 - stated) / (
            dimension - 1
        ) + 0.1 * reverts + rate_margin(stated, count * dimension):
            return True
        spread = min(math.sqrt(stated) / max(1 - stated, 1e-9), dimension / 2)
        expected = float(np.interp(stated, rates, in_a_stretch))
        margin = 0.1 + SIGMAS * 1.2 * spread / math.sqrt(count)
        return kind != "bin" and -margin - 0.6 * expected * reverts <= mean - expected <= margin

    stated = account.number("cr", "crossover_rate", "crossover_probability")
    rule = {
        "exp": "Exponential crossover takes one coordinate, and then the next for as long as rand < CR",
    }.get(kind, "Binomial crossover takes each coordinate with probability CR, and one for sure")
    seen = f"a trial takes {mean:.1f} of {dimension} coordinates from its mutant on average"
    idle = np.flatnonzero(~moved.any(axis=0))
    starts = (moved & ~np.roll(moved, 1, axis=1)).sum(axis=0)
    if kind == "exp" and starts.max() > 0.5 * starts.sum() > 20:
        message = f"the stretch always begins at coordinate {starts.argmax() + 1}. {rule}, from a random one."
        account.fails("crossover", "de.stretch-not-random", message)
    elif len(idle) and dimension * (1 - mean / dimension) ** len(moved) < UNLIKELY:
        message = (
            f"coordinate {idle[0] + 1} of {dimension} never changes. {rule}: check the limits of the loop."
        )
        account.fails("crossover", "de.coordinate-skipped", message)
    elif stated is not None and not fits(stated):
        slip, hint = (
            ("de.cr-reversed", ": is the comparison reversed?") if fits(1 - stated) else ("de.other-cr", ".")
        )
        account.fails("crossover", slip, f"{seen}, but CR is {stated:g}{hint} {rule}.")
    elif not reverts and abs(f - 1) > 1e-3 and (share := _unchanged(prober, trace)):
        message = f"with a single coordinate, {share:.0%} of trials are just their target. {rule}."
        account.fails("crossover", "de.none-for-sure", message)
    else:
        account.holds("crossover", f"{seen}, {'in one stretch' if kind == 'exp' else 'each by itself'}.")
    return kind


def _unchanged(prober: Prober, trace: Trace) -> float:
    """The share of trials that take nothing from the mutant at D = 1, beyond points evaluated again."""
    try:
        single = prober.run(prober.frozen(), points=10_000, iterations=30, dimension=1)
    except RunCrashed:
        return 0.0
    if not (single.marked and trace.marked) or len(np.unique(single.ids[: prober.size])) < prober.size:
        return 0.0
    usual, here = (
        np.bincount(each.recording.iterations, each.ids < prober.size)[2:-1] for each in (trace, single)
    )
    excess = here.sum() - np.median(usual) * len(here) if len(usual) and len(here) else 0
    return (
        float(excess / (len(here) * prober.size))
        if excess >= max(10, 0.04 * len(here) * prober.size)
        else 0.0
    )
