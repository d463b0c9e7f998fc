"""The three algorithms of the lab, written with NumPy rows."""

import numpy as np

from lab import Task


def soma(task: Task, path_length: float = 3.0, step: float = 0.11, prt: float = 0.1) -> None:
    population = task.rng.uniform(task.lower, task.upper, (task.population, task.dimension))
    cost = task.evaluate(population)
    while task.next_iteration():
        best = np.argmin(cost)
        leader = population[best].copy()
        for i in range(task.population):
            if i == best:
                continue
            start = population[i].copy()
            for t in np.arange(step, path_length, step):
                prt_vector = task.rng.random(task.dimension) < prt
                trial = start + (leader - start) * t * prt_vector
                value = task.evaluate(trial)
                if value < cost[i]:
                    population[i], cost[i] = trial, value


def firefly(task: Task, alpha: float = 0.5, beta0: float = 0.2, gamma: float = 1.0) -> None:
    fireflies = task.random_points(task.population)
    cost = task.evaluate(fireflies)
    while task.next_iteration():
        for i in range(task.population):
            for j in range(task.population):
                if cost[j] < cost[i]:
                    r = np.linalg.norm(fireflies[i] - fireflies[j])
                    beta = beta0 * np.exp(-gamma * r**2)
                    noise = alpha * task.rng.standard_normal(task.dimension)
                    candidate = fireflies[i] + beta * (fireflies[j] - fireflies[i]) + noise
                    value = task.evaluate(candidate)
                    worst = np.argmax(cost)
                    if value < cost[worst]:
                        fireflies[worst], cost[worst] = candidate, value


def harmony(task: Task, accept_rate: float = 0.9, pitch_rate: float = 0.3, bandwidth: float = 0.2) -> None:
    rng, size, dimension = task.rng, task.population, task.dimension
    memory = task.random_points(size)
    cost = task.evaluate(memory)
    while task.next_iteration():
        for _ in range(size):
            new = memory[rng.integers(size, size=dimension), np.arange(dimension)]
            adjusted = rng.random(dimension) < pitch_rate
            new[adjusted] += bandwidth * rng.uniform(-1, 1, adjusted.sum())
            new = np.where(rng.random(dimension) < accept_rate, new, rng.uniform(task.lower, task.upper))
            value = task.evaluate(new)
            worst = cost.argmax()
            if value < cost[worst]:
                memory[worst], cost[worst] = new, value


def rastrigin(x: np.ndarray) -> float:
    return float(10 * len(x) + np.sum(x**2 - 10 * np.cos(2 * np.pi * x)))
