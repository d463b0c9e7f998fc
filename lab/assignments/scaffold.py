"""A student's first project: a working search, a problem to check, and a study file."""

from pathlib import Path

from problems.errors import InputError
from problems.naming import unknown

_LANGUAGES = {"python": "python", "py": "python", "cpp": "cpp", "c++": "cpp", "java": "java"}
# What to try after `heurlab run study.toml`.
CHECKS = {
    "python": (
        "heurlab check --problem rastrigin --function functions.py:rastrigin",
        "heurlab check --algorithm search.py:search",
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


def find_language(name: str) -> str:
    if name.lower() not in _LANGUAGES:
        raise unknown("language", name, CHECKS)
    return _LANGUAGES[name.lower()]


def write_project(folder: Path, language: str) -> list[Path]:
    """Copy a language's files into `folder`, or none of them if one would be overwritten."""
    templates = list(filter(Path.is_file, (Path(__file__).with_name("scaffold_files") / language).iterdir()))
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the project.")
    for template in templates:
        if (folder / template.name).exists():
            raise InputError(
                f"{folder / template.name} exists already, so nothing was written. Name a new folder."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for template in templates:
        (folder / template.name).write_bytes(template.read_bytes())
    return sorted(folder / template.name for template in templates)
