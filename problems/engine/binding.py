"""Giving a Python function or operator a meaning in compiled code."""

from collections.abc import Callable
from typing import Any

from numba.core import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

ANY_ARGUMENTS = (types.VarArg(types.Any),)
Emitter = Callable[[Any, Any, Any, Any], Any]  # Numba's (context, builder, signature, arguments)


def declare(function: Callable[..., Any], result_type: Callable[..., Any], *, literals: bool = False) -> None:
    """`result_type` maps the arguments' types to the result's, or to None where this does not apply."""

    class Template(AbstractTemplate):
        prefer_literal = literals

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            result = None if keywords else result_type(*arguments)
            return None if result is None else signature(result, *arguments)

    infer_global(function)(Template)


def binds(
    function: Callable[..., Any], result_type: Callable[..., Any], *patterns: tuple[Any, ...]
) -> Callable[[Emitter], Emitter]:
    """Make the decorated emitter the compiled form of `function`, for arguments that fit a pattern."""

    def register(emit: Emitter) -> Emitter:
        declare(function, result_type)
        for pattern in patterns or (ANY_ARGUMENTS,):
            lower_builtin(function, *pattern)(emit)
        return emit

    return register
