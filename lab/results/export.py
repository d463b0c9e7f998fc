"""A results folder in the IOHprofiler format, which IOHanalyzer and iohinspector read.

For each algorithm and problem there is a JSON file that lists the runs, and for each dimension a text file
with their histories.
"""

import io
import math
import re
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from lab.files.writing import strict_json, write_file
from lab.results.folder import Results
from lab.results.records import Run
from lab.results.tables import parse_point
from problems import catalog
from problems.errors import InputError

_IOH_VERSION = "0.3.15"  # of the logger whose files these are laid out as
_FIRST_FREE_ID = 101


def export(results: Results, target: Path, notice: Callable[[str], None]) -> int:
    """Write a zip file, or a folder if `target` does not end in .zip. Returns the number of runs."""
    runs = [run for run in results.rows if run.key in results.histories and math.isfinite(run.best)]
    if not runs:
        raise InputError(
            f"{results.folder} has no run with a convergence history, so there is nothing to export."
        )
    is_zip = target.suffix.lower() == ".zip"
    if target.is_dir() and (is_zip or any(target.iterdir())):
        raise InputError(f"{target} is a folder that is in use. Delete it, or name another with --out.")
    if target.is_file() and not (is_zip and _is_export(target)):
        raise InputError(f"{target} is there already, and is no earlier export. Name another with --out.")
    if left_out := len(results.rows) - len(runs):
        notice(f"Left out, with no history or no finite value: {left_out:,} of {len(results.rows):,} runs.")
    if unknown := dict.fromkeys(run.problem for run in runs if _optimum(results, run) is None):
        notice(f"Exported as values, not as errors, since their optimum is not known: {', '.join(unknown)}.")
    if is_zip:
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in _files(results, runs):
                archive.writestr(name, text)
        write_file(target, content.getvalue())
    else:
        for name, text in _files(results, runs):
            write_file(target / name, text)
    return len(runs)


def _is_export(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return all("/IOHprofiler_f" in name for name in archive.namelist())
    except zipfile.BadZipFile:
        return False


def _files(results: Results, runs: list[Run]) -> Iterator[tuple[str, str]]:
    groups: dict[tuple[str, str], dict[int, list[Run]]] = {}
    for run in runs:
        groups.setdefault((run.algorithm, run.problem), {}).setdefault(run.dimension, []).append(run)
    places = {label: place for place, label in enumerate(dict.fromkeys(label for label, _ in groups), 1)}
    ids = _function_ids(results, list(dict.fromkeys(name for _, name in groups)))
    for (label, name), cells in groups.items():
        folder, function = f"{places[label]}_{_file_name(label)}", f"f{ids[name]}_{_file_name(name)}"
        entry, scenarios = results.study.algorithm(label), []
        for dimension, cell in cells.items():
            path = f"data_{function}/IOHprofiler_f{ids[name]}_DIM{dimension}.dat"
            text, records = _cell(results, cell)
            scenarios.append({"dimension": dimension, "path": path, "runs": records})
            yield f"{folder}/{path}", text
        options = ", ".join(f"{key}={value}" for key, value in entry.options.items()) if entry else "imported"
        description = {
            "version": _IOH_VERSION,
            "suite": "heurlab",
            "function_id": ids[name],
            "function_name": name,
            "maximization": False,
            "algorithm": {"name": label, "info": options},
            "attributes": ["evaluations", "raw_y"],
            "scenarios": scenarios,
        }
        yield f"{folder}/IOHprofiler_{function}.json", strict_json(description, ascii_only=True)


def _cell(results: Results, runs: list[Run]) -> tuple[str, list[dict[str, Any]]]:
    """All runs are given at the same numbers of evaluations, so that a reader has no gaps to fill."""
    histories = [results.histories[run.key] for run in runs]
    counts = np.unique(np.concatenate([history[:, 0] for history in histories]))
    optimum = _optimum(results, runs[0])
    lines, records = [], []
    for run, history in zip(runs, histories, strict=True):
        reached = counts[counts <= history[-1, 0]]
        values = history[np.searchsorted(history[:, 0], reached, side="right") - 1, 1]
        values[np.isnan(values)] = np.inf
        if optimum is not None:  # rounding can undershoot it, and readers take the logarithm
            values = np.maximum(values - optimum, 0.0)
        lines += [
            "evaluations raw_y",
            *(f"{n:.0f} {y!r}" for n, y in zip(reached, values.tolist(), strict=True)),
        ]
        best = {"evals": int(reached[values.argmin()]), "y": values.min(), "x": parse_point(run.x)}
        records.append({"instance": 1, "evals": int(reached[-1]), "best": best})
    return "\n".join(lines) + "\n", records


def _optimum(results: Results, run: Run) -> float | None:
    """The format holds the distance to the optimum, as ioh itself logs it."""
    entry = results.study.problem(run.problem)
    instance = entry.at(run.dimension) if entry else None
    if instance or (entry and entry.code):
        return instance.optimum if instance else None
    known = catalog.DEFINITIONS.get(run.problem)  # of a problem that has imported runs alone
    return (
        catalog.get(known.name, run.dimension).optimum if known and not known.refusal(run.dimension) else None
    )


def _function_ids(results: Results, names: list[str]) -> dict[str, int]:
    """The number of a course or BBOB function where it is free, so that exports can be laid side by side."""
    ids: dict[str, int] = {}
    for place, name in enumerate(names):
        entry, known = results.study.problem(name), catalog.lookup(name)
        bbob = re.fullmatch(r"bbob_f(\d+)", name)
        number = int(bbob[1]) if bbob else known.number if known and known.name == name else None
        is_own = entry is not None and entry.code is not None
        ids[name] = number if number and not is_own and number not in ids.values() else _FIRST_FREE_ID + place
    return ids


def _file_name(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "_", name).strip("_")[:40]
