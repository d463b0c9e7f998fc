"""A run is the same on a CPU with no vector or fused instructions at all."""

import json
import os
import subprocess
import sys

import numpy as np

import problems
from lab import algorithms
from lab.core.run import run
from problems.catalog import DEFINITIONS


def fingerprints():
    found = {}
    for name, definition in DEFINITIONS.items():
        problem = problems.get(name, definition.fixed_dimension or 10, shift=1)
        points = np.random.default_rng(0).uniform(problem.lower, problem.upper, (200, problem.dimension))
        found[name] = problem(points).tolist()
    for name, algorithm in algorithms.REGISTRY.items():
        if not algorithm.portable:
            continue
        choices = [
            {p.name: each} for p in algorithm.parameters for each in p.choices or [True] * (p.kind is bool)
        ]
        for problem in (problems.get("ackley_two", 9), problems.get("pressure_vessel")):
            for options in choices:
                outcome = run(algorithm, problem, population=12, evaluations=1500, options=options)
                found[f"{name} {problem.name} {options}"] = [
                    outcome.best,
                    *outcome.x,
                    *outcome.diversity[:, 1],
                ]
    return found


def test_generic_code_gives_the_same_bits():
    environment = os.environ | {"NUMBA_CPU_NAME": "generic"}
    done = subprocess.run(
        [sys.executable, __file__], env=environment, capture_output=True, text=True, check=True
    )
    target, theirs = json.loads(done.stdout)
    assert target[1:] == ["generic", ""]
    assert theirs == fingerprints()


if __name__ == "__main__":
    from numba.core.registry import cpu_target

    print(json.dumps([cpu_target.target_context.codegen().magic_tuple(), fingerprints()]))
