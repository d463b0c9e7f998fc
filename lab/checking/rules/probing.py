"""Probes: short runs on a problem whose values we make up as the points arrive.

A point keeps the value that it was first given, so to the algorithm a probe is an ordinary function.
"""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lab.checking.recording import Recording, record
from lab.core.algorithm import Algorithm
from problems import Problem
from problems.engine.memory import Indices, Matrix, Vector

DIMENSION = 30  # the lab's largest, so that arrays of a fixed size hold it
SINGLE = 2.0**-23
Script = Callable[[int, Vector], float]  # the value of the n-th distinct point
Box = tuple[float, float]

_GAP = 20.0  # between neighbouring values: far above any rounding, and any usual MinDiv


@dataclass(frozen=True)
class Trace:
    """The distinct points of a probe, in order. The first `size` are the initial population."""

    box: Box
    size: int
    recording: Recording
    ids: Indices  # for each evaluation, which distinct point it was
    first: Indices  # for each distinct point, its first evaluation

    def __len__(self) -> int:
        return len(self.first)

    @property
    def width(self) -> float:
        return self.box[1] - self.box[0]

    @cached_property
    def asked(self) -> Matrix:
        return self.recording.asked[self.first]

    @cached_property
    def points(self) -> Matrix:
        return _clipped(self.asked, self.box)

    @cached_property
    def values(self) -> Vector:
        return self.recording.values[self.first]

    @cached_property
    def iterations(self) -> Indices:
        return self.recording.iterations[self.first]

    @cached_property
    def on_wall(self) -> Any:
        """Coordinates that were put back on a wall, by either side. What the algorithm kept is unknown."""
        return (self.points <= self.box[0] + self.rounding) | (self.points >= self.box[1] - self.rounding)

    @cached_property
    def leaves_box(self) -> bool:
        """Whether it leaves the bounds to us, so that we see each point as its equations gave it."""
        return bool((np.abs(self.asked - self.points) > self.rounding).any())

    @property
    def marked(self) -> bool:
        """Whether it tells us where its iterations begin."""
        return bool(self.recording.iterations[-1] > 0)

    @cached_property
    def rounding(self) -> float:
        """The most that single precision or few printed digits can have changed a coordinate."""
        scale = max(map(abs, self.box))
        error = 1e-14 * scale
        for part in (self.asked[: self.size], self.asked[self.size :]):
            sample = part[(part > self.box[0]) & (part < self.box[1]) & (part != 0)]
            sample = sample[:: 1 + len(sample) // 60]
            if len(sample) and (sample.astype(np.float32) == sample).all():
                error = max(error, SINGLE * scale)
        # The later points decide, as a coarse generator can make the first ones round.
        mantissas = (f"{value:.14e}".partition("e")[0] for value in np.abs(sample))
        digits = max((len(each.rstrip("0")) - 1 for each in mantissas), default=16)
        if digits <= 12:
            last_digit = 10.0 ** (np.floor(np.log10(scale)) + 1 - digits)
            error = max(error, SINGLE * scale, min(0.5 * last_digit, 2e-4 * self.width))
        return error

    @property
    def tolerance(self) -> float:
        """For a point worked out from others, perhaps with some factor in single precision."""
        return 1.01 * max(self.rounding, 2 * SINGLE * max(map(abs, self.box)))

    def may_stand_for(self, predicted: Any, seen: Any) -> Any:
        """Whether the algorithm may have put a coordinate that left the box where we saw it."""
        if self.leaves_box:
            return np.zeros(np.shape(predicted), dtype=bool)
        if self.clips:
            return self.outside(predicted) & (
                np.abs(np.clip(predicted, *self.box) - seen) <= 9 * self.tolerance
            )
        return self.outside(predicted)

    @cached_property
    def clips(self) -> bool:
        """Whether stray coordinates end on a wall. A coarse generator also puts a few first ones there."""
        return bool(self.on_wall[:, ~self.on_wall[: self.size].any(axis=0)].sum() > 10)

    def outside(self, x: Any) -> Any:
        slack = 8 * self.tolerance
        return (x < self.box[0] + slack) | (x > self.box[1] - slack)


class Prober:
    """Runs probes on one algorithm. Their boxes, sizes, values and seeds all follow from `seed`."""

    def __init__(self, algorithm: Algorithm, options: Mapping[str, Any], seed: list[int]) -> None:
        self._algorithm = algorithm
        self._options = {**options, "bounds": "clip"}  # a coordinate on a wall shows that it was moved
        self.rng = np.random.default_rng(seed)
        self.asked_size = self.size = int(self.rng.integers(7, 9))
        self._floor = float(self.rng.uniform(4e4, 8e4))
        self._share_below = float(self.rng.uniform(0.25, 0.4))
        self.wide = float(self.rng.integers(60, 110))  # a box in which Firefly's attraction is zero
        # Some DEs evaluate a member only beside its first trial: 0 if the member comes first, else 1.
        self.member_in_pair: int | None = None
        self.survey = self._survey()

    def box(self, width: float) -> Box:
        """Equal sides, as in the course, and off centre. Its ends are exact in few digits of any kind."""
        unit = 10.0 ** np.floor(np.log10(width) - 1)
        unit = 0.125 if unit == 0.1 else unit
        below = round(width * self._share_below / unit) * unit
        return -float(np.float32(below)), float(np.float32(round(width / unit) * unit - below))

    def with_size(self, size: int) -> "Prober":
        other = copy.copy(self)
        other.asked_size = other.size = size
        return other

    def new_seed(self) -> int:
        return int(self.rng.integers(2**31))

    def run(
        self,
        script: Script,
        *,
        points: int,
        iterations: int = 200,
        width: float | None = None,
        dimension: int = DIMENSION,
        seed: int | None = None,
    ) -> Trace:
        """A run that is ended after `points` distinct points beyond the initial ones."""
        box, points = self.box(width or self.wide), self.size + points
        known: dict[bytes, int] = {}
        values: list[float] = []
        ids: list[int] = []

        def scripted(rows: Matrix) -> list[float]:
            # In single precision, since a point may be stored so and then evaluated again.
            for row, rounded in zip(rows, rows.astype(np.float32), strict=True):
                ids.append(known.setdefault(rounded.tobytes(), len(known)))
                if ids[-1] == len(values):
                    values.append(script(self._place(len(values)), row))
            return [values[each] for each in ids[len(ids) - len(rows) :]]

        most = 3_000 + 30 * points
        recording = self._record(
            scripted, box, dimension, seed, iterations, most, lambda: len(known) >= points
        )
        places = np.array([self._place(each) for each in ids])
        _, first, places = np.unique(places, return_index=True, return_inverse=True)
        return Trace(box, self.size, recording, places, first)

    def _place(self, number: int) -> int:
        """Where the n-th distinct point goes in a trace, whose first points are the initial ones."""
        if self.member_in_pair is None or number >= 2 * self.size:
            return number
        return number // 2 + self.size * (number % 2 != self.member_in_pair)

    def repeat(self, trace: Trace, evaluations: int, *, width: float, dimension: int, seed: int) -> Trace:
        """The start of another run that gets the same values in the same order, whatever its points."""
        box, values = self.box(width), iter(trace.recording.values)

        def scripted(rows: Matrix) -> list[float]:
            return [next(values, self._floor) for _ in rows]

        recording = self._record(scripted, box, dimension, seed, 200, evaluations, None)
        first = trace.first[trace.first < len(recording.values)]
        return Trace(box, self.size, recording, trace.ids[: len(recording.values)], first)

    def ranking(self, best: int | None = None, worst: int | None = None) -> Vector:
        """Values for an initial population. Unless told, neither end holds the best or the worst."""
        inner = [int(each) for each in 1 + self.rng.permutation(max(self.size - 2, 0))]
        best, worst = (None if each is None else each % self.size for each in (best, worst))
        slots = [each for each in (*inner, 0, self.size - 1) if each not in (best, worst)]
        best = slots.pop(0) if best is None else best
        worst = slots.pop(0) if worst is None else worst
        rest = self.rng.permutation([each for each in range(self.size) if each not in (best, worst)])
        values = np.zeros(self.size)
        values[[best, *rest, worst]] = 1.5 * _GAP * np.arange(self.size)
        return self._floor + values

    def frozen(self, initial: Vector | None = None) -> Script:
        """Every new point is worse than all the initial ones, so a greedy search keeps its population."""
        return self.rewarding(0.0, 0.0, initial)

    def rewarding(
        self, good: float | Callable[[int], float], middling: float = 0.0, initial: Vector | None = None
    ) -> Script:
        """These shares of the new points are about as good as the best, or just better than the first.

        A point with a coordinate on a wall is rewarded as any other: see `off_walls`.
        """
        start = self.ranking() if initial is None else initial
        rng, level = np.random.default_rng(self.new_seed()), self._floor
        band, gap = 1.5 * _GAP * min(len(start), 10), _GAP

        def script(number: int, _: Vector) -> float:
            nonlocal level
            if number < len(start):
                return float(start[number])
            kind, place = rng.random(2)
            chance = good(number) if callable(good) else good
            if kind < chance:
                level -= gap * min(1.0, level / 2e4)  # values stay positive
                return level + band * (place - 0.15)
            if kind < chance + middling:
                return level + (self._floor + band - level) * place
            return start.max() + _GAP + 5_000 * place

        return script

    def off_walls(self, script: Script, width: float | None = None) -> Script:
        """Never reward a point that was moved back: the algorithm may hold another than the one we saw."""
        (low, high), refuse = self.box(width or self.wide), self.frozen()

        def careful(number: int, x: Vector) -> float:
            return (script if (low < x.min() and x.max() < high) or number < self.size else refuse)(number, x)

        return careful

    def _record(
        self,
        function: Any,
        box: Box,
        dimension: int,
        seed: int | None,
        iterations: int,
        most: int,
        enough: Any,
    ) -> Recording:
        return record(
            self._algorithm,
            Problem(function, [box] * dimension, name="a probe", vectorized=True),
            self._options,
            seed=self.new_seed() if seed is None else seed,
            population=self.asked_size,
            iterations=iterations,
            most=most,
            enough=enough,
        )

    def _survey(self) -> Trace:
        """A first run, which tells the size of the population: the algorithm may have its own built in."""
        seed = self.new_seed()
        trace = self.run(self.frozen(), points=24, seed=seed)
        if _initial_size(trace) != self.size:
            trace = self.run(self.frozen(), points=600, iterations=3, seed=seed)
            size = _initial_size(trace)
            if size > self.size and (
                (trace.marked and size == (trace.iterations == 0).sum()) or self._ignores_size(trace, seed)
            ):
                self.size = size
            elif 2 <= size < self.size and trace.marked and trace.recording.iterations[size - 1] == 0:
                self.size = size if size == (trace.iterations == 0).sum() else self.size
            trace = self.run(self.frozen(), points=24, seed=seed)
        return trace

    def _ignores_size(self, trace: Trace, seed: int) -> bool:
        self.asked_size += 3
        other = self.run(self.frozen(), points=600, iterations=3, seed=seed)
        self.asked_size -= 3
        return abs(_initial_size(other) - _initial_size(trace)) <= 1 < len(trace) - _initial_size(trace)


def _initial_size(trace: Trace) -> int:
    """How many points come before the first iteration, or before the first that stems from an earlier one."""
    before = int((trace.iterations == 0).sum())
    batch = int((trace.recording.calls == 0).sum())
    limit = min(batch if batch > 1 else before if trace.marked and before > 1 else len(trace), len(trace))
    x = trace.points / trace.width
    by_chance = 0.0  # a coarse generator repeats itself
    for n in range(1, limit):
        gaps = np.abs(x[:n] - x[n])
        copied = (gaps == 0).any(axis=0).mean()
        if ((gaps**2).mean(axis=1) < 0.023).any() or copied > 0.2 + 2 * by_chance:
            return n
        by_chance = max(by_chance, copied)
    return limit


def _clipped(x: Matrix, box: Box) -> Matrix:
    return np.clip(np.nan_to_num(x, nan=box[0]), *box)
