"""A definition at one dimension, evaluated by machine code or by a library."""

from __future__ import annotations

import hashlib
from functools import cache
from typing import Any

import numpy as np

from problems.definition import Definition, at
from problems.engine.compiled import call, step
from problems.engine.memory import (
    LANES,
    Matrix,
    Record,
    Vector,
    address_of,
    matrix_at,
    new_matrix,
    record,
    values_of,
    vector_from,
)
from problems.errors import InputError
from problems.limits import TRIGONOMETRIC_RANGE
from problems.problem import Problem
from problems.suites.registry import DEFINITIONS

_WORTH_A_SECOND_CALL = 4096  # numbers that would otherwise be copied
_PADDING = np.zeros(LANES)
_SHIFT_MARGIN = 0.1  # of the box's width, kept between a shifted minimiser and the walls
_SHIFT_GRAIN = 2.0**-20  # so that (1 + offset) − offset is exactly 1


@record
class KernelData(Record):
    offset: Vector
    constants: Matrix


@step
def count_nan(values: Vector) -> int:
    count = 0
    for i in range(len(values)):
        count += values[i] != values[i]
    return count


@cache
def kernel(definition: Definition) -> int:
    """The address of `batch` below, compiled for this definition. It returns how many values are NaN."""
    from problems.engine.jit import entry

    function = definition.function

    def batch(data: KernelData, address: int, count: int, stride: int, results: int) -> int:
        points = matrix_at(address, count, len(data.offset), stride, results)
        offset, values = data.offset, values_of(points)
        for i in range(count):
            values[i] = function(points[i] - offset)
        return count_nan(values)

    def batch_with_constants(data: KernelData, address: int, count: int, stride: int, results: int) -> int:
        points = matrix_at(address, count, len(data.offset), stride, results)
        offset, constants, values = data.offset, data.constants, values_of(points)
        for i in range(count):
            values[i] = function(points[i] - offset, constants)
        return count_nan(values)

    chosen = batch_with_constants if definition.constants else batch
    chosen.__qualname__ = f"batch_{definition.name}"  # names its place in the disk cache
    return entry(chosen)


def library_problem(definition: Definition, dimension: int) -> Problem:
    """A definition that is not portable, since another library evaluates it."""
    return Problem(
        definition.function,
        [at(definition.box, dimension)] * dimension,
        name=definition.name,
        optimum=definition.optimum_at(dimension),
        minimiser=at(definition.minimiser, dimension),
        vectorized=True,
    )


class BuiltInProblem(Problem):
    def __init__(self, definition: Definition, dimension: int, shift: int | None = None) -> None:
        super().__init__(
            definition.function,
            np.broadcast_to(at(definition.box, dimension), (dimension, 2)),
            name=definition.name,
            optimum=definition.optimum_at(dimension),
            minimiser=at(definition.minimiser, dimension),
            steps=definition.steps,
            lower_bound=at(definition.lower_bound, dimension),
        )
        self._ceiling = definition.ceiling
        self._offset = np.zeros(dimension)
        if shift is not None and definition.shiftable and self.optimum is not None:
            self._shift(shift)
        self._attach(definition)

    def prepare(self) -> None:
        kernel(self.definition)

    def _kernel(self) -> tuple[int, int]:
        return kernel(self.definition), address_of(self.data)

    def _shift(self, seed: int) -> None:
        """Move the minimiser to a seeded place. A hash, unlike a library's generator, never changes."""
        digest = hashlib.shake_256(f"shift {seed} {self.name} {self.dimension}".encode())
        fractions = np.frombuffer(digest.digest(4 * self.dimension), dtype="<u4") / 2.0**32
        place = self.lower + (self.upper - self.lower) * (_SHIFT_MARGIN + (1 - 2 * _SHIFT_MARGIN) * fractions)
        start = 0.0 if self.minimiser is None else self.minimiser
        self._offset = np.round((place - start) / _SHIFT_GRAIN) * _SHIFT_GRAIN
        self.minimiser = None if self.minimiser is None else self.minimiser + self._offset
        self.shifted = True

    def _attach(self, definition: Definition) -> None:
        self.definition = definition
        self.data = KernelData()
        self.data._offset = vector_from(self._offset)
        if definition.constants:
            rows = np.atleast_2d(definition.constants(self.dimension))
            self.data._constants = new_matrix(*rows.shape)
            self.data._constants[:] = rows

    def _values(self, points: Matrix) -> Vector:
        points, values = np.ascontiguousarray(points), np.empty(len(points))
        count, dimension = points.shape
        # The kernel reads up to a block of lanes past a row's end, so the last rows go as a padded copy.
        in_place = max(count - LANES, 0) if points.size > _WORTH_A_SECOND_CALL else 0
        rest = np.concatenate((points[in_place:].ravel(), _PADDING))
        batch, data, results = kernel(self.definition), address_of(self.data), address_of(values)
        undefined = call(batch, data, address_of(rest), count - in_place, dimension, results + 8 * in_place)
        if in_place:
            undefined += call(batch, data, address_of(points), in_place, dimension, results)
        if undefined and np.isfinite(points[np.isnan(values)]).all(axis=1).any():
            raise InputError(
                f"{self.name} cannot be evaluated that far outside its box: it overflows, is undefined,"
                f" or needs the sine of a number beyond ±{TRIGONOMETRIC_RANGE:g}."
            )
        return values

    def __getstate__(self) -> dict[str, Any]:
        """Addresses mean nothing in another process."""
        return {name: value for name, value in vars(self).items() if name not in ("definition", "data")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._attach(DEFINITIONS[self.name])
