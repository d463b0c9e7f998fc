"""The steps of a swarm, and the weights that fit them.

The random factors hide the exact step, but not its limits: each coordinate of it lies in a range that the
particle's own best point p and the swarm's best g decide.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from lab.checking.rules.probing import Trace
from problems.engine.memory import Indices, Matrix, Vector


class Memory(NamedTuple):
    swarm: str = "sweep"  # when and how the swarm's best is kept
    own: str = "better"  # when a particle's own best is replaced


class Steps(NamedTuple):
    """By run, sweep, particle and coordinate, with the first three flattened. NaN stands for unknown."""

    x: Matrix
    step: Matrix
    velocity: Matrix
    own: Matrix  # p − x
    swarm: Matrix  # g − x
    sweep: Indices
    size: int


class Fit(NamedTuple):
    c: Vector
    error: Vector
    misses: float
    used: Any
    missed: Any


def _grid(trace: Trace) -> Indices:
    """The points by sweep and particle."""
    size = trace.size
    points = trace.ids.tolist()
    if len(points) > 1.2 * len(trace):
        # It evaluates points again. A best particle at rest is then one point fewer in the first sweep.
        points = list(range(len(trace)))
        first = (trace.iterations == trace.iterations[size]).sum() if trace.marked else len(trace)
        if first % size == size - 1:
            best = int(np.argmin(trace.values[:size]))
            points.insert(size + best, best)
    return np.array(points[: len(points) // size * size]).reshape(-1, size)


def steps_of(traces: list[Trace], memory: Memory) -> Steps:
    parts = []
    for trace in traces:
        grid, values = _grid(trace), trace.values
        own, swarm = _bests(grid, values, memory)
        x = np.where(trace.on_wall, np.nan, trace.points)
        new = trace.asked if trace.leaves_box else x
        here, step = x[grid[:-1]], new[grid[1:]] - x[grid[:-1]]
        velocity = np.concatenate([np.full_like(step[:1], np.nan), np.diff(x[grid[:-1]], axis=0)])
        sweep = np.repeat(np.arange(len(step)), trace.size)
        parts.append(
            [
                *(a.reshape(len(sweep), -1) for a in (here, step, velocity, x[own] - here, x[swarm] - here)),
                sweep,
            ]
        )
    return Steps._make([*map(np.concatenate, zip(*parts, strict=True)), traces[0].size])


def _bests(grid: Indices, values: Vector, memory: Memory) -> tuple[Indices, Indices]:
    """For each move, the particle's best point and the swarm's."""
    own, held = grid[0].copy(), values[grid[0]].copy()
    owns, swarms = np.empty_like(grid[1:]), np.empty_like(grid[1:])
    size, flat = grid.shape[1], grid.ravel()
    for sweep in range(len(grid) - 1):
        owns[sweep], held_at_outset = own, held.copy()
        for i in range(size):
            known = (sweep + 1) * size + {"particle": i, "moving": i, "lagging": i + 1 - size}.get(
                memory.swarm, 0
            )
            known = size if memory.swarm == "first" else max(known, size)
            at = int(np.argmin(values[flat[:known]]))
            if memory.swarm == "moving":
                at = at % size + size * (sweep + (at % size < i))
            swarms[sweep, i] = flat[at]
            point = grid[sweep + 1, i]
            rival = values[flat[:known]].min() if memory.own == "best" else held[i]
            if memory.own != "never" and (values[point] > rival) == (memory.own == "worse"):
                own[i] = own[i] if memory.own == "value" else point
                held[i] = held[i] if memory.own == "stale" else values[point]
            elif memory.own == "moving" and own[i] != grid[0, i]:
                own[i] = point
        if memory.swarm == "current":
            swarms[sweep] = grid[sweep, np.argmin(values[grid[sweep]])]
        elif memory.swarm == "own":  # the best of the particles' own bests, as they are held
            swarms[sweep] = owns[sweep, np.argmin(held_at_outset)]
        elif memory.swarm == "worst":
            swarms[sweep] = owns[sweep, np.argmax(values[owns[sweep]])]
    return owns, swarms


def exact_inertia(steps: Steps, trace: Trace) -> Vector | None:
    """w for each sweep. A particle that is the swarm's best feels no pull, so its step is exactly w·v.

    None if no step is so, and NaN if w seems to be random.
    """
    found = []
    limit = speed_limit(steps, trace)
    leads = np.nansum(np.abs(steps.swarm), axis=1) == 0
    for step, velocity, sweep, is_best in zip(steps.step, steps.velocity, steps.sweep, leads, strict=True):
        known = (np.abs(velocity) > 0.005 * trace.width) & (np.abs(step) < 0.999 * limit)
        if known.sum() >= 4:
            ratios = step[known] / velocity[known]
            misses = np.abs(step[known] - ratios[:, None] * velocity[known])
            agreeing = (misses <= 8 * trace.tolerance).sum(axis=1)
            if agreeing.max() >= max(4, 0.3 * known.sum()):
                alike = misses[agreeing.argmax()] <= 8 * trace.tolerance
                weights = velocity[known][alike]
                found.append((sweep, float(step[known][alike] @ weights / (weights @ weights)), is_best))
    if len(found) < 2:
        return None
    # With a slip in the swarm's best it is another particle that feels no pull.
    found = (
        forwards if len(forwards := [each for each in found if each[1] > 0]) > 1 else found
    )  # not off a wall
    surest = [each for each in found if each[2]]
    sweeps, weights, _ = np.array(surest if len(surest) > 2 else found).T
    every = np.arange(steps.sweep.max() + 1, dtype=float)
    alike = np.abs(weights[:, None] - weights) < 1e-3
    common = alike[alike.sum(axis=1).argmax()]
    if len(set(sweeps[common])) > min(3, 0.5 * len(set(sweeps))):
        return np.full(len(every), np.median(weights[common]))
    curve = np.polyfit(sweeps, weights, min(2, len(set(sweeps)) - 1))
    return np.polyval(curve, every) * (
        1 if np.abs(np.polyval(curve, sweeps) - weights).mean() < 0.01 else np.nan
    )


def speed_limit(steps: Steps, trace: Trace) -> float:
    """A length of step that recurs in many coordinates."""
    rows, columns = np.nonzero(np.abs(steps.step) > 100 * trace.tolerance)
    sizes = np.abs(steps.step[rows, columns])
    order = np.argsort(sizes)
    reach = np.searchsorted(sizes[order], sizes[order] + 3 * trace.tolerance) - np.arange(len(order))
    if len(order) and reach.max() > 15:
        cluster = order[reach.argmax() : reach.argmax() + reach.max()]
        limit = float(np.median(sizes[cluster]))
        if len(set(columns[cluster])) > 8 and (sizes > 1.01 * limit).mean() < 0.4:
            return limit
    return math.inf


def fit_pulls(steps: Steps, trace: Trace, inertia: Vector, blur: float, limit: float) -> Fit:
    """c1 and c2 by regression, on steps whose whole range lies in the box and below the speed limit."""
    drift = inertia[steps.sweep][:, None] * steps.velocity
    rest, pulls = steps.step - drift, np.stack([steps.own, steps.swarm], axis=-1)
    size = np.sqrt((pulls**2).sum(axis=-1))
    slack = 10 * trace.tolerance + blur * np.abs(steps.velocity)  # `blur` is how far w may be off
    c, error, trusted = np.array([2.0, 2.0]), np.full(2, 0.1), np.ones(rest.shape, dtype=bool)
    used = missed = ~trusted
    for attempt in range(6):
        reach = c + np.sign(c) * (0.04 * np.abs(c) + 0.02 + 3 * error)
        low, high = (
            np.minimum(pulls * reach, 0).sum(axis=-1) - slack,
            np.maximum(pulls * reach, 0).sum(axis=-1) + slack,
        )
        inside = trace.leaves_box | ~(
            trace.outside(steps.x + drift + low) | trace.outside(steps.x + drift + high)
        )
        free = (
            inside
            & (np.maximum(np.abs(drift + low), np.abs(drift + high)) < limit)
            & np.isfinite(rest + size)
        )
        within = (rest >= low) & (rest <= high)
        if not (trace.leaves_box or trace.clips):
            at_limit = np.abs(np.abs(steps.step) - limit) < 3 * trace.tolerance
            chance = np.where(at_limit, 0.0, np.where(within, (high - low) / trace.width, np.inf))
            trusted = _is_own_doing(steps, chance, inside)
        used = free & trusted & (size > 200 * trace.tolerance)
        missed = used & ~within
        rows = used & (within | (attempt == 0) | (missed.sum() > 0.2 * used.sum()))
        rows &= np.abs(rest) < 8 * size
        if rows.sum() < 40:
            return Fit(c, error, math.nan, used, missed)
        terms, target = pulls[rows] / size[rows, None] / 2, rest[rows] / size[rows]
        inverse = np.linalg.pinv(terms.T @ terms)
        c = inverse @ terms.T @ target
        # One random number may serve all of a particle's coordinates, so a move counts as one observation.
        scores = np.zeros((len(rest), 2))
        np.add.at(scores, np.nonzero(rows)[0], terms * (target - terms @ c)[:, None])
        error = np.sqrt(np.abs(np.diag(inverse @ scores.T @ scores @ inverse)))
    return Fit(c, error, float(missed.sum() / used.sum()), used, missed)


def _is_own_doing(steps: Steps, chance: Matrix, inside: Any) -> Any:
    """For code that redraws stray coordinates, unseen: whether a position surely came from its velocity.

    `chance` is how likely a redrawn coordinate would be to fit each step's range as well.
    """
    doubt = np.ones(chance.shape)
    for sweep in range(1, steps.sweep.max() + 1):
        rows = np.flatnonzero(steps.sweep == sweep)
        before = rows - steps.size
        doubt[rows] = np.fmin((doubt[before] + 0.3 * ~inside[before]) * chance[before], 1.0)
    return doubt < (0.03 if (doubt < 0.03).sum() > 200 else 0.15)
