"""The stub of each algorithm in each language: its parameters, its steps as comments, and no solution."""

import json
import keyword
import re
import textwrap
import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from lab import algorithms
from lab.assignments.languages import LANGUAGES
from lab.checking.assess import family_of

_FILES = Path(__file__).with_name("stub_files")
_SUFFIXES = {"python": ".py", "c": ".c", "cpp": ".cpp", "java": ".java"}
_WIDTH = 100


def stub_name(family: str, language: str) -> str:
    return (family.capitalize() if language == "java" else family) + _SUFFIXES[language]


def stub(family: str, language: str, assignment: str, options: dict[str, Any]) -> str:
    """`options` are those that the assignment sets. The stub takes each of them, besides the usual ones."""
    ours, steps = algorithms.get(family), _steps()[family]
    kin = [each for each in algorithms.REGISTRY.values() if family_of(each.name) == family]
    meanings = {parameter.name: parameter.help for each in kin for parameter in each.parameters}
    parameters = {name: [value, meanings.get(name, "")] for name, value in options.items()} | steps[
        "parameters"
    ]
    order = [*steps["parameters"], *(name for name in options if name not in steps["parameters"])]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FILES), trim_blocks=True, keep_trailing_newline=True
    )
    return environment.get_template(f"{language}.j2").render(
        steps,
        title=ours.title,
        assignment=" ".join(re.findall(r"[\w.,:()+-]+", assignment)),  # it stands inside a comment
        name=Path(stub_name(family, language)).stem,
        parameters=[_parameter(name, language, *parameters[name]) for name in order],
        comment=_comment,
    )


def every_stub() -> Iterator[tuple[str, str]]:
    for family in _steps():
        yield from ((stub_name(family, each), stub(family, each, "", {})) for each in LANGUAGES)


@cache
def _steps() -> dict[str, Any]:
    return tomllib.loads((_FILES / "steps.toml").read_text(encoding="utf-8"))


def _parameter(name: str, language: str, default: Any, meaning: str) -> dict[str, Any]:
    variable = name + "_" * keyword.iskeyword(name)
    if language == "java":
        variable = re.sub(r"_(\w)", lambda match: match[1].upper(), name)
    is_text = isinstance(default, str | bool) and not (language == "python" and isinstance(default, bool))
    text = str(default).lower() if isinstance(default, bool) else default
    shown = json.dumps(text) if is_text else repr(default)
    return {"name": name, "variable": variable, "default": shown, "is_text": is_text, "meaning": meaning}


def _comment(text: str, start: str, number: int | None = None) -> str:
    label = f"{number}. " if number else ""
    return textwrap.fill(
        text, _WIDTH, initial_indent=start + label, subsequent_indent=start + " " * len(label)
    )
