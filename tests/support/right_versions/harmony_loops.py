"""Textbook Harmony Search in plain loops: one harmony an iteration."""

import random


def harmony(task, accept_rate=0.9, pitch_rate=0.3, bandwidth=0.2):
    rng = random.Random(task.seed)
    size, dimension = task.population, task.dimension
    low, high = task.lower[0], task.upper[0]
    memory = [[low + rng.random() * (high - low) for _ in range(dimension)] for _ in range(size)]
    values = [task.evaluate(x) for x in memory]
    while task.next_iteration():
        x = [0.0] * dimension
        for j in range(dimension):
            if rng.random() < accept_rate:
                x[j] = memory[rng.randrange(size)][j]
                if rng.random() < pitch_rate:
                    x[j] += bandwidth * rng.uniform(-1, 1)
                    x[j] = min(max(x[j], low), high)
            else:
                x[j] = rng.uniform(low, high)
        value = task.evaluate(x)
        worst = values.index(max(values))
        if value < values[worst]:
            memory[worst] = x
            values[worst] = value
