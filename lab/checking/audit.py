"""A real run of a study against what the same code showed on the probes.

Code could keep the rules on a probe and do something else in the study. A real run shows less than a probe
does, so only what is plainly impossible for the algorithm is reported.
"""

import math

import numpy as np

from lab.checking.assessment import TITLES, Assessment
from lab.checking.recording import Recording
from problems import Problem
from problems.engine.memory import Matrix

_EARLY_POINTS = 3_000
_SAMPLE = 80


def doubt_of(recording: Recording, found: Assessment, problem: Problem) -> str | None:
    """A sentence on why this run cannot have come from the algorithm that was `found`, or None."""
    points = np.clip(np.nan_to_num(recording.asked), problem.lower, problem.upper)
    return _leap(points, problem) or _other_habits(points[:_EARLY_POINTS], recording, found, problem)


def _leap(points: Matrix, problem: Problem) -> str | None:
    """A point far nearer to the minimiser, in nearly all coordinates at once, than any point before it."""
    size, width = problem.dimension, problem.upper - problem.lower
    if problem.minimiser is None or size < 5 or problem.steps is not None:
        return None
    if (np.minimum(problem.minimiser - problem.lower, problem.upper - problem.minimiser) <= 0).any():
        return None  # a wall leads straight to it
    errors = np.vstack(
        [np.full(size, 0.25), np.abs(points - problem.minimiser) / width]
    )  # a random point first
    distances = np.sqrt((errors**2).mean(axis=1))
    nearest = np.minimum.accumulate(distances)
    factor = min(10 ** (-11 / size), 0.3)  # a ball this much smaller holds 1e-11 of the volume
    for n in np.flatnonzero((distances[1:] < factor * nearest[:-1]) & (nearest[:-1] > 1e-3)):
        before = errors[int(distances[: n + 1].argmin())]
        if (errors[n + 1] < before / 2).mean() >= 0.7:
            return (
                f"Evaluation {n + 1:,} lies {distances[n + 1]:.2g} of the box from the known minimiser, "
                f"although no point before it came nearer than {nearest[n]:.2g}. No search leaps so."
            )
    return None


def _other_habits(points: Matrix, recording: Recording, found: Assessment, problem: Problem) -> str | None:
    distinct = np.sort(np.unique(points, axis=0, return_index=True)[1])
    points, size = points[distinct], problem.dimension
    if len(points) < 120 or size < 5 or not found.passed:
        return None
    # The second half lies beyond the first population, unless that is huge.
    if (recording.iterations[distinct] == 0).mean() > 0.5 and recording.iterations[-1] > 0:
        return None
    sample = np.linspace(len(points) // 2, len(points) - 1, _SAMPLE).astype(int)
    title, given = TITLES[found.like], found.parameters
    if found.like == "firefly":
        if given.get("scale") != "absolute" or "relative" in found.reading or not given.get("gamma"):
            return None
        step = np.median([np.sqrt(((points[:n] - points[n]) ** 2).mean(axis=1).min()) for n in sample])
        alpha, pull = given["alpha"], given["beta0"] / min(given["gamma"], math.sqrt(given["gamma"]))
        most = (3 * alpha + pull / math.sqrt(size)) * (10 if "one evaluation" in found.reading else 1)
        if step > most:
            return f"Its points take steps of {step:.2g} a coordinate, but on the probes α was {alpha:g}."
        return None
    usual = _usually_kept(found, size)
    rounded = points.astype(np.float32)
    same = [rounded[:n] == rounded[n] for n in sample]
    kept = np.quantile(
        [each.any(axis=0).mean() if found.like == "harmony" else each.mean(axis=1).max() for each in same],
        0.8,
    )
    if usual * size >= 3 and kept < 0.6 * usual:
        return (
            f"Its points keep at most {kept:.0%} of their coordinates from earlier ones, but as {title} "
            f"on the probes they kept {usual:.0%}."
        )
    return None


def _usually_kept(found: Assessment, dimension: int) -> float:
    """The share of a new point's coordinates that are copies, with the parameters that the probes showed."""
    given = found.parameters
    if found.like == "soma":
        return float(1 - given.get("prt", 1)) * (1 - 1 / dimension)
    if found.like == "harmony" and "whole harmony" not in found.reading:
        return float(given.get("accept_rate", 0) * (1 - given.get("pitch_rate", 1)))
    if found.like == "de" and "strategy" in given:
        if given["strategy"].endswith("exp"):
            return 1 - sum(given["cr"] ** n for n in range(dimension)) / dimension
        return float(1 - given["cr"]) * (1 - 1 / dimension)
    return 0.0
