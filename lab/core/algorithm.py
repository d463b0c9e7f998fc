"""An algorithm as the registry, the studies and the report see it."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lab.core import machine_code
from lab.core.bounds import Rule
from lab.core.limits import MAX_POPULATION
from lab.core.parameters import Parameter, declared_in
from problems import extras, naming
from problems.errors import InputError
from problems.problem import Problem
from problems.references import Reference

Options = Mapping[str, Any]
Settings = Any  # the algorithm's own NamedTuple of parameters
Cost = Callable[[int, int, int, Settings], int | None]  # of population, iterations and dimension

BOUNDS = Parameter(
    "what happens to a coordinate that leaves the box", name="bounds", kind=Rule, default="redraw"
)


@dataclass(frozen=True, eq=False)
class Algorithm:
    """`search(task, p)` takes a `settings` tuple as `p`; without one, the parameters are keywords.

    Texts are paragraphs with $inline$ and $$display$$ LaTeX maths and `names`.
    """

    name: str
    title: str
    search: Callable[..., object]
    settings: Settings = None  # the class
    introduction: str = ""
    short_name: str = ""  # for tables and legends; by default the title
    references: tuple[Reference, ...] = ()  # what the introduction cites
    family: str = ""
    variant: str = ""  # what sets this member of the family apart
    fixed: Mapping[str, int] = field(default_factory=dict)  # fields of `settings` that the variant decides
    aliases: tuple[str, ...] = ()
    baseline: bool = False  # from the earlier labs
    deterministic: bool = False
    portable: bool = True  # a run has the same bits on every machine
    requires: str = ""  # a module of the optional extra
    bounds: str = BOUNDS.default  # its own default rule
    own_population: bool = False  # it ignores the population size that it is given
    most_given_points: int = MAX_POPULATION  # how many starting points it can take from the user
    one_at_a_time: bool = False  # after the start, each point depends on the value of the last
    leaves_the_grid: bool = False  # it also evaluates discrete variables unrounded
    counters: tuple[str, ...] = ()  # names for what the search tallies
    smallest_population: int = 2
    cost: Cost = lambda population, iterations, *_: population * (iterations + 1)
    conflict: Callable[[int, Settings], str | None] = lambda population, p: None
    # Why it cannot run on a problem, if it cannot.
    refusal: Callable[[Problem, Options], str | None] = lambda problem, options: None
    parameters: tuple[Parameter, ...] = ()

    def __post_init__(self) -> None:
        own = declared_in(self.settings) if self.settings else self.parameters
        offered = (each for each in own if each.name not in self.fixed and each.name != BOUNDS.name)
        object.__setattr__(self, "parameters", (*offered, replace(BOUNDS, default=self.bounds)))
        object.__setattr__(self, "short_name", self.short_name or self.title)
        object.__setattr__(self, "family", self.family or self.name)

    @property
    def compiled(self) -> bool:
        """A search that calls a library has settings too, but stays plain Python."""
        return self.settings is not None and not self.requires

    @classmethod
    def from_function(cls, function: Callable[..., object], name: str) -> Algorithm:
        """A plain `def search(task, step=0.1)`, whose keyword defaults are its parameters."""
        try:
            arguments = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):
            arguments = []
        if not arguments:
            raise InputError(
                f"the algorithm {name} must be a function that takes the task: def {name}(task): ..."
            )
        parameters = []
        for argument in arguments[1:]:
            if argument.kind in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL):
                continue
            if argument.default is argument.empty or argument.name == BOUNDS.name:
                raise InputError(
                    f"{name} cannot have the parameter '{argument.name}' as it is: only the task comes"
                    " without a default, and the box is task.lower and task.upper."
                )
            # A default such as 1 does not rule out 1.5.
            kind = object if type(argument.default) is int else type(argument.default)
            kind = float if isinstance(argument.default, float) else kind
            parameters.append(Parameter("", name=argument.name, kind=kind, default=argument.default))
        return cls(
            name, name, function, parameters=tuple(parameters), smallest_population=1, cost=lambda *_: None
        )

    def with_variant(self, name: str, title: str, variant: str, **changes: Any) -> Algorithm:
        own = {"name": name, "title": title, "short_name": "", "variant": variant, "aliases": ()}
        return replace(self, **{**own, **changes})

    def options(self, given: Options | None = None) -> dict[str, Any]:
        """Every parameter's value, checked, with the defaults filled in."""
        if not isinstance(given, Mapping | None):
            raise InputError(f"options must be a dictionary of parameter names and values, not {given!r}.")
        options = {each.name: each.default for each in self.parameters}
        for name, value in (given or {}).items():
            exact = (each for each in self.parameters if each.name == name)
            loose = (
                each for each in self.parameters[::-1] if naming.fold(each.name) == naming.fold(str(name))
            )
            if (parameter := next(exact, None) or next(loose, None)) is None:
                raise naming.unknown(f"{self.name} parameter", name, options)
            options[parameter.name] = parameter.checked(value, self.name)
        return options

    def check(self, population: int, options: Options) -> None:
        """Refuse settings that are each allowed, but do not go together."""
        if self.requires:
            extras.require(self.requires, self.name)
        if population < self.smallest_population:
            raise InputError(
                f"{self.name} needs a population of at least {self.smallest_population}, not {population}."
            )
        if reason := self.conflict(population, self.native(options, population)):
            raise InputError(f"{self.name}: {reason}.")

    def evaluations(self, population: int, iterations: int, dimension: int, options: Options) -> int | None:
        """What a run of this many iterations costs; an estimate where chance decides it."""
        return self.cost(population, iterations, dimension, self.native(options, population))

    def native(self, options: Options, population: int, problem: Problem | None = None) -> Settings:
        """Checked options as the tuple that `search` takes; None for a plain function."""
        if self.settings is None:
            return None
        values = {
            p.name: p.native(options.get(p.name, p.default), population, problem) for p in self.parameters
        }
        values |= {name: int(value) for name, value in self.fixed.items()}
        return self.settings(*(values[name.removesuffix("_")] for name in self.settings._fields))

    def prepare(self) -> None:
        """Compile now, or load from the disk cache."""
        machine_code.shared_layer()
        if self.compiled:
            machine_code.search(self.search, self.settings)
        elif hasattr(self.search, "load_machine_code"):  # own code with a compiled twin
            self.search.load_machine_code()
        else:
            machine_code.plain_evaluate()
