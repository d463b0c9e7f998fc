"""What the user asked for: a preset, then a study file, then flags, each overriding the one before."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from lab.core import limits as run_limits
from lab.files import values
from lab.files.text import decode, read_bytes
from lab.study import limits
from lab.study.presets import DEFAULT, PRESETS
from problems.errors import InputError
from problems.naming import fold

KEYS = (
    "preset", "title", "author", "out", "algorithms", "problems", "dimensions", "runs", "population",
    "iterations", "evaluations", "evaluations_per_dimension", "seed", "shift", "time_limit", "set",
)  # fmt: skip
_ENTRY_KEYS = {
    "algorithm": ("name", "label", "options", "side", "description", "command", "build", "sources"),
    "problem": (
        "name", "label", "description", "sources", "bounds", "optimum", "lower_bound", "steps", "vectorized",
    ),
}  # fmt: skip
_COUNTS = {
    "runs": (1, limits.MAX_RUNS_PER_CELL),
    "population": (1, run_limits.MAX_POPULATION),
    "iterations": (1, run_limits.MAX_ITERATIONS),
    "evaluations": (1, run_limits.MAX_EVALUATIONS),
    "evaluations_per_dimension": (1, run_limits.MAX_EVALUATIONS),
    "seed": (0, limits.MAX_SEED),
}
_LONGEST_TIME_LIMIT = 30 * 24 * 3600


@dataclass(frozen=True)
class Item:
    """One element of the list of algorithms or of problems."""

    keys: dict[str, Any]
    base: Path  # what its paths are relative to

    @property
    def called(self) -> str:
        name = self.keys.get("label", self.keys.get("name"))
        return name if isinstance(name, str) else ""


@dataclass(frozen=True)
class Assignment:
    """`--set soma.prt=0.3`."""

    target: str
    parameter: str
    value: Any
    optional: bool = False  # from a study file of which the flags chose only some algorithms


@dataclass(frozen=True)
class Request:
    algorithms: list[Item]
    problems: list[Item]
    dimensions: list[int]
    runs: int
    population: int
    seed: int
    shift: bool
    iterations: int | None = None
    evaluations: int | None = None
    evaluations_per_dimension: int | None = None
    time_limit: float | None = None
    title: str = ""
    author: str = ""
    out: Path | None = None
    file: Path | None = None
    set: list[Assignment] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def make_request(file: Path | None, given: Mapping[str, Any]) -> Request:
    """Combine a study file with settings that override it; a setting of None is not given."""
    warnings: list[str] = []
    stated = _read_file(file, warnings) if file else {}
    flags = _checked(given, Path())
    for kind in ("algorithms", "problems"):
        if kind in flags and kind in stated:
            # A flag may pick an entry of the file by its label, options and all.
            by_label = {item.called.casefold(): item for item in stated[kind] if item.called}
            flags[kind] = [
                by_label.get(item.called.casefold(), item) if len(item.keys) == 1 else item
                for item in flags[kind]
            ]
    assignments = [replace(each, optional="algorithms" in flags) for each in stated.get("set", [])]
    stated |= flags | {"set": assignments + flags.get("set", [])}
    preset = _checked(PRESETS[stated.pop("preset", DEFAULT)].settings, Path())
    if "evaluations" in stated:
        preset.pop("iterations", None)  # a budget alone is spent in full
    return Request(**(preset | stated), file=file, warnings=warnings)


def _read_file(path: Path, warnings: list[str]) -> dict[str, Any]:
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a study file. To write results there, use --out.")
    if not path.exists() and path.name.lower() in PRESETS:
        raise InputError(f"there is no study file {path}. For the preset, use --preset {path.name}.")
    text, encoding, guessed = decode(read_bytes(path, limit=limits.MAX_STUDY_FILE_BYTES), str(path))
    if guessed:
        warnings.append(
            f"{path} is not UTF-8 and was read as {encoding}. If names look wrong, save it as UTF-8."
        )
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}. {_syntax_hint(text, str(error))}") from None
    if not content:
        raise InputError(f'{path} has no settings. Add one, such as preset = "lab4", or run without a file.')
    try:
        return _checked(content, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _syntax_hint(text: str, error: str) -> str:
    place = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(place.group(1)) - 1] if place else ""
    if re.search("[“”‘’„]", line):
        return 'Use straight quotes ("), not those of a word processor.'
    if "\\" in line:
        return "Write paths with forward slashes."
    if "\u00a0" in line:
        return "Replace the no-break spaces on that line by plain ones."
    return 'Text goes in quotes and lists in brackets: algorithms = ["soma", "de"].'


def _checked(given: Mapping[str, Any], base: Path) -> dict[str, Any]:
    """One layer of settings, checked and converted."""
    layer = {key: value for key, value in values.table("key", given, KEYS).items() if value is not None}
    if "evaluations" in layer and "evaluations_per_dimension" in layer:
        raise InputError("evaluations and evaluations_per_dimension are both given. Keep one.")
    if times := re.fullmatch(r"(.+?)\s*[*x·×]?\s*d", str(layer.get("evaluations")).strip().lower()):
        del layer["evaluations"]
        layer["evaluations_per_dimension"] = times.group(1)
    checked = {key: _convert(key, value, base) for key, value in layer.items()}
    budgets = {"evaluations": None, "evaluations_per_dimension": None}
    return budgets | checked if budgets.keys() & checked.keys() else checked


def _convert(key: str, value: Any, base: Path) -> Any:
    if key in _COUNTS:
        return values.whole(key, value, *_COUNTS[key])
    match key:
        case "algorithms" | "problems":
            return [_item(key[:-1], each, base) for each in values.items(key, value)]
        case "dimensions":
            sizes = values.items(key, value)
            return sorted({values.whole("a dimension", size, 1, run_limits.MAX_DIMENSION) for size in sizes})
        case "preset":
            return values.choice(key, value, PRESETS)
        case "shift":
            return values.flag(key, value)
        case "time_limit":
            if not 0 < values.real(key, value) <= _LONGEST_TIME_LIMIT:
                raise InputError(
                    f"the time limit must be above 0 and at most {_LONGEST_TIME_LIMIT:,} seconds."
                )
            return float(value)
        case "out":
            if value == "":
                raise InputError("out is empty. Name a folder, or . for the current one.")
            return base / values.path(key, value)
        case "set":
            return _assignments(value)
        case _:
            return values.text(key, value)


def _item(kind: str, given: object, base: Path) -> Item:
    if isinstance(given, str):
        label, equals, rest = given.partition("=")
        given = {"label": label, "name": rest.strip()} if equals else {"name": given.strip()}
    elif not isinstance(given, Mapping):
        given = {"name": given}
    try:
        keys = values.table(f"{kind} key", given, _ENTRY_KEYS[kind])
    except InputError as error:
        own = {fold(key) for key in _ENTRY_KEYS[kind]}
        misplaced = [key for key in given if fold(str(key)) in {fold(each) for each in KEYS} - own]
        if misplaced:
            raise InputError(
                f"{misplaced[0]} belongs to the whole study. Move it above the first [[table]] of the file."
            ) from None
        hint = " Parameters go in options = {name = value}." if kind == "algorithm" else ""
        raise InputError(f"{error}{hint}") from None
    name = keys.get("name")
    if "command" not in keys and not (isinstance(name, str) or callable(name)):
        raise InputError(f"each {kind} needs a name in quotes, but one has {name!r}.")
    return Item(keys, base)


def _assignments(given: object) -> list[Assignment]:
    """From ["soma.prt=0.3"], {"soma.prt": 0.3} or {"soma": {"prt": 0.3}}."""
    pairs: list[tuple[str, Any]] = []
    if isinstance(given, Mapping):
        for key, value in given.items():
            nested = isinstance(value, Mapping)
            pairs += (
                [(f"{key}.{name}", each) for name, each in value.items()] if nested else [(str(key), value)]
            )
    else:
        for each in given if isinstance(given, list | tuple) else [given]:
            key, _, value = str(each).partition("=")
            pairs.append((key, value.strip()))
    found = []
    for key, value in pairs:
        target, _, parameter = key.rpartition(".")
        if not target.strip() or not parameter.strip() or value == "":
            raise InputError(f"cannot set {key!r}. Write algorithm.parameter=value, such as soma.prt=0.3.")
        found.append(Assignment(target.strip(), parameter.strip(), value))
    return found
