"""SOMA AllToOne in plain loops, as the handout's text has it: one PRT vector a journey."""

import random


def soma(task, path_length=3.0, step=0.11, prt=0.1):
    rng = random.Random(task.seed)
    size, dimension = task.population, task.dimension
    low, high = task.lower[0], task.upper[0]
    herd = [[low + rng.random() * (high - low) for _ in range(dimension)] for _ in range(size)]
    costs = [task.evaluate(x) for x in herd]
    while task.next_iteration():
        best = 0
        for i in range(1, size):
            if costs[i] < costs[best]:
                best = i
        leader = list(herd[best])
        for i in range(size):
            if i == best:
                continue
            start = list(herd[i])
            vector = [1 if rng.random() < prt else 0 for _ in range(dimension)]
            t = step
            while t <= path_length:
                x = [0.0] * dimension
                for j in range(dimension):
                    x[j] = start[j] + (leader[j] - start[j]) * t * vector[j]
                    if x[j] < low or x[j] > high:
                        x[j] = rng.uniform(low, high)
                cost = task.evaluate(x)
                if cost < costs[i]:
                    herd[i] = x
                    costs[i] = cost
                t += step
