"""Firefly with a switch for each reading. It sorts the swarm, and keeps no values unless told to."""

import numpy as np


def firefly(
    task, a=0.3, b=0.8, g=0.5, power=1, into="worst", wall="redraw", box="", wander="brightest", remember=True
):
    low, high = task.lower[0], task.upper[0]
    noise, unit = (high - low if part in box else 1.0 for part in ("noise", "distance"))
    swarm = list(np.random.uniform(low, high, (task.population, task.dimension)))
    light = [task.evaluate(x) for x in swarm]

    def fly(i, pull):
        x = swarm[i] + pull + a * noise * np.random.randn(task.dimension)
        for k in np.flatnonzero((x < low) | (x > high)):
            if wall == "redraw":
                x[k] = np.random.uniform(low, high)
            elif wall == "reflect":
                x[k] = np.clip(2 * (low if x[k] < low else high) - x[k], low, high)
            elif wall == "clip":
                x[k] = np.clip(x[k], low, high)
        value = task.evaluate(x)
        k = int(np.argmax(light)) if "worst" in into else i
        if "always" in into or value < light[k]:
            swarm[k], light[k] = x, value

    while task.next_iteration():
        order = np.argsort(light)
        swarm, light = [swarm[k] for k in order], [light[k] for k in order]
        for i in range(len(swarm)):
            alone = True
            for j in range(len(swarm)):
                own, other = (light[k] if remember else task.evaluate(swarm[k]) for k in (i, j))
                if other < own:
                    r = np.linalg.norm(swarm[j] - swarm[i]) / unit
                    fly(i, b * np.exp(-g * r**power) * (swarm[j] - swarm[i]))
                    alone = False
                elif wander == "each" and j != i:
                    fly(i, 0.0)
            if alone and wander == "brightest":
                fly(i, 0.0)
