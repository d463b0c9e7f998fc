"""Particle swarm's rules. A step is w·v + c1·r1·(p − x) + c2·r2·(g − x), with r1 and r2 from 0 to 1."""

import math
from typing import Any

import numpy as np

from lab.checking.rules.account import SIGMAS, Account, roundest
from lab.checking.rules.probing import Prober, Trace
from lab.checking.rules.pso.steps import Fit, Memory, Steps, exact_inertia, fit_pulls, speed_limit, steps_of
from lab.checking.rules.start import read_start
from problems.engine.memory import Vector

WEIGHTS = {"start": 1, "velocity": 3, "own best": 2, "swarm best": 2, "random": 2}
_SWEEPS = 12
_STEP = "A step is w·v + c1·r1·(p − x) + c2·r2·(g − x)"
_FITS = 0.035  # the share of steps that may miss their range, since a stray coordinate is sometimes redrawn


_FAIR = {
    Memory("sweep"): "the swarm's best is updated after each iteration",
    Memory("particle"): "the swarm's best is updated after each particle",
    Memory("lagging"): "a particle is evaluated just before it moves",
}
_WRONG_SWARM = {
    "first": ("pso.swarm-best-not-updated", "yours stays the best of the first positions."),
    "current": ("pso.swarm-best-forgotten", "yours is the best of the present positions only."),
    "worst": ("pso.swarm-best-is-worst", "yours is the worst. Is the comparison reversed?"),
    "moving": ("pso.swarm-best-shared", "yours moves on with its particle. Is it a copy?"),
}
_WRONG_OWN = {
    "never": ("pso.own-best-not-updated", "yours stays the particle's first position."),
    "value": ("pso.own-best-not-updated", "yours stores the value, but not the point."),
    "worse": ("pso.own-best-is-worst", "yours is replaced by worse points. Is the comparison reversed?"),
    "stale": ("pso.value-not-updated", "yours stores the point, but not its value."),
    "best": ("pso.own-best-not-updated", "yours changes only when the swarm's best does."),
    "moving": ("pso.own-best-shared", "yours moves on with the particle. Is it a copy?"),
}
_WRONG = [
    *(Memory(swarm) for swarm in _WRONG_SWARM),
    *(Memory(swarm, own) for own in _WRONG_OWN for swarm in ("sweep", "particle", "own")),
]


def _script(prober: Prober) -> Any:
    """About one new best for the swarm a sweep, and a new best of its own for every second particle."""
    initial, rng, size = prober.ranking(), np.random.default_rng(prober.new_seed()), prober.size
    held, lowest = initial.copy(), float(initial.min())

    def script(number: int, _: Vector) -> float:
        nonlocal lowest
        if number < size:
            return float(initial[number])
        kind, place, slot = rng.random(), rng.random(), number % size
        if number == size or kind < 1.2 / size:
            value = lowest = lowest - 200 - 200 * place
        elif kind < 0.55:
            value = lowest + 1 + (held[slot] - lowest) * (0.3 + 0.6 * place)
        else:
            value = held[slot] + 1 + (2 * (initial.max() - held[slot]) + 50) * place
        held[slot] = min(held[slot], value)
        return value

    return script


def read(prober: Prober, account: Account) -> None:
    read_start(prober, account, prober.survey.asked[: prober.size])

    def probe() -> Trace:
        return prober.run(_script(prober), points=(_SWEEPS + 1) * prober.size, iterations=_SWEEPS)

    traces = [probe() for _ in range(6 if prober.size < 20 else 2)]
    trace, size = traces[0], prober.size
    x = np.where(trace.on_wall, np.nan, trace.points)
    if len(trace) < 3 * size or (x[size:, None] == x[:size]).any(axis=1).mean() > 0.3:
        account.doubt = "its points are not those of particles that move in every coordinate"
        return
    traces = [each for each in traces if len(each) >= 3 * size]
    steps = steps_of(traces, Memory())
    limit, inertia = speed_limit(steps, trace), exact_inertia(steps, trace)
    if inertia is not None and np.isnan(inertia).any():
        is_swarm = _rough_inertia(traces, limit) is not None
        account.doubt = "" if is_swarm else "its steps do not go on from the step before"
        account.untested("velocity", "its inertia weight follows no schedule.")
        return
    blur = 0.04 if inertia is None else 0.01 * bool(np.ptp(inertia))
    inertia = _rough_inertia(traces, limit) if inertia is None else inertia
    if inertia is None:
        account.doubt = "its steps neither go on from the step before nor lead towards the best points"
        return

    def fitted(memory: Memory) -> Fit:
        return fit_pulls(steps_of(traces, memory), trace, inertia, blur, limit)

    fits = {memory: fitted(memory) for memory in _FAIR}
    if not all(fit.used.sum() > 300 for fit in fits.values()):
        traces += [probe() for _ in range(3 * len(traces))]
        fits = {memory: fitted(memory) for memory in _FAIR}
    fair = min(fits, key=lambda memory: np.nan_to_num(fits[memory].misses, nan=2.0))
    if math.isnan(fits[fair].misses):
        account.untested("velocity", "nearly all of its steps leave the box.")
        return
    memory = fair
    if fits[fair].misses > _FITS:
        fits |= {each: fitted(each) for each in _WRONG}
        memory = min(fits, key=lambda memory: np.nan_to_num(fits[memory].misses, nan=2.0))
    if inertia[0] < 0.15 and not fits[memory].misses <= _FITS:
        account.doubt = "its steps neither go on from the step before nor fit the best points"
        return
    steps = steps_of(traces, memory)
    _read_inertia(inertia, blur, limit, trace, account)
    if _read_pulls(memory, fits[memory], steps_of(traces, fair), fits[fair], inertia, account):
        _read_factors(steps, fits[memory], inertia, account)
        _name_reference(account)


