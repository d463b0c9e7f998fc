"""Lay out the files that one person handed in, however they were packed."""

import re
import shutil
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from lab.files.archives import Allowance, ArchiveError, copy_file, files_in, is_archive, unpack


class Upload(NamedTuple):
    path: Path
    name: str  # as the student named it
    member: zipfile.ZipInfo | None = None  # set when it is still inside the bulk download at `path`


def without_suffix(name: str) -> str:
    return re.sub(r"(\.tar)?\.\w+$", "", name)


def lay_out(uploads: Sequence[Upload], target: Path, scratch: Path) -> list[str]:
    """Unpack all of a student's files into `target`, and return remarks. Raises ArchiveError."""
    allowance = Allowance()
    remarks = []
    target.mkdir(parents=True, exist_ok=True)
    several = sum(is_archive(Path(upload.name)) for upload in uploads) > 1
    for upload in uploads:
        path = _extract(upload, scratch, allowance) if upload.member else upload.path
        if path.is_symlink():
            raise ArchiveError(f"{upload.name} is a link, which is not followed. Put the files in its place.")
        if path.is_dir():
            remarks += unpack(path, target, allowance)
        elif is_archive(Path(upload.name)):
            own = re.sub(r"[^\w-]", "_", without_suffix(upload.name))
            remarks += unpack(path, target / own if several else target, allowance)
        else:
            remarks += copy_file(path, target, upload.name, allowance)
    if not any(target.rglob("study.json")):
        # A folder that holds the two files of `heurlab submit`, or a zip of them.
        for inner in filter(is_archive, files_in(target)):
            remarks += unpack(inner, inner.with_name(f"{inner.name}.unpacked"), allowance)
    return remarks


def _extract(upload: Upload, scratch: Path, allowance: Allowance) -> Path:
    assert upload.member is not None
    if upload.member.file_size > allowance.size:
        raise ArchiveError(f"{upload.name} is too large to unpack. Hand in only the sources and the results.")
    path = scratch / (re.sub(r"[^\w. -]", "_", upload.name)[-100:].lstrip(". ") or "upload")
    try:
        with (
            zipfile.ZipFile(upload.path) as bulk,
            bulk.open(upload.member) as packed,
            path.open("wb") as file,
        ):
            shutil.copyfileobj(packed, file)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ArchiveError(
            f"{upload.name} is damaged in the download ({error}). Download it again."
        ) from None
    return path
