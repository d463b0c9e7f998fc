"""From the items of a request to the algorithms and problems of a study."""

import inspect
import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from lab import algorithms
from lab.core.algorithm import Algorithm
from lab.files import values
from lab.own_code import plugins, sources
from lab.own_code.code import Code
from lab.study.items import Item, Override
from lab.study.study import AlgorithmEntry, Instance, ProblemEntry, Side, Study
from problems import Problem, catalog
from problems.errors import InputError
from problems.naming import closest, fold, unknown
from problems.scalars import finite_number, truth


@dataclass
class ChosenProblem:
    entry: ProblemEntry
    named: bool  # rather than a member of a suite
    instances: dict[int, Problem] = field(default_factory=dict)
    refusals: dict[int, str] = field(default_factory=dict)


class Resolver:
    """Loads and checks what a request names, users' own code included."""

    def __init__(self, folder: Path, settings: Study) -> None:
        self._folder = folder
        self._settings = settings
        self.objects: dict[str, bytes] = {}

    def algorithms(
        self, items: Sequence[Item], overrides: Sequence[Override]
    ) -> list[tuple[AlgorithmEntry, Algorithm]]:
        loaded = [self._algorithm(item) for item in items]
        entries = [entry for entry, _ in loaded]
        _check_unique("algorithm", [entry.label for entry in entries], "other=soma")
        for override in overrides:
            for entry in _targets(override, entries):
                for key in [key for key in entry.options if fold(key) == fold(override.parameter)]:
                    del entry.options[key]
                is_program = entry.code is not None and entry.code.kind == "command"
                entry.options[override.parameter] = _typed(override.value) if is_program else override.value
        return [self._with_options(entry, algorithm) for entry, algorithm in loaded]

    def _algorithm(self, item: Item) -> tuple[AlgorithmEntry, Algorithm | None]:
        keys, code, algorithm = item.keys, None, None
        description = ""
        if "command" in keys:
            code = self._command(item)
            name = label = values.label(keys.get("label", keys.get("name", Path(code.command[-1]).stem)))
        elif "build" in keys:
            raise InputError(f"{item.called} has a build but no command. Add the command that starts it.")
        elif callable(keys["name"]) or plugins.is_reference(keys["name"]):
            function, code = self._own_code(item)
            name, description = code.name, _first_paragraph(function)
            algorithm = plugins.as_algorithm(function, name)
            label = _own_label(code, taken=algorithms.lookup(name) is not None)
        else:
            _refuse_keys(item, ("sources", "description"))
            algorithm = algorithms.get(keys["name"])
            name = label = algorithm.name
        options = keys.get("options", {})
        if not isinstance(options, Mapping):
            raise InputError(f"the options of {label} must be a table, such as options = {{prt = 0.3}}.")
        side = "lab3" if code is None and algorithm and algorithm.baseline else "lab4"
        entry = AlgorithmEntry(
            label=values.label(keys.get("label", label)),
            name=name,
            options=dict(options),
            side=cast(Side, values.choice("side", keys.get("side", side), ("lab3", "lab4"))),
            deterministic=algorithm is not None and algorithm.deterministic,
            code=code,
            description=values.text("description", keys.get("description", description)),
        )
        return entry, algorithm

    def _with_options(
        self, entry: AlgorithmEntry, algorithm: Algorithm | None
    ) -> tuple[AlgorithmEntry, Algorithm]:
        try:
            if algorithm is None:
                from lab.own_code.protocol import command_algorithm

                code = cast(Code, entry.code)
                home = sources.home(code, self._folder)
                algorithm = command_algorithm(list(code.command), home, entry.label, parameters=entry.options)
            options = algorithm.options(entry.options)
            algorithm.check(self._settings.population, options)
        except InputError as error:
            if entry.label in str(error):
                raise
            raise InputError(f"{entry.label}: {error}") from None
        return replace(entry, options=_storable(entry.label, options)), algorithm

    def problems(self, items: Sequence[Item], dimensions: Sequence[int]) -> list[ChosenProblem]:
        chosen: list[ChosenProblem] = []
        built_in: dict[str, ChosenProblem] = {}
        suites = {fold(suite): members for suite, members in catalog.SUITES.items()}
        for item in items:
            name = item.keys["name"]
            if callable(name) or plugins.is_reference(name):
                chosen.append(self._own_problem(item, dimensions))
                continue
            _refuse_keys(item, [key for key in item.keys if key != "name"])
            suite = suites.get(fold(name))
            if not suite and not catalog.lookup(name) and (near := closest(name, catalog.SUITES, 0.8)):
                raise unknown("problem", name, (), near)
            for member in suite or [catalog.find(name).name]:
                if member not in built_in:  # suites overlap
                    built_in[member] = self._built_in_problem(member, dimensions)
                    chosen.append(built_in[member])
                built_in[member].named |= not suite
        _check_unique("problem", [each.entry.name for each in chosen], "other=file.py:name")
        for each in chosen:
            instances = tuple(_describe(problem) for problem in each.instances.values())
            each.entry = replace(each.entry, instances=instances)
        return chosen

    def _built_in_problem(self, name: str, dimensions: Sequence[int]) -> ChosenProblem:
        definition = catalog.find(name)
        chosen = ChosenProblem(ProblemEntry(name), named=False)
        for dimension in [definition.fixed_dimension] if definition.fixed_dimension else dimensions:
            if reason := definition.refusal(dimension):
                chosen.refusals[dimension] = reason
            else:
                chosen.instances[dimension] = built_in_problem(name, dimension, self._settings)
        return chosen

    def _own_problem(self, item: Item, dimensions: Sequence[int]) -> ChosenProblem:
        given, code = self._own_code(item)
        keys = item.keys
        name = values.label(keys.get("label", _own_label(code, taken=code.name in catalog.DEFINITIONS)))
        if name in catalog.DEFINITIONS:
            raise InputError(f"{name!r} is the name of a built-in problem. Give yours another label.")
        arguments = _problem_arguments(name, keys)
        description = values.text("description", keys.get("description", _first_paragraph(given)))
        made = [plugins.as_problem(given, name, dimension, arguments) for dimension in dimensions]
        instances = {problem.dimension: problem for problem in made}
        if len(instances) > 1 and [problem.dimension for problem in made] != list(dimensions):
            raise InputError(f"{name}(D) must return a problem of dimension D, or always of the same one.")
        return ChosenProblem(ProblemEntry(name, (), code, description, arguments), True, instances)

    def _own_code(self, item: Item) -> tuple[Any, Code]:
        given = item.keys["name"]
        if callable(given):
            return given, self._object(given)
        path, name = plugins.split_reference(given, item.base)
        digests = sources.digests([*sources.python_files(path), *_listed_sources(item)], path.parent)
        code = Code("file", sources.relative(path.parent, self._folder), path.name, name, digests=digests)
        return plugins.load_object(given, item.base), code

    def _object(self, given: Any) -> Code:
        from lab.study.objects import pack

        name = given.name if isinstance(given, Problem) else getattr(given, "__name__", type(given).__name__)
        pickled, digests = pack(given, name)
        self.objects[digests[""]] = pickled
        return Code("object", name=name.strip("<>"), digests=digests)

    def _command(self, item: Item) -> Code:
        command = values.words("command", item.keys["command"])
        build = values.words("build", item.keys.get("build", ()))
        if not command:
            raise InputError('a command cannot be empty. Write it as command = ["./search"].')
        files = _listed_sources(item) or sources.command_files(command, build, item.base)
        folder = sources.relative(item.base, self._folder)
        return Code(
            "command", folder, command=command, build=build, digests=sources.digests(files, item.base)
        )


