"""Firefly's attraction (equations 5 to 7), which is far smaller than the random step that hides it.

Twin runs take the noise away: with the same seed they draw the same random steps. One twin is in a wide
box, where nothing attracts, and the other in a narrow one; their difference is the attraction, exactly.
Where distances are relative to the box, the twins differ in who is brighter instead.
"""

import itertools
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.account import NO_MOVES, Account, listed
from lab.checking.rules.probing import Prober, Trace
from lab.checking.rules.swarm import Flight, Move
from problems.engine.memory import Vector

EQUATION_7 = "Equation 7 is x_i + β·(x_j − x_i) + α·ε"
_EQUATION_5 = "Equation 5 is β = β0·exp(−γr²), with r the Euclidean distance (equation 6)"
_MOST_MOVES = 60
_VISIBLE = 25  # times the rounding


class Pull(NamedTuple):
    """What is left of one move without its random step."""

    rest: Vector  # NaN where the bounds interfered
    way: Any  # x_j − x_i, if the rest is along it for some j; else None
    beta: float
    error: float  # relative, of beta
    width: float
    brighter: int  # how many are brighter than the mover
    rank: int  # of the attractor; `brighter` or more if it is dimmer


class Twins:
    def __init__(self, prober: Prober, flight: Flight, another: Callable[[], Flight], blurred: bool) -> None:
        self._prober, self.flight, self._another, self._blurred = prober, flight, another, blurred
        self._is_precise = flight.trace.rounding < 1e-10 * flight.trace.width
        self.wide = prober.wide * (100 if self._is_precise else 1)
        self._first_twins = self._two_widths()
        self.unmoved = 0  # moves with a brighter firefly at hand, and no attraction

    def _run(
        self, flight: Flight, width: float, dimension: int, seed: int, moves: int = _MOST_MOVES
    ) -> Trace:
        last = flight.moves[min(moves + flight.trace.size, len(flight.moves)) - 1].point
        return self._prober.repeat(
            flight.trace, flight.trace.first[last] + 1, width=width, dimension=dimension, seed=seed
        )

    def _two_widths(self) -> tuple[Trace, Trace]:
        seed = self._prober.new_seed()
        narrow, wide = (self._run(self.flight, self.wide * each, 12, seed, 4) for each in (1, 4))
        return narrow, wide

    @property
    def repeatable(self) -> bool:
        narrow, wide = ((each.points[0] - each.box[0]) / each.width for each in self._first_twins)
        return bool(np.abs(narrow - wide).max() < 0.02)

    @cached_property
    def noise_scales(self) -> bool:
        """Whether the random step grows with the box."""
        narrow, wide = (
            np.median([np.abs(_step(each, move)) for move in self.flight.moves[:8] if move.point < len(each)])
            for each in self._first_twins
        )
        return bool(wide > 2 * narrow)

    @property
    def is_free_when_wide(self) -> bool:
        """Whether the steps in a wide box are pure noise, for all that two widths can show."""
        for attempt in range(6):  # a coordinate that is drawn again puts the twins out of step
            narrow, wide = self._two_widths() if attempt else self._first_twins
            scale = wide.width / narrow.width if self.noise_scales else 1.0
            gaps = [np.abs(_step(wide, move) - scale * _step(narrow, move)) for move in self.flight.moves[:3]]
            if np.median(gaps, axis=1).max() <= 4 * wide.rounding + 4 * scale * narrow.rounding:
                return True
        return False

    def by_width(self) -> list[Pull]:
        pulls: list[Pull] = []
        widths, dimension, redraws = [1.5, 2.5], 6, False
        for attempt in range(40):
            seed, width = self._prober.new_seed(), widths[attempt % len(widths)]
            if attempt and not any(pull.way is not None for pull in pulls) and not redraws:
                width = (0.3, 2.5, 0.05, 6.0)[(attempt - 1) % 4]  # γ may be far from 1
            wide = self._run(self.flight, self.wide, dimension, seed, 8 if redraws else _MOST_MOVES)
            narrow = self._run(self.flight, width, dimension, seed, 8 if redraws else _MOST_MOVES)
            found, in_step = self._compare(wide, narrow)
            pulls += found
            if not in_step and not redraws:
                widths, dimension, redraws = [2.0, 2.5, 4.0 if self._is_precise else 2.0], 4, True
                pulls = []  # an r² that is divided by D would differ from one dimension to the other
            telling = {round(pull.beta, 7) for pull in pulls if pull.way is not None}
            singles = sum(pull.brighter == 1 and pull.way is not None for pull in pulls)
            is_enough = len(telling) >= 12 and (
                singles >= 6 or (len(self.flight.moves) > 0 and not self._sums)
            )
            if is_enough or (attempt >= 4 and not telling and len(pulls) + self.unmoved > 25):
                break
        return pulls

    @cached_property
    def _sums(self) -> bool:
        slots = [move.slot for move in self.flight.moves]
        return bool(np.mean(np.diff(slots) == 0) < 0.05)

    def _compare(self, wide: Trace, narrow: Trace) -> tuple[list[Pull], bool]:
        """The pulls of a pair of twins, and whether their random numbers stayed in step to the end."""
        scale = narrow.width / wide.width if self.noise_scales else 1.0
        error = 2 * (narrow.rounding + scale * wide.rounding)
        # Code that draws a stray coordinate again uses up random numbers that its twin does not.
        clips = narrow.leaves_box or narrow.on_wall[narrow.size :].any()
        pulls, in_step, doubtful = [], True, False
        for move in self.flight.moves:
            if move.point >= min(len(wide), len(narrow)):
                break
            noise = scale * _step(wide, move)
            rest = _step(narrow, move) - noise
            is_sound = not wide.on_wall[[move.point, move.origin]].any() or self.noise_scales
            if not narrow.leaves_box:
                aim, margin = narrow.points[move.origin] + noise, 0.02 * narrow.width
                stray = (
                    (aim < narrow.box[0] + margin)
                    | (aim > narrow.box[1] - margin)
                    | narrow.on_wall[move.point]
                )
                if self.noise_scales and (np.abs(rest) > error).any():
                    stray |= np.abs(rest) <= error
                rest[stray] = np.nan
                doubtful |= bool(stray.any() and not clips) or (self.noise_scales and not clips)
            pull = self._pull(narrow, move, rest, error)
            if pull is None or not is_sound:
                continue
            is_zero = not np.nanmax(np.abs(rest)) > _VISIBLE * error
            if doubtful and pull.way is None and not is_zero:
                in_step = in_step and self.noise_scales
                break
            if is_zero:
                self.unmoved += pull.brighter > 0 and narrow.width < 2.1
            elif pull.way is not None or not narrow.on_wall[[point for _, point in move.seen]].any():
                pulls.append(pull)
        return pulls, in_step

    def _others(self, flight: Flight, move: Move, limit: int) -> tuple[list[int], list[int], int]:
        """Points that may attract, their ranks, and how many are brighter than the mover."""
        values = flight.trace.values
        known = list(move.seen)
        if flight.policy.victim == "mover":  # a firefly may have moved without being evaluated yet
            known += [
                (each.slot, each.point)
                for each in flight.moves
                if 0 < each.point - move.point < flight.trace.size
            ]
            known += [(slot, root) for slot, root in enumerate(flight.roots) if root > move.point]
        brightest: dict[int, float] = {}
        for slot, point in known:
            brightest[slot] = min(brightest.get(slot, np.inf), values[point])
        order = sorted(brightest, key=brightest.__getitem__)
        others = [(point, order.index(slot)) for slot, point in known if slot != move.slot and point < limit]
        dimmest = max(values[point] for slot, point in known if slot == move.slot)
        brighter = sum(value < dimmest for slot, value in brightest.items() if slot != move.slot)
        ranks = [rank - (rank > order.index(move.slot)) for _, rank in others]
        return [point for point, _ in others], ranks, brighter

    def _pull(self, trace: Trace, move: Move, rest: Vector, error: float) -> Pull | None:
        valid = ~np.isnan(rest)
        points, ranks, brighter = self._others(self.flight, move, len(trace))
        if valid.sum() < 3 or not points:
            return None
        ways = trace.points[points] - trace.points[move.origin]
        seen, size = ways[:, valid], np.abs(rest[valid]).max()
        beta = seen @ rest[valid] / np.maximum((seen**2).sum(axis=1), 1e-300)
        misses = np.abs(rest[valid] - beta[:, None] * seen).max(axis=1)
        j = int(misses.argmin())
        if size > _VISIBLE * error and misses[j] <= error * (1.5 + abs(beta[j])) + 1e-6 * size:
            return Pull(rest, ways[j], float(beta[j]), 2 * error / size, trace.width, brighter, ranks[j])
        return Pull(rest, None, 0.0, 0.0, trace.width, brighter, 0)

    def by_brightness(self) -> tuple[list[Pull], int]:
        """The pulls that twins with different values show, and how many of their moves are just alike."""
        pulls, alike, flights = [], 0, (self.flight, self._another())
        for _ in range(8):
            seed = self._prober.new_seed()
            traces = [self._run(flight, self._prober.wide, 8, seed) for flight in flights]
            error = 4 * max(trace.rounding for trace in traces)
            for moves in zip(*(flight.moves for flight in flights), strict=False):
                sides = list(zip(flights, traces, moves, strict=True))
                if any(move.point >= len(trace) for _, trace, move in sides):
                    break
                rest = _step(traces[0], moves[0]) - _step(traces[1], moves[1])
                for _, trace, move in sides:
                    rest[trace.on_wall[move.point] & (not trace.leaves_box)] = np.nan
                if np.isfinite(rest).sum() >= 5:
                    is_zero = np.nanmax(np.abs(rest)) <= _VISIBLE * error
                    alike += bool(is_zero)
                    pulls += [] if is_zero else self._two_pulls(sides, rest, error)
            if len({round(pull.beta, 7) for pull in pulls}) >= 12 or alike > 40:
                break
        return pulls, alike

    def _two_pulls(self, sides: list[Any], rest: Vector, error: float) -> list[Pull]:
        valid = ~np.isnan(rest)
        others = [self._others(flight, move, len(trace)) for flight, trace, move in sides]
        a, b = (
            sign * (trace.points[each[0]] - trace.points[move.origin])
            for sign, each, (_, trace, move) in zip((1, -1), others, sides, strict=True)
        )
        if not len(a) * len(b):
            return []
        pairs = np.stack(np.broadcast_arrays(a[:, None, valid], b[None, :, valid]), axis=-1)
        inverse = np.linalg.pinv(pairs, rcond=1e-3)
        betas = inverse @ rest[valid]
        misses = np.abs((pairs @ betas[..., None])[..., 0] - rest[valid]).max(axis=-1)
        i, j = np.unravel_index(misses.argmin(), misses.shape)
        # Three fireflies span a plane, in which more than one pair of ways would do.
        if (misses <= 2 * error).sum() != 1 or np.linalg.cond(pairs[i, j]) > 30:
            return []
        pulls = []
        for way, beta, n, (_, ranks, brighter), (_, trace, _) in zip(
            (a[i], -b[j]), betas[i, j], (i, j), others, sides, strict=True
        ):
            size = np.abs(beta * way[valid]).max()
            if size > 4 * _VISIBLE * error:
                pulls.append(Pull(rest, way, float(beta), 8 * error / size, trace.width, brighter, ranks[n]))
        return pulls


def _step(trace: Trace, move: Move) -> Vector:
    return trace.asked[move.point] - trace.points[move.origin]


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
        message = f"fireflies are attracted by dimmer ones. {rule}: check the comparison and the indices."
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


def read_without_noise(prober: Prober, account: Account) -> None:
    """In a wide box nothing moved. That is so if the random step is missing, as a narrow box then shows."""
    trace = prober.run(prober.frozen(), points=3, iterations=3, width=1.5, dimension=6)
    x, size = trace.points, prober.size
    if len(trace) > size:
        steps, ways = x[size] - x[:size], x[None, :size] - x[:size, None]
        lengths = np.linalg.norm(steps, axis=1)[:, None] * np.linalg.norm(ways, axis=2)
        if (np.abs(np.einsum("id,ijd->ij", steps, ways)) > 0.9999 * lengths).any():
            account.holds("attraction", "a firefly moves towards another.")
            if account.number("alpha") == 0:
                account.untested(
                    "noise", "with α = 0 nothing moves in a wide box, where the other rules show."
                )
            else:
                message = f"its moves have no random part, so in a wide box nothing moves. {EQUATION_7}."
                account.fails("noise", "firefly.no-noise", message)
            return
    account.doubt = NO_MOVES
