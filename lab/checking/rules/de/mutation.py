"""DE's mutants: finding the members, and the weights, that give a trial's changed coordinates."""

import itertools
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np

from lab.checking.rules.probing import Trace
from problems.engine.memory import Indices, Matrix, Vector

Shape = Literal["one", "pull", "two", "sum"]
_SIGNS = {"one": (1, -1), "pull": (1, -1), "two": (1, 1, -1, -1), "sum": (1, 1)}
_LARGEST_TABLE = 70_000


class Form(NamedTuple):
    """base + pull·(best − base) + f·(one or two differences). "sum" is the slip of adding the two."""

    shape: Shape
    f: float  # NaN if it varies from trial to trial
    pull: float = 0.0


class Match(NamedTuple):
    rows: Indices  # each a base and its donors, as slots: all that give the most coordinates
    agreeing: int
    fits: bool  # whether every other changed coordinate would have left the box
    mutant: Vector


@cache
def table(shape: Shape, size: int, base: int | None = None, distinct: bool = False) -> Indices | None:
    """Every choice of base and donors, distinct or not; None if they are too many to try."""
    pairs = size * (size + 1) // 2
    if (size if base is None else 1) * {"two": pairs**2, "sum": pairs}.get(shape, size**2) > _LARGEST_TABLE:
        return None
    unordered = list(itertools.combinations_with_replacement(range(size), 2))
    donors: Any = itertools.product(range(size), repeat=2) if shape != "sum" else unordered
    if shape == "two":
        donors = (first + second for first in unordered for second in unordered)
    donors = np.array(list(donors))
    donors = donors[_repeats(donors) == 0] if distinct else donors
    bases = np.arange(size) if base is None else np.array([base])
    return np.column_stack([np.repeat(bases, len(donors)), np.tile(donors, (len(bases), 1))])


def choices(shape: Shape, size: int, best: int, target: int, *, distinct: bool = False) -> Indices | None:
    """In a large population, only the bases that the strategies have."""
    rows = table(shape, size, None, distinct)
    return table(shape, size, target if shape == "pull" else best, distinct) if rows is None else rows


def _terms(shape: Shape, rows: Indices, x: Matrix) -> tuple[Matrix, Matrix]:
    return x[rows[:, 0]], np.sum([sign * x[rows[:, n]] for n, sign in enumerate(_SIGNS[shape], 1)], axis=0)


def solve(trace: Trace, shape: Shape, rows: Indices, x: Matrix, best: Vector, y: Vector) -> Form | None:
    """Weights on which enough of these coordinates agree to rule out chance."""
    base, difference = _terms(shape, rows, x)
    rest, tolerance = y - base, 8 * trace.tolerance
    found, most = None, 3 if shape == "pull" else 2
    if len(rows) > 2_000 and len(y) > 4:
        most += 1
    with np.errstate(all="ignore"):
        for j in range(min(len(y) - 1, 5)):
            f, pull = rest[:, j] / difference[:, j], np.zeros(len(rows))
            if shape == "pull":
                way, k = best - base, j + 1
                determinant = way[:, j] * difference[:, k] - way[:, k] * difference[:, j]
                pull = (rest[:, j] * difference[:, k] - rest[:, k] * difference[:, j]) / determinant
                f = (way[:, j] * rest[:, k] - way[:, k] * rest[:, j]) / determinant
                pull[np.abs(determinant) < 1e-3 * trace.width**2] = np.nan
            misses = np.abs(rest - f[:, None] * difference - pull[:, None] * (best - base))
            agreeing = (misses <= tolerance).sum(axis=1) * (f > 1e-3)
            if agreeing.max() > most:
                row = int(np.argmax(agreeing - 1e-3 * _repeats(rows)))
                found, most = Form(shape, float(f[row]), float(pull[row])), agreeing.max()
    return found


def _repeats(rows: Indices) -> Indices:
    return (np.diff(np.sort(rows, axis=1), axis=1) == 0).sum(axis=1)


def match(trace: Trace, form: Form, rows: Indices, x: Matrix, best: Vector, point: int, moved: Any) -> Match:
    """The choices of members that give most of a trial's changed coordinates."""
    y, walled = trace.asked[point], trace.on_wall[point] & (not trace.leaves_box)
    exact = np.flatnonzero(moved & ~walled)
    if np.isnan(form.f):
        form = solve(trace, form.shape, rows, x[:, exact[:9]], best[exact[:9]], y[exact[:9]]) or form
    tolerance = trace.tolerance * (3 + 4 * abs(form.f) + 2 * abs(form.pull))

    def mutants(rows: Indices, columns: Any) -> Matrix:
        base, difference = _terms(form.shape, rows, x[:, columns])
        return base + form.pull * (best[columns] - base) + form.f * difference

    # A few coordinates at a time: the first that some choice gives narrows the table down.
    for columns in (exact[start : start + 3] for start in range(0, min(len(exact), 12), 3)):
        hits = (np.abs(mutants(rows, columns) - y[columns]) <= tolerance).sum(axis=1)
        if hits.max() > (len(exact) > 5):
            rows = rows[hits > 0]
            break
    full = mutants(rows, slice(None))
    agrees = (np.abs(full - y) <= tolerance) & moved & ~walled
    fits = (agrees | ~moved | trace.may_stand_for(full, y)).all(axis=1)
    merit = 2 * agrees.sum(axis=1) + fits
    top = int(merit.argmax())
    return Match(rows[merit == merit[top]], int(agrees[top].sum()), bool(fits[top]), full[top])
