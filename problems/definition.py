"""The description of a built-in problem, for every dimension at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from numpy.typing import ArrayLike

from problems.engine.compiled import step
from problems.engine.memory import Vector
from problems.limits import MAX_DIMENSION
from problems.references import Reference

T = TypeVar("T")
# The same at every dimension, a function of the dimension, or a table of those at which it is known.
ByDimension: TypeAlias = T | Callable[[int], T] | Mapping[int, T]


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    title: str
    function: Callable[..., Any]  # of x, and of `constants` if there are any; see `problems.engine.maths`
    formula: str  # LaTeX
    box: ByDimension[ArrayLike]  # one (low, high) for every variable, or a pair a variable
    optimum: ByDimension[float] = 0.0
    minimiser: ByDimension[ArrayLike] = 0.0
    number: int | None = None  # as the course's students count them
    aliases: tuple[str, ...] = ()
    unimodal: bool = False
    optimum_proven: bool = True
    pairwise: bool = False  # sums over a = x[i], b = x[i + 1], with s = a² + b²
    # Only where nothing outside the box lies below the optimum, since a shift brings that into view.
    shiftable: bool = False
    smallest_dimension: int = 1
    max_dimension: int | None = None
    fixed_dimension: int | None = None
    constants: Callable[[int], ArrayLike] | None = None  # rows of numbers, worked out once
    steps: ArrayLike | None = None
    ceiling: float | None = None  # with constraints: a value above every feasible one
    lower_bound: ByDimension[float] | None = None
    box_text: str = ""  # LaTeX
    note: str = ""
    references: tuple[Reference, ...] = ()  # what the note cites
    variant_of: str = ""  # the problem whose place this one takes in some years of the course
    # Compiled by the engine, with the same bits on every machine. If not, a library's function of many rows.
    portable: bool = True

    def __post_init__(self) -> None:
        if self.portable:
            step(self.function)
        if not self.box_text:
            object.__setattr__(self, "box_text", "[{:g}, {:g}]".format(*at(self.box, 1)))
        if self.fixed_dimension:
            object.__setattr__(self, "max_dimension", self.fixed_dimension)

    @property
    def min_dimension(self) -> int:
        return self.fixed_dimension or (2 if self.pairwise else self.smallest_dimension)

    def refusal(self, dimension: int) -> str | None:
        """Why the problem does not exist at this dimension, if it does not."""
        if self.fixed_dimension and dimension != self.fixed_dimension:
            return f"{self.name} exists for D = {self.fixed_dimension} only"
        if dimension < self.min_dimension:
            return f"{self.name} needs D of at least {self.min_dimension}"
        if dimension > (most := self.max_dimension or MAX_DIMENSION):
            return f"{self.name} exists for D up to {most:,} only"
        return None

    def optimum_at(self, dimension: int) -> float | None:
        optimum = at(self.optimum, dimension)
        return None if optimum is None else float(optimum)


def at(value: ByDimension[T] | None, dimension: int) -> Any:
    """What a field of a definition is at this dimension."""
    if isinstance(value, Mapping):
        return value.get(dimension)
    return value(dimension) if callable(value) else value


@step
def pairs(x: Vector) -> tuple[Vector, Vector]:
    """Each variable but the last, and the one after it."""
    return x[:-1], x[1:]
