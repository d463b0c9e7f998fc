"""Compiling a user's Python, with Python's meaning and the same bits on every machine.

Each function gives a compiled twin, or else the original and the one note that says why. Neither runs the
user's function. docs/own-python.md says what compiles, and docs/engine.md how.
"""

from dataclasses import replace
from typing import Any

from lab.core.algorithm import BOUNDS, Algorithm, Options
from lab.own_code.python.errors import Refusal
from problems.problem import Problem


def compiled_algorithm(algorithm: Algorithm, options: Options | None = None) -> tuple[Algorithm, str | None]:
    """What is not a user's Python comes back without a note. A twin is made ready for these options too."""
    search: Any = algorithm.search
    if algorithm.settings is not None or str(getattr(search, "__module__", "")) == "lab.own_code.protocol":
        return algorithm, None
    from lab.own_code.python.twins import CompiledSearch

    own = {name: value for name, value in algorithm.options(options).items() if name != BOUNDS.name}
    twin = search if isinstance(search, CompiledSearch) else CompiledSearch(search, algorithm.name)
    try:
        twin.program(own)
    except Refusal as refusal:
        plain = replace(algorithm, search=twin.original) if twin is search else algorithm
        return plain, _note(algorithm.name, twin.original, refusal)
    return replace(algorithm, search=twin), None


def compiled_problem(problem: Problem) -> tuple[Problem, str | None]:
    from lab.own_code.python.twins import CompiledProblem
    from problems.built_in import BuiltInProblem

    if isinstance(problem, BuiltInProblem | CompiledProblem):
        return problem, None
    try:
        if type(problem) is not Problem:
            raise Refusal(f"it is a {type(problem).__name__}. Only a Problem made of your functions compiles")
        return CompiledProblem.of(problem), None
    except Refusal as refusal:
        return problem, _note(problem.name, problem._function, refusal)


def _note(name: str, function: Any, refusal: Refusal) -> str:
    from lab.own_code.python.twins import explain

    code = getattr(function, "__code__", None)
    place = refusal.place or (code and (code.co_filename, code.co_firstlineno))
    how = "as plain Python, which is much slower"
    if hasattr(function, "py_func"):
        how = "as Numba compiles it, which may round differently on other machines"
    return f"{name} runs {how}. {explain(refusal, place)}"
