"""Examine one submission. Whatever goes wrong here is that submission's finding, never the class's."""

import hashlib
import shutil
import tempfile
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pydantic import ConfigDict, TypeAdapter, ValidationError, with_config

from lab import __version__
from lab.assignments.assignment import Assignment
from lab.assignments.candidates import find_candidates
from lab.assignments.originality import is_scaffold
from lab.assignments.review import Review, review
from lab.assignments.rulings import Ruling
from lab.files.archives import files_in
from lab.files.uploads import lay_out
from lab.files.writing import write_file
from lab.grading.contents import Holdings, Ran, import_tables, what_was_run
from lab.grading.evidence import Evidence, gather, own_files, unpack_analyses
from lab.grading.intake.submissions import Submission, digest
from lab.grading.similarity import Fingerprint, fingerprint
from lab.own_code import sources
from lab.reporting.writing import write_html
from lab.results import manifest
from lab.results.folder import Results, open_results
from lab.study.study import Study
from lab.verifying.findings import Standing, Verification, printable
from lab.verifying.settings import Settings
from lab.verifying.verification import find_results, verify_folder
from problems.errors import InputError

_TRUE = (Standing.TRUE, Standing.SPARED)


@with_config(ConfigDict(ser_json_inf_nan="constants"))
@dataclass
class Examination:
    """All that was learnt from one submission. It does not depend on points or deadlines."""

    digest: str = ""
    error: str | None = None  # why there is no verification
    verification: Verification | None = None
    study: Study | None = None
    review: Review | None = None  # against the assignment, if there is one
    evidence: Evidence = field(default_factory=Evidence)
    fingerprint: Fingerprint = field(default_factory=Fingerprint)
    projects: int = 0  # results folders
    ran: list[Ran] = field(default_factory=list)
    holdings: Holdings | None = None  # of a project with no results folder
    scaffold_only: bool = False
    own_runs: frozenset[int] = frozenset()  # a hash of each run of own code
    values: dict[str, dict[str, list[float]]] = field(default_factory=dict)  # true ones, of each piece
    reported_runs: int | None = None  # in the report that was made again, if there is one

    @property
    def has_code(self) -> bool:
        return bool((self.verification and self.verification.code) or (self.review and self.review.is_begun))


_STORED = TypeAdapter(Examination)


@dataclass(frozen=True)
class Examiner:
    settings: Settings
    assignment: Assignment | None = None
    cache: Path | None = None  # holds the answers for files that were examined before
    reports: Path | None = None  # gets a folder for each student, with the report made again

    def examine(self, submission: Submission, root: Path) -> Examination:
        """Lay the submission out in `root` and verify it."""
        found = Examination()
        report = self.reports and self.reports / submission.slug
        try:
            shutil.rmtree(root, ignore_errors=True)
            with tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
                remarks = lay_out(submission.uploads, root, Path(scratch))
            found.digest = digest(root)
            unpack_analyses(root)
            stored = self._stored(submission, found.digest, remarks)
            if stored:
                with suppress(OSError, ValidationError):
                    earlier = _STORED.validate_json(stored.read_bytes())
                    if earlier.reported_runs is None or report is None or report.is_dir():
                        return earlier
            if report:
                shutil.rmtree(report, ignore_errors=True)
            self._inspect(found, root, report, remarks)
            if stored:
                for outdated in stored.parent.glob(f"{submission.slug}-{'?' * 16}.json"):
                    outdated.unlink()  # its report has been replaced
                # A compiler or a library that was missing may be there next time.
                if not (self.settings.run_code and _has_untried_code(found)):
                    write_file(stored, _STORED.dump_json(found))
        except InputError as error:
            found.error = str(error)
            if not found.digest:
                found.evidence.pdfs = _rescue_pdfs(submission, root)
        except Exception as error:
            found.error = f"heurlab could not examine it ({type(error).__name__}: {error})."
        if found.error:
            found.error = found.error.replace(str(root), "the submission")
        return found

    def _stored(self, submission: Submission, files: str, remarks: list[str]) -> Path | None:
        work = self.assignment and self.assignment.work
        key = repr((files, remarks, __version__, replace(self.settings, workers=None), work))
        name = f"{submission.slug}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.json"
        return self.cache and self.cache / name

    def _inspect(self, found: Examination, root: Path, report: Path | None, remarks: list[str]) -> None:
        own = own_files(root)
        found.projects = sum(path.is_file() for path in root.rglob(manifest.FILE))
        folder = find_results(root, "The submission", remarks) if found.projects else None
        found.evidence = gather(root, own, folder)
        found.evidence.remarks += remarks
        found.fingerprint = fingerprint(own, root.rglob("analysis.tex"))
        results = None
        if folder:
            with suppress(InputError):  # the verification will say why
                results = open_results(folder)
                found.study = results.study
        if self.assignment and (results or find_candidates(root, None)):
            found.review, found.verification = review(self.assignment, root, results, self.settings)
        if folder is None:
            _list_holdings(found, root, report)
            return
        found.verification = found.verification or verify_folder(folder, root, self.settings)
        if results:
            _describe(found, results, root)
            standings = dict(found.verification.runs)
            rows = {row.key: row for row in results.rows if row.imported or standings.get(row.key) in _TRUE}
            verified = replace(results, rows=list(rows.values()))
            _keep_values(found, verified)
            _write_report(found, verified, report)


