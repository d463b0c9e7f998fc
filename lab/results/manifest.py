"""`study.json`: the study, the imports, and what they were run with."""

import hashlib
import json
import math
import os
import platform
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from lab import __version__
from lab.files.text import read_text
from lab.files.writing import strict_json
from lab.results.records import ImportRecord
from lab.study import limits
from lab.study.study import Study
from problems.errors import InputError

FILE = "study.json"
FORMAT = 2


class NewerFormatError(InputError):
    """The folder was written by a later release."""


class BeyondLimitsError(InputError):
    """The study is larger than heurlab runs."""


@dataclass(frozen=True)
class Manifest:
    study: Study = field(default_factory=Study)
    imports: tuple[ImportRecord, ...] = ()
    versions: dict[str, str] = field(default_factory=dict)  # heurlab, python, numpy, numba
    machine: dict[str, str | int] = field(
        default_factory=dict
    )  # system, architecture, processor, cores, maths
    one_machine: bool = True  # every run was made on `machine`, with these `versions`
    format: int = FORMAT  # as it was read; what is written is always the newest

    def to_json(self) -> str:
        content = asdict(self)
        del content["format"]
        return strict_json({"format": FORMAT, **content.pop("study"), **content})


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
            f"{folder} is in results format {version}, and heurlab {__version__} reads formats "
            f"up to {FORMAT}. Upgrade heurlab to open it."
        )
    try:
        manifest = TypeAdapter(Manifest).validate_python({**content, "study": content})
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(str(part) for part in first["loc"]).removeprefix("study.")
        raise InputError(
            f"{path} is damaged at {place}: {first['msg']}. Restore the original file."
        ) from None
    if fault := limits.find_fault(manifest.study):
        kind = BeyondLimitsError if limits.find_excess(manifest.study) else InputError
        raise kind(f"{path} does not describe a study that heurlab runs: {fault}.")
    return manifest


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
        "maths": _maths(),
    }


def made_here(manifest: Manifest) -> bool:
    """Whether all the folder's runs were made where a user's code rounds as it does on this machine."""
    ours = current_machine() | current_versions()
    theirs = {"maths": ours["maths"]} | manifest.machine | manifest.versions  # format 1 has no maths
    compared = ("system", "architecture", "processor", "maths", "python", "numpy")
    return manifest.one_machine and all(theirs.get(name) == ours[name] for name in compared)


@cache
def _maths() -> str:
    """A fingerprint of the functions whose last bits differ between libraries and processors."""
    import numpy as np

    x = (np.arange(1, 4097) * 2654435761 % 2**32 + 1) / 2**26  # exact, and spread over (0, 64]
    parts: list[Any] = [
        [function(each) for each in x.tolist()] for function in (math.sin, math.cos, math.exp, math.log)
    ]
    parts += [
        [math.pow(each, 0.1) for each in x.tolist()],
        np.sin(x),
        np.cos(x),
        np.exp(x),
        np.log(x),
        np.power(x, 0.1),
    ]
    rows = (x / 3).reshape(128, 32)[:, :30]
    parts += [[np.dot(row, row) for row in rows], rows.sum(axis=1)]
    return hashlib.sha256(np.concatenate(parts).astype("<f8").tobytes()).hexdigest()[:16]


def _processor() -> str:
    try:
        with Path("/proc/cpuinfo").open(encoding="utf-8") as lines:
            return next(line for line in lines if line.startswith("model name")).partition(":")[2].strip()
    except (OSError, StopIteration):
        return platform.processor()
