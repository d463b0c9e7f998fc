"""From the items of a request to the algorithms and problems of a study."""

import inspect
import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from lab import algorithms
from lab.core.algorithm import Algorithm
from lab.core.limits import MAX_POPULATION
from lab.files import values
from lab.own_code import plugins, sources
from lab.own_code.code import Code
from lab.own_code.native.headers import is_linked
from lab.own_code.python import compiled_algorithm, compiled_problem
from lab.study import sweeps
from lab.study.items import Item, Override
from lab.study.study import AlgorithmEntry, Instance, ProblemEntry, Side, Study
from problems import Problem, catalog
from problems.built_in import BuiltInProblem
from problems.errors import InputError
from problems.naming import closest, fold, unknown
from problems.scalars import finite_number, truth, whole_number

# Built-in since heurlab 1.0, in which a user's own could have these labels. A label decides the seeds.
_NEW_NAMES = (
    "lshade", "cmaes", "pso-basic",
    "schwefel_mirrored", "rastrigin_product", "stretched_v_plus", "step_abs", "levy_inner",
)  # fmt: skip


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
        self.notes: list[str] = []
        self._twins: dict[Algorithm, Algorithm] = {}  # so that the settings of a sweep share one

    def algorithms(
        self, items: Sequence[Item], fixed: Sequence[Override], swept: Sequence[Override]
    ) -> list[tuple[AlgorithmEntry, Algorithm]]:
        named = {known.name for item in items if (known := _built_in(item))}
        loaded = [self._algorithm(item, named) for item in items]
        entries = [entry for entry, _ in loaded]
        _check_unique("algorithm", [entry.label for entry in entries], "other=soma")
        overrides, axes = sweeps.aimed_at(entries, fixed, "set"), sweeps.aimed_at(entries, swept, "sweep")
        found = []
        for entry, algorithm in loaded:
            if algorithm is None:
                self.notes += sweeps.doubts_on_options(entry, overrides[entry.label], axes[entry.label])
            entry = sweeps.with_overrides(entry, algorithm, overrides[entry.label])
            found += self._settings_of(entry, algorithm, axes[entry.label])
        _check_unique("algorithm", [entry.label for entry, _ in found], "other=soma")
        return found

    def _settings_of(
        self, entry: AlgorithmEntry, algorithm: Algorithm | None, axes: Sequence[Override]
    ) -> list[tuple[AlgorithmEntry, Algorithm]]:
        """The entry, or every setting of its sweep. Of a grid, those whose two values do not clash."""
        found, clashes = [], []
        for setting in sweeps.settings_of(entry, algorithm, axes) if axes else [entry]:
            try:
                found.append(self._with_options(setting, algorithm))
            except InputError as error:
                clashes.append(error)
        if clashes and (len(axes) == 1 or not found):
            raise clashes[0]
        self.notes += [f"Left out of the sweep: {error}" for error in clashes]
        return found

    def _algorithm(self, item: Item, built_ins: Collection[str]) -> tuple[AlgorithmEntry, Algorithm | None]:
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
            known = algorithms.lookup(name)
            label = _own_label(
                code, taken=known is not None and (known.name not in _NEW_NAMES or known.name in built_ins)
            )
        else:
            _refuse_keys(item, ("sources", "description", "like"))
            algorithm = algorithms.get(keys["name"])
            name = label = algorithm.name
        options = keys.get("options", {})
        if not isinstance(options, Mapping):
            raise InputError(f"the options of {label} must be a table, such as options = {{prt = 0.3}}.")
        size = keys.get("population")
        side = "lab3" if code is None and algorithm and algorithm.baseline else "lab4"
        entry = AlgorithmEntry(
            label=values.label(keys.get("label", label)),
            name=name,
            options=dict(options),
            side=cast(Side, values.choice("side", keys.get("side", side), ("lab3", "lab4"))),
            deterministic=algorithm is not None and algorithm.deterministic,
            code=code,
            description=values.text("description", keys.get("description", description)),
            like=algorithms.get(values.text("like", keys["like"])).name if "like" in keys else "",
            population=None
            if size is None
            else whole_number(f"the population of {label}", size, 1, MAX_POPULATION),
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
            if algorithm.own_population and entry.population is not None:
                raise InputError(
                    f"{entry.label} chooses its own population. `heurlab list {entry.name}` shows the "
                    "parameters that you can change."
                )
            options = algorithm.options(entry.options)
            algorithm.check(entry.population or self._settings.population, options)
        except InputError as error:
            if entry.label in str(error):
                raise
            raise InputError(f"{entry.label}: {error}") from None
        entry = replace(entry, options=_storable(entry.label, options))
        if entry.code and entry.code.kind != "command" and not self._settings.plain:
            twin, note = compiled_algorithm(self._twins.get(algorithm, algorithm), entry.options)
            self._twins[algorithm] = self._twins.get(algorithm, algorithm) if note else twin
            entry = replace(entry, code=self._as_compiled(entry.code, [(twin.search, note)]))
        return entry, algorithm

    def _as_compiled(self, code: Code, attempts: Sequence[tuple[Any, str | None]]) -> Code:
        if notes := [note for _, note in attempts if note]:
            self.notes.append(notes[0])
            return code
        if code.kind == "object":
            from lab.study.objects import with_texts

            texts = {file: text for twin, _ in attempts for file, text in twin.files().items()}
            self.objects[code.digests[""]] = with_texts(self.objects[code.digests[""]], texts)
        return replace(code, compiled=True)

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
        keys, ours = item.keys, catalog.DEFINITIONS.keys() - _NEW_NAMES
        name = values.label(keys.get("label", _own_label(code, taken=code.name in ours)))
        if name in ours:
            raise InputError(f"{name!r} is the name of a built-in problem. Give yours another label.")
        arguments = _problem_arguments(name, keys)
        description = values.text("description", keys.get("description", _first_paragraph(given)))
        made = [plugins.as_problem(given, name, dimension, arguments) for dimension in dimensions]
        instances = {problem.dimension: problem for problem in made}
        if len(instances) > 1 and [problem.dimension for problem in made] != list(dimensions):
            raise InputError(f"{name}(D) must return a problem of dimension D, or always of the same one.")
        own = [problem for problem in instances.values() if not isinstance(problem, BuiltInProblem)]
        if not self._settings.plain:
            code = self._as_compiled(code, [compiled_problem(problem) for problem in own])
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
        digests = sources.digests(files, item.base)
        return Code("command", folder, command=command, build=build, digests=digests, linked=is_linked(files))


def built_in_problem(name: str, dimension: int, study: Study) -> Problem:
    shifted = study.shift and catalog.find(name).shiftable
    return catalog.get(name, dimension, shift=study.seed if shifted else None)


def _built_in(item: Item) -> Algorithm | None:
    name = item.keys.get("name")
    return algorithms.lookup(name) if isinstance(name, str) and "command" not in item.keys else None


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
