"""DE with binomial crossover on arrays: a whole generation is made, evaluated and then selected."""

import numpy as np


def de(task, f=0.5, cr=0.9, base="rand", wall="", again=False):
    rng, n, d = task.rng, task.population, task.dimension
    x = task.lower + rng.random((n, d)) * (task.upper - task.lower)
    cost = task.evaluate(x)
    while task.next_iteration():
        if again:
            cost = task.evaluate(x)
        trials = x.copy()
        best = np.argmin(cost)
        for i in range(n):
            a, b, c = rng.choice(np.delete(np.arange(n), i), 3, replace=False)
            mutant = x[a if base == "rand" else best] + f * (x[b] - x[c])
            taken = rng.random(d) < cr
            taken[rng.integers(d)] = True
            if wall == "keep":
                taken &= (mutant >= task.lower) & (mutant <= task.upper)
            trials[i, taken] = mutant[taken]
        if wall == "clip":
            trials = np.clip(trials, task.lower, task.upper)
        found = task.evaluate(trials)
        better = found < cost
        x[better] = trials[better]
        cost[better] = found[better]
