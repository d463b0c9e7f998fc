"""DE's ten strategies in plain loops, with Project 3's values. A trial replaces its target at once."""

import random


def de(task, strategy="rand/1/bin", f=0.9, cr=0.6, lam=0.8):
    rng = random.Random(task.seed)
    size, dimension = task.population, task.dimension
    low, high = task.lower[0], task.upper[0]
    x = [[low + rng.random() * (high - low) for _ in range(dimension)] for _ in range(size)]
    costs = [task.evaluate(each) for each in x]
    mutation, crossover = strategy.rsplit("/", 1)
    while task.next_iteration():
        for i in range(size):
            best = x[costs.index(min(costs))]
            a, b, c, d, e = (x[k] for k in rng.sample([k for k in range(size) if k != i], 5))
            start = rng.randrange(dimension)
            taken = [start]
            if crossover == "bin":
                taken += [j for j in range(dimension) if rng.random() < cr]
            while crossover == "exp" and len(taken) < dimension and rng.random() < cr:
                taken.append((start + len(taken)) % dimension)
            trial = list(x[i])
            for j in taken:
                if mutation == "best/1":
                    trial[j] = best[j] + f * (a[j] - b[j])
                elif mutation == "rand/1":
                    trial[j] = a[j] + f * (b[j] - c[j])
                elif mutation == "rand-to-best/1":
                    trial[j] = x[i][j] + lam * (best[j] - x[i][j]) + f * (a[j] - b[j])
                elif mutation == "best/2":
                    trial[j] = best[j] + f * (a[j] + b[j] - c[j] - d[j])
                else:
                    trial[j] = e[j] + f * (a[j] + b[j] - c[j] - d[j])
                if trial[j] < low or trial[j] > high:
                    trial[j] = rng.uniform(low, high)
            cost = task.evaluate(trial)
            if cost <= costs[i]:
                x[i] = trial
                costs[i] = cost
