"""A run's own random numbers. Global random state is never touched.

They are made in bulk (see `lab.core.lowering.generator`) and handed out from pools. In compiled code a drawn
row is a view of its pool, good for the next three draws of its kind: use it at once.
"""

from __future__ import annotations

import hashlib
import json
from typing import Any

import numpy as np

from problems.engine.compiled import call, step
from problems.engine.memory import (
    LANES,
    Indices,
    Matrix,
    Record,
    Vector,
    address_of,
    half_words,
    new_matrix,
    padded,
    record,
    snapshot,
)

UNIFORM, NORMAL, RAW = range(3)
_SMALLEST_REFILL = 256


def run_seed(study_seed: int, algorithm: str, problem: str, dimension: int, run: int) -> int:
    """The seed of one run of a study. It fits 32 bits, so that spreadsheets keep all its digits."""
    cell = json.dumps([int(study_seed), algorithm, problem, int(dimension)])
    start = int.from_bytes(hashlib.sha256(cell.encode()).digest()[:4], "little")
    return (start + int(run) * 0x9E3779B9) % 2**32  # an odd stride: no two runs of a cell share a seed


@record
class Streams(Record):
    dimension: int
    _generator: Indices
    _pools: Matrix  # a row for each kind, refilled half by half
    _half: int
    _cursors: Indices  # for each kind the next position, then for each kind the end of its filled half
    _refill: int

    def _seed_streams(self, seed: int, refill_address: int) -> None:
        state = hashlib.shake_256(str(seed).encode()).digest(4 * LANES * 8)
        self._generator = np.frombuffer(state, dtype="<i8").astype(np.int64)
        self._half = max(_SMALLEST_REFILL, 4 * padded(self.dimension))
        self._pools = new_matrix(3, 2 * self._half)
        self._cursors = np.zeros(6, dtype=np.int64)
        self._refill = refill_address

    @step
    def _draw(self, kind: int, count: int) -> Vector:
        start = self._cursors[kind]
        if start + count > self._cursors[3 + kind]:
            start = call(self._refill, address_of(self), kind)
        self._cursors[kind] = start + count
        return self._pools[kind][start : start + count]

    @step
    def uniform(self) -> float:
        """A number from [0, 1)."""
        return float(self._draw(UNIFORM, 1)[0])

    @step
    def integer(self, count: int) -> int:
        """One of 0, 1, …, count − 1."""
        return int(self.uniform() * count)

    @step
    def uniforms(self) -> Vector:
        """A number from [0, 1) for each coordinate."""
        return snapshot(self._draw(UNIFORM, self.dimension))

    @step
    def normals(self) -> Vector:
        """A standard normal number for each coordinate."""
        return snapshot(self._draw(NORMAL, self.dimension))

    @step
    def chances(self, probability: float) -> Any:
        """For each coordinate, True with this probability (to within 2⁻³²)."""
        numbers = half_words(self._draw(RAW, (self.dimension + 1) >> 1), self.dimension)
        return numbers < (probability - 0.5) * 4294967296.0


@step
def one_normal(streams: Streams) -> float:
    return float(streams._draw(NORMAL, 1)[0])


def refill(streams: Streams, kind: int) -> int:
    """Fill the half of a pool that is not being read, and return where it starts."""
    start = streams._half if streams._cursors[3 + kind] == streams._half else 0
    streams._cursors[3 + kind] = start + streams._half
    half = streams._pools[kind][start : start + streams._half]
    if kind == UNIFORM:
        fill_uniform(streams._generator, half)
    elif kind == NORMAL:
        fill_normal(streams._generator, half)
    else:
        fill_raw(streams._generator, half)
    return start


def fill_raw(generator: Indices, pool: Vector) -> None:
    raise NotImplementedError("compiled code only")


def fill_uniform(generator: Indices, pool: Vector) -> None:
    raise NotImplementedError("compiled code only")


def fill_normal(generator: Indices, pool: Vector) -> None:
    raise NotImplementedError("compiled code only")
