"""Find the submissions of a class, in a folder or in Canvas's bulk download, and lay each one out."""

import hashlib
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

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
from problems.errors import InputError
from problems.naming import fold

# Canvas: name[_LATE]_userid_attachmentid_filename. It takes `_digits_` out of names, so the first match is
# right. Anonymous grading has anon_CODE for name and id; a typed or linked entry has no attachment.
_CANVAS = re.compile(
    r"(?:(?P<late_anon>LATE_)?(?P<anon>anon_[A-Za-z0-9]{5})|(?P<name>.*?)(?P<late>_LATE|_late)?_(?P<id>\d+))"
    r"_(?:(?P<attachment>\d+)_(?P<file>.+)|(?P<entry>text\.html|link\.html))"
)


class CanvasName(NamedTuple):
    name: str
    user_id: str
    late: bool
    attachment: int
    file: str


@dataclass
class Submission:
    student: str  # Canvas's user id, or else the name of the folder or file
    name: str
    from_canvas: bool = False
    marked_late: bool = False
    uploads: list[Upload] = field(default_factory=list)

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


def canvas_name(filename: str) -> CanvasName | None:
    """The parts of a file name from Canvas's bulk download.

    >>> canvas_name("studenta_LATE_17_905_lab_4_final.zip")
    CanvasName(name='studenta', user_id='17', late=True, attachment=905, file='lab_4_final.zip')
    """
    match = _CANVAS.fullmatch(filename)
    if match is None:
        return None
    return CanvasName(
        match["anon"] or match["name"],
        match["anon"] or match["id"],
        bool(match["late"] or match["late_anon"]),
        int(match["attachment"] or 0),
        match["file"] or match["entry"],
    )


def find_submissions(source: Path, scratch: Path, ignore: set[Path]) -> tuple[list[Submission], list[str]]:
    """The submissions in `source`, and the names of the files that belong to nobody."""
    if not source.exists():
        raise InputError(f"{source} does not exist. Give a folder of submissions or Canvas's download.")
    if source.is_file():
        uploads = _bulk_download(source)
        if uploads:
            return _group(uploads)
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
    submissions, strays = _group([Upload(path, path.name) for path in entries])
    if not submissions:
        raise InputError(f"{source} holds no submissions: expected a folder or an archive for each student.")
    return submissions, strays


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
    if any(canvas_name(path.name) for path in folder.iterdir()):
        return False
    if any((folder / name).is_file() for name in ("study.json", "results/study.json")):
        return True
    return (folder / "study.toml").is_file() and len(list(folder.rglob("study.json"))) == 1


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
    named = sum(canvas_name(upload.name) is not None for upload in uploads)
    return uploads if named and 2 * named >= len(uploads) else []


def _group(uploads: list[Upload]) -> tuple[list[Submission], list[str]]:
    found: dict[str, Submission] = {}
    loose = []
    for upload in uploads:
        is_folder = upload.member is None and upload.path.is_dir()
        parts = None if is_folder else canvas_name(upload.name)
        if parts:
            submission = found.setdefault(parts.user_id, Submission(parts.user_id, parts.name, True))
            submission.marked_late |= parts.late
            submission.uploads.append(upload._replace(name=parts.file))
        elif (
            is_folder
            or upload.name.lower().endswith((".pdf", ".rar", ".7z"))
            or is_archive(Path(upload.name))
        ):
            name = upload.name if is_folder else without_suffix(upload.name)
            found.setdefault(name.casefold(), Submission(name, name)).uploads.append(upload)
        else:
            loose.append(upload.name)
    owners: dict[str, Submission] = {}
    for submission in found.values():
        if (other := owners.setdefault(student_key(submission.student), submission)) is not submission:
            raise InputError(
                f"{other.slug} and {submission.slug} could be one student. Rename or remove one."
            )
    return sorted(found.values(), key=lambda submission: submission.slug.casefold()), loose
