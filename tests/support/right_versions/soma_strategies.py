"""SOMA's four strategies in single precision. It sorts, reflects, and evaluates everyone again."""

import numpy as np


def reflected(x, low, high):
    width = high - low
    folded = np.abs((x - low + width) % (2 * width) - width)
    return np.where((x < low) | (x > high), low + folded, x).astype(np.float32)


def soma(task, kind="one", reach=2.5, stride=0.21, chance=0.3, force=False, deferred=True):
    low, high = np.float32(task.lower[0]), np.float32(task.upper[0])
    herd = np.random.uniform(low, high, (task.population, task.dimension)).astype(np.float32)

    def journey(start, goal):
        tried = []
        for t in np.arange(0, reach, stride):
            moving = np.random.rand(task.dimension) < chance
            if force:
                moving[np.random.randint(task.dimension)] = True
            x = reflected(start + (goal - start) * np.float32(t) * moving, low, high)
            tried.append((task.evaluate(x), x))
        return min(tried, key=lambda pair: pair[0])

    while task.next_iteration():
        values = np.array([task.evaluate(x) for x in herd])
        order = np.argsort(values)
        herd, values = herd[order], values[order]
        after = herd.copy() if deferred else herd
        goals = {"one": [0], "rand": [np.random.randint(len(herd))]}.get(kind, range(len(herd)))
        for i in range(len(herd)):
            origin = herd[i].copy()
            for goal in goals:
                if goal != i:
                    value, x = journey(after[i].copy() if kind == "adaptive" else origin, herd[goal])
                    if value < values[i]:
                        after[i], values[i] = x, value
        herd = after
