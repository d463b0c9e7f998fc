"""Firefly's random step (equation 7), which a wide box shows by itself."""

import math
from typing import Any

import numpy as np

from lab.checking.rules.account import SIGMAS, Account, listed
from lab.checking.rules.firefly.attraction import EQUATION_7
from lab.checking.rules.firefly.swarm import Flight
from problems.engine.memory import Vector


def read_noise(flight: Flight, account: Account, *, scales: bool, summed: bool) -> None:
    trace, steps = flight.trace, flight.steps
    origins = trace.points[[move.origin for move in flight.moves]]
    typical = 1.48 * np.median(np.abs(steps))
    room = np.minimum(origins - trace.box[0], trace.box[1] - origins)
    is_bent = not trace.leaves_box and 4 * typical > 0.35 * trace.width  # by its own handling of the bounds
    usable = room > (0 if trace.leaves_box or is_bent else 4 * typical)
    steps = np.where(usable, steps, np.nan)[usable.sum(axis=1) > 3]
    sizes = np.sqrt(np.nanmean(steps**2, axis=1))
    unit = steps / sizes[:, None]
    seen = f"one step is {listed(steps[0][~np.isnan(steps[0])][:4], 2)}, ..."
    rule = f"{EQUATION_7}, where ε is a new random number around 0 for each coordinate"
    still = np.flatnonzero((np.abs(flight.steps) <= trace.rounding).mean(axis=0) > 0.9)
    if np.median(np.nanstd(unit, axis=1)) < 0.02:
        account.fails("noise", "firefly.noise-shared", f"{seen}: the same in all coordinates. {rule}.")
    elif len(still) and typical > 20 * trace.rounding:
        message = f"coordinate {still[0] + 1} of {steps.shape[1]} never moves. {rule}"
        account.fails("noise", "firefly.coordinate-skipped", f"{message}: check the limits of the loop.")
    elif abs(np.nanmean(unit)) > 0.1 + SIGMAS / math.sqrt(usable.sum()):
        message = f"{np.mean(unit[~np.isnan(unit)] > 0):.0%} of random steps go upwards: {seen} {rule}"
        account.fails("noise", "firefly.noise-one-sided", f"{message}: check its range.")
    elif np.nanmedian(np.abs(np.nanmean(unit[1:] * unit[:-1], axis=1))) > 0.9:
        account.fails("noise", "firefly.noise-repeated", f"one move after another has the same step. {rule}.")
    elif not account.failed("replacement") or len(flight.ghosts) < 0.12 * len(flight.moves):
        iterations = trace.iterations[[move.point for move in flight.moves]][usable.sum(axis=1) > 3]
        _measure_noise(
            account, unit, sizes / (trace.width if scales else 1), iterations, scales, summed, is_bent
        )


def _measure_noise(
    account: Account, unit: Any, sizes: Vector, iterations: Any, scales: bool, summed: bool, is_bent: bool
) -> None:
    uniform = bool(np.nanmean(unit**4) < 2.25) and not is_bent  # 1.8, against a Gaussian's 3
    early, late = np.median(sizes[:20]), np.median(sizes[-40:])
    shrinks = bool(late < 0.85 * early) and not summed
    spread = float(np.sqrt(np.mean(sizes[:20] ** 2)) if shrinks else np.median(sizes) * 1.011)
    if summed and sizes[:24].max() > 1.8 * sizes[:24].min():
        spread = float(
            np.quantile(sizes[:24], 0.08)
        )  # the second brightest makes one step, the others several
    stated = account.number("alpha")
    # ε is Gaussian, or uniform in [−1, 1], in [−0.5, 0.5], or with a variance of 1.
    meanings = [spread * each for each in ((12**0.5, 3**0.5, 1) if uniform or summed or is_bent else (1,))]
    alpha = min(meanings, key=lambda each: abs(math.log(each / (stated or 0.5))))
    ranges = dict(zip(meanings, ("uniform in ±0.5", "uniform in ±1", "uniform"), strict=False))
    shape = ranges[alpha] if uniform or alpha != spread else "Gaussian"
    account.parameters |= {"alpha": float(f"{alpha:.2g}"), "scale": "box" if scales else "absolute"}
    words = f"α {alpha:.2g}{' of the box' * scales}{' and shrinking' * shrinks}, ε {shape}"
    account.reading.append(words if not is_bent else "steps scaled by the box")
    if shrinks and iterations[-1] > iterations[0]:
        span = np.median(iterations[-40:]) - np.median(iterations[:20])
        account.parameters["alpha_decay"] = round(float((late / early) ** (1 / max(span, 1))), 2)
    # A schedule, a sum of steps, a random α or the bounds all bias the estimate.
    is_plain = not (shrinks or summed or is_bent or sizes.std() > 0.25 * sizes.mean())
    slack = 1.25 if is_plain else 2.5
    if stated is not None and not stated / slack <= alpha <= stated * slack:
        message = f"the random steps have a standard deviation of {spread:.2g}{' of the box' * scales}"
        if is_plain:
            account.fails("noise", "firefly.other-alpha", f"{message}, but α is {stated:g}. {EQUATION_7}.")
        elif not is_bent:
            account.remark("noise", f"{message}, though they vary. Is that what α = {stated:g} should give?")
    account.holds("noise", "each coordinate gets a random step around 0 (equation 7).")