def _rough_inertia(traces: list[Trace], limit: float) -> Vector | None:
    """A constant w by regression, for when a slip leaves no particle without a pull."""
    best = (math.inf, 0.0, 0.0)
    for memory in (*_FAIR, *_WRONG):
        steps = steps_of(traces, memory)
        terms = np.stack([steps.velocity, steps.own, steps.swarm], axis=-1)
        rows = np.isfinite(terms.sum(axis=-1) + steps.step) & (np.abs(steps.step) < 0.999 * limit)
        rows &= np.abs(terms[..., 1:]).sum(axis=-1) < min(limit, 0.3 * traces[0].width)
        if rows.sum() > 100:
            weights = 1 / (np.abs(terms[rows][:, 1:]).sum(axis=1) + 1e-3 * traces[0].width)
            fit = np.linalg.lstsq(terms[rows] * weights[:, None], steps.step[rows] * weights)[0]
            left = np.abs(steps.step[rows] - terms[rows] @ fit).mean() / np.abs(steps.step[rows]).mean()
            best = min(best, (float(left), float(fit[0]), float(np.abs(fit[1:]).max())))
    left, w, pull = best
    return (
        np.full(_SWEEPS + 2, round(w, 2)) if left < 0.85 and (w > 0.15 or (w > -0.1 and pull > 0.2)) else None
    )


def _read_inertia(inertia: Vector, blur: float, limit: float, trace: Trace, account: Account) -> None:
    varies = bool(np.ptp(inertia) > 0)
    w = round(float(inertia[0]), 2) if varies else roundest(inertia[0] - 4e-5, inertia[0] + 4e-5)
    account.parameters["inertia"] = w
    words = (
        f"inertia from {w:g} to {inertia[-1]:.2f}"
        if varies
        else "no inertia weight"
        if w == 1
        else f"inertia {w:g}"
    )
    account.reading.append(words)
    if limit < math.inf:
        account.parameters["max_velocity"] = round(limit / trace.width, 3)
        account.reading.append(f"steps of at most {limit / trace.width:.2g} of the box")
    stated = account.number("inertia", "w", "omega", "inertia_weight", "constriction", "chi")
    if abs(w) < 1e-3 + blur and not varies and stated != 0:
        message = f"a step has no trace of the step before. {_STEP}: is v kept for the next iteration?"
        account.fails("velocity", "pso.velocity-forgotten", message)
    elif w < 0:
        account.fails("velocity", "pso.wrong-sign", f"a step undoes {-w:g} of the one before. {_STEP}.")
    elif stated is not None and not varies and abs(w - stated) > 0.005 + 8 * blur:
        message = f"a step carries on {w:g} of the one before, but {stated:g} is declared. {_STEP}."
        account.fails("velocity", "pso.other-inertia", message)
    else:
        account.holds("velocity", "a particle carries its velocity on from step to step.")


