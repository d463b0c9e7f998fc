"""The three algorithms of the lab, written with lists, helper functions and the module `random`."""

import math
import random

from lab import Task

Point = list[float]


def random_point(task: Task) -> Point:
    return [random.uniform(low, high) for low, high in zip(task.lower, task.upper, strict=True)]


def distance(a: Point, b: Point) -> float:
    return math.sqrt(sum((p - q) ** 2 for p, q in zip(a, b, strict=True)))


def jump(start: Point, leader: Point, t: float, prt: float = 0.1) -> Point:
    return [x + (to - x) * t if random.random() < prt else x for x, to in zip(start, leader, strict=True)]


def soma(task: Task, path_length: float = 3.0, step: float = 0.11, prt: float = 0.1) -> tuple[float, Point]:
    population = [random_point(task) for _ in range(task.population)]
    cost = [task.evaluate(x) for x in population]
    while task.next_iteration():
        leader = cost.index(min(cost))
        for i, start in enumerate(population):
            if i != leader:
                path = []
                for k in range(1, int(path_length / step) + 1):
                    trial = jump(start, population[leader], k * step, prt=prt)
                    path.append((task.evaluate(trial), trial))
                value, best = min(path, key=lambda pair: pair[0])
                if value < cost[i]:
                    population[i], cost[i] = best, value
    return min(zip(cost, population, strict=True))


def firefly(task: Task, alpha: float = 0.5, beta0: float = 0.2, gamma: float = 1.0) -> None:
    def moved(x: Point, brighter: Point) -> Point:
        beta = beta0 * math.exp(-gamma * distance(x, brighter) ** 2)
        return [a + beta * (b - a) + alpha * random.gauss(0, 1) for a, b in zip(x, brighter, strict=True)]

    swarm = [random_point(task) for _ in range(task.population)]
    cost = [task.evaluate(x) for x in swarm]
    while task.next_iteration():
        for i in range(len(swarm)):
            for j in range(len(swarm)):
                if cost[j] < cost[i]:
                    candidate = moved(swarm[i], swarm[j])
                    value = task.evaluate(candidate)
                    worst = max(range(len(swarm)), key=lambda k: cost[k])
                    if value < cost[worst]:
                        swarm[worst], cost[worst] = candidate, value


def harmony(task: Task, accept_rate: float = 0.9, pitch_rate: float = 0.3, bandwidth: float = 0.2) -> None:
    points = [random_point(task) for _ in range(task.population)]
    memory = sorted((task.evaluate(x), x) for x in points)
    while task.next_iteration():
        for _ in range(task.population):
            new = []
            for j in range(task.dimension):
                if random.random() < accept_rate:
                    note = random.choice(memory)[1][j]
                    if random.random() < pitch_rate:
                        note += bandwidth * random.uniform(-1, 1)
                else:
                    note = random.uniform(task.lower[j], task.upper[j])
                new.append(note)
            value = task.evaluate(new)
            if value < memory[-1][0]:
                memory[-1] = (value, new)
                memory.sort(key=lambda harmony: harmony[0])


def rastrigin(x: Point) -> float:
    return 10 * len(x) + sum(v * v - 10 * math.cos(2 * math.pi * v) for v in x)
