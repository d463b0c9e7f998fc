"""Work as it is handed to workers, and what they hand back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lab import algorithms
from lab.running.cost import CostModel
from lab.study.study import CellKey, RunKey, Study

_SHORTEST_JOB = 0.01  # seconds: below this, handing a job over costs too much of it
_JOBS_PER_WORKER = 4  # of the work that is left, so that jobs shrink and all workers end together


@dataclass(frozen=True)
class Setup:
    """What a worker needs to know once."""

    study: Study
    folder: Path
    objects: dict[str, bytes] = field(default_factory=dict)  # code of the kind "object", pickled


@dataclass(frozen=True)
class Job:
    keys: Sequence[RunKey] = ()
    watched: bool = False  # report each run's start and end, so that a hang or a crash can be pinned on it
    compile: tuple[str, int | None] | None = None  # an algorithm's label, or a problem and a dimension


def in_rounds(study: Study, keys: Sequence[RunKey]) -> list[RunKey]:
    """Run 1 of every cell, then run 2, and so on, the dearest first in each round.

    So mistakes show at once, the pace is steady, a study that is cut short is still balanced, and the
    last runs are the cheapest.
    """
    cost = _costs(study, keys)
    return sorted(keys, key=lambda key: (key.run, -cost[key[:3]]))


def run_jobs(study: Study, keys: Sequence[RunKey], workers: int, longest: float) -> list[Job]:
    """The runs, in order, packed into jobs of at most about `longest` seconds."""
    cost = _costs(study, keys)
    users = {cell for cell in cost if not study.is_built_in(*cell[:2])}
    left = sum(cost[key[:3]] for key in keys)
    jobs: list[Job] = []
    packed: list[RunKey] = []
    room = 0.0
    for key in keys:
        seconds = cost[key[:3]]
        left -= seconds
        if key[:3] in users:  # its cost is a guess, so it goes alone
            jobs.append(Job([key], watched=True))
            continue
        if seconds > room:
            packed = []
            jobs.append(Job(packed))
            room = min(longest, max(_SHORTEST_JOB, left / (workers * _JOBS_PER_WORKER)))
        packed.append(key)
        room -= seconds
    return jobs


def _costs(study: Study, keys: Sequence[RunKey]) -> dict[tuple[str, str, int], float]:
    model = CostModel(study)
    return {cell: model.seconds(CellKey(*cell)) for cell in dict.fromkeys(key[:3] for key in keys)}


def compile_jobs(study: Study, keys: Iterable[RunKey]) -> list[Job]:
    """One job for each built-in algorithm and problem, so that workers fill an empty cache side by side."""
    families: dict[str, str] = {}
    dimensions: dict[str, int] = {}
    for label, name, dimension in dict.fromkeys(key[:3] for key in keys):
        algorithm, problem = study.algorithm(label), study.problem(name)
        if algorithm and algorithm.code is None and (known := algorithms.lookup(algorithm.name)):
            families.setdefault(known.family, label)
        if problem and problem.code is None:
            dimensions.setdefault(name, dimension)
    # The first algorithm brings the shared layer with it. Problems do not need that, so they come next.
    searches = [(label, None) for label in families.values()]
    targets = [*searches[:1], *dimensions.items(), *searches[1:]]
    return [Job(compile=target) for target in targets]
