"""Which of our functions stands for which of Python's or NumPy's. The library fills this in."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])
Fixed: TypeAlias = Any  # marks a parameter of a stand-in for which a constant number stays a constant

stand_ins: dict[Any, Any] = {}  # by the real thing, or by a name that the compiler asks for
members: dict[tuple[Any, str], Any] = {}  # methods and properties, by class and name


@dataclass(frozen=True, eq=False)
class Primitive:
    """A function of the library's language that writes instructions instead of being translated."""

    write: Callable[..., Any]


def primitive(write: Callable[..., Any]) -> Any:
    return Primitive(write)


def stands_for(*real: Any) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        stand_ins.update(dict.fromkeys(real, function))
        return function

    return register


def method(form: Any, *names: str) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        members.update({(form, name): function for name in names})
        return function

    return register


def attribute(form: Any, name: str) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        members[form, name] = property(function)
        return function

    return register


def stand_in_for(real: Any) -> Any:
    try:
        return stand_ins.get(real)
    except TypeError:  # it cannot be hashed
        return None


def separate(function: Function) -> Function:
    """Keep a long or rarely needed function from being copied into its callers."""
    vars(function)["is_separate"] = True
    return function
