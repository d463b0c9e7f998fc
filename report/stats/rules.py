"""The rules that every test shares: the level, what counts as a tie, and Holm's correction."""

from collections.abc import Sequence

import numpy as np

from report.model import Floats

ALPHA = 0.05
TIE = 1e-8


def settle_ties(values: Floats, optimum: float | None = None) -> Floats:
    """Make near-equal values equal, so that rounding noise decides nothing. NaN becomes infinity.

    A value within TIE of the optimum becomes the optimum. Then, going up, a value within TIE of the
    smallest of its group becomes that one, so a chain of small steps never ties distant values.
    """
    values = np.where(np.isnan(values), np.inf, values)
    with np.errstate(over="ignore", invalid="ignore"):
        if optimum is not None:
            values = np.where(np.abs(values - optimum) < TIE, optimum, values)
        distinct, places = np.unique(values, return_inverse=True)
        for index in np.flatnonzero(np.diff(distinct) < TIE) + 1:
            if distinct[index] - distinct[index - 1] < TIE:
                distinct[index] = distinct[index - 1]
    return distinct[places]


def quantiles(values: Floats, levels: Sequence[float]) -> Floats:
    """NumPy's linear quantiles along the first axis, but right for infinite values, and with NaN last."""
    ordered = np.sort(np.where(np.isnan(values), np.inf, values), axis=0)
    places = np.asarray(levels) * (len(ordered) - 1)
    weights = (places % 1).reshape(-1, *[1] * (ordered.ndim - 1))
    return between(ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)], weights)


def between(low: Floats, high: Floats, weight: Floats | float) -> Floats:
    with np.errstate(invalid="ignore"):
        mixed = low * (1 - weight) + high * weight
    return np.where((low == high) | np.isnan(mixed), high, mixed)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down adjusted p-values, in the order given."""
    order = np.argsort(p_values, kind="stable")
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1.0).tolist()


def seeded_bits(*shape: int) -> np.ndarray:
    """The same random integers every time: NumPy keeps raw streams fixed, but not its samplers."""
    return np.random.PCG64(0).random_raw(shape)
