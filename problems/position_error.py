"""How far a point is from the minimiser: equations 6-1 to 6-3 of the ACS paper (Shammas 2018)."""

import math
from typing import NamedTuple

import numpy as np

from problems.engine.memory import Vector

INSTEAD_OF_ZERO = 1e-8  # the paper asks for "a small positive value"


class PositionErrors(NamedTuple):
    """The paper names them means, but its equations, which we follow, do not divide by D."""

    rms: float  # the distance
    rmrs: float  # with each coordinate relative to the minimiser's
    rmrrs: float  # with each coordinate relative to its range


def position_errors(x: Vector, minimiser: Vector, width: Vector) -> PositionErrors:
    scales = (
        1.0,
        np.where(minimiser == 0, INSTEAD_OF_ZERO, minimiser),
        np.where(width == 0, math.inf, width),
    )
    return PositionErrors(*(math.hypot(*((minimiser - x) / scale)) for scale in scales))
