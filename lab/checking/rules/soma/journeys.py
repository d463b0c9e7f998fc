"""Cutting SOMA's points into journeys: for each, where it started and whom it went towards."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.probing import Trace
from problems.engine.memory import Indices, Vector

_LONGEST_PATH = 12.0  # the handout's is 5 at most
_MOST_STRAYS = 20  # for which every earlier point is tried as the leader


class Jump(NamedTuple):
    point: int
    t: float  # NaN if no coordinate shows it
    agreeing: int  # coordinates that give this t; from two on it is beyond chance


@dataclass
class Journey:
    individual: int
    migration: int
    start: int
    leader: int
    jumps: list[Jump]
    # What the rules lead us to expect, as indices of points.
    held: int  # the individual's start before this one
    tried: list[int]  # its points since then
    best_at_outset: int  # of the population, when the migration began
    worst_at_outset: int
    best_now: int
    opens_turn: bool  # whether another individual, or another migration, came just before
    evidence: int = field(init=False)

    def __post_init__(self) -> None:
        self.evidence = sum(jump.agreeing for jump in self.jumps if jump.agreeing > 1)


class Itinerary:
    """Follows a trace. It assumes no order of the individuals, and skips points evaluated again."""

    def __init__(self, trace: Trace) -> None:
        self.trace = trace
        self.journeys: list[Journey] = []
        self.strays: list[int] = []  # points that no start and leader explain
        self.owner = np.full(len(trace), -1)
        self.owner[: trace.size] = range(trace.size)
        self._held = list(range(trace.size))
        self._tried: list[list[int]] = [[] for _ in self._held]
        self._places = list(self._held)  # wherever someone has stood, or should have
        self._migration, self._outset = 0, list(self._held)
        self._travelled: set[int] = set()
        self._kept = 0.0  # how many coordinates the last few journeys' first jumps left alone
        point = trace.size
        self._effort = 0.0  # points that follow no rule could keep us searching for minutes
        while point < len(trace) and self._effort < 2_000 + 3 * len(trace):
            point += self._follow(point)
        self.followed = point - trace.size

    def _standing(self) -> list[int]:
        """Each individual's best point since its last known start, that start included."""
        values = self.trace.values
        return [
            min([held, *tried], key=values.__getitem__)
            for held, tried in zip(self._held, self._tried, strict=True)
        ]

    def _follow(self, point: int) -> int:
        trace, standing = self.trace, self._standing()
        self._places += [each for each in standing if each not in self._places]
        # Of explanations that fit equally well, the one that keeps the rules comes first.
        by_value = trace.values.__getitem__
        last = [self.journeys[-1].start] if self.journeys else []
        places = list(dict.fromkeys([*sorted(standing, key=by_value), *last, *self._places[::-1]]))
        leaders = list(dict.fromkeys([min(self._outset, key=by_value), *places]))
        same = (np.abs(trace.points[:point] - trace.points[point]) <= trace.tolerance) & ~trace.on_wall[point]
        shared = same.sum(axis=1) * (self.owner[:point] >= 0)
        if not shared.max() and self._kept > 0.5 * same.shape[1]:
            return self._stray(point, is_alien=True)
        most = shared[places].max()
        if self._begins_migration(point, int(self.owner[shared.argmax()]) if most else None):
            leaders = places
        starts = [each for each in places if shared[each] >= most - (most > 1)]
        if shared.max():
            starts += [
                int(each) for each in np.flatnonzero(shared == shared.max())[-30:] if each not in starts
            ]
        found = self._longest(point, starts, leaders[:40])
        moved = same.shape[1] - shared.max()
        if moved > 1 and not (found and _evidence(found[2])) and len(self.strays) < _MOST_STRAYS:
            others = np.flatnonzero(self.owner[:point] >= 0)[-600:].tolist()
            wider = self._longest(point, starts[:2], others) if shared.max() else None
            found = wider if wider and _evidence(wider[2]) >= 5 else found
        if found is None:
            return self._stray(point, is_alien=not shared.max())
        self._note(point, standing, *found)
        self._kept = 0.8 * self._kept + 0.2 * shared.max()
        return len(found[2])

    def _stray(self, point: int, *, is_alien: bool) -> int:
        self.strays.append(point)
        # Some put a whole point anywhere if it leaves the box; it is still a point of this journey.
        if self.journeys and is_alien:
            self.owner[point] = self.journeys[-1].individual
            self._tried[self.owner[point]].append(point)
        return 1

    def _begins_migration(self, point: int, individual: int | None) -> bool:
        trace = self.trace
        if not self.journeys:
            return False
        last = self.journeys[-1]
        if trace.marked:
            return bool(trace.iterations[point] != trace.iterations[last.jumps[-1].point])
        if individual is None or individual == last.individual:
            return individual is None and len(self._travelled) >= trace.size - 1
        first = [journey.individual for journey in self.journeys[: trace.size] if not journey.migration]
        if len(set(first)) > 3 and first == sorted(first):
            return individual < last.individual
        led = individual == self.owner[last.best_at_outset] and len(self._travelled) >= trace.size - 3
        return individual in self._travelled or (led and last.leader == last.best_at_outset)

    def _note(self, point: int, standing: list[int], start: int, leader: int, jumps: list[Jump]) -> None:
        individual, by_value = int(self.owner[start]), self.trace.values.__getitem__
        if begins := self._begins_migration(point, individual):
            self._migration, self._outset, self._travelled = self._migration + 1, standing, set()
        self._travelled.add(individual)
        self.journeys.append(
            Journey(
                individual,
                self._migration,
                start,
                leader,
                jumps,
                held=self._held[individual],
                tried=self._tried[individual],
                best_at_outset=min(self._outset, key=by_value),
                worst_at_outset=max(self._outset, key=by_value),
                best_now=min(standing, key=by_value),
                opens_turn=begins or not self.journeys or self.journeys[-1].individual != individual,
            )
        )
        points = [jump.point for jump in jumps]
        self.owner[points] = individual
        # A start that is kept through a migration (AllToAll) leaves the earlier points in the running.
        same_migration = [each for each in self._tried[individual] if each > start and not self._is_old(each)]
        self._tried[individual] = same_migration + points
        self._held[individual] = start
        self._places += [each for each in (start, leader) if each not in self._places]

    def _is_old(self, point: int) -> bool:
        first = next(each for each in self.journeys if each.migration == self._migration)
        return point < first.jumps[0].point

    def _longest(
        self, point: int, starts: list[int], leaders: list[int]
    ) -> tuple[int, int, list[Jump]] | None:
        """The start and leader that best explain the points from here on, with t never falling."""
        trace = self.trace
        start, leader = (each.ravel() for each in np.meshgrid(starts, leaders, indexing="ij"))
        alive = np.flatnonzero(start != leader)
        reached, merit = np.zeros(len(start)), np.full(len(start), -np.inf)
        steps: list[tuple[Any, ...]] = []
        for n in range(point, len(trace)):
            if trace.iterations[n] != trace.iterations[point]:
                break
            fits, t, agreeing, excused = _fit(trace, n, start[alive], leader[alive], reached[alive])
            self._effort += 1 + len(alive) / 50
            if steps and (fits & (agreeing <= 2)).any():
                # With a long enough t nearly anything leaves the box, even the next individual's jump.
                kept, others = (
                    (np.abs(trace.points[each] - trace.points[n]) <= 2 * trace.tolerance).sum(axis=1)
                    for each in (start[alive], self._places)
                )
                fits &= (agreeing > 2) | (kept >= max(1, others.max() - 3))
            elif not steps:
                fits &= (agreeing > 1) | (excused <= 2)
            if not fits.any():
                break
            alive, t, agreeing = alive[fits], t[fits], agreeing[fits]
            reached[alive] = np.where(agreeing > 1, np.abs(t) - 1e-3, reached[alive])
            merit[alive] = (
                (merit[alive] if steps else 0) + 0.3 + np.maximum(agreeing - 1, 0) * 2 - 0.1 * excused[fits]
            )
            steps.append((alive, t, agreeing))
            alive = alive[merit[alive] > merit.max() - 10]
        if not steps:
            return None
        chosen = np.argmax(merit >= merit.max() - min(2.5, 0.4 * abs(merit.max())))
        jumps = []
        for n, (pairs, t, agreeing) in enumerate(steps, point):
            jumps += [Jump(n, float(t[at]), int(agreeing[at])) for at in np.flatnonzero(pairs == chosen)]
        if jumps[0].agreeing < 2 and (np.abs(trace.points[point] - trace.points[start[chosen]]) > 0).all():
            return None  # nothing ties it to this start
        return int(start[chosen]), int(leader[chosen]), jumps


