"""Time the grading of one whole, honest Lab 4, and print the table of docs/instructors.md.

    python benchmarks/grading.py [--language python|cpp|java] [--keep DIR]

The three algorithms are those of tests/support/filled_stubs.py. With --keep, the submission is made
once, and a later call times only the grading.
"""

import argparse
import json
import os
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SOLUTIONS = Path(__file__).parents[1] / "tests/support/filled_stubs.py"
CLASS = 30


def heurlab(*words: object) -> tuple[float, float, str]:
    """Wall seconds, processor seconds of all its processes, and the output."""
    started, before = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run([sys.executable, "-m", "lab", *map(str, words)], stdout=subprocess.PIPE, check=True)
    return time.perf_counter() - started, sum(os.times()[2:4]) - before, done.stdout.decode()


def measure(folder: Path, language: str) -> str:
    project, handed = folder / language, folder / f"{language}-class"
    if not handed.exists():
        if not project.exists():
            heurlab("new", project, "--assignment", "lab4", "--student", "a", "--language", language)
            runpy.run_path(str(SOLUTIONS))["fill_stubs"](project)
        heurlab("run", project / "study.toml", "--no-report")
        heurlab("submit", project, "--out", handed)
    with tempfile.TemporaryDirectory() as out:
        command = ("grade", handed, "--assignment", "lab4", "--run-code", "--json", "--out", out)
        wall, processor, printed = heurlab(*command)
    (student,) = json.loads(printed)["students"]
    counts = student["verification"]["counts"]
    points = " + ".join(str(student["scores"][name]["points"]) for name in ("executes", "results"))
    return (
        f"| {language} | {points} | {counts['replayed']:,} of {counts['stored']:,} | {wall:.0f} s "
        f"| {processor:.0f} s | {CLASS * wall / 60:.0f} min |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--language", action="append", choices=["python", "cpp", "java"])
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        rows = [measure(arguments.keep or Path(scratch), each) for each in arguments.language or ["python"]]
    print(f"| Language | Points | Runs replayed | Time | Processor time | A class of {CLASS} |")
    print("| --- | --- | --- | --- | --- | --- |", *rows, sep="\n")


if __name__ == "__main__":
    main()
