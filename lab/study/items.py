"""The settings that have parts: an algorithm or a problem as it is named, and a parameter that is set."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lab.files import values
from problems.errors import InputError
from problems.naming import fold

_KEYS = {
    "algorithm": (
        "name", "label", "options", "population", "side", "like", "description", "command", "build",
        "sources",
    ),
    "problem": (
        "name", "label", "description", "sources", "bounds", "optimum", "lower_bound", "steps", "vectorized",
    ),
}  # fmt: skip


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
class Override:
    """`--set soma.prt=0.3`, or `--sweep soma.prt=0.1,0.3`, whose value is a list."""

    target: str
    parameter: str
    value: Any
    optional: bool = False  # from a study file of which the flags chose only some algorithms

    @property
    def aim(self) -> tuple[str, str]:
        return self.target.casefold(), fold(self.parameter)


def read_item(kind: str, given: object, base: Path, study_keys: Collection[str]) -> Item:
    if isinstance(given, str):
        label, equals, rest = given.partition("=")
        given = {"label": label, "name": rest.strip()} if equals else {"name": given.strip()}
    elif not isinstance(given, Mapping):
        given = {"name": given}
    try:
        keys = values.table(f"{kind} key", given, _KEYS[kind])
    except InputError as error:
        own = {fold(key) for key in _KEYS[kind]}
        misplaced = [key for key in given if fold(str(key)) in {fold(each) for each in study_keys} - own]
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


def read_overrides(name: str, given: object) -> list[Override]:
    """From ["soma.prt=0.3"], {"soma.prt": 0.3} or {"soma": {"prt": 0.3}}."""
    pairs: list[tuple[str, Any]] = []
    if isinstance(given, Mapping):
        for key, value in given.items():
            nested = isinstance(value, Mapping)
            pairs += (
                [(f"{key}.{inner}", each) for inner, each in value.items()] if nested else [(str(key), value)]
            )
    else:
        for each in given if isinstance(given, list | tuple) else [given]:
            key, _, value = str(each).partition("=")
            pairs.append((key, value.strip()))
    found = []
    for key, value in pairs:
        target, _, parameter = key.rpartition(".")
        if not target.strip() or not parameter.strip() or (isinstance(value, str) and not value):
            form = "value, such as soma.prt=0.3" if name == "set" else "values, such as soma.prt=0.1,0.3"
            raise InputError(f"cannot {name} {key!r}. Write algorithm.parameter={form}.")
        found.append(Override(target.strip(), parameter.strip(), value))
    return found


def read_sweeps(name: str, given: object) -> list[Override]:
    found: dict[tuple[str, str], Override] = {}
    for each in read_overrides(name, given):
        called = f"{each.target}.{each.parameter}"
        if each.aim in found:
            raise InputError(
                f"{called} is swept twice. List all its values at once, with commas between them."
            )
        found[each.aim] = replace(each, value=values.items(f"values for {called}", each.value))
    return list(found.values())
