"""Right versions of the five algorithms, each written on its own, across the fair readings of the handouts.

`soma_arrays.py`, `firefly_handout.py` and `harmony_arrays.py` have the built-ins' parameter names, and can
stand in for a student's files. `lab4.cpp` does so in C++.
"""

import subprocess
from pathlib import Path
from typing import NamedTuple

from lab import algorithms
from lab.own_code import plugins
from lab.own_code.native.headers import header_files
from lab.own_code.protocol import command_algorithm

FOLDER = Path(__file__).parent


class Version(NamedTuple):
    family: str
    source: str  # a file here, or the name of a built-in
    words: str  # what the reading must say, in parts separated by |
    options: dict = {}  # noqa: RUF012

    def __str__(self):
        return f"{self.family}:{self.source}" + "".join(
            f",{key}={value}" for key, value in self.options.items()
        )

    def load(self, programs):
        """`programs` is a folder for what is compiled."""
        if self.source.endswith(".py"):
            return plugins.load_algorithm(f"{FOLDER / self.source}:{self.family}")
        if not self.source.endswith(".cpp"):
            return algorithms.get(self.source)
        program = Path(programs) / self.source.removesuffix(".cpp")
        if not program.exists():
            program.with_name("task.hpp").write_text(header_files("cpp")["task.hpp"], encoding="utf-8")
            subprocess.run(
                ["g++", "-std=c++17", f"-I{programs}", "-o", program, FOLDER / self.source], check=True
            )
        return command_algorithm(
            [str(program), self.family], program.parent, self.family, parameters=self.options
        )


