"""Calls to our algorithms are noticed, whichever way they are made."""

import json
import subprocess
import sys

SCRIPT = """
import json, os, subprocess, sys
import lab, problems
from lab.algorithms import witness
from lab.algorithms.soma import Parameters, soma  # before anybody listens

SMALL = dict(population=4, iterations=2)
BOWL = problems.get("sphere", 2)
CHILD = "import lab; lab.minimize(sum, [(0, 1)], algorithm='de', iterations=1)"
before = lab.minimize(BOWL, algorithm="harmony", seed=1, **SMALL).fun
ways = {
    "own": lambda: lab.minimize(BOWL, algorithm=lambda task: task.evaluate(task.random_points(2))),
    "minimize": lambda: lab.minimize(BOWL, algorithm="harmony", **SMALL),
    "run_study": lambda: lab.run_study(
        algorithms=["de"], problems=["sphere"], dimensions=[2], runs=1, workers=1, quiet=True, **SMALL
    ),
    "function": lambda: lab.minimize(BOWL, algorithm=lambda task: soma(task, Parameters()), **SMALL),
    "child": lambda: subprocess.run([sys.executable, "-c", CHILD], env=BARE, check=True),
}
BARE = dict(os.environ)
heard = {}
for name, way in ways.items():
    with witness.listening() as heard[name]:
        way()
assert lab.minimize(BOWL, algorithm="harmony", seed=1, **SMALL).fun == before
os.remove(os.environ[witness.VARIABLE])
print(json.dumps(heard))
"""


def test_every_way_to_run_ours_is_heard_and_own_code_is_not():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {
        "own": [],
        "minimize": ["harmony"],
        "run_study": ["de"],
        "function": ["soma"],
        "child": ["de"],
    }
