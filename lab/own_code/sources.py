"""The files of a user's own code, and their fingerprints. Nothing here runs that code."""

import ast
import codecs
import hashlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from lab.files.text import read_bytes, read_text
from lab.own_code.code import MAX_SOURCE_BYTES, Code
from problems.errors import InputError

OUR_PACKAGES = ("lab", "problems", "report")


def digest(path: Path) -> str:
    """SHA-256 of a file, blind to the line ends and byte-order mark that Git and editors change."""
    data = read_bytes(path, limit=MAX_SOURCE_BYTES)
    if b"\0" not in data:
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
    return hashlib.sha256(data).hexdigest()


def digests(paths: Iterable[Path], folder: Path) -> dict[str, str]:
    return dict(sorted((relative(path, folder), digest(path)) for path in paths))


def relative(path: Path, start: Path) -> str:
    """The way from `start` to `path`, as it is stored."""
    path = path.parent.resolve() / path.name if path.is_file() else path.resolve()
    try:
        return Path(os.path.relpath(path, start.resolve())).as_posix()
    except ValueError:  # another drive on Windows
        return path.as_posix()


def home(code: Code, results_folder: Path) -> Path:
    """The folder of the code. The results folder need not exist yet."""
    return Path(os.path.normpath(results_folder.resolve() / code.folder))


def changed_files(code: Code, results_folder: Path) -> list[str]:
    """The files that are missing, or differ from those that the study ran with."""
    if code.kind == "object":
        return []  # it has no files
    folder = home(code, results_folder)
    return [name for name, was in code.digests.items() if not _matches(folder / name, was)]


def _matches(path: Path, expected: str) -> bool:
    try:
        return path.is_file() and digest(path) == expected
    except (InputError, OSError):
        return False


def python_files(path: Path) -> list[Path]:
    """A Python file and the modules beside it that it imports, directly or through one another."""
    found = [path]
    for file in found:
        for module in _imported(file, path.parent):
            if module.is_file() and module not in found:
                found.append(module)
    return found


def _imported(file: Path, root: Path) -> Iterator[Path]:
    try:
        tree = ast.parse(read_text(file, limit=MAX_SOURCE_BYTES))
    except (SyntaxError, ValueError):
        return  # loading the file will say what is wrong with it
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            folder, names = root, [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            folder = file.parents[min(node.level, len(file.parents)) - 1] if node.level else root
            names = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
        else:
            continue
        for parts in (name.split(".") for name in names):
            if folder == root and parts[0] in OUR_PACKAGES:
                continue
            for depth in range(1, len(parts) + 1):
                yield folder.joinpath(*parts[:depth], "__init__.py")
                yield folder.joinpath(*parts[: depth - 1], f"{parts[depth - 1]}.py")


def command_files(command: Iterable[str], build: Iterable[str], folder: Path) -> list[Path]:
    """The files that a command names, for an entry that lists no sources. What a build makes is left out."""
    build = list(build)
    named = [folder / word for word in (*command, *build) if not Path(word).is_absolute() and len(word) < 200]
    files = [path for path in named if path.is_file()]
    return [path for path in files if not build or b"\0" not in read_bytes(path, limit=MAX_SOURCE_BYTES)]
