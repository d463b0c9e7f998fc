"""Prints the tables of docs/c-cpp-java.md: what Lab 4 costs in C++ and in Java. It takes about two minutes.

languages/lines/ holds the headers of release 1.0.0, which speak the line protocol.
"""

import gc
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from timing import nanoseconds, table, use_one_core

import problems
from lab.core.run import run
from lab.own_code.native.headers import header_files
from lab.own_code.program import build_program
from lab.own_code.protocol import command_algorithm

SOURCES = Path(__file__).with_name("languages")
ALGORITHMS = {"soma": "SOMA", "firefly": "Firefly", "harmony": "Harmony Search"}
RUNS = 30  # as in a study; the line protocol gets one
Job = Callable[[int], int]  # makes the run with this seed, and returns its evaluations


def processor_seconds() -> float:
    """Of this process and of its children that have ended."""
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def build(root: Path) -> None:
    shutil.copytree(SOURCES, root, dirs_exist_ok=True)
    (root / "linked").mkdir()
    for name, text in (header_files("cpp") | header_files("java")).items():
        (root / "linked" / name).write_text(text, encoding="utf-8")
    for route in ("alone", "lines", "linked"):
        flags = ["-std=c++17", "-O2", "-ffp-contract=off", "-I."]
        build_program(["g++", *flags, "-o", "lab4", "../lab4.cpp"], root / route)
        if route != "alone":
            build_program(["javac", "-d", ".", "../Lab4.java", "Task.java"], root / route)


def in_heurlab(command: list[str], folder: Path, problem: problems.Problem) -> Job:
    algorithm = command_algorithm(command, folder, "mine")
    algorithm.prepare()
    problem.prepare()
    options = {"bounds": "clip"}
    return lambda seed: run(algorithm, problem, iterations=100, seed=seed, options=options).evaluations


def alone(name: str, folder: Path, problem: problems.Problem) -> Job:
    def job(seed: int) -> int:
        told = f"{problem.name} {problem.lower[0]} {problem.upper[0]} {seed}"
        return int(subprocess.check_output([folder / "lab4", name], input=told, text=True).split()[0])

    return job


def costs(*jobs: Job, runs: int) -> list[float]:
    """Each job's processor time an evaluation. They take turns, so that a slow spell hits all alike."""
    seconds, evaluations = [0.0] * len(jobs), [0] * len(jobs)
    for seed in range(runs):
        for i, job in enumerate(jobs):
            started = processor_seconds()
            evaluations[i] += job(seed)
            seconds[i] += processor_seconds() - started
    return [spent / count for spent, count in zip(seconds, evaluations, strict=True)]


def java_cost(name: str, folder: Path, problem: problems.Problem, runs: int) -> float:
    """With the start of the JVM, and with its compiler's and collector's threads."""
    job = in_heurlab(["java", "-cp", ".", "Lab4", name], folder, problem)
    started = processor_seconds()
    evaluations = sum(map(job, range(runs)))
    del job
    gc.collect()  # ends the JVM, whose time is only then counted
    return (processor_seconds() - started) / evaluations


def main() -> None:
    use_one_core()
    rastrigin, sphere = problems.get("rastrigin", 30), problems.get("sphere", 30)
    cpp, java = [], []
    with tempfile.TemporaryDirectory() as scratch:
        build(root := Path(scratch))
        for name, title in ALGORITHMS.items():
            print(f"{title} ...", file=sys.stderr)
            (lines,) = costs(in_heurlab(["./lab4", name], root / "lines", rastrigin), runs=1)
            for problem in (rastrigin, sphere):
                jobs = (
                    in_heurlab(["./lab4", name], root / "linked", problem),
                    alone(name, root / "alone", problem),
                )
                costs(*jobs, runs=1)  # the problem's machine code is made once a study
                ours, theirs = costs(*jobs, runs=RUNS)
                before = nanoseconds(lines) if problem is rastrigin else ""
                cpp.append(
                    [title, problem.name, *map(nanoseconds, (ours, theirs)), f"{ours / theirs:.2f}", before]
                )
            ours, lines = (
                java_cost(name, root / r, rastrigin, n) for r, n in (("linked", RUNS), ("lines", 1))
            )
            java.append([title, nanoseconds(ours), nanoseconds(lines), f"{lines / ours:.0f}×"])
    print(table(["C++", "Problem", "In heurlab", "Alone", "Ratio", "Line protocol"], cpp), end="\n\n")
    print(table(["Java", "In heurlab", "Line protocol", "Faster"], java))


if __name__ == "__main__":
    main()
