"""Harmony Search's pitch adjustment (equation 8): how often it is made, its size and its shape."""

import math
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.account import SIGMAS, Account, listed, rate_margin
from lab.checking.rules.probing import Trace
from problems.engine.memory import Indices, Matrix

_EQUATION = "Equation 8 adds b_range·ε, with ε drawn from [−1, 1]"
_DECISIVE = 30.0  # a logarithm of a likelihood ratio


class Pitch(NamedTuple):
    share: float  # of all coordinates, those that are adjusted
    fresh: float
    reach: float  # the largest adjustment
    hidden: float  # the share of adjustments that rounding may have undone
    # A row a harmony:
    adjusted: Any
    shifts: Matrix  # from the nearest member
    member: Indices

    @property
    def rate_changes(self) -> bool:
        early, _, late = np.array_split(self.adjusted.mean(axis=1), 3)
        error = math.sqrt((early.var() + late.var()) / len(late))
        return bool(abs(early.mean() - late.mean()) > 4 * error)


def fit_pitch(trace: Trace, harmonies: Indices, memory: Indices, copied: Any) -> Pitch:
    """The likeliest mixture of coordinates near a member and coordinates anywhere in the box."""
    offsets = trace.asked[harmonies][:, None] - trace.points[memory]
    member = np.abs(offsets).argmin(axis=1)
    shifts = np.take_along_axis(offsets, member[:, None], axis=1)[:, 0]
    walled = trace.on_wall[harmonies]
    gaps = np.abs(offsets.transpose(0, 2, 1)[~copied & ~walled])
    gaps = gaps[:: 1 + gaps.size // 12_000]
    best = (_DECISIVE, 0.0, 0.0)
    for reach in trace.width * np.geomspace(1e-7, 0.5, 140) if len(gaps) else ():
        # How much likelier each coordinate is as an adjusted one than as a fresh one.
        odds = (gaps <= reach).mean(axis=1) * trace.width / (2 * reach)
        levels, counts = np.unique(odds, return_counts=True)
        shares = np.linspace(0.002, 0.9999, 400)[:, None]
        fits = np.log(shares * levels + 1 - shares) @ counts
        best = max(best, (float(fits.max()), float(shares[fits.argmax(), 0]), float(reach)))
    _, share, reach = best
    if share and reach * trace.size < 0.03 * trace.width:
        # A Gaussian or shrinking adjustment has a tail beyond the likeliest reach, so count it in.
        within = (gaps.min(axis=1) <= 6 * reach).mean()
        covered = 1 - math.exp(-12 * reach * trace.size / trace.width)
        share = max(share, min((within - covered) / (1 - covered), 1.0))
    adjusted = ~copied & (np.abs(shifts) <= reach) & (share > 0)
    inside = (~copied & ~walled).mean()
    all_adjusted = share * inside + (walled.mean() if share else 0.0)
    hidden = min(trace.rounding / np.median(np.abs(shifts[adjusted])), 1.0) if adjusted.any() else 0.0
    fresh = max(0.0, 1 - copied.mean() - all_adjusted)
    return Pitch(float(all_adjusted), float(fresh), reach, float(hidden), adjusted, shifts, member)


def read_pitch(trace: Trace, pitch: Pitch, account: Account, scales: bool) -> None:
    shifts = pitch.shifts[pitch.adjusted]
    if len(shifts) < 30:
        if pitch.share:
            account.untested("pitch", "too few coordinates were adjusted.")
        return
    sizes = np.abs(shifts)
    is_crowded = pitch.reach * trace.size > 0.15 * trace.width  # the nearest member may not be the source
    draws = int(pitch.adjusted.any(axis=1).sum())  # one ε may serve a whole harmony
    upwards = float((shifts > 0).mean())
    seen = f"some adjustments are {listed(shifts[:4], 2)}"
    if abs(upwards - 0.5) > 0.05 + 0.1 * is_crowded + rate_margin(0.5, draws):
        message = f"{upwards:.0%} of adjustments go upwards: {seen}. {_EQUATION}: check the range of ε."
        account.fails("pitch", "harmony.pitch-one-sided", message)
        return
    early, _, late = (np.median(part) for part in np.array_split(sizes, 3))
    changes = abs(math.log(late / early)) > 0.05 + SIGMAS * 0.7 * math.sqrt(6 / len(sizes))
    if np.quantile(sizes, 0.2) > 0.9 * np.quantile(sizes, 0.8):
        account.fails(
            "pitch", "harmony.pitch-constant", f"all adjustments are as large: {seen}. {_EQUATION}."
        )
        return
    wide = np.abs(pitch.shifts[pitch.shifts != 0])
    wide = wide[wide <= 2 * pitch.reach]
    # Nine tenths of uniform numbers lie within 1.8 medians, and of Gaussian ones within 2.44.
    gaussian = not (changes or is_crowded) and bool(np.quantile(sizes, 0.9) > 2.1 * np.median(sizes))
    size = pitch.reach / 1.05 if is_crowded or changes else np.median(wide) * (1.483 if gaussian else 2)
    size = size if is_crowded or changes or gaussian else min(np.quantile(sizes, 0.95) / 0.95, 1.2 * size)
    unit = trace.width if scales else 1.0
    bandwidth = account.parameters["bandwidth"] = float(f"{size / unit:.2g}")
    words = f"bandwidth {bandwidth:g}" + " of the box" * scales + ", Gaussian" * gaussian
    account.reading.append(words + (" at most, changing as the run goes on" if changes else ""))
    stated = account.number("bandwidth", "b_range", "bw", "band_width")
    slack = (
        1.15 + 0.7 * is_crowded + SIGMAS * 1.2 / math.sqrt(draws if gaussian or is_crowded else len(sizes))
    )
    if stated is not None and not changes and not 1 / slack <= stated / (size / unit) <= slack:
        account.fails(
            "pitch",
            "harmony.other-bandwidth",
            f"adjustments reach {bandwidth:g}{' of the box' * scales}, but the bandwidth is {stated:g}. "
            f"{_EQUATION}: check the range of ε.",
        )
    else:
        share = pitch.share / max(1 - pitch.fresh, 1e-9)
        account.holds("pitch", f"{share:.0%} of remembered coordinates are adjusted, both ways (equation 8).")
