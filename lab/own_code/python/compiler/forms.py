"""The forms of groups and objects that have no class of their own in Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lab.own_code.python.text.source import Definition

ONE_SHOT = (zip, enumerate, reversed, map, filter)  # in Python, going through one uses it up


class Box:
    """Holds a variable that a nested function shares with the one around it."""


class LongTuple:
    """A tuple whose length is not fixed. Its one member is a list that nothing else can reach."""


@dataclass(frozen=True)
class Closure:
    """Its members are the variables that it captured, and then its default arguments."""

    definition: Definition
    captured: tuple[str, ...]
    boxed: frozenset[str]
    defaults: tuple[str, ...]


@dataclass(frozen=True)
class Partial:
    """Its members are a function and its first arguments, the last of them by these names. So is a method."""

    keywords: tuple[str, ...] = ()


@dataclass(frozen=True)
class Keywords:
    """What `**keywords` has collected."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class Later:
    """Text or an exception. Python makes it of the members if it is ever printed or raised."""

    function: Callable[..., Any]
    keywords: tuple[str, ...] = ()

    def __call__(self, *members: Any) -> Any:
        count = len(members) - len(self.keywords)
        return self.function(*members[:count], **dict(zip(self.keywords, members[count:], strict=True)))


@dataclass(frozen=True)
class Raising:
    error: type[BaseException]
    message: str

    def __call__(self) -> None:
        raise self.error(self.message)
