"""Firefly as the handout prints it: Gaussian steps, and the candidate replaces the worst."""

import numpy as np


def firefly(task, alpha=0.5, beta0=0.2, gamma=1.0):
    rng, n, d = task.rng, task.population, task.dimension
    swarm = task.lower + rng.random((n, d)) * (task.upper - task.lower)
    light = task.evaluate(swarm)
    while task.next_iteration():
        for i in range(n):
            for j in range(n):
                if light[j] < light[i]:
                    r = np.sqrt(np.sum((swarm[i] - swarm[j]) ** 2))
                    beta = beta0 * np.exp(-gamma * r**2)
                    candidate = swarm[i] + beta * (swarm[j] - swarm[i]) + alpha * rng.standard_normal(d)
                    value = task.evaluate(candidate)
                    worst = np.argmax(light)
                    if value < light[worst]:
                        swarm[worst] = candidate
                        light[worst] = value
    return swarm[light.argmin()], light.min()
