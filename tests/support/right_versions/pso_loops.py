"""Project 3's PSO in plain loops: no inertia weight, and the swarm's best is updated after each particle."""

import random


def pso(task, c1=0.8, c2=1.2, wall="clip"):
    rng = random.Random(task.seed)
    size, dimension = task.population, task.dimension
    low, high = task.lower[0], task.upper[0]
    x = [[low + rng.random() * (high - low) for _ in range(dimension)] for _ in range(size)]
    v = [[rng.uniform(0, (high - low) / 2) for _ in range(dimension)] for _ in range(size)]
    own = [list(each) for each in x]
    own_cost = [task.evaluate(each) for each in x]
    best_cost = min(own_cost)
    best = list(own[own_cost.index(best_cost)])
    while task.next_iteration():
        for i in range(size):
            for j in range(dimension):
                v[i][j] += c1 * rng.random() * (own[i][j] - x[i][j]) + c2 * rng.random() * (best[j] - x[i][j])
                x[i][j] += v[i][j]
                if wall and not low <= x[i][j] <= high:
                    x[i][j] = min(max(x[i][j], low), high) if wall == "clip" else rng.uniform(low, high)
            cost = task.evaluate(x[i])
            if cost < own_cost[i]:
                own[i] = list(x[i])
                own_cost[i] = cost
            if cost < best_cost:
                best = list(x[i])
                best_cost = cost
