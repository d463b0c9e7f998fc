"""heurlab beside NumPy, pygmo, NiaPy and mealpy, on one core. Run it on an idle machine.

    python benchmarks/compare.py [--no-write]

The first time, it installs the peers into benchmarks/.environments. It prints its tables and writes
them into docs/performance.md.
"""

import argparse
import json
import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import venv
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import kernels
import numpy as np
from numpy_formulas import rastrigin
from peers import EDGE
from timing import nanoseconds, on_each, quickest, table, use_one_core

import problems
from lab import algorithms, minimize
from lab.results.manifest import current_machine
from problems.built_in import kernel
from problems.engine.compiled import call
from problems.engine.memory import address_of, vector_from

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "docs" / "performance.md"
DIMENSION, POPULATION, BUDGET = 30, 50, 132_350  # the budget is SOMA's in the default lab
SEEDS = range(5)

# mealpy pins an old NumPy, so it cannot share.
ENVIRONMENTS = {"pygmo": ("pygmo", "niapy"), "niapy": ("pygmo", "niapy"), "mealpy": ("mealpy",)}
AGAINST_NUMPY = {"soma": 12, "scout": 6, "acs": 6}
AGAINST_PEERS = (
    ("harmony", "pygmo.ihs", 8),
    ("de", "pygmo.de", 5),
    ("pso", "pygmo.pso", 5),
    ("ga", "pygmo.sga", 5),
    ("firefly", "niapy.firefly", 120),
    ("firefly", "mealpy.firefly", 120),
)
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}


