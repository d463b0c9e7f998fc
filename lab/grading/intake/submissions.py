"""Find the submissions of a class, in a folder or in Canvas's bulk download, and lay each one out."""

import hashlib
import re
import zipfile
import zlib
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from lab.assignments.project import BUILD_FILES
from lab.files.archives import (
    Allowance,
    ArchiveError,
    files_in,
    is_archive,
    is_clutter,
    unpack,
    zip_name,
)
from lab.files.uploads import Upload, without_suffix
from lab.grading.intake.canvas_names import read_names, readings
from problems.errors import InputError
from problems.naming import fold


@dataclass
class Submission:
    student: str  # Canvas's user id, or else the name of the folder or file
    name: str
    from_canvas: bool = False
    marked_late: bool = False
    uploads: list[Upload] = field(default_factory=list)

    @property
    def parts(self) -> int:
        """How many of its uploads could each be a whole project."""
        whole = [each for each in self.uploads if _is_folder(each) or is_archive(Path(each.name))]
        return sum("overleaf" not in each.name.lower() for each in whole)

    @property
    def slug(self) -> str:
        """A file name that is this student's alone."""
        plain = f"{self.name}_{self.student}" if self.name != self.student else self.student
        safe = re.sub(r"[^\w-]", "_", plain)[:60]
        return safe if safe == plain else f"{safe}_{zlib.crc32(plain.encode('utf-8', 'replace')):08x}"


def student_key(text: str) -> str:
    """One key for the spellings of a student's id or name. Spreadsheets turn 0017 into 17 or 17.0."""
    digits = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text.strip())
    return digits[1] if digits else fold(text) or text.strip()


def find_submissions(
    source: Path, scratch: Path, ignore: set[Path], ids: Collection[str] = ()
) -> tuple[list[Submission], list[str]]:
    """The submissions in `source`, and remarks on its files. `ids` are Canvas's, from the roster."""
    if not source.exists():
        raise InputError(f"{source} does not exist. Give a folder of submissions or Canvas's download.")
    if source.is_file():
        uploads = _bulk_download(source)
        if uploads:
            return _group(uploads, ids)
        try:
            unpack(source, scratch, Allowance(size=2**34, files=500_000))
        except ArchiveError as error:
            raise InputError(str(error)) from None
    folder = source if source.is_dir() else scratch
    entries = _entries(folder, ignore)
    if source.is_file() and len(entries) == 1 and entries[0].is_dir() and not _is_project(folder):
        folder = entries[0]  # the wrapping folder of a zipped class
        entries = _entries(folder, ignore)
    if _is_project(folder):
        name = source.resolve().name if source.is_dir() else without_suffix(source.name)
        return [Submission(name, name, uploads=[Upload(source.resolve(), source.name)])], []
    submissions, remarks = _group([Upload(path, path.name) for path in entries], ids)
    if not submissions:
        raise InputError(f"{source} holds no submissions: expected a folder or an archive for each student.")
    return submissions, remarks


def digest(folder: Path) -> str:
    """A fingerprint of every name and byte in a laid-out submission."""
    total = hashlib.sha256()
    for path in files_in(folder):
        with path.open("rb") as file:
            total.update(ascii(path.relative_to(folder).as_posix()).encode())
            total.update(hashlib.file_digest(file, "sha256").digest())
    return total.hexdigest()


def _entries(folder: Path, ignore: set[Path]) -> list[Path]:
    return [
        path
        for path in sorted(folder.iterdir())
        if not is_clutter(path.name) and not path.name.startswith(".") and path.resolve() not in ignore
    ]


def _is_project(folder: Path) -> bool:
    """Whether this is one student's work rather than a class."""
    if any(readings(path.name) for path in folder.iterdir()):
        return False
    if any((folder / name).is_file() for name in ("study.json", "results/study.json")):
        return True
    studies, names = len(list(folder.rglob("study.json"))), {path.name.lower() for path in folder.iterdir()}
    if studies:
        return studies == 1 and "study.toml" in names
    return bool(names & {"study.toml", *BUILD_FILES}) and sum(map(is_archive, folder.iterdir())) < 2


def _bulk_download(source: Path) -> list[Upload]:
    """The members of Canvas's zip, still packed, so that a bad one harms only its owner."""
    try:
        with zipfile.ZipFile(source) as archive:
            members = [(re.split(r"[/\\]", zip_name(info)), info) for info in archive.infolist()]
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return []
    uploads = [
        Upload(source, parts[-1], info)
        for parts, info in members
        if parts[-1] and not any(map(is_clutter, parts))
    ]
    named = sum(bool(readings(upload.name)) for upload in uploads)
    return uploads if named and 2 * named >= len(uploads) else []


def _group(uploads: list[Upload], ids: Collection[str]) -> tuple[list[Submission], list[str]]:
    found: dict[str, Submission] = {}
    loose = []
    names, remarks = read_names([each.name for each in uploads if not _is_folder(each)], ids)
    for upload in uploads:
        is_folder = _is_folder(upload)
        if parts := names.get(upload.name):
            submission = found.setdefault(parts.user_id, Submission(parts.user_id, parts.name, True))
            submission.marked_late |= parts.late
            submission.uploads.append(upload._replace(name=parts.file))
        elif (
            is_folder
            or upload.name.lower().endswith((".pdf", ".rar", ".7z"))
            or is_archive(Path(upload.name))
        ):
            name = upload.name if is_folder else without_suffix(upload.name)
            found.setdefault(f"/{name.casefold()}", Submission(name, name)).uploads.append(upload)
        else:
            loose.append(upload.name)
    owners: dict[str, Submission] = {}
    for submission in found.values():
        if (other := owners.setdefault(student_key(submission.student), submission)) is not submission:
            raise InputError(
                f"{other.slug} and {submission.slug} could be one student. Rename or remove one."
            )
    remarks += [f"Files that belong to no student: {'; '.join(loose)}."] if loose else []
    return sorted(found.values(), key=lambda submission: submission.slug.casefold()), remarks


def _is_folder(upload: Upload) -> bool:
    return upload.member is None and upload.path.is_dir()
