"""What a student's project holds: its files, and the words of its analysis."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from lab.files.text import text_of
from lab.results import manifest

SOURCE_SUFFIXES = frozenset(
    {
        ".py", ".c", ".h", ".cc", ".cpp", ".cxx", ".hpp", ".java", ".kt", ".scala", ".cs", ".go", ".rs",
        ".js", ".ts", ".swift", ".jl", ".r", ".rb", ".m", ".f90", ".hs", ".lua", ".sh",
    }
)  # fmt: skip
BUILD_FILES = frozenset({"makefile", "cmakelists.txt", "pom.xml", "build.gradle", "go.mod", "cargo.toml"})
_NOT_SOURCES = {"__pycache__", "node_modules", "build", "dist", "target", "site-packages"}


def project_files(top: Path, out: Path | None = None) -> Iterator[Path]:
    """Plain files, but not hidden ones, environments, build output, results or the folder `out`."""
    for parent, folders, names in os.walk(top):
        here = Path(parent)
        folders[:] = [
            name
            for name in folders
            if not (
                name.startswith(".")
                or name in _NOT_SOURCES
                or name.endswith(".egg-info")
                or here / name == out
            )
            and not any((here / name / mark).exists() for mark in (manifest.FILE, "pyvenv.cfg", "conda-meta"))
        ]
        paths = (here / name for name in names if not name.startswith("."))
        yield from (path for path in paths if path.is_file() and not path.is_symlink())


def analysis_prose(path: Path) -> str:
    """The student's words in analysis.tex, without comments and commands: "" while it is untouched."""
    text = re.sub(r"(\\.)|%[^\n]*", lambda match: match[1] or "", text_of(path))
    text = re.sub(
        r"\\(?:begin|end|label|ref|input|includegraphics)\b[^{\n]{0,80}\{[^}\n]{0,200}\}", " ", text
    )
    prose = " ".join(re.sub(r"\\[a-zA-Z]+\*?|[{}~\\]", " ", text).split())
    return prose if re.search(r"\w", prose) else ""
