"""The two files that the handout asks for: an archive of sources, study and results, and the report."""

import io
import os
import re
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from lab.assignments.assignment import FILE, Assignment, read_assignment
from lab.assignments.project import BUILD_FILES, SOURCE_SUFFIXES, analysis_prose, project_files
from lab.assignments.self_check import check_archive, find_project
from lab.files.writing import write_file
from lab.own_code import sources
from lab.reporting.checker import update_readings
from lab.reporting.choices import Choices, Notice
from lab.reporting.writing import write_report
from lab.results import manifest
from lab.results.folder import Results, open_results
from lab.results.store import DATA_FILES, locked
from problems.errors import InputError

_NOTES = {".toml", ".md", ".rst", ".txt", ".tex", ".bib", ".j2", ".ipynb", ".css"}
_GENERAL_FOLDERS = {"Desktop", "Documents", "Downloads"}
_TEX_LEFTOVERS = {".aux", ".log", ".out", ".toc", ".fls", ".fdb_latexmk", ".gz", ".zip"}
_MOST_SOURCE_FILES = 2_000
_MOST_SOURCE_BYTES = 200_000_000


@dataclass(frozen=True)
class HandIn:
    archive: Path
    pdf: Path | None
    sources: list[str]  # as named in the archive, without the results folder's files
    warnings: list[str]


def find_results(folder: Path) -> Path:
    """The folder itself, or the one results folder in a project folder."""
    inside = sorted(path.parent for path in folder.glob(f"*/{manifest.FILE}"))
    if (folder / manifest.FILE).exists() or not inside:
        return folder
    if len(inside) > 1:
        raise InputError(
            f"{folder} holds several results folders: {', '.join(p.name for p in inside)}. Name one."
        )
    return inside[0]


def hand_in(
    folder: Path, out: Path, notice: Notice, name: str | None, author: str | None, included: Sequence[Path]
) -> HandIn:
    """Write the report afresh and then the two files, and check the archive as the grader will."""
    folder = find_results(folder)
    open_results(folder)  # before `locked`, which would create a misspelt folder
    with locked(folder):
        update_readings(folder, notice)
        written = write_report(folder, notice, author=author)
        results = open_results(folder)
        project = find_project((folder / results.study.file).parent if results.study.file else folder)
        assignment = read_assignment(project / FILE) if project else None
        pdf = next((path for path in written if path.name == "report.pdf"), None)
        name = name or Choices.load(folder).author or results.study.author or results.study.student
        stem = re.sub(r"[^\w-]+", "-", name or (assignment.title if assignment else "")).strip("-")[:80]
        handed = _write(results, pdf, out, stem or "lab4", included, assignment)
    if assignment:
        notice(f"Checking {handed.archive} against {assignment.title}. This takes a little while.")
        handed.warnings.extend(check_archive(assignment, handed.archive).warnings())
    return handed


def _write(
    results: Results,
    pdf: Path | None,
    out: Path,
    stem: str,
    included: Sequence[Path],
    assignment: Assignment | None,
) -> HandIn:
    folder = results.folder.resolve()
    own = _own_files(results, included, out.resolve())
    packed = [*own, *_result_files(folder, with_pdf=pdf is not None)]
    try:
        root = Path(os.path.commonpath([folder.parent, *(path.parent for path in own)]))
    except ValueError:
        raise InputError(
            "the results and the sources are on different drives. Keep them in one folder."
        ) from None

    archive, copy, content = out / f"{stem}.zip", out / f"{stem}.pdf", io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as opened:
        for path in dict.fromkeys(packed):
            opened.write(path, path.relative_to(root).as_posix())
    write_file(archive, content.getvalue())
    if pdf:
        write_file(copy, pdf.read_bytes())
    warnings = list(_warnings(results, own, assignment))
    if pdf is None:
        warnings.append(
            "There is no PDF. Install TeX and submit again, or compile "
            f"{results.folder / 'report' / 'overleaf.zip'} on Overleaf "
            "and hand in that PDF." + (f" {copy} is from an earlier submission." if copy.exists() else "")
        )
    return HandIn(archive, copy if pdf else None, [p.relative_to(root).as_posix() for p in own], warnings)


