"""What a study can choose from, as plain records: algorithms with their parameters, problems and presets."""

from typing import Any

from lab import algorithms
from lab.study.presets import PRESETS
from lab.study.settings import Request
from problems import Problem, catalog
from problems.errors import NotInstalledError
from problems.naming import fold, unknown

Record = dict[str, Any]

DIMENSION_SHOWN = 10


def listing(what: str | None = None) -> dict[str, list[Record]]:
    """Records by kind: all of them, or those of the kind, suite or name given."""
    everything = {"algorithms": _algorithms(), "problems": _problems(), "presets": _presets()}
    if what is None:
        return everything
    known = algorithms.lookup(what) or catalog.lookup(what)
    key = known.name if known else fold(what)
    for kind, records in everything.items():
        chosen = [each for each in records if key in (kind, kind[:-1], each["name"], *each.get("suites", ()))]
        if chosen:
            return {kind: chosen}
    raise unknown(
        "name", what, [*everything, *(each["name"] for records in everything.values() for each in records)]
    )


def _algorithms() -> list[Record]:
    return [
        {
            "name": algorithm.name,
            "title": algorithm.title,
            "family": algorithm.family,
            "side": "lab3" if algorithm.baseline else "lab4",
            "deterministic": algorithm.deterministic,
            "parameters": [
                {
                    "name": each.name,
                    "default": each.default,
                    "allowed": each.allowed,
                    "help": each.help,
                }
                for each in algorithm.parameters
            ],
        }
        for algorithm in algorithms.REGISTRY.values()
    ]


def _problems() -> list[Record]:
    records = []
    for definition in catalog.ALL_DEFINITIONS.values():
        dimension = definition.fixed_dimension or DIMENSION_SHOWN
        try:
            problem = catalog.get(definition.name, dimension)
        except NotInstalledError:  # its box is known without the extra, and its optimum is not
            problem = Problem(sum, [definition.box] * dimension)
        records.append(
            {
                "name": definition.name,
                "title": definition.title,
                "number": definition.number,
                "suites": list(catalog.suites_of(definition.name)),
                "unimodal": definition.unimodal,
                "shiftable": definition.shiftable,
                "min_dimension": definition.min_dimension,
                "max_dimension": definition.max_dimension,
                "formula": definition.formula,
                "dimension": dimension,  # at which the next three hold
                "lower": problem.lower.tolist(),
                "upper": problem.upper.tolist(),
                "optimum": problem.optimum,
            }
        )
    return records


def _presets() -> list[Record]:
    usual = {name: getattr(Request, name) for name in ("runs", "population", "iterations", "seed", "shift")}
    return [
        {"name": name, "description": each.description, **usual, **each.settings}
        | _named(each.settings["algorithms"])
        for name, each in PRESETS.items()
    ]


def _named(items: list[Any]) -> Record:
    """`algorithms` is always a list of words. Where they stand for more, `entries` has the tables."""
    labels = [item if isinstance(item, str) else item["label"] for item in items]
    return {"algorithms": labels} | ({"entries": items} if labels != items else {})
