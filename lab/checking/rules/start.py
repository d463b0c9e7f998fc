"""The rule that all five algorithms share: the initial population is uniform in the box (equation 1)."""

import math

import numpy as np

from lab.checking.rules.account import UNLIKELY, Account, listed
from lab.checking.rules.probing import Prober
from problems.engine.memory import Matrix, Vector

_EQUATION = "Equation 1 is lower + rand·(upper − lower), with a new random number for each coordinate."


def has_population(prober: Prober, account: Account) -> bool:
    trace = prober.survey
    first = trace.recording.asked[: prober.size]
    if len(first) == prober.size and np.mean((first < trace.box[0]) | (first > trace.box[1])) > 0.2:
        read_start(prober, account, first)
        account.doubt = "its first points are put back on the walls, where nothing more can be seen"
    elif len(trace.ids) >= prober.size and not trace.ids[: prober.size].any():
        message = f"the first {prober.size} points are one and the same. {_EQUATION}"
        account.fails(
            "start", "start.identical", f"{message} Is one array shared, or the generator seeded again?"
        )
        account.doubt = "it has no population"
    elif len(trace) < prober.size:
        account.doubt = f"it evaluates only {len(trace)} different points, and has no population"
    return not account.doubt


def read_start(prober: Prober, account: Account, x: Matrix) -> None:
    """`x` is the initial population of the survey."""
    trace = prober.survey
    low, high = trace.box
    unit = (x - low) / trace.width
    if not (np.abs(unit - 0.5) <= 0.5 + 1e-4).all():
        stray = x[~(np.abs(unit - 0.5) <= 0.5 + 1e-4)][0]
        account.fails(
            "start",
            "start.outside",
            f"in the box [{low:g}, {high:g}], a first point has the coordinate {stray:.5g}. {_EQUATION}",
        )
    elif np.ptp(unit, axis=1).max() < 0.05 * np.ptp(unit):
        message = f"all coordinates of a first point are alike: {listed(x[0, :3])}, ..."
        account.fails("start", "start.diagonal", f"{message} {_EQUATION}")
    elif len(x) > 3 and (fixed := np.flatnonzero(np.ptp(unit, axis=0) == 0)).size:
        message = f"coordinate {fixed[0] + 1} of every first point is {x[0, fixed[0]]:.5g}."
        account.fails("start", "start.coordinate-skipped", f"{message} Check the limits of the loop.")
    elif not is_uniform(unit.ravel()):
        quartiles = listed(np.quantile(x, [0, 0.25, 0.5, 0.75, 1]), 3)
        account.fails(
            "start",
            "start.not-uniform",
            f"the first points do not fill the box [{low:g}, {high:g}] evenly: the least coordinate, the "
            f"quartiles and the greatest are {quartiles}. {_EQUATION}",
        )
    elif prober.size != prober.asked_size:
        message = f"it has {prober.size} individuals when asked for {prober.asked_size}."
        account.remark("start", f"{message} Use the task's population, so that a study can set it.")
    else:
        account.holds("start", "the first points are uniform in the box (equation 1).")


def is_uniform(unit: Vector, slack: float = 0.0) -> bool:
    """Kolmogorov's test, by the Dvoretzky-Kiefer-Wolfowitz bound, and a test for an empty end."""
    n = len(unit)
    if not n:
        return True
    distance = np.abs(np.sort(unit) - (np.arange(n) + 0.5) / n).max()
    empty_end = max(unit.min(), 1 - unit.max()) - slack
    return bool(
        distance <= slack + math.sqrt(math.log(2 / UNLIKELY) / (2 * n))
        and (1 - np.clip(empty_end, 0, 1)) ** n > UNLIKELY / 2
    )
