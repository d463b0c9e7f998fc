"""One run of a peer on Rastrigin, in the peer's own environment. `compare.py` calls this.

    python peers.py NAME DIMENSION POPULATION EVALUATIONS SEED

Prints the library's version, seconds an evaluation and the best value, as JSON. The box is ±5.12,
which pygmo's compiled Rastrigin does not let one change. Parameters are heurlab's defaults, as far as
the peer has them.
"""

import json
import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import numpy as np

EDGE = 5.12
Search = Callable[[], tuple[int, float]]  # evaluations and the best value


def rastrigin(x: Any) -> float:
    return float(10 * len(x) + (x * x - 10 * np.cos(2 * np.pi * x)).sum())


def pygmo(name: str, dimension: int, size: int, evaluations: int, seed: int) -> Search:
    import pygmo as pg

    generations, width = evaluations // size - 1, 0.2 / (2 * EDGE)
    method = {
        "ihs": lambda: pg.ihs(evaluations - size, 0.9, 0.3, 0.3, width, width, seed=seed),
        "de": lambda: pg.de(generations, F=0.5, CR=0.9, variant=7, ftol=0, xtol=0, seed=seed),
        "pso": lambda: pg.pso(generations, variant=5, neighb_type=1, seed=seed),
        "sga": lambda: pg.sga(generations, m=1 / dimension, param_m=0.1, mutation="gaussian", seed=seed),
    }[name]()

    def search() -> tuple[int, float]:
        population = pg.algorithm(method).evolve(pg.population(pg.rastrigin(dimension), size, seed=seed))
        return population.problem.get_fevals(), float(population.champion_f[0])

    return search


def niapy(name: str, dimension: int, size: int, evaluations: int, seed: int) -> Search:
    from niapy.algorithms.basic import FireflyAlgorithm
    from niapy.problems import Rastrigin
    from niapy.task import Task

    def search() -> tuple[int, float]:
        task = Task(problem=Rastrigin(dimension, -EDGE, EDGE), max_evals=evaluations)
        _, best = FireflyAlgorithm(size, alpha=0.5, beta0=0.2, gamma=1.0, seed=seed).run(task)
        return task.evals, float(best)

    return search


def mealpy(name: str, dimension: int, size: int, evaluations: int, seed: int) -> Search:
    from mealpy import FFA, FloatVar

    def search() -> tuple[int, float]:
        box = FloatVar(lb=[-EDGE] * dimension, ub=[EDGE] * dimension)
        problem = {"obj_func": rastrigin, "bounds": box, "minmax": "min", "log_to": None}
        method = FFA.OriginalFFA(epoch=100_000, pop_size=size, gamma=0.999, beta_base=0.2, alpha=0.5)
        best = method.solve(problem, termination={"max_fe": evaluations}, seed=seed)
        return method.nfe_counter, float(best.target.fitness)

    return search


def main() -> None:
    library, _, name = sys.argv[1].partition(".")
    peer = {"pygmo": pygmo, "niapy": niapy, "mealpy": mealpy}[library]
    dimension, size, evaluations, seed = map(int, sys.argv[2:])
    peer(name, dimension, size, 10 * size, seed)()  # warms up
    search = peer(name, dimension, size, evaluations, seed)
    started = time.perf_counter()
    spent, best = search()
    print(
        json.dumps(
            {"version": version(library), "seconds": (time.perf_counter() - started) / spent, "best": best}
        )
    )


if __name__ == "__main__":
    main()
