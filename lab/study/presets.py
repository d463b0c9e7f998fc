"""Ready-made studies, written as study files would be. What they leave out has its default."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Preset:
    description: str
    settings: dict[str, Any]


_LAB4 = {
    "algorithms": ["soma", "firefly", "harmony", "scout", "acs", "ga", "de", "pso"],
    "problems": ["course"],
    "dimensions": [10, 20, 30],
}
_VARIANTS = [
    "soma", "soma-all-to-all", "soma-all-to-all-adaptive", "soma-all-to-rand",
    "scout", "msoa1", "msoa2", "acs", "acs1", "acs2", "acs3",
]  # fmt: skip
_EQUAL_BUDGET = {"iterations": None, "evaluations": "10000*D"}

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
}
