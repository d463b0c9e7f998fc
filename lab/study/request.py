"""What the user asked for: a preset, then a study file, then flags, each overriding the one before."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from lab.files import values
from lab.files.toml import read_toml
from lab.study.items import Item, read_item
from lab.study.presets import PRESETS
from lab.study.settings import FILE_KEYS, SETTINGS, Request
from problems.errors import InputError

_BUDGETS = ("evaluations", "evaluations_per_dimension")


def make_request(file: Path | None, given: Mapping[str, Any], *, base: Path = Path()) -> Request:
    """Combine a study file with settings that override it, whose paths start at `base`.

    A setting of None is not given.
    """
    notes: list[str] = []
    stated = _read_file(file, notes) if file else {}
    flags = _checked(given, base, list(SETTINGS))
    preset = _checked(PRESETS[(stated | flags).get("preset", Request.preset)].settings, Path())
    for kind in ("algorithms", "problems"):
        # A name may pick an entry of a layer below by its label, options and all.
        by_label: dict[str, Item] = {}
        for layer in (layer for layer in (preset, stated, flags) if kind in layer):
            layer[kind] = [
                by_label.get(item.called.casefold(), item) if item.keys.keys() == {"name"} else item
                for item in layer[kind]
            ]
            by_label |= {item.called.casefold(): item for item in layer[kind] if item.called}
    # A flag that sets a parameter ends the file's sweep of it.
    fixed = {each.aim for each in flags.get("set", [])}
    for kind in ("set", "sweep"):
        kept = [each for each in stated.get(kind, []) if each.aim not in fixed]
        flags[kind] = [replace(each, optional="algorithms" in flags) for each in kept] + flags.get(kind, [])
    stated |= flags
    if "report" in preset and "report" in stated:
        stated["report"] = stated["report"].over(preset["report"])
    if "evaluations" in preset | stated:
        preset["iterations"] = None  # a budget alone is spent in full
    return Request(**(preset | stated), file=file, notes=notes)


def _read_file(path: Path, notes: list[str]) -> dict[str, Any]:
    if path.is_dir():
        raise InputError(f"{path} is a folder, not a study file. To write results there, use --out.")
    if not path.exists() and path.name.lower() in PRESETS:
        raise InputError(f"there is no study file {path}. For the preset, use --preset {path.name}.")
    content = read_toml(path, notes.append)
    if not content:
        raise InputError(f'{path} has no settings. Add one, such as preset = "lab4", or run without a file.')
    try:
        return _checked(content, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _checked(given: Mapping[str, Any], base: Path, known: list[str] = FILE_KEYS) -> dict[str, Any]:
    """One layer of settings, checked and converted."""
    layer = {key: value for key, value in values.table("key", given, known).items() if value is not None}
    if all(key in layer for key in _BUDGETS):
        raise InputError("evaluations and evaluations_per_dimension are both given. Keep one.")
    if times := re.fullmatch(r"(.+?)\s*[*x·×]?\s*d", str(layer.get("evaluations")).strip().lower()):
        del layer["evaluations"]
        layer["evaluations_per_dimension"] = times.group(1)
    checked = {key: SETTINGS[key].read(key, value) for key, value in layer.items()}
    for key in checked.keys() & {"algorithms", "problems"}:
        checked[key] = [read_item(key[:-1], each, base, known) for each in checked[key]]
    if "out" in checked:
        checked["out"] = base / checked["out"]
    return dict.fromkeys(_BUDGETS) | checked if checked.keys() & _BUDGETS else checked
