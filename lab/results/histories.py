"""Convergence histories in their stored form: little-endian doubles, deflated, in Base64.

Value i is the best so far at checkpoint i of `lab.core.history.CHECKPOINTS`, except the last value,
which belongs to the run's last evaluation.
"""

import base64
import zlib

import numpy as np
from numpy.typing import NDArray

from lab.core.history import CHECKPOINTS
from lab.results.records import History
from lab.study.study import RunKey
from problems.errors import InputError

_LADDER = np.asarray(CHECKPOINTS, dtype=float)


def encode(key: RunKey, history: NDArray[np.float64]) -> History:
    """The row for a run's (evaluations, best so far) pairs, which lie on the checkpoints."""
    packed = zlib.compress(history[:, 1].astype("<f8").tobytes())
    return History(*key, int(history[-1, 0]), base64.b64encode(packed).decode("ascii"))


def decode(row: History) -> NDArray[np.float64]:
    """The (evaluations, best so far) pairs of a row."""
    inflater = zlib.decompressobj()
    try:
        packed = base64.b64decode(row.values, validate=True)
        values = np.frombuffer(inflater.decompress(packed, 8 * (len(_LADDER) + 2)), dtype="<f8")
        if not inflater.eof or not 0 < len(values) <= len(_LADDER) + 1:
            raise ValueError
    except (ValueError, zlib.error):
        raise InputError(
            f"the history of {row.key} in histories.csv is damaged. Restore the file, or delete that line."
        ) from None
    history = np.empty((len(values), 2))
    history[:-1, 0] = _LADDER[: len(values) - 1]
    history[-1, 0] = row.evaluations
    history[:, 1] = values
    return history


def on_checkpoints(history: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rising (evaluations, best so far) pairs moved to the checkpoints; infinite before the first pair."""
    last = history[-1, 0]
    evaluations = np.append(_LADDER[last > _LADDER], last)
    known = np.searchsorted(history[:, 0], evaluations, side="right")
    return np.column_stack([evaluations, np.append(np.inf, history[:, 1])[known]])
