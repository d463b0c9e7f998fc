"""Firefly's attraction (equations 5 to 7): who attracts, in which direction, and how it fades."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.account import Account, listed
from lab.checking.rules.firefly.twins import Pull, Twins
from lab.checking.rules.probing import Prober

EQUATION_7 = "Equation 7 is x_i + β·(x_j − x_i) + α·ε"
_EQUATION_5 = "Equation 5 is β = β0·exp(−γr²), with r the Euclidean distance (equation 6)"


class _Law(NamedTuple):
    words: str
    distance: Callable[[Any], Any]  # what stands for r² in the exponent, from x_j − x_i
    is_fair: bool = False
    straightened: Callable[[Any], Any] = np.log


_LAWS = (
    _Law("r²", lambda way: (way**2).sum(), is_fair=True),
    _Law("r", lambda way: math.sqrt((way**2).sum()), is_fair=True),
    _Law("yours has r⁴: is the square root of equation 6 missing?", lambda way: (way**2).sum() ** 2),
    _Law("yours has √r: is the root taken twice?", lambda way: (way**2).sum() ** 0.25),
    _Law("your r adds the sizes of the differences, not their squares.", lambda way: np.abs(way).sum() ** 2),
    _Law("your r² adds the sizes of the differences, not their squares.", lambda way: np.abs(way).sum()),
    _Law("your r adds the differences without squaring them.", lambda way: way.sum() ** 2),
    _Law("your r uses only the last coordinate: is it = in place of +=?", lambda way: way[-1] ** 2),
    _Law("your r uses only the first coordinate.", lambda way: way[0] ** 2),
    _Law("your r leaves out the last coordinate.", lambda way: (way[:-1] ** 2).sum()),
    _Law("your r leaves out the first coordinate.", lambda way: (way[1:] ** 2).sum()),
    _Law("yours is β0/(1 + γr²).", lambda way: (way**2).sum(), straightened=lambda beta: -1 / beta),
)


def _fit_law(law: _Law, pulls: list[Pull], relative: bool) -> tuple[float, float] | None:
    """β0 and γ, if most pulls obey the law to within their rounding."""
    x = np.array([law.distance(pull.way / (pull.width if relative else 1)) for pull in pulls])
    beta, errors = np.abs([pull.beta for pull in pulls]), np.array([pull.error for pull in pulls])
    y = law.straightened(beta)
    slack = np.abs(law.straightened(beta * (1 + 2 * errors + 1e-4)) - y)
    best = np.zeros(len(x), dtype=bool)
    anchors = {*np.argsort(errors)[:5], *np.argsort(x)[:: 1 + len(x) // 8]}
    for a, b in itertools.combinations(sorted(anchors), 2):
        if abs(x[a] - x[b]) > 0.15 * np.ptp(x):
            place = (x - x[a]) / (x[b] - x[a])
            room = slack + np.abs(1 - place) * slack[a] + np.abs(place) * slack[b]
            inliers = np.abs(y[a] + place * (y[b] - y[a]) - y) <= room
            best = inliers if inliers.sum() > best.sum() else best
    if best.sum() < max(3, 0.7 * len(x)):
        return None
    slope, intercept = np.polyfit(x[best], y[best], 1, w=1 / slack[best])
    if (np.abs(slope * x + intercept - y) <= 1.5 * slack).mean() < 0.7:
        return None
    return math.exp(min(intercept, 50)), float(-slope)


def read_attraction(twins: Twins, account: Account, *, once: bool) -> None:
    if not twins.repeatable:
        account.untested("attraction", "it shows only between two runs with the same seed, and yours differ.")
        return
    is_free = twins.is_free_when_wide
    pulls, alike = twins.by_width() if is_free else [], 0
    if not pulls and (twins.noise_scales or not is_free):
        pulls, alike = twins.by_brightness()
    singles = [pull for pull in pulls if pull.brighter == 1] if once else pulls
    matched = list({round(pull.beta, 9): pull for pull in singles if pull.way is not None}.values())
    strays = [pull for pull in singles if pull.way is None]
    if not pulls and twins.unmoved >= 8 and (alike >= 8 or not twins.noise_scales):
        message = "in a narrow box its moves are the same random steps as in a wide one: nothing attracts."
        account.fails(
            "attraction", "firefly.no-attraction", f"{message} {EQUATION_7}: is β·(x_j − x_i) added?"
        )
    elif len(strays) >= max(5, 1.5 * (len(singles) - len(strays))):
        rest = strays[0].rest[~np.isnan(strays[0].rest)]
        account.fails(
            "attraction",
            "firefly.wrong-direction",
            f"without its random part, one move is {listed(rest[:3], 3)}, ..., which points at no other "
            f"firefly. {EQUATION_7}, with one β for all coordinates: check the signs and the indices.",
        )
    elif len(matched) < 4:
        account.untested("attraction", "too few of its moves stayed in the narrow boxes in which it shows.")
    else:
        _read_partners(pulls, account, once)
        _read_law(matched, account)


def _read_partners(pulls: list[Pull], account: Account, once: bool) -> None:
    matched = [pull for pull in pulls if pull.way is not None]
    choosy = [pull for pull in pulls if pull.brighter > 1]
    single = [pull for pull in choosy if pull.way is not None]
    rule = "In Algorithm 1 each brighter firefly attracts, and no other"
    if np.mean([pull.beta < 0 for pull in matched]) > 0.5:
        message = f"a firefly moves away from the other, by {-matched[0].beta:.3g} of their distance."
        account.fails("attraction", "firefly.repelled", f"{message} {EQUATION_7}: is it x_i − x_j?")
    elif sum(pull.rank >= pull.brighter for pull in matched) >= max(3, 0.15 * len(matched)):
        message = f"fireflies are attracted by dimmer ones. {rule}: compare the values themselves, "
        message += "not dimmed by equation 4, and check the indices."
        account.fails("movers", "firefly.dimmer-attracts", message)
    elif len(single) >= 15 and all(pull.rank == 0 for pull in single) and len(single) > 0.8 * len(choosy):
        account.fails("movers", "firefly.only-brightest", f"only the brightest firefly attracts. {rule}.")
    elif (
        once
        and len(single) >= 12
        and np.mean([pull.width < 2 and pull.way is not None for pull in choosy])
        > (0.9 * np.mean([pull.width < 2 for pull in choosy]))
    ):
        message = f"a firefly moves towards one brighter firefly only. {rule}: is the inner loop left early?"
        account.fails("movers", "firefly.pairs-skipped", message)


def _read_law(pulls: list[Pull], account: Account) -> None:
    ordered = sorted(pulls, key=lambda pull: float(np.linalg.norm(pull.way)))
    seen = " and ".join(
        f"{abs(pull.beta):.3g} at r = {np.linalg.norm(pull.way):.3g}" for pull in (ordered[0], ordered[-1])
    )
    seen = f"β is {seen}"
    is_wide = pulls[0].width > 20
    fits = ((law, box, _fit_law(law, pulls, box)) for law in _LAWS for box in (is_wide, not is_wide))
    law, relative, found = next((each for each in fits if each[2]), (None, False, None))
    if (
        np.ptp(np.abs([pull.beta for pull in pulls])) < 1e-3 * abs(pulls[0].beta)
        and account.number("gamma") != 0
    ):
        account.fails("attraction", "firefly.never-fades", f"{seen}: it does not fade. {_EQUATION_5}.")
        return
    if law is None or found is None or not law.is_fair:
        hint = law.words if law else "yours is no such function of r."
        account.fails("attraction", "firefly.wrong-law", f"{seen}. {_EQUATION_5}; {hint}")
        return
    beta0, gamma = (float(f"{each:.3g}") for each in found)
    account.parameters |= {"beta0": beta0, "gamma": gamma}
    account.reading.append(
        f"β0 {beta0:g}, γ {gamma:g}, with {law.words} in the exponent"
        + " and r relative to the box" * relative
    )
    blur = 0.03 + 10 * float(np.median([pull.error for pull in pulls]))
    stated_beta, stated_gamma = account.number("beta0", "beta", "b0", "beta_zero"), account.number("gamma")
    least = account.number("betamin", "beta_min")  # in Yang's own program only the rest of β0 fades
    stated_beta = (
        stated_beta - least
        if stated_beta and least and abs(stated_beta - least - beta0) < blur
        else stated_beta
    )
    if gamma < 0:
        account.fails("attraction", "firefly.exponent-sign", f"{seen}: it grows. {_EQUATION_5}.")
    elif stated_beta is not None and abs(beta0 - stated_beta) > blur * beta0:
        message = f"{seen}, which gives β0 = {beta0:g}, but β0 is declared as {stated_beta:g}. {_EQUATION_5}."
        account.fails("attraction", "firefly.other-beta", message)
    elif stated_gamma is not None and abs(gamma - stated_gamma) > blur * gamma + 1e-6 and not relative:
        message = f"{seen}, which gives γ = {gamma:g}, but γ is declared as {stated_gamma:g}. {_EQUATION_5}."
        account.fails("attraction", "firefly.other-gamma", message)
    else:
        account.holds(
            "attraction", f"a firefly is drawn to a brighter one by β0·exp(−γ{law.words}) (equation 5)."
        )


def beta_when_near(prober: Prober, far: float) -> list[float]:
    """β in some first moves in a narrow box, given that it is `far` in a wide one."""
    found, size = [], prober.size
    for _ in range(12):
        seed, values = prober.new_seed(), prober.ranking(best=1)
        values[0] = values[1] + 1  # the first to move sees one brighter firefly
        wide, narrow = (
            prober.run(prober.frozen(values), points=1, width=width, dimension=4, seed=seed)
            for width in (500, 2)
        )
        rests = [each.asked[size] - each.points[0] for each in (wide, narrow)]
        rest = rests[1] - (rests[0] - far * (wide.points[1] - wide.points[0]))
        way = narrow.points[1] - narrow.points[0]
        beta = float(rest @ way / (way @ way))
        found += [beta] if np.abs(rest - beta * way).max() < 0.02 * np.abs(rest).max() else []
    return found


def read_without_noise(prober: Prober, account: Account) -> bool:
    """In a wide box nothing moved. Returns whether a narrow box shows that the random step is missing."""
    trace = prober.run(prober.frozen(), points=3, iterations=3, width=1.5, dimension=6)
    x, size = trace.points, prober.size
    if len(trace) <= size:
        return False
    steps, ways = x[size] - x[:size], x[None, :size] - x[:size, None]
    lengths = np.linalg.norm(steps, axis=1)[:, None] * np.linalg.norm(ways, axis=2)
    if not (np.abs(np.einsum("id,ijd->ij", steps, ways)) > 0.9999 * lengths).any():
        return False
    account.holds("attraction", "a firefly moves towards another.")
    if account.number("alpha") == 0:
        account.untested("noise", "with α = 0 nothing moves in a wide box, where the other rules show.")
    else:
        message = f"its moves have no random part, so in a wide box nothing moves. {EQUATION_7}."
        account.fails("noise", "firefly.no-noise", message)
    return True
