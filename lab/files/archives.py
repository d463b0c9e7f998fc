"""Copy an untrusted archive or folder into a folder of ours: plain files only, within limits."""

import lzma
import os
import re
import stat
import tarfile
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

from problems.errors import InputError

_TAR_SUFFIXES = (".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz")
_CLUTTER = {
    "__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini", "__pycache__", ".git", ".venv", "venv",
    "site-packages", "node_modules", ".ipynb_checkpoints",
}  # fmt: skip
_DAMAGE = (
    zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, UnicodeError, ValueError,
)  # fmt: skip
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1
_DEEPEST = 40


class ArchiveError(InputError):
    """An archive or folder that cannot be opened safely."""


@dataclass
class Allowance:
    """What may still be unpacked. All the files of one submission share one."""

    size: int = 2**30
    files: int = 20_000

    def take(self, size: int, source: str) -> None:
        self.size -= size
        self.files -= 1
        if self.size < 0 or self.files < 0:
            what = "is too large" if self.size < 0 else "holds too many files"
            raise ArchiveError(f"{source} {what} to unpack. Hand in only the sources and the results.")


class _Member(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes] | None] | None  # None for a link or a device
    executable: bool = False
    link: str = ""


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith((".zip", *_TAR_SUFFIXES))


def is_clutter(name: str) -> bool:
    """Whether a file or folder was put there by a system or a tool, not by its owner."""
    return name in _CLUTTER or name.startswith("._")


def unpack(source: Path, target: Path, allowance: Allowance | None = None) -> list[str]:
    """Copy the content of an archive or folder into `target`, and return remarks on what was left out."""
    allowance = allowance or Allowance()
    target.mkdir(parents=True, exist_ok=True)
    try:
        if source.is_dir():
            return _write(_folder_members(source), source.name, target, allowance)
        if source.name.lower().endswith(_TAR_SUFFIXES):
            with tarfile.open(source) as tar:
                return _write(_tar_members(tar), source.name, target, allowance)
        with zipfile.ZipFile(source) as archive:
            return _write(_zip_members(archive, source.name), source.name, target, allowance)
    except ArchiveError:
        raise
    except NotImplementedError as error:
        raise ArchiveError(f"{source.name} cannot be unpacked ({error}). Make a plain zip file.") from None
    except _DAMAGE as error:
        raise ArchiveError(f"{source.name} is damaged or is no archive ({error}). Pack it again.") from None
    except OSError as error:
        raise ArchiveError(f"{source.name} cannot be unpacked: {error.strerror or error}.") from None


def copy_file(source: Path, target: Path, name: str, allowance: Allowance) -> list[str]:
    """Copy one loose file into `target` as `name`, under the same rules."""
    return _write(iter([_disk_member(source, name)]), name, target, allowance)


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())


def zip_name(info: zipfile.ZipInfo) -> str:
    """A member's name. macOS and Canvas write UTF-8 names without saying so."""
    if not info.flag_bits & _UTF8_NAME:
        try:
            return unicodedata.normalize("NFC", info.filename.encode("cp437").decode("utf-8"))
        except UnicodeError:
            pass
    return unicodedata.normalize("NFC", info.filename)


def _write(members: Iterator[_Member], source: str, target: Path, allowance: Allowance) -> list[str]:
    remarks = []
    for member in members:
        allowance.take(member.size, source)
        parts = _inside(member.name)
        if parts is None:
            raise ArchiveError(f"{source} holds the path {member.name!r}, which leads out of it.")
        if not parts or member.name.endswith(("/", "\\")) or any(map(is_clutter, parts)):
            continue
        if member.open is None:
            if _inside(member.link, parts[:-1]) is None:
                raise ArchiveError(f"{source} holds the link {member.name!r}, which leads out of it.")
            remarks.append(f"{member.name!r} in {source} is a link or a device, and was left out.")
            continue
        path = target.joinpath(*parts)
        if len(parts) > _DEEPEST:
            raise ArchiveError(f"{source} holds folders more than {_DEEPEST} deep.")
        if path.exists():
            remarks.append(f"{member.name!r} is in the submission twice; the later one was read.")
        path.parent.mkdir(parents=True, exist_ok=True)
        _copy(member, path, source)
    return remarks


def _copy(member: _Member, path: Path, source: str) -> None:
    content = member.open() if member.open else None
    if content is None:
        return
    with content, path.open("wb") as file:
        while block := content.read(2**20):
            file.write(block)
            if file.tell() > member.size:
                raise ArchiveError(f"{member.name!r} in {source} is larger than it claims to be.")
    if member.executable:
        path.chmod(0o755)


def _inside(name: str, start: list[str] | None = None) -> list[str] | None:
    """The parts of a path below the root, or None if it leaves the root on any system."""
    name = name.replace("\\", "/")
    if name.startswith("/"):
        return None
    parts = list(start or [])
    for part in name.split("/"):
        if re.match(r"[A-Za-z]:", part) or (part == ".." and not parts):
            return None
        if part == "..":
            parts.pop()
        elif part.strip(". "):
            parts.append(part)
    return parts


def _zip_members(archive: zipfile.ZipFile, source: str) -> Iterator[_Member]:
    paths = [(info, _inside(zip_name(info)) or []) for info in archive.infolist()]
    environments = {tuple(parts[:-1]) for _, parts in paths if parts[-1:] == ["pyvenv.cfg"]}
    for info, parts in paths:
        # An environment zipped along with the work would use up the allowance, and its links lead out.
        folders = (tuple(parts[:depth]) for depth in range(1, min(len(parts), _DEEPEST)))
        if any(map(is_clutter, parts)) or not environments.isdisjoint(folders):
            continue
        mode = info.external_attr >> 16
        if info.flag_bits & _ENCRYPTED:
            raise ArchiveError(f"{source} needs a password. Make the zip again without one.")
        if stat.S_ISLNK(mode):
            with archive.open(info) as link:
                yield _Member(zip_name(info), 0, None, link=link.read(4096).decode("utf-8", "replace"))
        else:
            yield _Member(zip_name(info), info.file_size, partial(archive.open, info), bool(mode & 0o100))


def _tar_members(tar: tarfile.TarFile) -> Iterator[_Member]:
    for info in tar:
        name = unicodedata.normalize("NFC", info.name)
        if info.isfile():
            yield _Member(name, info.size, partial(tar.extractfile, info), bool(info.mode & 0o100))
        else:
            yield _Member(name + "/" * info.isdir(), 0, None, link=info.linkname)


def _folder_members(folder: Path) -> Iterator[_Member]:
    for place, folders, files in os.walk(folder):
        here = Path(place)
        folders[:] = sorted(
            name for name in folders if not is_clutter(name) and not (here / name / "pyvenv.cfg").exists()
        )
        for name in sorted(files) + [name for name in folders if (here / name).is_symlink()]:
            yield _disk_member(here / name, (here / name).relative_to(folder).as_posix())


def _disk_member(path: Path, name: str) -> _Member:
    status = path.lstat()
    if stat.S_ISREG(status.st_mode):
        return _Member(name, status.st_size, lambda: path.open("rb"), bool(status.st_mode & 0o100))
    return _Member(name, 0, None, link=str(path.readlink()) if path.is_symlink() else "")
