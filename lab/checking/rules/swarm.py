"""Following fireflies: which one made each move, and who is in the swarm afterwards."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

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
    misfit: float  # minus a log-likelihood
    ghosts: list[tuple[int, int]]  # moves made from a point that the policy had dropped, with that point

    @cached_property
    def steps(self) -> Matrix:
        points, origins = [move.point for move in self.moves], [move.origin for move in self.moves]
        return self.trace.asked[points] - self.trace.points[origins]


class Sky:
    """A trace with the distances between its points. If `blurred`, steps are as long as the box is wide."""

    def __init__(self, trace: Trace, blurred: bool) -> None:
        self.trace = trace
        # A step that is one-sided moves all coordinates alike, which taking off the mean undoes.
        new, old = (x - x.mean(axis=1, keepdims=True) for x in (trace.asked, trace.points))
        squares = (new**2).sum(axis=1)[:, None] + (old**2).sum(axis=1) - 2 * new @ old.T
        self._squares = np.maximum(squares, 1e-13 * trace.width**2 * new.shape[1])
        self._near = 0.4 * FAR * trace.width**2 * new.shape[1]
        self._earlier = np.where(np.tri(len(trace), k=-1, dtype=bool), self._squares, np.inf)
        self._nearest = self._earlier.min(axis=1)
        far = self._nearest > self._near
        lazily = not blurred and far.sum() == trace.size  # some evaluate a firefly when they first need it
        self.roots = np.flatnonzero(far).tolist() if lazily else list(range(trace.size))

    def _noise(self, point: int, origin: int, swarm: list[int]) -> float:
        """The squared random step. Some attraction is left, as between the offspring of one firefly."""
        square, gaps = self._squares[point, origin], self._squares[origin, swarm]
        along = np.maximum(square + gaps - self._squares[point, swarm], 0) / 2
        pull = np.where(np.array(swarm) != origin, along**2 / gaps, 0).max()
        return float(max(square - pull, 0.01 * square) if pull > 0.2 * square else square)

    def follow(self, policy: Policy) -> Flight:
        trace, roots = self.trace, set(self.roots)
        swarm = Population(trace, policy, [0])
        seen: dict[int, int] = {0: 0}
        moves, ghosts, misfit = [], [], 0.0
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
            row = self._squares[point]
            origin = min(seen, key=row.__getitem__)
            noise = self._noise(point, origin, list(seen))
            # A larger swarm explains more by chance, once for the origin and again for the attractor.
            misfit += trace.points.shape[1] / 2 * np.log(noise) + np.log(len(seen)) * (
                1 + 2 * (noise < row[origin])
            )
            if self._nearest[point] < 0.62 * noise:
                ghosts.append((point, int(self._earlier[point].argmin())))
            moves.append(
                Move(point, origin, seen[origin], tuple((slot, each) for each, slot in seen.items()))
            )
            swarm.offer(point, seen[origin])
        return Flight(trace, policy, self.roots, moves, misfit, ghosts)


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
