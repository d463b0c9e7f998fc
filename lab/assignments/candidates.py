"""A student's own algorithms, and which of them is meant to be which algorithm of the assignment."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lab import algorithms
from lab.assignments.assignment import Wanted
from lab.assignments.languages import language_of
from lab.assignments.project import SOURCE_SUFFIXES, project_files
from lab.checking.assess import FAMILIES
from lab.own_code import plugins, sources
from lab.results.folder import Results
from lab.study.request import Item, make_request
from problems.errors import InputError
from problems.naming import fold


@dataclass(frozen=True)
class Candidate:
    """One own entry of the study. Finding these runs none of the student's code."""

    label: str
    words: str  # what else hints at its kind: `like`, its function, its files or its command
    options: dict[str, Any] = field(default_factory=dict)
    files: tuple[Path, ...] = ()
    is_python: bool = False
    runs: int = 0
    is_swept: bool = False
    study_file: Path | None = None  # that lists it

    @property
    def language(self) -> str | None:
        return "python" if self.is_python else language_of(path.name for path in self.files)

    def is_named(self, wanted: Wanted) -> bool:
        return wanted.family in families_in(self.label) | families_in(self.words)

    def names_another(self, wanted: Wanted, required: set[str]) -> bool:
        """Whether its label speaks of another of the required algorithms, and not of this one."""
        named = families_in(self.label) & required
        return bool(named) and wanted.family not in named

    def fit(self, name: str, wanted: Wanted, required: set[str]) -> tuple[int, ...]:
        """The higher, the likelier that the student means this to be that algorithm."""
        options = {fold(key): fold(str(value)) for key, value in self.options.items()}
        return (
            not self.names_another(wanted, required),
            self.is_named(wanted),
            sum(options.get(fold(key)) == fold(str(value)) for key, value in wanted.demands.items()),
            not self.is_swept,
            self.runs,
            fold(self.label) in (fold(name), fold(f"my-{name}")),
        )


def families_in(text: str) -> set[str]:
    """The algorithms that a label or a name speaks of.

    >>> families_in("mySOMA2"), families_in("fa_fast"), families_in("fast")
    ({'soma'}, {'firefly'}, set())
    """
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)
    named = {known.family for word in (text, *words) if (known := algorithms.lookup(word))}
    return {name for name in FAMILIES if name in named or (len(name) > 3 and name in text.lower())}


def find_candidates(root: Path, results: Results | None) -> list[Candidate]:
    """The entries that were run, and those of the study file that were not."""
    found: dict[str, Candidate] = {}
    if file := find_study_file(root, results):
        with suppress(InputError):  # it is the results that are graded; the file only adds to them
            listed = (_from_item(item, file, root) for item in make_request(file, {}).algorithms)
            found = {each.label: each for each in listed if each}
    runs = Counter(row.algorithm for row in (results.rows if results else ()))
    for entry in results.study.algorithms if results else ():
        code = entry.code
        if results and code and (code.kind != "object" or entry.label not in found):
            home = sources.home(code, results.folder)
            found[entry.label] = Candidate(
                entry.label,
                f"{entry.like} {code}",
                entry.options,
                _sources(root, home, [home / name for name in code.digests if name]),
                code.kind != "command",
                runs[entry.label],
                entry.swept is not None,
                file if entry.label in found else None,
            )
    return list(found.values())


def find_study_file(root: Path, results: Results | None) -> Path | None:
    named = [results.folder / results.study.file] if results and results.study.file else []
    usual = sorted(root.rglob("study.toml"), key=lambda path: (len(path.parts), path))
    return next(iter(_within(root, [*named, *usual])), None)


def _from_item(item: Item, file: Path, root: Path) -> Candidate | None:
    keys, name = item.keys, str(item.keys.get("name", ""))
    is_python = plugins.is_reference(name)
    if is_python:
        script, _, function = name.rpartition(":")
        script_path = item.base / script.rstrip(":").replace("\\", "/")
        files = sources.python_files(script_path) if _within(root, [script_path]) else []
        usual = f"{script_path.stem}-{function}" if algorithms.lookup(function) else function
    elif "command" in keys:
        listed = keys.get("sources")
        files = [item.base / str(each) for each in listed] if isinstance(listed, list) else []
        usual = name
    else:
        return None
    label = str(keys.get("label", usual))
    options = keys["options"] if isinstance(keys.get("options"), dict) else {}
    words = " ".join(str(keys.get(key, "")) for key in ("like", "name", "command"))
    return (
        Candidate(label, words, options, _sources(root, item.base, files), is_python, study_file=file)
        if label
        else None
    )


def _sources(root: Path, home: Path, named: list[Path]) -> tuple[Path, ...]:
    """A program that `make` builds may name no source, and then has all those of its folder."""
    if any(path.suffix.lower() in SOURCE_SUFFIXES for path in named) or not home.is_relative_to(root):
        return _within(root, named)
    return tuple(path for path in project_files(home) if path.suffix.lower() in SOURCE_SUFFIXES)


def _within(root: Path, paths: list[Path]) -> tuple[Path, ...]:
    resolved = (path.resolve() for path in paths)
    return tuple(path for path in resolved if path.is_relative_to(root) and path.is_file())
