"""SOMA AllToOne on arrays: a PRT vector at every jump, and a whole path evaluated at once."""

import numpy as np


def soma(task, path_length=3.0, step=0.11, prt=0.1):
    rng, n, d = task.rng, task.population, task.dimension
    points = task.lower + rng.random((n, d)) * (task.upper - task.lower)
    values = task.evaluate(points)
    times = step * np.arange(1, int(path_length / step + 1e-9) + 1)
    while task.next_iteration():
        first = np.argmin(values)
        leader = points[first].copy()
        for i in range(n):
            if i == first:
                continue
            moving = rng.random((len(times), d)) < prt
            path = points[i] + (leader - points[i]) * times[:, None] * moving
            found = task.evaluate(path)
            k = np.argmin(found)
            if found[k] < values[i]:
                points[i] = path[k]
                values[i] = found[k]
    return points[values.argmin()], values.min()
