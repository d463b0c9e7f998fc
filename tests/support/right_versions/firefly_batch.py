"""Firefly as Yang's own program has it: all of a generation's moves, and then one evaluation each."""

import numpy as np


def firefly(task, alpha=0.2, beta0=1.0, gamma=1.0):
    rng = task.rng
    x = rng.uniform(task.lower, task.upper, (task.population, task.dimension))
    while task.next_iteration():
        f = task.evaluate(x)
        old = x.copy()
        for i in range(len(x)):
            for j in np.flatnonzero(f < f[i]):
                way = old[j] - x[i]
                x[i] += beta0 * np.exp(-gamma * way @ way) * way + alpha * rng.uniform(-1, 1, task.dimension)
        x = np.clip(x, task.lower, task.upper)
