"""Convergence histories in their stored form: little-endian doubles, deflated, in Base64.

Value i is the best so far at checkpoint i of `lab.core.history.CHECKPOINTS`, except the last value,
which belongs to the run's last evaluation.

A diversity is stored in the same way by `lab.core.diversity.SAMPLED_ITERATIONS`, but as singles, which are
not worth deflating. NaN stands where no population had been named.
"""

import base64
import zlib

import numpy as np
from numpy.typing import NDArray

from lab.core.diversity import SAMPLED_ITERATIONS
from lab.core.history import CHECKPOINTS
from lab.results.records import History
from lab.study.study import RunKey
from problems.errors import InputError

_LADDER = np.asarray(CHECKPOINTS, dtype=float)
_ITERATIONS = np.asarray(SAMPLED_ITERATIONS, dtype=float)
_LARGEST_SINGLE = float(np.finfo(np.float32).max)


def encode(
    key: RunKey, history: NDArray[np.float64], diversity: NDArray[np.float64] | None = None
) -> History:
    """The row for a run's (evaluations, best so far) pairs, which lie on the checkpoints."""
    packed = zlib.compress(history[:, 1].astype("<f8").tobytes())
    row = *key, int(history[-1, 0]), base64.b64encode(packed).decode("ascii")
    if diversity is None or not len(diversity):
        return History(*row)
    places = _ITERATIONS.searchsorted(diversity[:, 0])
    singles = np.full(places[-1] + 1, np.nan, dtype="<f4")
    singles[places] = np.minimum(diversity[:, 1], _LARGEST_SINGLE)
    return History(*row, int(diversity[-1, 0]), base64.b64encode(singles.tobytes()).decode("ascii"))


def decode(row: History) -> NDArray[np.float64]:
    """The (evaluations, best so far) pairs of a row."""
    inflater = zlib.decompressobj()
    try:
        packed = base64.b64decode(row.values, validate=True)
        values = np.frombuffer(inflater.decompress(packed, 8 * (len(_LADDER) + 2)), dtype="<f8")
        if not inflater.eof or not 0 < len(values) <= len(_LADDER) + 1:
            raise ValueError
    except (ValueError, zlib.error):
        raise _damaged(row) from None
    history = np.empty((len(values), 2))
    history[:-1, 0] = _LADDER[: len(values) - 1]
    history[-1, 0] = row.evaluations
    history[:, 1] = values
    return history


def decode_diversity(row: History) -> NDArray[np.float64]:
    """The (completed iterations, diversity) pairs of a row; none if the search named no population."""
    if not row.diversity:
        return np.empty((0, 2))
    try:
        values = np.frombuffer(base64.b64decode(row.diversity, validate=True), dtype="<f4")
    except ValueError:
        raise _damaged(row) from None
    if row.iterations is None or len(values) != _ITERATIONS.searchsorted(row.iterations) + 1:
        raise _damaged(row)
    pairs = np.column_stack([np.append(_ITERATIONS[: len(values) - 1], row.iterations), values])
    return pairs[np.isfinite(values)]


def _damaged(row: History) -> InputError:
    return InputError(
        f"the history of {row.key} in histories.csv is damaged. Restore the file, or delete that line."
    )


def on_checkpoints(history: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rising (evaluations, best so far) pairs moved to the checkpoints; infinite before the first pair."""
    last = history[-1, 0]
    evaluations = np.append(_LADDER[last > _LADDER], last)
    known = np.searchsorted(history[:, 0], evaluations, side="right")
    return np.column_stack([evaluations, np.append(np.inf, history[:, 1])[known]])
