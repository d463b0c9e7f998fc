"""Your own versions of the problems. Each takes one point and returns its value."""

import math
from collections.abc import Sequence


def rastrigin(x: Sequence[float]) -> float:
    return 10 * len(x) + sum(v * v - 10 * math.cos(2 * math.pi * v) for v in x)