def _own_files(results: Results, included: Sequence[Path], out: Path) -> list[Path]:
    """What the study names, the source files that lie with those, and what the user adds."""
    folder = results.folder.resolve()
    named = [folder / results.study.file] if results.study.file else []
    for code in results.study.codes:
        named += [sources.home(code, folder) / name for name in code.digests if code.kind != "object"]
    files = {path for name in named if (path := Path(os.path.normpath(name))).is_file()}
    projects = {path.parent for path in files}
    if (folder.parent / "run_experiments.py").exists():  # the lab was run from a clone of heurlab
        projects.add(folder.parent)
        for package in sources.OUR_PACKAGES:
            files.update(project_files(folder.parent / package, out))
    projects = {project for project in projects if not _is_general(project)}
    for path in included:
        if not path.exists():
            raise InputError(f"--include {path}: there is no such file or folder.")
        if path.is_dir():
            files.update(project_files(path.resolve(), out))
        else:
            files.add(path.parent.resolve() / path.name)
    for project in projects:
        files.update(
            path
            for path in project_files(project, out)
            if path.suffix.lower() in SOURCE_SUFFIXES | _NOTES or path.name.lower() in BUILD_FILES
        )
    if len(files) > _MOST_SOURCE_FILES or sum(path.stat().st_size for path in files) > _MOST_SOURCE_BYTES:
        raise InputError(
            f"the sources beside the study are more than {_MOST_SOURCE_FILES:,} files or "
            f"{_MOST_SOURCE_BYTES // 10**6} MB. Keep the lab in a folder of its own, and run it there."
        )
    return sorted(files)


def _is_general(folder: Path) -> bool:
    """Whether a folder holds much that is nobody else's business, as a home or downloads folder does."""
    general = (Path.home().resolve(), Path(tempfile.gettempdir()).resolve())
    return folder.name in _GENERAL_FOLDERS or any(path.is_relative_to(folder) for path in general)


def _result_files(folder: Path, *, with_pdf: bool) -> Iterator[Path]:
    yield from (folder / name for name in DATA_FILES if (folder / name).is_file())
    stale = {"report-outdated.pdf"} if with_pdf else {"report-outdated.pdf", "report.pdf"}
    for path in sorted(project_files(folder / "report")):
        if path.suffix not in _TEX_LEFTOVERS and path.name not in stale:
            yield path


def _warnings(results: Results, own: list[Path], assignment: Assignment | None) -> Iterator[str]:
    analysis = results.folder / "report" / "analysis.tex"
    if not analysis_prose(analysis):
        yield f"The analysis is empty. Write it in {analysis}, and submit again."
    introductions = sorted((results.folder / "report" / "introductions").glob("*.tex")) if assignment else []
    if empty := [path.name for path in introductions if not analysis_prose(path)]:
        yield f"These introductions in {introductions[0].parent} are empty: {', '.join(empty)}."
    if assignment is None:  # an assignment has minimums of its own
        yield from results.study.notices
    if not results.study.cells:
        yield "The folder holds imported results only: nothing was run."
    if results.missing:
        yield f"{len(results.missing):,} planned runs are missing. The same `heurlab run` command resumes."
    if results.failures:
        yield f"{len(results.failures):,} runs failed; failures.csv says why."
    if "lab3" not in results.sides.values() and (assignment is None or assignment.to_compare):
        yield "There is no Lab 3 side to compare with. Add it with `heurlab import`, or run ga, de or pso."
    if not any(path.suffix.lower() in SOURCE_SUFFIXES for path in own):
        yield "The archive holds no source code. Add yours with --include PATH."
    for code in results.study.codes:
        if code.kind == "object":
            yield f"{code} was defined in a script or notebook, so the archive cannot replay its runs."
        elif changed := sources.changed_files(code, results.folder):
            yield (
                f"{', '.join(changed)} changed or went missing after {code} was run, so its runs cannot be "
                "verified. Run the study again with --replace."
            )