_MUTATIONS = ("best/1", "rand/1", "rand-to-best/1", "best/2", "rand/2")
VERSIONS = [
    Version("soma", "soma_arrays.py", "AllToOne; PathLength 3, Step 0.11|at every jump"),
    Version(
        "soma",
        "soma_arrays.py",
        "PathLength 2, Step 0.35|PRT 1.00",
        {"prt": 1.0, "step": 0.35, "path_length": 2.0},
    ),
    Version("soma", "soma_loops.py", "AllToOne; PathLength 3, Step 0.11|once a journey"),
    Version(
        "soma", "soma_loops.py", "Step 0.7|once a journey", {"prt": 0.7, "step": 0.7, "path_length": 5.0}
    ),
    Version("soma", "soma_strategies.py", "AllToOne|Step 0.21", {"force": True, "chance": 0.02}),
    Version("soma", "soma_strategies.py", "AllToAll;", {"kind": "all"}),
    Version("soma", "soma_strategies.py", "AllToAll Adaptive", {"kind": "adaptive", "deferred": False}),
    Version("soma", "soma_strategies.py", "AllToRand", {"kind": "rand"}),
    Version("soma", "soma_fixed.py", "AllToOne|Step 0.3"),
    Version("soma", "lab4.cpp", "AllToOne; PathLength 3, Step 0.11|at every jump", {"prt": 0.1}),
    Version("soma", "floats.cpp", "AllToOne; PathLength 3, Step 0.11|once a journey"),
    Version("soma", "soma", "AllToOne"),
    Version("soma", "soma-all-to-all", "AllToAll;", {"prt_vector": "journey"}),
    Version("soma", "soma-all-to-all-adaptive", "AllToAll Adaptive"),
    Version("soma", "soma-all-to-rand", "AllToRand", {"vary_leaders": True}),
    Version(
        "firefly",
        "firefly_handout.py",
        "replaces the worst if it is better|no random step|β0 0.2, γ 1, with r²",
    ),
    Version("firefly", "firefly_handout.py", "β0 1, γ 0.01", {"gamma": 0.01, "beta0": 1.0, "alpha": 0.05}),
    Version("firefly", "firefly_loops.py", "itself moves|uniform in ±0.5|β0 0.2, γ 1, with r²"),
    Version(
        "firefly", "firefly_readings.py", "replaces the worst|makes a random step|β0 0.8, γ 0.5, with r in"
    ),
    Version(
        "firefly",
        "firefly_readings.py",
        "always replaces the worst",
        {"into": "worst always", "wall": "clip"},
    ),
    Version(
        "firefly",
        "firefly_readings.py",
        "if that is better|each dimmer",
        {"into": "self", "wander": "each", "wall": "reflect"},
    ),
    Version(
        "firefly",
        "firefly_readings.py",
        "itself moves|with r²",
        {"into": "always", "remember": False, "power": 2},
    ),
    Version(
        "firefly", "firefly_readings.py", "of the box|γ 0.5", {"box": "noise", "a": 0.02, "wall": "clip"}
    ),
    Version(
        "firefly",
        "firefly_readings.py",
        "relative to the box",
        {"box": "noise distance", "a": 0.05, "power": 2},
    ),
    Version("firefly", "firefly_batch.py", "one evaluation after all|β0 1, γ 1"),
    Version(
        "firefly", "lab4.cpp", "replaces the worst|makes a random step|β0 0.2, γ 1, with r²", {"alpha": 0.5}
    ),
    Version("firefly", "floats.cpp", "itself moves|with r in"),
    Version("firefly", "firefly", "replaces the worst|β0 0.2, γ 1"),
    Version(
        "firefly",
        "firefly",
        "itself moves|relative to the box",
        {"replace": "self", "scale": "box", "alpha_decay": 0.9},
    ),
    Version("harmony", "harmony_loops.py", "a member for each coordinate|one harmony an iteration"),
    Version(
        "harmony",
        "harmony_loops.py",
        "one harmony",
        {"accept_rate": 0.7, "pitch_rate": 0.1, "bandwidth": 5.0},
    ),
    Version("harmony", "harmony_arrays.py", "a member for each coordinate|a population's worth"),
    Version("harmony", "harmony_readings.py", "of the box"),
    Version(
        "harmony",
        "harmony_readings.py",
        "from one member|Gaussian",
        {"one": True, "gauss": True, "of_box": False, "width": 0.1},
    ),
    Version("harmony", "harmony_readings.py", "changing", {"shrink": True, "again": True}),
    Version("harmony", "harmony_readings.py", "one choice for a whole harmony", {"one": True, "whole": True}),
    Version("harmony", "harmony_readings.py", "of the box", {"width": 0.2, "hmcr": 0.95}),
    Version(
        "harmony",
        "lab4.cpp",
        "a member for each coordinate|one harmony",
        {"accept_rate": 0.9, "bandwidth": 0.2},
    ),
    Version("harmony", "floats.cpp", "from one member|a population's worth"),
    Version("harmony", "harmony", "a population's worth"),
    *(
        Version(
            "de", "de_loops.py", f"{mutation}/{crossover}; F 0.9", {"strategy": f"{mutation}/{crossover}"}
        )
        for crossover in ("exp", "bin")
        for mutation in _MUTATIONS
    ),
    Version("de", "de_arrays.py", "rand/1/bin; F 0.5|when the generation ends"),
    Version("de", "de_arrays.py", "best/1/bin", {"base": "best", "wall": "clip", "again": True}),
    Version("de", "de_arrays.py", "rand/1/bin", {"wall": "keep", "f": 0.8, "cr": 0.3}),
    Version("de", "de_arrays.py", "rand/1/", {"cr": 1.0}),
    Version("de", "floats.cpp", "best/2/exp; F 0.9"),
    Version("de", "de", "rand/2/bin", {"strategy": "rand/2/bin", "f": 0.9, "cr": 0.6}),
    Version("de", "de", "rand-to-best/1/exp", {"strategy": "rand-to-best/1/exp"}),
    Version("pso", "pso_loops.py", "c1 0.8, c2 1.2|no inertia weight|after each particle"),
    Version("pso", "pso_loops.py", "no inertia weight", {"wall": "redraw"}),
    Version("pso", "pso_loops.py", "no inertia weight", {"wall": ""}),
    Version("pso", "pso_arrays.py", "inertia 0.7|at most 0.2 of the box|after each iteration"),
    Version(
        "pso",
        "pso_arrays.py",
        "inertia from 0.9",
        {"w": 0.9, "fall": 0.5, "c1": 2.0, "c2": 2.0, "again": True},
    ),
    Version("pso", "pso_arrays.py", "one random number", {"scalar": True, "limit": 1.0}),
    Version("pso", "floats.cpp", "no inertia weight|after each particle"),
    Version("pso", "pso", "inertia 0.7298"),
]
