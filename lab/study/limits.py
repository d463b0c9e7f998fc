"""Limits on a study and its files, set well above real use. Those of one run are in `lab.core.limits`."""

from lab.core import limits as run_limits
from lab.study.study import Study

MAX_RUNS_PER_CELL = 100_000
MAX_RUNS = 1_000_000  # in one folder
MAX_SETTINGS = 1_000  # of one algorithm's sweep
MAX_CELLS = 100_000
MAX_STORED_COORDINATES = 30_000_000  # the best points of one folder: about 600 MB of text
MAX_WORKERS = 1_024
MAX_SECONDS = 30 * 24 * 3600  # of a time limit
MAX_SEED = 2**63 - 1

MAX_MANIFEST_BYTES = 50_000_000
MAX_TABLE_BYTES = 2_000_000_000


def find_excess(study: Study) -> str | None:
    largest = max((cell.dimension for cell in study.cells), default=1)
    populations = [study.population, *(e.population for e in study.algorithms if e.population is not None)]
    for what, value, limit in (
        *(("the population", size, run_limits.MAX_POPULATION) for size in populations),
        ("the number of iterations", study.iterations, run_limits.MAX_ITERATIONS),
        ("the number of evaluations", study.budget(largest), run_limits.MAX_EVALUATIONS),
        ("the dimension", largest, run_limits.MAX_DIMENSION),
        ("population times dimension", max(populations) * largest, run_limits.MAX_COORDINATES),
        ("the number of cells", len(study.cells) or 1, MAX_CELLS),
        ("the total number of runs", study.total_runs or 1, MAX_RUNS),
        (
            "the number of coordinates to store (runs times dimension)",
            sum(cell.runs * cell.dimension for cell in study.cells) or 1,
            MAX_STORED_COORDINATES,
        ),
    ):
        if value is not None and not 1 <= value <= limit:
            return f"{what} is {value:,}, outside the limits of 1 to {limit:,}"
    return None


def find_fault(study: Study) -> str | None:
    """What makes a study inconsistent or puts it beyond the limits, if anything does."""
    if excess := find_excess(study):
        return excess
    if not 0 <= study.seed <= MAX_SEED:
        return f"the seed {study.seed} is out of range"
    if study.cells and study.iterations is None and study.budget(1) is None:
        return "neither iterations nor evaluations end a run"
    if any(entry.swept and not 1 <= len(entry.swept.values) <= 2 for entry in study.algorithms):
        return "a sweep has neither one nor two parameters"
    labels = {entry.label for entry in study.algorithms}
    instances = {(entry.name, each.dimension) for entry in study.problems for each in entry.instances}
    for cell in study.cells:
        if cell.algorithm not in labels or (cell.problem, cell.dimension) not in instances:
            return f"{cell.key} is planned but not described"
        if cell.runs < 1 or cell.dimension < 1:
            return f"{cell.key} has {cell.runs} runs"
    if len(labels) < len(study.algorithms) or len({cell.key for cell in study.cells}) < len(study.cells):
        return "an algorithm or a cell is listed twice"
    return None
