"""How `heurlab run` scales: with workers, with the number of runs, with size, and from a cold cache.

    python benchmarks/scaling.py [workers] [runs] [size] [start] [report] [--repeats N]

Times are of the whole command, start-up included. Memory is the peak sum of the resident sets of the
command and its workers, sampled five times a second. Run it on an idle machine.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import psutil

from lab.results.manifest import current_machine, current_versions

Row = tuple[str, str]


class Measure(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:,.0f} MB"


def measure(arguments: str, cache: str | None = None) -> Measure:
    """One `heurlab run` into a new folder."""
    with tempfile.TemporaryDirectory() as scratch:
        return timed(["run", *arguments.split(), "--out", scratch], cache)


def timed(arguments: list[str], cache: str | None = None) -> Measure:
    environment = {**os.environ, **({"NUMBA_CACHE_DIR": cache} if cache else {})}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as log:
        command = [sys.executable, "-m", "lab", *arguments]
        started = time.perf_counter()
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        peak, sampled = 0, 0.0
        while process.poll() is None:
            if time.perf_counter() - sampled > 0.2:
                peak, sampled = max(peak, _resident_bytes(process.pid)), time.perf_counter()
            time.sleep(0.02)
        seconds = time.perf_counter() - started
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"heurlab {' '.join(arguments)} failed:\n{log.read()}")
    return Measure(seconds, peak / 1e6)


def _resident_bytes(pid: int) -> int:
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            total += process.memory_info().rss
    return total


def _median(measures: list[Measure]) -> Measure:
    return Measure(*(statistics.median(column) for column in zip(*measures, strict=True)))


def workers(repeats: int) -> Iterator[Row]:
    # Taking turns spreads any drift of the machine over both.
    turns = [[measure(f"--no-report --workers {count}") for count in (1, 2)] for _ in range(repeats)]
    one, two = (_median(list(column)) for column in zip(*turns, strict=True))
    yield "Default lab, no report, 1 worker", str(one)
    yield "The same, 2 workers", f"{two}: {one.seconds / two.seconds:.2f} times as fast"


def runs(repeats: int) -> Iterator[Row]:
    usual = _median([measure("--no-report") for _ in range(repeats)])
    tenfold = measure("--no-report --runs 300")
    yield "10,320 runs, no report", str(usual)
    yield "103,200 runs, no report", f"{tenfold}: {tenfold.seconds / usual.seconds:.1f} times as long"


def size(repeats: int) -> Iterator[Row]:
    large = "--no-report --problems rastrigin --dimensions 1000 --population 500 --runs 2"
    yield "8 algorithms on Rastrigin, D = 1,000, population 500, 2 runs", str(measure(large))


def start(repeats: int) -> Iterator[Row]:
    for name, arguments in (("`--preset quick`", "--preset quick"), ("Default lab", "")):
        with tempfile.TemporaryDirectory() as cache:
            yield f"{name} with its report, empty cache", str(measure(arguments, cache))
            yield "The same, warm", str(_median([measure(arguments, cache) for _ in range(repeats)]))


def report(repeats: int) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        timed(["run", "--no-report", "--out", scratch])
        yield "Its report alone", str(_median([timed(["report", scratch]) for _ in range(repeats)]))
    yield "`--help`", f"{_median([timed(['--help']) for _ in range(repeats)]).seconds:.2f} s"


def main() -> None:
    parts = {part.__name__: part for part in (workers, runs, size, start, report)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--repeats", type=int, default=3, help="how many times to take the median of")
    options = parser.parse_args()
    if set(options.parts) - parts.keys():
        parser.error(f"choose parts from {', '.join(parts)}")
    measure("--no-report --runs 1")  # fills the cache
    print(", ".join(f"{key} {value}" for key, value in (current_machine() | current_versions()).items()))
    print("\n| Study | Time and peak memory |\n| --- | --- |")
    for name in options.parts or parts:
        for row in parts[name](options.repeats):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
