"""Vector maths for formulas and algorithms: the same bits on every CPU, compiled or not.

Each function takes numbers or vectors. In compiled code a whole expression becomes one SIMD loop
(see `problems.engine`); in plain Python these definitions apply, and give the same results.

| Function | Range | Error |
| --- | --- | --- |
| `sin`, `cos` | up to ±1e12, NaN beyond | 6e-16 absolute; for `sin` also relative, up to ±π/2 |
| `sin_pi_squared` | all | 1e-15 relative |
| `exp` | all; 0 below −708, where the true value is under 4e-308 | 3e-16 relative |
| `log` | all | 5e-16 relative |
| `tenth_root` | 0 to 1e280, NaN beyond | 3e-16 relative |
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from problems.engine.compiled import call, step
from problems.engine.memory import LANES, Vector, address_of, new_vector, padded, vector_from

SCRATCH_LENGTH = 64


def sin(x: Any) -> Any:
    return _apply(sin, x)


def cos(x: Any) -> Any:
    return _apply(cos, x)


def sin_pi_squared(x: Any) -> Any:
    """sin²(πx), which is (1 − cos 2πx)/2 without its cancellation near the integers."""
    return _apply(sin_pi_squared, x)


def exp(x: Any) -> Any:
    return _apply(exp, x)


def log(x: Any) -> Any:
    return _apply(log, x)


def tenth_root(x: Any) -> Any:
    return _apply(tenth_root, x)


def sqrt(x: Any) -> Any:
    return np.sqrt(x)


def floor(x: Any) -> Any:
    return np.floor(x)


def where(condition: Any, chosen: Any, other: Any) -> Any:
    return np.where(condition, chosen, other)[()]


def clip(x: Any, low: Any, high: Any) -> Any:
    """The nearest value from `low` to `high`; NaN becomes `low`."""
    x = where(x > low, x, low)
    return where(x < high, x, high)


def positions(x: Any) -> Vector:
    """0, 1, 2, … for as long as x is."""
    return np.arange(len(x), dtype=float)


def scratch() -> Vector:
    """Zeros for a formula's own use while it is being evaluated."""
    return new_vector(SCRATCH_LENGTH)


def total(x: Any) -> float:
    return _reduce(x, np.add)


def product(x: Any) -> float:
    return _reduce(x, np.multiply)


def smallest(x: Any) -> float:
    return float(np.min(x))


def largest(x: Any) -> float:
    return float(np.max(x))


def anywhere(condition: Any) -> bool:
    return bool(np.any(condition))


@step
def argmin(x: Any) -> int:
    """The first position of the smallest value. There must be no NaN."""
    return int(smallest(where(x == smallest(x), positions(x), math.inf)))


@step
def argmax(x: Any) -> int:
    return int(smallest(where(x == largest(x), positions(x), math.inf)))


def _reduce(x: Any, combine: np.ufunc) -> float:
    """In the order of compiled code: each of eight lanes by itself, then one half with the other."""
    blocks = np.full(padded(len(x)) + LANES, float(combine.identity))
    blocks[LANES : LANES + len(x)] = x
    lanes = combine.accumulate(blocks.reshape(-1, LANES))[-1]
    while len(lanes) > 1:
        lanes = combine(lanes[: len(lanes) // 2], lanes[len(lanes) // 2 :])
    return float(lanes[0])


def _apply(function: Callable[[Any], Any], x: Any) -> Any:
    """Python has no fused multiply-add, so even plain code has the polynomials as machine code."""
    from problems.engine.elementary import in_place

    values = vector_from(np.ravel(x))
    call(in_place(function.__name__), address_of(values), len(values))
    return values.reshape(np.shape(x))[()]