def _evidence(jumps: list[Jump]) -> int:
    return sum(jump.agreeing for jump in jumps if jump.agreeing > 1)


def _fit(trace: Trace, point: int, starts: Indices, leaders: Indices, reached: Vector) -> tuple[Any, ...]:
    """For each start and leader: whether equation 2 gives the point, its t, and how many coordinates agree.

    Also how many coordinates had to be excused, as ones that left the box and were put somewhere else.
    """
    y, tolerance = trace.asked[point], trace.tolerance
    moved = np.abs(trace.points[starts] - y) > 2 * tolerance
    columns = np.flatnonzero(moved.any(axis=0))
    if not len(columns):
        nothing = np.zeros(len(starts))
        return nothing == 0, nothing + np.nan, nothing.astype(int), nothing
    start, moved, y = trace.points[starts][:, columns], moved[:, columns], y[columns]
    way = trace.points[leaders][:, columns] - start
    with np.errstate(all="ignore"):
        # Each moved coordinate proposes a t. The last proposal stands for "all of them left the box".
        proposed = np.where(moved, (y - start) / way, np.nan)
        if not trace.leaves_box:
            proposed[:, trace.on_wall[point, columns]] = np.nan
        tried = 30 if len(starts) < 10 else 12
        proposed = np.column_stack([proposed[:, :tried], np.full(len(starts), _LONGEST_PATH)])
        t = proposed[:, :, None]
        predicted = start[:, None] + t * way[:, None]
        blur = 1 + np.minimum(np.abs(way[:, None] / np.append(way[:, :tried], way[:, :1], 1)[:, :, None]), 3)
        agrees = (np.abs(predicted - y) <= tolerance * (2 + 2 * np.abs(t)) * blur) & moved[:, None]
        excusable = trace.may_stand_for(predicted, y)
        possible = (agrees | excusable | ~moved[:, None]).all(axis=2)
        possible &= (np.abs(proposed) <= _LONGEST_PATH) & (np.abs(proposed) >= reached[:, None])
    agreeing = agrees.sum(axis=2)
    sharpness = np.append(np.abs(way[:, :tried]), np.zeros((len(starts), 1)), 1) / (2 * trace.width)
    choice = np.argmax(np.where(possible, agreeing + sharpness, -1), axis=1)
    rows = np.arange(len(starts))
    agreeing = agreeing[rows, choice]
    t = np.where(agreeing > 0, proposed[rows, choice], np.nan)
    return possible[rows, choice], t, agreeing, moved.sum(axis=1) - agreeing
