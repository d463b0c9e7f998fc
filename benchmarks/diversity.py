"""What recording the population's diversity adds to the runs of the default lab, storing it included.

python benchmarks/diversity.py
"""

import time
from unittest.mock import patch

import numpy as np
from timing import table

import problems
from lab import algorithms
from lab.core import setup
from lab.core.run import run
from lab.core.state import UNLIMITED
from lab.results import histories
from lab.study.study import RunKey
from problems.catalog import DEFINITIONS

LAB = ("soma", "firefly", "harmony", "scout", "acs", "ga", "de", "pso")
KEY = RunKey("a", "p", 1, 1)
NEVER, NONE = np.full_like(setup._SAMPLED_ITERATIONS, UNLIMITED), np.empty((0, 2))


def one_run(name: str, problem: problems.Problem) -> float:
    started = time.process_time()
    outcome = run(algorithms.get(name), problem)
    histories.encode(KEY, outcome.history, outcome.diversity)
    return time.process_time() - started


def seconds(name: str, problem: problems.Problem) -> np.ndarray:
    """With the record and without it: the least processor time of several turns each."""
    turns = []
    for _ in range(7):
        recorded = one_run(name, problem)
        with (
            patch.object(setup, "_SAMPLED_ITERATIONS", NEVER),
            patch("lab.core.run._diversity", lambda *_: NONE),
        ):
            turns.append((recorded, one_run(name, problem)))
    return np.min(turns, axis=0)


if __name__ == "__main__":
    places = [(name, d) for name in problems.names("course") for d in (10, 20, 30)]
    suite = [problems.get(name, d) for name, d in places if not DEFINITIONS[name].refusal(d)]
    times = {f"`{name}`": sum(seconds(name, problem) for problem in suite) for name in LAB}
    times["Whole lab"] = sum(times.values())
    print(table(["", *times], [["Time added", *(f"{a / b - 1:.1%}" for a, b in times.values())]]))
