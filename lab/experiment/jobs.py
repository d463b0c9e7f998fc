"""Work as it is handed to workers, and what they hand back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lab.experiment.cost import CostModel
from lab.experiment.records import Failure, History, Run
from lab.experiment.study import CellKey, RunKey, Study

Result = tuple[Run, History] | Failure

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


def key_of(result: Result) -> RunKey:
    return result.key if isinstance(result, Failure) else result[0].key


def run_jobs(
    study: Study, keys: Sequence[RunKey], workers: int, longest: float, *, dearest_first: bool = True
) -> list[Job]:
    """Runs packed into jobs of at most about `longest` seconds."""
    model = CostModel(study)
    cells = [CellKey(*cell) for cell in dict.fromkeys(key[:3] for key in keys)]
    cost: dict[tuple[str, str, int], float] = {cell: model.seconds(cell) for cell in cells}
    users = {cell for cell in cells if not study.is_built_in(cell.algorithm, cell.problem)}
    left = sum(cost[key[:3]] for key in keys)
    jobs: list[Job] = []
    packed: list[RunKey] = []
    room = 0.0
    for key in sorted(keys, key=lambda key: -cost[key[:3]]) if dearest_first else keys:
        seconds, watched = cost[key[:3]], key[:3] in users
        # The cost of users' code is a guess, so a job holds no more than one cell of it.
        if not jobs or seconds > room or ((watched or jobs[-1].watched) and packed[0][:3] != key[:3]):
            packed = []
            jobs.append(Job(packed, watched))
            share = left / (workers * _JOBS_PER_WORKER)
            room = min(longest, share if watched else max(_SHORTEST_JOB, share))
        packed.append(key)
        room -= seconds
        left -= seconds
    return jobs


def compile_jobs(study: Study, keys: Iterable[RunKey]) -> list[Job]:
    """One job for each built-in algorithm and problem, so that workers fill an empty cache side by side."""
    from lab import algorithms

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
