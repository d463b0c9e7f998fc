"""A student's first project: a working search to start from, or the stubs of an assignment."""

import json
import re
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from lab.assignments.languages import LANGUAGES, find_language
from lab.files.text import read_text
from lab.own_code.native.headers import header_files
from problems.errors import InputError

if TYPE_CHECKING:
    from lab.assignments.assignment import Assignment

_FILES = Path(__file__).with_name("scaffold_files")
# What to try after `heurlab run study.toml`.
CHECKS = {
    "python": (
        "heurlab check --problem rastrigin --function functions.py:rastrigin",
        "heurlab check --algorithm search.py:search",
    ),
    "c": (
        "gcc -o function function.c -lm",
        "heurlab check --problem rastrigin --command ./function",
        "heurlab check --command ./search",
    ),
    "cpp": (
        "g++ -o function function.cpp",
        "heurlab check --problem rastrigin --command ./function",
        "heurlab check --command ./search",
    ),
    "java": (
        'heurlab check --problem rastrigin --command "java Function.java"',
        'heurlab check --command "java -cp . Search"',
    ),
}


class Started(NamedTuple):
    written: list[Path]
    next_steps: tuple[str, ...]


def write_project(folder: Path, language: str | None, assignment: str | None, student: str | None) -> Started:
    """Write a project's files into `folder`, or none of them if one would be overwritten."""
    if assignment is None:
        language = find_language(language or "python")
        files = {path.name: _text(path) for path in (_FILES / language).iterdir() if path.is_file()}
        files |= header_files(language)
        if student is not None:
            files["study.toml"] = files["study.toml"].replace(
                "\nout =", f"\n{_seed_lines(student)}\nout =", 1
            )
        steps = ("heurlab run study.toml", *CHECKS[language])
    else:
        files, stubs = _assignment_files(assignment, language, student)
        steps = (
            f"(write {', '.join(stubs)})",
            "heurlab check",
            "heurlab run study.toml",
            "heurlab submit results",
        )
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the project.")
    for name in files:
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already, so nothing was written. Name a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    return Started(sorted(folder / name for name in files), steps)


def _assignment_files(
    name: str, language: str | None, student: str | None
) -> tuple[dict[str, str], list[str]]:
    """Each file's text, and the names of the stubs."""
    from lab.assignments.assignment import FILE, find_assignment, read_assignment
    from lab.assignments.stubs import stub, stub_name

    path = find_assignment(name)
    assignment = read_assignment(path)
    language = find_language(language or assignment.languages[0])
    if language not in assignment.languages:
        allowed = " or ".join(f"--language {each}" for each in assignment.languages)
        raise InputError(f"{assignment.title} may not be written in {LANGUAGES[language]}. Use {allowed}.")
    options: dict[str, dict[str, Any]] = {}
    for wanted in assignment.write.values():
        options[wanted.family] = wanted.options | options.get(wanted.family, {})
    stubs = {
        stub_name(each, language): stub(each, language, assignment.title, options[each]) for each in options
    }
    files = header_files(language)
    return files | stubs | {FILE: _text(path), "study.toml": _study(assignment, language, student)}, list(
        stubs
    )


def _study(assignment: "Assignment", language: str, student: str | None) -> str:
    from lab.assignments.stubs import stub_name

    settings = {key: value for key, value in assignment.study.items() if key not in ("algorithms", "title")}
    lines = [
        "# `heurlab run study.toml` runs this study and writes results/report/.",
        f"title = {_toml(assignment.study.get('title', assignment.title))}",
        'author = ""  # your name, for the report and the files that you hand in',
        'out = "results"',
    ]
    if student is not None:
        settings.pop("seed", None)
        lines.append(_seed_lines(student))
    lines += ["", "# The assignment's runs. You may add to them, but a smaller study loses points."]
    lines += [f"{_key(key)} = {_toml(value)}" for key, value in settings.items()]
    example = tomllib.loads(_text(_FILES / language / "study.toml"))["algorithms"][0]
    for name, wanted in assignment.write.items():
        program = Path(stub_name(wanted.family, language)).stem
        entry = [f"label = {_toml(f'my-{name}')}", f"like = {_toml(wanted.like)}"]
        for key in example.keys() & {"name", "build", "command", "sources"}:
            entry.append(f"{key} = {re.sub('[Ss]earch', program, _toml(example[key]))}")
        entry[2:] = sorted(entry[2:])
        entry += [f"options = {_toml(wanted.options)}"] if wanted.options else []
        entry += [f"side = {_toml(wanted.side)}"] if wanted.side else []
        lines += ["", "[[algorithms]]", *entry]
    for number, ours in enumerate(assignment.to_compare):
        lines += ["", "# Ours, to compare with. `heurlab list` shows them all."][: 1 if number else 2]
        lines += ["[[algorithms]]", *(f"{key} = {_toml(value)}" for key, value in ours.items())]
    return "\n".join([*lines, ""])


def _seed_lines(student: str) -> str:
    from lab.assignments.assignment import student_seed

    seed = (
        f"seed = {student_seed(student)}  # it follows from your id, so your runs are unlike anybody else's"
    )
    return f"student = {_toml(student.strip())}\n{seed}"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_key(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return (
        repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False).replace("\x7f", "")
    )


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml(key)


def _text(path: Path) -> str:
    return read_text(path, limit=2**20)
