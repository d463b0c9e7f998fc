"""SOMA that counts its own migrations, with its sizes built in. Stray points are clipped after evaluation."""

import numpy as np

SIZE, MIGRATIONS = 20, 15


def soma(task):
    rng = np.random.default_rng(2016)
    x = rng.uniform(task.lower, task.upper, (SIZE, task.dimension))
    f = [task.evaluate(row.copy()) for row in x]
    for _ in range(MIGRATIONS):
        leader = x[int(np.argmin(f))].copy()
        for i in range(SIZE):
            winner, lowest = x[i], f[i]
            for k in range(1, 11):
                moving = rng.random(task.dimension) < 0.4
                if not moving.any():
                    moving[rng.integers(task.dimension)] = True
                y = np.where(moving, x[i] + 0.3 * k * (leader - x[i]), x[i])
                value = task.evaluate(y.copy())
                if value <= lowest:
                    winner, lowest = np.clip(y, task.lower, task.upper), value
            x[i], f[i] = winner, lowest
