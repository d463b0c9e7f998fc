"""An algorithm's parameters: named, documented and range-checked."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, get_args

from problems import naming
from problems.errors import InputError
from problems.scalars import as_number, as_switch

_UNSET = ("auto", "none", "off")


@dataclass(frozen=True)
class Parameter:
    """Annotates a field of an algorithm's `Parameters`, which supplies name, kind and default."""

    help: str
    low: float = -math.inf
    high: float = math.inf
    above: float | None = None  # a lower limit that is itself excluded
    symbol: str = ""  # LaTeX
    # For a default of None: the value, from the population size and the problem.
    automatic: Callable[[int, Any], Any] | None = None
    name: str = ""
    kind: Any = float
    default: Any = None

    @property
    def allowed(self) -> str:
        if self.choices:
            return ", ".join(self.choices)
        if self.kind is bool:
            return "true, false"
        if self.kind not in (int, float):
            return "text" if self.kind is str else "any value"
        noun = "a whole number" if self.kind is int else "a number"
        low, high = (f"{limit:,}".removesuffix(".0") for limit in (self.low, self.high))
        if self.above is not None:
            return f"{noun} above {self.above:g}" + (f", up to {high}" if self.high < math.inf else "")
        if self.high < math.inf:
            return f"{noun} from {low} to {high}"
        return f"{noun} from {low} up" if self.low > -math.inf else noun

    @cached_property
    def choices(self) -> tuple[str, ...]:
        is_choice = isinstance(self.kind, type) and issubclass(self.kind, IntEnum)
        return tuple(map(spelling, self.kind)) if is_choice else ()

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return dict(zip(self.choices, map(int, self.kind), strict=True))

    def checked(self, value: Any, owner: str) -> Any:
        """The value in its plain form (a choice by its name). Text, as on a command line, is read."""
        if self.default is None and (value is None or (isinstance(value, str) and value.lower() in _UNSET)):
            return None
        result = self._read(value)
        if result is None:
            near = naming.closest(str(value), self.choices)
            raise InputError(
                f"{owner}.{self.name} must be {'one of ' if self.choices or self.kind is bool else ''}"
                f"{self.allowed}, not {value!r}.{f' Did you mean {near!r}?' if near else ''}"
            )
        return result

    def native(self, value: Any, population: int, problem: Any) -> Any:
        """A checked value as compiled code takes it."""
        if value is None and self.automatic:
            value = self.automatic(population, problem)
        return self._numbers[value] if self.choices else self.kind(value)

    def _read(self, value: Any) -> Any:
        if self.choices and isinstance(value, str) and value in self.choices:
            return value
        if self.choices:
            return next((each for each in self.choices if naming.fold(each) == naming.fold(str(value))), None)
        if self.kind is bool:
            return as_switch(value)
        if self.kind is str:
            return value if isinstance(value, str) else None
        if self.kind not in (int, float):
            return as_number(value) if isinstance(value, str) and as_number(value) is not None else value
        number = as_number(value)
        if number is None or not self.low <= number <= self.high or (self.kind is int and number % 1):
            return None
        return None if self.above is not None and number <= self.above else self.kind(number)


def spelling(choice: IntEnum) -> str:
    """How users write a choice: LOG_LOG is log-log, and RAND__1__BIN is rand/1/bin."""
    return choice.name.lower().replace("__", "/").replace("_", "-")


def declared_in(parameters: Any) -> tuple[Parameter, ...]:
    """The parameters of a NamedTuple whose fields are `Annotated[kind, Parameter(...)] = default`.

    A trailing underscore, as in `lambda_`, is not part of the name.
    """
    found = []
    for name, annotation in parameters.__annotations__.items():
        kind, parameter = get_args(annotation)
        default = None if parameter.automatic else parameters._field_defaults[name]
        default = spelling(default) if isinstance(default, IntEnum) else default
        found.append(replace(parameter, name=name.removesuffix("_"), kind=kind, default=default))
    return tuple(found)
