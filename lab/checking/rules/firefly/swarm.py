"""Following fireflies: which one made each move, and who is in the swarm afterwards."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.probing import Prober, Script, Trace
from lab.checking.rules.replacement import Policy, Population
from problems.engine.memory import Matrix, Vector

FAR = 0.06  # a mean square gap, in widths of the box: unrelated points have 1/6


class Move(NamedTuple):
    point: int
    origin: int  # the point that it was made from
    slot: int
    seen: tuple[tuple[int, int], ...]  # (slot, point) for all who were in the swarm during this iteration


@dataclass
class Flight:
    """A trace as a policy explains it."""

    trace: Trace
    policy: Policy
    roots: list[int]
    moves: list[Move]
    misfits: list[float]  # minus the log-likelihood, summed up to each move
    ghosts: list[tuple[int, int]]  # moves made from a point that the policy had dropped, with that point

    @cached_property
    def steps(self) -> Matrix:
        points, origins = [move.point for move in self.moves], [move.origin for move in self.moves]
        return self.trace.asked[points] - self.trace.points[origins]


class Sky:
    """A trace with the distances between its points. If `blurred`, steps are as long as the box is wide."""

    def __init__(self, trace: Trace, blurred: bool) -> None:
        self.trace = trace
        self._measure(np.ones(trace.points.shape[1], dtype=bool))
        # A coordinate that was drawn again, near a wall, would outweigh all the others.
        step = math.sqrt(np.median(self._nearest[1:]) / self._dimension) if len(trace) > 1 else 0.0
        is_clear: Any = (np.abs(trace.points - np.mean(trace.box)) < trace.width / 2 - 5 * step).all(axis=0)
        if not trace.leaves_box and 20 <= is_clear.sum() < len(is_clear):
            self._measure(is_clear)
        self._explain = cache(self._origin)  # most policies agree on most moves
        far = self._nearest > 0.4 * FAR * trace.width**2 * self._dimension
        lazily = not blurred and far.sum() == trace.size  # some evaluate a firefly when they first need it
        self.roots = np.flatnonzero(far).tolist() if lazily else list(range(trace.size))

    def _measure(self, columns: Any) -> None:
        # A step that is one-sided moves all coordinates alike, which taking off the mean undoes.
        trace, self._dimension = self.trace, int(columns.sum())
        new, old = (
            x - x.mean(axis=1, keepdims=True) for x in (trace.asked[:, columns], trace.points[:, columns])
        )
        squares = (new**2).sum(axis=1)[:, None] + (old**2).sum(axis=1) - 2 * new @ old.T
        self._squares = np.maximum(squares, 1e-15 * trace.width**2 * self._dimension)
        self._earlier = np.where(np.tri(len(trace), k=-1, dtype=bool), self._squares, np.inf)
        self._nearest = self._earlier.min(axis=1)

    def _origin(self, point: int, swarm: tuple[int, ...]) -> tuple[int, float, float]:
        """The nearest of the swarm, the squared random step from it, and minus a log-likelihood."""
        members = np.array(swarm)
        squares = self._squares[point, members]
        origin, square = swarm[squares.argmin()], squares.min()
        # Some attraction is left, as between the offspring of one firefly.
        gaps = self._squares[origin, members]
        pull = (np.maximum(square + gaps - squares, 0) ** 2 / (4 * gaps) * (members != origin)).max()
        is_pulled = pull > 0.2 * square
        noise = max(square - pull, 0.01 * square) if is_pulled else square
        # A larger swarm explains more by chance, once for the origin and again for the attractor.
        freedom = math.log(len(swarm)) * (3 if is_pulled else 1)
        return origin, noise, self._dimension / 2 * math.log(noise) + freedom

    def follow(self, policy: Policy, rival: Flight | None = None) -> Flight:
        """It gives up, with an infinite misfit, once it has fallen hopelessly behind the `rival`."""
        trace, roots = self.trace, set(self.roots)
        swarm = Population(trace, policy, [0])
        seen: dict[int, int] = {0: 0}
        moves, ghosts, misfits = list[Move](), list[tuple[int, int]](), [0.0]
        is_one_sweep = (
            trace.marked and trace.iterations[-1] > trace.iterations[min(trace.size, len(trace) - 1)]
        )
        for point in range(1, len(trace)):
            if point in roots:
                seen[point] = len(swarm.members)
                swarm.join(point)
                continue
            if is_one_sweep and trace.iterations[point] != trace.iterations[point - 1]:
                seen = {}
            elif not is_one_sweep:
                seen = {each: slot for each, slot in seen.items() if each > point - trace.size**2}
            seen.update({each: slot for slot, each in enumerate(swarm.members)})
            origin, noise, misfit = self._explain(point, tuple(seen))
            misfits.append(misfits[-1] + misfit)
            if rival and misfits[-1] > rival.misfits[len(moves) + 1] + 10 * trace.points.shape[1]:
                return Flight(trace, policy, self.roots, moves, [math.inf], ghosts)
            if self._nearest[point] < 0.62 * noise:
                ghosts.append((point, int(self._earlier[point].argmin())))
            moves.append(Move(point, origin, seen[origin], tuple(zip(seen.values(), seen, strict=True))))
            swarm.offer(point, seen[origin])
        return Flight(trace, policy, self.roots, moves, misfits, ghosts)


def keeping_ranks(prober: Prober, initial: Vector, later: Vector, blurred: bool) -> Script:
    """For fireflies that always move: each gets its value in `later` wherever it goes."""
    heads: list[Vector] = []

    def script(number: int, x: Vector) -> float:
        squares = [((x - head) ** 2).mean() for head in heads]
        is_far = blurred or min(squares, default=np.inf) > 0.4 * FAR * prober.wide**2
        if is_far and len(heads) < len(initial):
            heads.append(x)
            return float(initial[len(heads) - 1])
        slot = int(np.argmin(squares))
        heads[slot] = x
        return float(later[slot]) + 0.01 * number

    return script
