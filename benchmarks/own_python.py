"""Prints the tables of docs/own-python.md: what a student's Python costs, plain and compiled.

    python benchmarks/own_python.py [speeds] [lab]

`speeds` takes about a minute of one core and needs g++. `lab` runs two whole labs from an empty cache to the
PDF, which takes some five minutes of processor time.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from languages import ALGORITHMS, SOURCES, Job, alone, costs, processor_seconds
from timing import nanoseconds, table, use_one_core

import problems
from lab import Task, algorithms
from lab.core.algorithm import Algorithm
from lab.core.run import run
from lab.own_code import plugins
from lab.own_code.python import compiled_algorithm, compiled_problem
from lab.running.runner import seeded_globals

EXAMPLES = Path(__file__).parents[1] / "examples" / "own_python"
STYLES = {"rows": "NumPy rows", "loops": "index loops", "lists": "lists and helpers"}
RUNS = 5
CALLS = 100_000


def job(algorithm: Algorithm, problem: problems.Problem, iterations: int = 100, **options: str) -> Job:
    algorithm.prepare()
    problem.prepare()

    def make(seed: int) -> int:
        with seeded_globals(seed):
            return run(algorithm, problem, iterations=iterations, seed=seed, options=options).evaluations

    return make


def algorithm_rows(problem: problems.Problem) -> list[list[str]]:
    rows = []
    for name, title in ALGORITHMS.items():
        iterations = 1000 if name == "harmony" else 100  # its iterations are short
        ours = job(algorithms.get(name), problem, iterations)
        for style, words in STYLES.items():
            plain = plugins.load_algorithm(f"{style}.py:{name}", EXAMPLES)
            started = time.process_time()
            twin, note = compiled_algorithm(plain)
            assert note is None, note
            own = job(twin, problem, iterations)
            compiling = time.process_time() - started
            (slow,) = costs(job(plain, problem, iterations // 25), runs=1)
            fast, built_in = costs(own, ours, runs=RUNS)
            figures = map(nanoseconds, (slow, fast, built_in))
            rows.append([f"{title}, {words}", *figures, f"{fast / built_in:.1f}", f"{compiling:.1f} s"])
    return rows


def objective_rows(problem: problems.Problem) -> list[list[str]]:
    rows, soma = [], algorithms.get("soma")
    for style, words in STYLES.items():
        plain = plugins.load_problem(f"{style}.py:rastrigin", 30, EXAMPLES, {"bounds": [-5.12, 5.12]})
        slow, fast = costs(job(soma, plain, 10), job(soma, compiled_problem(plain)[0], 100), runs=RUNS)
        rows.append([words, nanoseconds(slow), nanoseconds(fast), f"{slow / fast:.0f}×"])
    return rows


def against_cpp(problem: problems.Problem) -> list[list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        paths = ["-I", f"{SOURCES}/alone", "-o", f"{folder}/lab4", f"{SOURCES}/lab4.cpp"]
        subprocess.run(["g++", "-std=c++17", "-O2", *paths], check=True)
        twins = [
            compiled_algorithm(plugins.load_algorithm(f"{style}.py:firefly", EXAMPLES))[0] for style in STYLES
        ]
        jobs = [job(twin, problem, bounds="clip") for twin in twins]
        cpp, *own = costs(alone("firefly", folder, problem), *jobs, runs=RUNS)
    return [
        [words, nanoseconds(cost), nanoseconds(cpp), f"{cpp / cost:.1f}×"]
        for words, cost in zip(STYLES.values(), own, strict=True)
    ]


def evaluate_rows(problem: problems.Problem) -> list[list[str]]:
    def search(task: Task, as_list: bool = False) -> None:
        point = task.random_points(1)[0]
        x = point.tolist() if as_list else point
        for _ in range(CALLS):
            task.evaluate(x)

    plain = Algorithm.from_function(search, "search")
    found = costs(job(plain, problem), job(plain, problem, as_list="true"), runs=RUNS)
    return [[given, nanoseconds(cost)] for given, cost in zip(("an array", "a list"), found, strict=True)]


def speeds() -> None:
    use_one_core()
    problem = problems.get("rastrigin", 30)
    with tempfile.TemporaryDirectory() as cache:
        for name in ALGORITHMS:
            job(algorithms.get(name), problem)
        os.environ["NUMBA_CACHE_DIR"] = cache  # so that compiling is timed, and only that of the examples
        for heading, rows in (
            (["Algorithm", "Plain", "Compiled", "Built-in", "Ratio", "Compiling"], algorithm_rows),
            (["Firefly with", "Compiled", "C++ alone", "Faster"], against_cpp),
            (["Objective with", "Plain", "Compiled", "Faster"], objective_rows),
            (["Plain `task.evaluate` of", "ns"], evaluate_rows),
        ):
            print(table(heading, rows(problem)), end="\n\n", flush=True)


def whole_lab(*arguments: str) -> tuple[float, float]:
    """Its processor time and its wall time."""
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(scratch, "cache"))}
        command = [sys.executable, "-m", "lab", "run", *arguments, "--out", str(Path(scratch, "results"))]
        before, started = processor_seconds(), time.perf_counter()
        subprocess.run(command, env=environment, check=True, capture_output=True)
        assert Path(scratch, "results", "report", "report.pdf").exists()
        return processor_seconds() - before, time.perf_counter() - started


def lab() -> None:
    baselines = ["ga", "de", "pso"]
    own = [f"{EXAMPLES / 'rows.py'}:{name}" for name in ALGORITHMS]
    default, mine = whole_lab(), whole_lab("--algorithms", ",".join([*own, *baselines]))
    rows = [
        [kind, f"{theirs:.0f} s", f"{ours:.0f} s", f"{ours / theirs:.1f}"]
        for kind, theirs, ours in zip(("Processor time", "Wall time"), default, mine, strict=True)
    ]
    print(table(["From an empty cache to the PDF", "Default lab", "Own Python", "Ratio"], rows))


if __name__ == "__main__":
    for part in (lab, speeds):  # the second ties this process to one core
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
