"""Ready-made studies, written as study files would be. What they leave out has its default."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Preset:
    description: str
    settings: dict[str, Any]


_LAB4: dict[str, list[Any]] = {
    "algorithms": ["soma", "firefly", "harmony", "scout", "acs", "ga", "de", "pso"],
    "problems": ["course"],
    "dimensions": [10, 20, 30],
}
_VARIANTS = [
    "soma", "soma-all-to-all", "soma-all-to-all-adaptive", "soma-all-to-rand",
    "scout", "msoa1", "msoa2", "acs", "acs1", "acs2", "acs3",
]  # fmt: skip
_EQUAL_BUDGET = {"iterations": None, "evaluations": "10000*D"}
_DE_STRATEGIES = [
    f"{mutation}/{crossover}"
    for crossover in ("exp", "bin")
    for mutation in ("best/1", "rand/1", "rand-to-best/1", "best/2", "rand/2")
]
_PROJECT3 = [
    *(
        {
            "name": "de",
            "label": f"de{number}",
            "options": {"strategy": name, "f": 0.9, "cr": 0.6, "lambda": 0.8},
        }
        for number, name in enumerate(_DE_STRATEGIES, 1)
    ),
    {"name": "pso-basic", "label": "pso", "side": "lab4"},
]
_SHIFTABLE = [
    "sphere", "rosenbrock", "rastrigin", "griewank", "sine_envelope", "stretched_v", "ackley_one",
    "ackley_two", "pathological", "masters_cosine", "shekel",
]  # fmt: skip

PRESETS = {
    "lab4": Preset("The lab as the handout sets it, with ga, de and pso standing for Lab 3.", _LAB4),
    "quick": Preset(
        "A first look in seconds: four algorithms on five problems at D = 10, with 10 runs.",
        {
            "algorithms": ["soma", "firefly", "harmony", "de"],
            "problems": ["schwefel", "sphere", "rosenbrock", "rastrigin", "griewank"],
            "dimensions": [10],
            "runs": 10,
        },
    ),
    "fair": Preset("The lab with an equal budget of 10,000·D evaluations a run.", _LAB4 | _EQUAL_BUDGET),
    "variants": Preset(
        "Every SOMA strategy, scout and ACS version at D = 10 and 30, with 10,000·D evaluations a run.",
        _LAB4 | _EQUAL_BUDGET | {"algorithms": _VARIANTS, "dimensions": [10, 30]},
    ),
    "project3": Preset(
        "The course's Project 3 of 2026: DE's ten strategies and PSO on ten functions, with its tables.",
        {
            "title": "Project 3: Differential Evolution and Particle Swarm Optimization",
            "algorithms": _PROJECT3,
            "problems": ["course26"],
            "dimensions": [10, 20, 30],
            "population": 200,
            "report": {"tables": ["project3"]},
        },
    ),
    "project4": Preset(
        "The course's Project 4 of 2019: PSO, Firefly and Harmony Search on 18 functions. It is long.",
        {
            "title": "Project 4: Particle Swarm, Firefly and Harmony Search",
            "algorithms": ["pso", "firefly", "harmony"],
            "problems": ["course19"],
            "dimensions": [30],
            "population": 500,
            "iterations": 500,
        },
    ),
    "yardsticks": Preset(
        "The lab's algorithms beside L-SHADE and CMA-ES, on shifted problems at an equal budget.",
        _EQUAL_BUDGET
        | {
            "algorithms": [*_LAB4["algorithms"], "lshade", "cmaes"],
            "problems": _SHIFTABLE,
            "dimensions": [10],
            "runs": 15,
            "shift": True,
        },
    ),
}
