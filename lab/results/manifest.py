"""`study.json`: the study, the imports, and what they were run with."""

import json
import math
import os
import platform
from dataclasses import asdict, dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Any

from lab import __version__
from lab.core import limits as run_limits
from lab.files.text import read_text
from lab.results.records import ImportRecord
from lab.study import limits
from lab.study.study import Study
from problems.errors import InputError

FILE = "study.json"
FORMAT = 1


class NewerFormatError(InputError):
    """The folder was written by a later release."""


class BeyondLimitsError(InputError):
    """The study is larger than heurlab runs."""


@dataclass(frozen=True)
class Manifest:
    study: Study = field(default_factory=Study)
    imports: tuple[ImportRecord, ...] = ()
    versions: dict[str, str] = field(default_factory=dict)  # heurlab, python, numpy, numba
    machine: dict[str, str | int] = field(default_factory=dict)  # system, architecture, processor, cores

    def to_json(self) -> str:
        content = asdict(self)
        content = {"format": FORMAT, **content.pop("study"), **content}
        return json.dumps(_strict(content), indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def read_manifest(folder: Path) -> Manifest:
    path = folder / FILE
    if not path.is_file():
        cause = f"has no {FILE}" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {cause}. Name a folder that `heurlab run` or `heurlab import` wrote.")
    text = read_text(path, limit=limits.MAX_MANIFEST_BYTES)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON ({error}). Restore the original file.") from None
    version = content.get("format") if isinstance(content, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{path} has no format number, so heurlab did not write it.")
    if version > FORMAT:
        raise NewerFormatError(
            f"{folder} is in results format {version}, and heurlab {__version__} reads format {FORMAT}. "
            "Upgrade heurlab to open it."
        )

    from pydantic import TypeAdapter, ValidationError

    try:
        manifest = TypeAdapter(Manifest).validate_python({**content, "study": content})
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"]).removeprefix("study.")
        raise InputError(
            f"{path} is damaged at {place}: {first['msg']}. Restore the original file."
        ) from None
    if fault := find_fault(manifest.study):
        kind = BeyondLimitsError if find_excess(manifest.study) else InputError
        raise kind(f"{path} does not describe a study that heurlab runs: {fault}.")
    return manifest


def find_excess(study: Study) -> str | None:
    largest = max((cell.dimension for cell in study.cells), default=1)
    for what, value, limit in (
        ("the population", study.population, run_limits.MAX_POPULATION),
        ("the number of iterations", study.iterations, run_limits.MAX_ITERATIONS),
        ("the number of evaluations", study.budget(largest), run_limits.MAX_EVALUATIONS),
        ("the dimension", largest, run_limits.MAX_DIMENSION),
        ("population times dimension", study.population * largest, run_limits.MAX_COORDINATES),
        ("the number of cells", len(study.cells) or 1, limits.MAX_CELLS),
        ("the total number of runs", study.total_runs or 1, limits.MAX_RUNS),
        (
            "the number of coordinates to store (runs times dimension)",
            sum(cell.runs * cell.dimension for cell in study.cells) or 1,
            limits.MAX_STORED_COORDINATES,
        ),
    ):
        if value is not None and not 1 <= value <= limit:
            return f"{what} is {value:,}, outside the limits of 1 to {limit:,}"
    return None


def find_fault(study: Study) -> str | None:
    """What makes a study inconsistent or puts it beyond the limits, if anything does."""
    if excess := find_excess(study):
        return excess
    if not 0 <= study.seed <= limits.MAX_SEED:
        return f"the seed {study.seed} is out of range"
    if study.cells and study.iterations is None and study.budget(1) is None:
        return "neither iterations nor evaluations end a run"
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


def current_versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "numba")}
    return {"heurlab": __version__, "python": platform.python_version(), **libraries}


def current_machine() -> dict[str, str | int]:
    """Enough to judge the times by, and nothing that identifies the user."""
    return {
        "system": platform.system(),
        "architecture": platform.machine(),
        "processor": _processor(),
        "cores": os.cpu_count() or 1,
    }


def _processor() -> str:
    try:
        with Path("/proc/cpuinfo").open(encoding="utf-8") as lines:
            return next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    except (OSError, StopIteration):
        return platform.processor()


def _strict(content: Any) -> Any:
    """JSON has no infinity, so such a number is written as the text "inf" or "-inf"."""
    if isinstance(content, dict):
        return {key: _strict(value) for key, value in content.items()}
    if isinstance(content, list | tuple):
        return [_strict(value) for value in content]
    return repr(content) if isinstance(content, float) and not math.isfinite(content) else content