@cache
def python_with(packages: tuple[str, ...]) -> Path:
    folder = HERE / ".environments" / packages[0]
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "complete").exists():
        print(f"Installing {' and '.join(packages)} ...", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
        (folder / "complete").touch()
    return python


def json_from(*command: object, **environment: str) -> Any:
    return json.loads(subprocess.check_output(list(map(str, command)), env=os.environ | environment))


def ours(algorithm: str, problem: Any, bounds: Any = None, **changes: Any) -> Any:
    settings = {"population": POPULATION, "evaluations": BUDGET, "seed": 0, **changes}
    return minimize(problem, bounds, algorithm=algorithm, **settings)


def verdict(ratio: float, target: float) -> list[str]:
    return [f"**{ratio:.1f}×**", f"{target}×{'' if ratio >= target else ', missed'}"]


def kernel_alone(problem: Any, point: Any, count: int) -> Callable[[], object]:
    """The machine code as a search calls it: on an aligned row in the cache, with no Python between."""
    row, values = vector_from(point), np.empty(count)
    batch, data = kernel(problem.definition), address_of(problem.data)
    return lambda: call(batch, data, address_of(row), count, 0, address_of(values))


def against_numpy() -> str:
    problem = problems.get("rastrigin", DIMENSION)
    batches = np.random.default_rng(0).uniform(problem.lower, problem.upper, (200, POPULATION, DIMENSION))
    *times, fresh, repeated, called, floor = quickest(
        *(partial(ours, name, problem) for name in AGAINST_NUMPY),
        on_each(rastrigin, batches),
        on_each(rastrigin, [batches[0]] * len(batches)),
        on_each(problem, batches.reshape(-1, kernels.BATCH, DIMENSION)),
        kernel_alone(problem, batches[0, 0], len(batches) * POPULATION),
        rounds=200,
    )
    count = len(batches) * POPULATION
    fresh, repeated, called, floor = (each / count for each in (fresh, repeated, called, floor))
    rows = [
        ["NumPy, new points", nanoseconds(fresh), "", "", ""],
        ["NumPy, the same points again", nanoseconds(repeated), "", "", ""],
        ["Our objective, called from Python", nanoseconds(called), f"{fresh / called:.1f}×", "", ""],
        ["Our objective, as a search calls it", nanoseconds(floor), f"{fresh / floor:.1f}×", "", ""],
    ]
    for (name, target), seconds in zip(AGAINST_NUMPY.items(), times, strict=True):
        each = seconds / BUDGET
        rows.append(
            [f"`{name}`", nanoseconds(each), *verdict(fresh / each, target), f"{repeated / each:.1f}×"]
        )
    return table(["", "ns", "Faster than NumPy", "Target", "Than on the same points"], rows)


def against_peers() -> str:
    problem, box = problems.get("rastrigin", DIMENSION), [(-EDGE, EDGE)] * DIMENSION
    rows = []
    for name, peer, target in AGAINST_PEERS:
        library, _, method = peer.partition(".")
        python, theirs, our_times = python_with(ENVIRONMENTS[library]), [], []
        for seed in SEEDS:
            theirs.append(json_from(python, HERE / "peers.py", peer, DIMENSION, POPULATION, BUDGET, seed))
            our_times += quickest(partial(ours, name, problem, box, seed=seed), rounds=5)
        our_time, their_time = min(our_times) / BUDGET, min(each["seconds"] for each in theirs)
        our_best = statistics.median(ours(name, problem, box, seed=seed).fun for seed in SEEDS)
        their_best = statistics.median(each["best"] for each in theirs)
        times = nanoseconds(our_time), nanoseconds(their_time), *verdict(their_time / our_time, target)
        rows.append(
            [
                f"`{name}`",
                f"{library} {theirs[0]['version']} `{method}`",
                *times,
                f"{our_best:.3g}",
                f"{their_best:.3g}",
            ]
        )
    return table(["Ours", "Peer", "Our ns", "Its ns", "Faster", "Target", "Our best", "Its best"], rows)


def python_objective() -> str:
    calls, box = 20_000, [(-30, 30)] * DIMENSION
    points = list(np.random.default_rng(0).uniform(-30, 30, (calls, DIMENSION)))

    def objective(x: Any) -> Any:
        return x.dot(x)

    def bare_loop() -> None:
        for x in points:
            objective(x)

    names = [
        name for name, each in algorithms.REGISTRY.items() if name == each.family and not each.own_population
    ]
    bare, *times = quickest(
        bare_loop, *(partial(ours, name, objective, box, evaluations=calls) for name in names), rounds=60
    )
    return table(
        ["", *(f"`{name}`" for name in names)],
        [["ns more", *(nanoseconds((each - bare) / calls) for each in times)]],
    )


def problems_alone() -> str:
    has_avx2 = platform.machine().lower() in ("x86_64", "amd64")
    targets = {"Widest": {}, **({"AVX2": AVX2} if has_avx2 else {})}
    found = {}
    for target, environment in targets.items():
        with tempfile.TemporaryDirectory() as empty:
            found[target] = json_from(
                sys.executable, HERE / "kernels.py", NUMBA_CACHE_DIR=empty, **environment
            )

    def cells(name: str) -> Iterator[str]:
        for each in found.values():
            for our_time, numpy in (each[name][str(dimension)] for dimension in kernels.DIMENSIONS):
                yield f"{nanoseconds(our_time)} ({numpy / our_time:.1f}×)"
        yield ", ".join(each[name]["registers"] for each in found.values())

    heading = [f"{target}, D = {dimension}" for target in targets for dimension in kernels.DIMENSIONS]
    return table(
        ["Problem", *heading, "Registers"], ([f"`{name}`", *cells(name)] for name in found["Widest"])
    )


def growth() -> str:
    sizes = [(2, 50), (10, 50), (30, 50), (100, 50), (1000, 50), (30, 10), (30, 500), (30, 5000)]
    rows = []
    for name in ("soma", "firefly", "harmony", "scout", "acs", "ga", "de", "pso"):
        jobs = [partial(ours, name, problems.get("rastrigin", d), population=size) for d, size in sizes]
        rows.append([f"`{name}`", *(nanoseconds(each / BUDGET) for each in quickest(*jobs, rounds=12))])
    return table(["D, population", *(f"{d}, {size}" for d, size in sizes)], rows)


def machine() -> str:
    import llvmlite.binding

    hardware = "{processor}, {cores} cores, {system}".format(**current_machine())
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba"))
    model = llvmlite.binding.get_host_cpu_name()
    return (
        f"Measured on {hardware} (`{model}` to LLVM), with Python {platform.python_version()}, {libraries}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--no-write", action="store_true", help="only print the tables")
    write = not parser.parse_args().no_write
    for packages in ENVIRONMENTS.values():
        python_with(packages)
    parts = {machine.__name__: machine()}
    print(parts["machine"])
    use_one_core()
    for part in (against_numpy, against_peers, python_objective, problems_alone, growth):
        parts[part.__name__] = part()
        print(f"\n{parts[part.__name__]}", flush=True)
    if write:
        marked = re.compile(r"(<!-- (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
        page = marked.sub(lambda m: f"{m[1]}{parts[m[2]]}\n{m[3]}", PAGE.read_text(encoding="utf-8"))
        PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
