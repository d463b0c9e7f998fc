"""Measuring Firefly's attraction, which is far smaller than the random step that hides it.

Twin runs take the noise away: with the same seed they draw the same random steps. One twin is in a wide
box, where nothing attracts, and the other in a narrow one; their difference is the attraction, exactly.
Where distances are relative to the box, the twins differ in who is brighter instead.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.firefly.swarm import Flight, Move
from lab.checking.rules.probing import Prober, Trace
from problems.engine.memory import Vector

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
    def __init__(
        self, prober: Prober, wide: float, flight: Flight, another: Callable[[], Flight], noise_scales: bool
    ) -> None:
        self._prober, self.flight, self._another, self.noise_scales = prober, flight, another, noise_scales
        self._is_precise = flight.trace.rounding < 1e-10 * flight.trace.width
        self.wide = wide * (100 if self._is_precise else 1)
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
            is_enough = len(telling) >= 12 and (singles >= 6 or not self._sums)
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
            traces = [self._run(flight, self.wide, 8, seed) for flight in flights]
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
