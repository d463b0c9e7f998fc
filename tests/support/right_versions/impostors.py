"""Searches that are none of the five algorithms."""

import numpy as np


def random_search(task):
    task.evaluate(task.random_points(task.population))
    while task.next_iteration():
        task.evaluate(task.random_points(task.population))


def hill_climber(task, step=0.5, share=1.0):
    points = task.random_points(task.population)
    values = task.evaluate(points)
    x, value = points[values.argmin()], values.min()
    while task.next_iteration():
        for _ in range(task.population):
            trial = x + step * task.rng.standard_normal(task.dimension) * (
                task.rng.random(task.dimension) < share
            )
            if (found := task.evaluate(trial)) < value:
                x, value = trial, found


def many_climbers(task, step=0.5, share=1.0):
    x = task.random_points(task.population)
    values = task.evaluate(x)
    while task.next_iteration():
        trials = x + step * task.rng.standard_normal(x.shape) * (task.rng.random(x.shape) < share)
        found = task.evaluate(trials)
        better = found < values
        x[better], values[better] = trials[better], found[better]


def origin_once(task):
    task.evaluate(np.zeros(task.dimension))
