"""Yang's Firefly in plain loops: each firefly moves itself, with uniform steps that shrink."""

import math
import random


def firefly(task, alpha=0.5, beta0=0.2, gamma=1.0):
    rng = random.Random(task.seed)
    size, dimension = task.population, task.dimension
    low, high = task.lower[0], task.upper[0]
    flies = [[low + rng.random() * (high - low) for _ in range(dimension)] for _ in range(size)]
    light = [task.evaluate(x) for x in flies]
    while task.next_iteration():
        for i in range(size):
            for j in range(size):
                if light[j] < light[i]:
                    square = 0.0
                    for k in range(dimension):
                        square += (flies[i][k] - flies[j][k]) ** 2
                    beta = beta0 * math.exp(-gamma * square)
                    x = list(flies[i])
                    for k in range(dimension):
                        x[k] += beta * (flies[j][k] - x[k]) + alpha * (rng.random() - 0.5)
                        x[k] = min(max(x[k], low), high)
                    flies[i] = x
                    light[i] = task.evaluate(x)
        alpha *= 0.97