def _read_pulls(memory: Memory, fit: Fit, steps: Steps, fair: Fit, inertia: Vector, account: Account) -> bool:
    if fair.misses > _FITS:
        at = tuple(np.argwhere(fair.missed)[fair.missed.sum() // 2])
        seen = (
            f"{fair.misses:.0%} of steps are out of range; one is {steps.step[at]:.3g}, with w·v = "
            f"{inertia[steps.sweep[at[0]]] * steps.velocity[at]:.3g}, p − x = {steps.own[at]:.3g} and "
            f"g − x = {steps.swarm[at]:.3g}. {_STEP}"
        )
        if fit.misses > _FITS and np.abs(fair.c).max() < 0.25:
            account.fails("random", "pso.wrong-random-range", f"{seen}, with r1 and r2 from 0 to 1.")
        elif fit.misses > _FITS:
            message = f"{seen}: check how p and g are kept, and that r1 and r2 run from 0 to 1."
            account.fails("swarm best", "pso.steps-out-of-range", message)
        elif memory.swarm in _WRONG_SWARM:
            slip, hint = _WRONG_SWARM[memory.swarm]
            account.fails("swarm best", slip, f"{seen}, where g is the best point that any has seen; {hint}")
        else:
            slip, hint = _WRONG_OWN[memory.own]
            account.fails("own best", slip, f"{seen}, where p is the best point that it has seen; {hint}")
        if fit.misses > _FITS:
            return False
    w = float(inertia[0])
    # With a constriction factor, that multiplies both pulls too.
    given = np.array([account.number(name) or math.nan for name in ("c1", "c2")])
    factor = min((1.0, w), key=lambda factor: np.nansum(np.abs(factor * given - fit.c)))
    for name, rule, c, error in zip(("c1", "c2"), ("own best", "swarm best"), fit.c, fit.error, strict=True):
        stated, margin = account.number(name), 0.03 + 0.06 * abs(c) + SIGMAS * error
        meant = [stated * factor] if stated is not None and abs(stated * factor - c) <= margin else []
        account.parameters[name] = (
            round(meant[0], 3) if meant else roundest(c - error - 0.005, c + error + 0.005)
        )
        best = "the particle's own best" if name == "c1" else "the swarm's best"
        if c < -margin:
            account.fails(rule, "pso.wrong-sign", f"particles move away from {best} point. {_STEP}.")
        elif c < max(0.04, 0.25 * (stated or 0)) and stated != 0:
            hint = "is it a copy, and kept only if better?" if name == "c1" else "is its term there?"
            account.fails(rule, "pso.no-pull", f"{best} point hardly pulls. {_STEP}: {hint}")
        elif stated is not None and not meant:
            message = f"{best} point pulls with {name} = {c:.2f}, but {stated:g} is declared. {_STEP}."
            account.fails(rule, "pso.other-weight", message)
        else:
            account.holds(rule, f"particles are drawn to {best} point.")
    account.reading.insert(0, f"c1 {account.parameters['c1']:g}, c2 {account.parameters['c2']:g}")
    account.reading += [_FAIR[memory]] if memory in _FAIR else []
    return True


def _read_factors(steps: Steps, fit: Fit, inertia: Vector, account: Account) -> None:
    """Where a particle stands at its own best, the step shows r2; where that is the swarm's, r1 + r2."""
    rest = steps.step - inertia[steps.sweep][:, None] * steps.velocity
    if fit.c[1] < 0.04:
        return
    r2 = np.where(fit.used & ~fit.missed & (steps.own == 0), rest / (fit.c[1] * steps.swarm), np.nan)
    r2 = r2[np.isfinite(r2).sum(axis=1) >= 2]
    # Where the own best's pull is far the stronger, r1 shows likewise.
    lone = fit.used & ~fit.missed & (np.abs(fit.c[1] * steps.swarm) < 0.15 * np.abs(fit.c[0] * steps.own))
    r1 = (rest / (fit.c[0] * steps.own))[lone] if fit.c[0] > 0.1 else np.array([])
    if len(r2) < 8:
        account.untested("random", "too few of its steps stayed in the box.")
    elif np.nanstd(r2) < 0.03 or (len(r1) > 25 and r1.std() < 0.06):
        message = f"a pull is always the same share of the way. {_STEP}, with new random r1 and r2 each time."
        account.fails("random", "pso.not-random", message)
    elif np.median(np.nanstd(r2, axis=1)) < 0.02:
        account.reading.append("one random number for all coordinates")
        account.remark(
            "random", "r2 is the same in all coordinates of a step. It is usual to draw one for each."
        )
    else:
        account.holds("random", "r1 and r2 are random numbers from 0 to 1.")


def _name_reference(account: Account) -> None:
    found = account.parameters
    w, c1, c2 = found["inertia"], found["c1"], found["c2"]
    if w == 1:
        account.reference = {"name": "pso-basic", "options": {"c1": c1, "c2": c2}}
    elif w > 0:
        options = {
            "constriction": w,
            "c1": c1 / w,
            "c2": c2 / w,
            "max_velocity": found.get("max_velocity", 1.0),
        }
        account.reference = {"name": "pso", "options": options}
