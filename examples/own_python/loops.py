"""The three algorithms of the lab, written with a loop over the coordinates, as one would in C."""

import math

import numpy as np

from lab import Task


def soma(task: Task, path_length: float = 3.0, step: float = 0.11, prt: float = 0.1) -> None:
    size, dimension = task.population, task.dimension
    population = task.random_points(size)
    cost = np.array([task.evaluate(population[i]) for i in range(size)])
    trial, start = np.zeros(dimension), np.zeros(dimension)
    while task.next_iteration():
        leader = 0
        for i in range(size):
            if cost[i] < cost[leader]:
                leader = i
        for i in range(size):
            if i == leader:
                continue
            for j in range(dimension):
                start[j] = population[i][j]
            t = step
            while t <= path_length:
                for j in range(dimension):
                    moves = 1 if task.rng.random() < prt else 0
                    trial[j] = start[j] + (population[leader][j] - start[j]) * t * moves
                value = task.evaluate(trial)
                if value < cost[i]:
                    cost[i] = value
                    for j in range(dimension):
                        population[i][j] = trial[j]
                t += step


def firefly(task: Task, alpha: float = 0.5, beta0: float = 0.2, gamma: float = 1.0) -> None:
    size, dimension = task.population, task.dimension
    x = task.random_points(size)
    cost = task.evaluate(x)
    candidate = np.zeros(dimension)
    while task.next_iteration():
        for i in range(size):
            for j in range(size):
                if cost[j] >= cost[i]:
                    continue
                r_squared = 0
                for k in range(dimension):
                    r_squared += (x[i, k] - x[j, k]) ** 2
                beta = beta0 * math.exp(-gamma * r_squared)
                for k in range(dimension):
                    candidate[k] = x[i, k] + beta * (x[j, k] - x[i, k]) + alpha * task.rng.normal()
                value = task.evaluate(candidate)
                worst = 0
                for m in range(1, size):
                    if cost[m] > cost[worst]:
                        worst = m
                if value < cost[worst]:
                    cost[worst] = value
                    for k in range(dimension):
                        x[worst, k] = candidate[k]


def harmony(task: Task, accept_rate: float = 0.9, pitch_rate: float = 0.3, bandwidth: float = 0.2) -> None:
    size, dimension = task.population, task.dimension
    memory = task.random_points(size)
    cost = task.evaluate(memory)
    while task.next_iteration():
        for _ in range(size):
            new = np.empty(dimension)
            for j in range(dimension):
                if task.rng.random() < accept_rate:
                    new[j] = memory[task.rng.integers(size)][j]
                    if task.rng.random() < pitch_rate:
                        new[j] += bandwidth * task.rng.uniform(-1, 1)
                else:
                    new[j] = task.rng.uniform(task.lower[j], task.upper[j])
            value = task.evaluate(new)
            worst = np.argmax(cost)
            if value < cost[worst]:
                memory[worst], cost[worst] = new, value


def rastrigin(x: np.ndarray) -> float:
    total = 10.0 * len(x)
    for i in range(len(x)):
        total += x[i] ** 2 - 10 * math.cos(2 * math.pi * x[i])
    return total
