"""Examine one submission. Whatever goes wrong here is that submission's finding, never the class's."""

import hashlib
import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from lab import __version__
from lab.files.archives import files_in
from lab.files.uploads import lay_out
from lab.files.writing import write_file
from lab.grading.evidence import gather, own_files
from lab.grading.scoring import Examination
from lab.grading.similarity import fingerprint
from lab.grading.submissions import Submission, digest
from lab.results.manifest import read_manifest
from lab.verifying.settings import Settings
from lab.verifying.verification import find_results, verify_folder
from problems.errors import InputError

_STORED = TypeAdapter(Examination)


def examine(submission: Submission, root: Path, settings: Settings, cache: Path | None = None) -> Examination:
    """Lay the submission out in `root` and verify it, unless `cache` has the answer for these very files."""
    found = Examination()
    try:
        shutil.rmtree(root, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
            remarks = lay_out(submission.uploads, root, Path(scratch))
        found.digest = digest(root)
        key = repr((found.digest, remarks, __version__, replace(settings, workers=None)))
        stored = cache and cache / f"{submission.slug}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.json"
        if stored:
            with suppress(OSError, ValidationError):
                return _STORED.validate_json(stored.read_bytes())
        _inspect(found, root, settings, remarks)
        # A compiler or a library that was missing may be there next time.
        untried = found.verification and any(each.executes is None for each in found.verification.code)
        if stored and not (untried and settings.run_code):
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


def _rescue_pdfs(submission: Submission, root: Path) -> list[str]:
    """A report that came beside a bad archive can still be read."""
    shutil.rmtree(root, ignore_errors=True)
    pdfs = [upload for upload in submission.uploads if upload.name.lower().endswith(".pdf")]
    with suppress(InputError), tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
        lay_out(pdfs, root, Path(scratch))
    return [path.name for path in files_in(root)]


def _inspect(found: Examination, root: Path, settings: Settings, remarks: list[str]) -> None:
    own = own_files(root)
    results = None
    try:
        results = find_results(root, "The submission", remarks)
    finally:  # the instructor marks by hand what has no results, so the evidence is needed either way
        found.evidence = gather(root, own, results)
        found.evidence.remarks += remarks
        found.fingerprint = fingerprint(own, root.rglob("analysis.tex"))
    found.verification = verify_folder(results, root, settings)
    with suppress(InputError):  # the verification has said why
        found.study = read_manifest(results).study
