"""PSO on arrays, with an inertia weight that may fall, a speed limit, and velocities that start at 0."""

import numpy as np


def pso(task, w=0.7, c1=1.5, c2=1.5, fall=0.0, limit=0.2, scalar=False, again=False):
    rng, n, d = task.rng, task.population, task.dimension
    x = task.lower + rng.random((n, d)) * (task.upper - task.lower)
    v = np.zeros((n, d))
    own = x.copy()
    own_cost = task.evaluate(x)
    most = limit * (task.upper - task.lower)
    while task.next_iteration():
        if again:
            own_cost = task.evaluate(own)
        best = own[np.argmin(own_cost)]
        r1, r2 = rng.random((2, n, 1 if scalar else d))
        v = (w - fall * task.progress) * v + c1 * r1 * (own - x) + c2 * r2 * (best - x)
        v = np.clip(v, -most, most)
        x = x + v
        cost = task.evaluate(x)
        better = cost < own_cost
        own[better] = x[better]
        own_cost[better] = cost[better]