def built_in_problem(name: str, dimension: int, study: Study) -> Problem:
    shifted = study.shift and catalog.find(name).shiftable
    return catalog.get(name, dimension, shift=study.seed if shifted else None)


def _targets(override: Override, entries: Sequence[AlgorithmEntry]) -> list[AlgorithmEntry]:
    """By label, or else every entry of that algorithm; * is all of them."""
    target = override.target
    known = algorithms.lookup(target)
    found = (
        [entry for entry in entries if target in (entry.label, "*")]
        or [entry for entry in entries if fold(entry.label) == fold(target)]
        or [entry for entry in entries if entry.name == (known.name if known and not entry.code else target)]
    )
    if not found and not override.optional:
        labels = [entry.label for entry in entries]
        near = None if known else closest(target, labels)
        remedy = f"Did you mean '{near}'?" if near else f"It has: {', '.join(labels)}."
        raise InputError(f"cannot set {target}.{override.parameter}: the study has no {target!r}. {remedy}")
    return found


def _typed(value: Any) -> Any:
    """A flag's text as the number that it spells, as it would be in a study file."""
    with suppress(ValueError, TypeError):
        if isinstance(number := json.loads(value), int | float):
            return number
    return value


def _storable(label: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as they will read back from study.json."""
    try:
        return dict(json.loads(json.dumps(options, default=lambda value: value.tolist())))
    except (AttributeError, TypeError, ValueError):
        raise InputError(f"the parameters of {label} must be numbers, text, true, false or lists.") from None


def _own_label(code: Code, *, taken: bool) -> str:
    """A student's `soma` is never mistaken for ours."""
    return f"{Path(code.file).stem or 'own'}-{code.name}" if taken else code.name


def _listed_sources(item: Item) -> list[Path]:
    return [
        item.base / name.replace("\\", "/") for name in values.words("sources", item.keys.get("sources", ()))
    ]


def _first_paragraph(function: Any) -> str:
    text = inspect.getdoc(function) if inspect.isfunction(function) else None
    return " ".join((text or "").split("\n\n")[0].split())


def _refuse_keys(item: Item, keys: Sequence[str]) -> None:
    for key in keys:
        if key in item.keys:
            raise InputError(
                f"{item.keys['name']} is built in and takes no {key}, which is for your own code."
            )


def _check_unique(kind: str, labels: Sequence[str], example: str) -> None:
    folded = [label.casefold() for label in labels]
    for index, label in enumerate(labels):
        if folded[index] in folded[:index]:
            raise InputError(
                f"the {kind} {label!r} is in the study twice. Give one a label, as in {example}."
            )


def _problem_arguments(name: str, keys: Mapping[str, Any]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for key in ("bounds", "steps"):
        if key in keys:
            try:
                array = np.array(keys[key], dtype=float)
            except (TypeError, ValueError):
                raise InputError(f"the {key} of {name} must be numbers, not {keys[key]!r}.") from None
            if key == "bounds" and (array.ndim not in (1, 2) or array.shape[-1] != 2):
                raise InputError(f"the bounds of {name} must be [low, high], or a list of such pairs.")
            arguments[key] = array.tolist()
    for key in ("optimum", "lower_bound"):
        if key in keys:
            arguments[key] = finite_number(f"the {key} of {name}", keys[key])
    if "vectorized" in keys:
        arguments["vectorized"] = truth("vectorized", keys["vectorized"])
    return arguments


def _describe(problem: Problem) -> Instance:
    def compact(edge: Any) -> tuple[float, ...]:
        coordinates = tuple(edge.tolist())
        return coordinates[:1] if len(set(coordinates)) == 1 else coordinates

    optimum = None if problem.optimum is None else float(problem.optimum)
    lower, upper = compact(problem.lower), compact(problem.upper)
    return Instance(
        problem.dimension, lower, upper, optimum, bool(problem.shifted), bool(problem.constrained)
    )
