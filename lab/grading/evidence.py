"""What an instructor reads to mark the explanation and the analysis. Nothing here runs or compiles."""

import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import lab
from lab.assignments.originality import is_header, split_comments
from lab.assignments.project import SOURCE_SUFFIXES, analysis_prose, project_files
from lab.files.archives import files_in
from lab.files.text import LARGEST_TEXT, text_of
from lab.files.writing import write_file

_DOCUMENT_SUFFIXES = frozenset({".md", ".rst", ".txt", ".docx", ".odt"})
_MOST_SOURCE_BYTES = 2**23


@dataclass(frozen=True)
class SourceFile:
    path: str
    code_lines: int
    comment_lines: int


@dataclass
class Evidence:
    """Paths are from the root of the submission."""

    sources: list[SourceFile] = field(default_factory=list)
    documents: list[str] = field(default_factory=list)
    pdfs: list[str] = field(default_factory=list)
    analysis: str | None = None
    analysis_words: int = 0
    analysis_start: str = ""
    remarks: list[str] = field(default_factory=list)

    def on_explanation(self) -> str:
        code = sum(source.code_lines for source in self.sources)
        comments = sum(source.comment_lines for source in self.sources)
        files = f"Own files: {len(self.sources)}, with {code:,} lines of code and {comments:,} of comments."
        return (files if self.sources else "No source files of the student's own.") + (
            f" Documents: {', '.join(self.documents[:5])}." if self.documents else " No README."
        )

    def on_analysis(self) -> str:
        if self.analysis is None:
            return "There is no analysis.tex." + (" See the PDF." if self.pdfs else "")
        return (
            f"analysis.tex has {self.analysis_words:,} words."
            if self.analysis_words
            else "analysis.tex is empty."
        )


@cache
def shipped_files() -> list[Path]:
    """heurlab's own files, which include what `heurlab new` writes. A checkout has more than an install."""
    root = Path(lab.__file__).parent.parent
    folders = ["lab", "problems", "report"]
    loose = []
    if (root / "run_experiments.py").is_file():
        folders += ["examples", "docs"]
        loose = [path for path in root.iterdir() if path.is_file()]
    kinds = SOURCE_SUFFIXES | _DOCUMENT_SUFFIXES
    found = [path for folder in folders for path in project_files(root / folder)]
    return [path for path in found + loose if path.suffix.lower() in kinds]


@cache
def _shipped_texts() -> frozenset[str]:
    return frozenset(text_of(path).strip() for path in shipped_files())


def own_files(root: Path) -> list[Path]:
    """The student's sources and documents, without what came with heurlab."""
    clones = [path.parent for path in root.rglob("run_experiments.py") if (path.parent / "lab/core").is_dir()]
    # An installed heurlab does not know the tests and examples of a clone, so those go by their place.
    theirs = [clone / name for clone in clones for name in ("tests", "examples", "benchmarks", "docs", ".ci")]
    theirs += [clone / "run_experiments.py" for clone in clones]
    found, size = [], 0
    for path in files_in(root):
        wanted = path.suffix.lower() in SOURCE_SUFFIXES or _is_document(path)
        if wanted and size < _MOST_SOURCE_BYTES and not any(map(path.is_relative_to, theirs)):
            size += min(path.stat().st_size, LARGEST_TEXT)
            text = text_of(path).strip()
            if path.suffix.lower() in (".docx", ".odt") or (
                text and text not in _shipped_texts() and not is_header(path)
            ):
                found.append(path)
    return found


def unpack_analyses(root: Path) -> None:
    """Take analysis.tex out of the zips inside a submission, such as overleaf.zip."""
    for path in [path for path in files_in(root) if path.suffix.lower() == ".zip"]:
        target = path.with_name(f"{path.name}.unpacked")
        damaged = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)
        with suppress(*damaged), zipfile.ZipFile(path) as archive:
            names = [name for name in archive.namelist() if re.split(r"[/\\]", name)[-1] == "analysis.tex"]
            if names and not target.exists():
                with archive.open(min(names, key=len)) as packed:
                    write_file(target / "analysis.tex", packed.read(LARGEST_TEXT))


def gather(root: Path, own: list[Path], results: Path | None) -> Evidence:
    def name(path: Path) -> str:
        return path.relative_to(root).as_posix()

    evidence = Evidence()
    for path in own:
        if _is_document(path):
            evidence.documents.append(name(path))
        else:
            parts = split_comments(text_of(path), path.suffix)
            code, comments = (sum(bool(line.strip()) for line in part.split("\n")) for part in parts)
            evidence.sources.append(SourceFile(name(path), code, comments))
    pdfs = [path for path in files_in(root) if path.suffix.lower() == ".pdf" and "figures" not in path.parts]
    evidence.pdfs = [name(path) for path in sorted(pdfs, key=lambda path: len(path.parts))]
    if not pdfs:
        evidence.remarks.append("No PDF was handed in.")
    # What was written on Overleaf comes back in a copy of the report, beside the untouched file.
    analyses = [path for path in sorted(root.rglob("analysis.tex")) if path.is_file()]
    if analyses:
        analysis = max(analyses, key=lambda path: (len(analysis_prose(path)), path.parent.parent == results))
        prose = analysis_prose(analysis)
        evidence.analysis = name(analysis)
        evidence.analysis_words = len(re.findall(r"\S*\w\S*", prose))
        evidence.analysis_start = prose[:1500]
    return evidence


def _is_document(path: Path) -> bool:
    if path.suffix.lower() == ".txt":
        return path.stem.lower().startswith(("readme", "explanation", "notes"))
    return path.suffix.lower() in _DOCUMENT_SUFFIXES or path.name.lower() == "readme"