def instance_name(problem: str, dimension: int) -> str:
    return f"{problem} {dimension}"


def _has_untried_code(found: Examination) -> bool:
    return any(
        each.executes is None for each in (found.verification.code if found.verification else ())
    ) or any(
        piece.ruling is Ruling.UNTESTED and piece.assessment is None
        for piece in (found.review.pieces if found.review else ())
    )


def _describe(found: Examination, results: Results, root: Path) -> None:
    study = results.study
    found.ran = what_was_run(results)
    named = [
        sources.home(code, results.folder) / name for code in study.codes for name in code.digests if name
    ]
    files = [path for path in map(Path.resolve, named) if path.is_relative_to(root)]
    found.scaffold_only = bool(study.codes) and (
        not found.evidence.sources or (bool(files) and is_scaffold(files))
    )
    own = {entry.label for entry in study.algorithms if entry.code}
    found.own_runs = frozenset(zlib.crc32(row.x.encode()) for row in results.rows if row.algorithm in own)


def _keep_values(found: Examination, verified: Results) -> None:
    names = {
        piece.label: piece.name for piece in (found.review.pieces if found.review else ()) if piece.tally.true
    }
    for row in verified.rows:
        if row.algorithm in names:
            values = found.values.setdefault(names[row.algorithm], defaultdict(list))
            values[instance_name(row.problem, row.dimension)].append(row.best)


def _list_holdings(found: Examination, root: Path, report: Path | None) -> None:
    if not any(files_in(root)):
        raise InputError("The submission holds no files.")
    with tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
        folder = (report or Path(scratch)) / "imported"
        found.holdings = import_tables(root, folder)
        if found.holdings.imported:
            results = open_results(folder)
            found.ran = what_was_run(results)
            _write_report(found, results, report)


def _write_report(found: Examination, results: Results, report: Path | None) -> None:
    if report and results.summaries:
        try:
            pieces = found.review.pieces if found.review else ()
            seen = {piece.label: piece.assessment for piece in pieces if piece.label and piece.assessment}
            write_html(results, report / "report.html", assessments=seen)
            found.reported_runs = len(results.rows)
        except Exception as error:  # the marks do not depend on it
            found.evidence.remarks.append(printable(f"The report could not be made again: {error}"))


def _rescue_pdfs(submission: Submission, root: Path) -> list[str]:
    """A report that came beside a bad archive can still be read."""
    shutil.rmtree(root, ignore_errors=True)
    pdfs = [upload for upload in submission.uploads if upload.name.lower().endswith(".pdf")]
    with suppress(InputError), tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
        lay_out(pdfs, root, Path(scratch))
    return [path.name for path in files_in(root)]
