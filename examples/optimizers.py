"""Other libraries' optimizers as heurlab algorithms. Each hands `task.evaluate` to the library."""

import numpy as np
from scipy import optimize

from lab import Task


def scipy_de(task: Task, strategy: str = "best1bin") -> None:
    """SciPy's differential evolution, one generation an iteration."""
    task.next_iteration()
    optimize.differential_evolution(
        lambda x: task.evaluate(x.T),  # SciPy passes points as columns
        optimize.Bounds(task.lower, task.upper),
        strategy=strategy,
        init=task.random_points(task.population),
        maxiter=10**9,
        callback=lambda intermediate_result: not task.next_iteration(),  # True stops it
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        seed=task.rng,
    )


def nelder_mead(task: Task) -> None:
    """SciPy's Nelder-Mead simplex, started anew from a random point in each iteration."""
    while task.next_iteration():
        start = task.random_points(1)[0]
        optimize.minimize(
            task.evaluate, start, method="Nelder-Mead", bounds=optimize.Bounds(task.lower, task.upper)
        )


def cma_es(task: Task, sigma: float = 0.3) -> None:
    """pycma's CMA-ES, which works on the unit cube here so that one sigma suits every box."""
    import cma

    options = {
        "bounds": [0, 1],
        "popsize": task.population,
        "randn": lambda *shape: task.rng.standard_normal(shape),
        "seed": np.nan,  # leaves NumPy's global generator alone
        "verbose": -9,
    }
    strategy = None
    while task.next_iteration():
        if strategy is None or strategy.stop():  # once it has converged, start again elsewhere
            strategy = cma.CMAEvolutionStrategy(task.rng.random(task.dimension), sigma, options)
        points = strategy.ask()
        values = task.evaluate(task.lower + np.array(points) * (task.upper - task.lower))
        strategy.tell(points, values.tolist())
