"""A small search to start from. Replace its loop with your own algorithm."""

import numpy as np

from lab import Task


def search(task: Task, step: float = 0.1, decay: float = 0.95) -> tuple[np.ndarray, float]:
    """Every individual tries a Gaussian step from the best point, and the steps shrink as the run goes on."""
    points = task.random_points(task.population)
    values = np.asarray(task.evaluate(points))  # takes one point, or many as rows
    width = task.upper - task.lower

    while task.next_iteration():
        leader = points[np.argmin(values)]
        # Draw random numbers from task.rng only, so that the run can be replayed from its seed.
        trials = leader + step * width * task.rng.standard_normal(points.shape)
        trial_values = np.asarray(task.evaluate(trials))  # also moves stray points back into the box
        better = trial_values < values
        points[better], values[better] = trials[better], trial_values[better]
        step *= decay

    # Optional: heurlab measures the best point itself, and `heurlab check` compares yours with it.
    best = np.argmin(values)
    return points[best], values[best]
