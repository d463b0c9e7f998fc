"""Harmony Search that makes a batch, merges and sorts, with a switch for each reading."""

import numpy as np


def harmony(
    task,
    hmcr=0.8,
    par=0.45,
    width=0.01,
    of_box=True,
    one=False,
    whole=False,
    gauss=False,
    shrink=False,
    again=False,
):
    rng = np.random.RandomState(task.seed % 2**32)
    low, high, n, d = task.lower[0], task.upper[0], task.population, task.dimension
    memory = rng.uniform(low, high, (n, d)).astype(np.float32)
    cost = task.evaluate(memory)
    while task.next_iteration():
        if again:
            cost = task.evaluate(memory)
        reach = width * (high - low if of_box else 1) * (0.95**task.iteration if shrink else 1)
        choices = (n, 1) if whole else (n, d)
        new = memory[rng.randint(n, size=(n, 1) if one else (n, d)), np.arange(d)].astype(float)
        new += (rng.rand(*choices) < par) * reach * (rng.randn(n, d) if gauss else rng.uniform(-1, 1, (n, d)))
        fresh = (rng.rand(*choices) >= hmcr) | (new < low) | (new > high)
        new[fresh] = rng.uniform(low, high, fresh.sum())
        cost = np.concatenate([cost, task.evaluate(new)])
        kept = np.argsort(cost, kind="stable")[:n]
        memory, cost = np.vstack([memory, new]).astype(np.float32)[kept], cost[kept]
