"""Harmony Search on arrays: a population's worth of harmonies an iteration, one after another."""

import numpy as np


def harmony(task, accept_rate=0.9, pitch_rate=0.3, bandwidth=0.2):
    rng, n, d = task.rng, task.population, task.dimension
    memory = task.lower + rng.random((n, d)) * (task.upper - task.lower)
    cost = task.evaluate(memory)
    while task.next_iteration():
        for _ in range(n):
            new = memory[rng.integers(0, n, d), np.arange(d)]
            new = new + (rng.random(d) < pitch_rate) * bandwidth * (2 * rng.random(d) - 1)
            new = np.where(rng.random(d) < accept_rate, new, rng.uniform(task.lower, task.upper))
            value = task.evaluate(new)
            worst = np.argmax(cost)
            if value < cost[worst]:
                memory[worst] = new
                cost[worst] = value
    return memory[cost.argmin()], cost.min()
