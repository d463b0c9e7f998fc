"""How far the yardsticks get on BBOB, and how fast `lshade` is beside minionpy's C++ L-SHADE.

    python benchmarks/yardsticks.py [--seeds 5] [--only quality|speed]

It prints the tables of docs/algorithms.md, and needs the extra "yardsticks" and `pip install minionpy`.
"""

import argparse
import os
import time
from collections.abc import Callable
from importlib.metadata import version

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would count as processor time

import minionpy
import numpy as np
from timing import nanoseconds, table

import problems
from lab import minimize

DIMENSION, EVALUATIONS = 10, 20_000
TARGETS = np.logspace(2, -8, 51)


def ours(name: str) -> Callable[[problems.Problem, int], float]:
    # Nothing counts beyond the last target.
    return lambda problem, seed: (
        minimize(
            problem,
            algorithm=name,
            evaluations=EVALUATIONS,
            seed=seed,
            target=problem.optimum + TARGETS[-1] / 2,
        ).fun
    )


def minion(problem: problems.Problem, seed: int) -> float:
    box = list(zip(problem.lower, problem.upper, strict=True))
    return (
        minionpy.LSHADE(lambda rows: problem(rows).tolist(), box, maxevals=EVALUATIONS, seed=seed)
        .optimize()
        .fun
    )


def quality(seeds: int) -> str:
    suite = [problems.get(name, DIMENSION) for name in problems.names("bbob")]
    searches = {f"`{name}`": ours(name) for name in ("soma", "de", "lshade", "cmaes")}
    rows = []
    for name, search in {**searches, "minionpy's L-SHADE, with its defaults": minion}.items():
        shares = [
            np.mean([search(problem, seed) - problem.optimum <= TARGETS for problem in suite])
            for seed in range(seeds)
        ]
        rows.append((name, f"{np.mean(shares):.3f}", f"{min(shares):.3f} to {max(shares):.3f}"))
    return table(("Algorithm", "Share of targets reached", f"Range over {seeds} seeds"), rows)


def speed_at(dimension: int, rounds: int = 5) -> list[str]:
    """Both minimise heurlab's compiled Rastrigin, with the paper's population and the same budget."""
    problem, budget = problems.get("rastrigin", dimension), 10_000 * dimension
    box = list(zip(problem.lower, problem.upper, strict=True))
    options = {"population_size": 18 * dimension, "x_tol": 0.0}
    inside, count = 0.0, 0

    def through_python(rows: object) -> list[float]:
        nonlocal inside, count
        started = time.process_time()
        values = problem(rows).tolist()
        inside, count = inside + time.process_time() - started, count + len(values)
        return values

    def cost(job: Callable[[], object]) -> float:
        started = time.process_time()
        job()
        return time.process_time() - started

    minimize(problem, algorithm="lshade", evaluations=1)
    times = []
    for seed in range(rounds):
        settings = {"algorithm": "lshade", "evaluations": budget, "seed": seed}
        compiled = cost(lambda: minimize(problem, **settings)) / budget  # noqa: B023
        called = cost(lambda: minimize(through_python, box, vectorized=True, **settings)) / budget  # noqa: B023
        inside, count = 0.0, 0
        theirs = cost(
            minionpy.LSHADE(through_python, box, maxevals=budget, seed=seed, options=options).optimize
        )
        times.append((compiled, called, theirs / count, (theirs - inside) / count))
    compiled, called, theirs, bare = np.median(times, axis=0)
    return [str(dimension), *map(nanoseconds, (called, theirs)), f"{theirs / called:.1f}",
            *map(nanoseconds, (compiled, bare)), f"{bare / compiled:.1f}"]  # fmt: skip


def speed() -> str:
    heading = (
        "D", "`lshade`, Python function", "minionpy, Python function", "Ratio",
        "`lshade`, built-in function included", "minionpy, function's time taken off", "Ratio",
    )  # fmt: skip
    return table(heading, map(speed_at, (10, 30)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--only", choices=("quality", "speed"))
    arguments = parser.parse_args()
    print(", ".join(f"{name} {version(name)}" for name in ("cma", "ioh", "minionpy")), end="\n\n")
    if arguments.only != "speed":
        print(quality(arguments.seeds), end="\n\n")
    if arguments.only != "quality":
        print(speed())
