"""Writing files so that a reader finds the old content or the new, and never a part."""

import json
import math
import os
import shutil
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import is_dataclass
from pathlib import Path

Data = str | bytes | Iterable[str]

# While several files are replaced, this folder holds them all as they were.
_BEFORE = ".before-saving"
_PAUSES = (0.05, 0.2, 0.5) if os.name == "nt" else ()  # a virus scanner holds a new file for a moment


def strict_json(content: object, indent: int = 1, *, ascii_only: bool = False) -> str:
    """JSON that every parser reads: infinity is the text "inf" or "-inf", and NaN is null."""
    return json.dumps(_plain(content), indent=indent, ensure_ascii=ascii_only, allow_nan=False) + "\n"


def _plain(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return _plain(vars(value)) if is_dataclass(value) else value


def write_file(path: Path, content: Data) -> None:
    """Replace the file in one step. Text is stored as UTF-8, with its line ends as they are."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        put(_draft(path), "wb", content)
        _move_in(path)
    finally:
        _remove(_draft(path))


def write_together(folder: Path, files: Mapping[str, Data | None]) -> None:
    """Replace all the files or none, deleting those given as None. Only one process may do so at a time.

    If the process is killed on the way, `whole_version` finds the old files and `undo` puts them back.
    """
    undo(folder, files)
    copies = _draft(folder / _BEFORE)
    try:
        for name, content in files.items():
            if content is not None:
                put(_draft(folder / name), "wb", content, sync=True)
        copies.mkdir()
        for name in files:
            if (folder / name).exists():
                _copy(folder / name, copies / name)
        copies.rename(folder / _BEFORE)
        for name, content in files.items():
            _move_in(folder / name, delete=content is None)
        (folder / _BEFORE).rename(copies)  # from here on, the new files count
    finally:
        with suppress(OSError):
            undo(folder, files)


def whole_version(folder: Path) -> Path:
    """Where to read the files that `write_together` keeps in `folder`."""
    return folder / _BEFORE if (folder / _BEFORE).is_dir() else folder


def undo(folder: Path, names: Iterable[str]) -> None:
    """Take back a `write_together` of these files that did not reach its end, if there was one."""
    before, copies = folder / _BEFORE, _draft(folder / _BEFORE)
    shutil.rmtree(copies, ignore_errors=True)
    for name in names:
        path, old = folder / name, before / name
        _remove(_draft(path))
        if before.is_dir() and not (old.exists() and path.exists() and old.read_bytes() == path.read_bytes()):
            if old.exists():
                _copy(old, _draft(path))
            _move_in(path, delete=not old.exists())
    if before.is_dir():
        shutil.rmtree(before.rename(copies), ignore_errors=True)


def put(path: Path, mode: str, content: Data, *, sync: bool = False) -> None:
    """Write ("wb") or append ("ab") in place. With `sync`, the bytes are on the disk on return."""
    try:
        with path.open(mode) as file:
            for block in [content] if isinstance(content, str | bytes) else content:
                file.write(block.encode("utf-8", "replace") if isinstance(block, str) else block)
            if sync:
                file.flush()
                os.fsync(file.fileno())
    except OSError as error:
        raise _about(path, error) from None


def _draft(path: Path) -> Path:
    return path.with_name(f".{path.name}.new")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _copy(source: Path, target: Path) -> None:
    if os.name != "nt":  # there, a link to a file that is held open cannot be deleted
        with suppress(OSError):
            return os.link(source, target)
    try:
        shutil.copyfile(source, target)
    except OSError as error:
        raise _about(source, error) from None


def _move_in(path: Path, *, delete: bool = False) -> None:
    for pause in (*_PAUSES, None):
        try:
            path.unlink(missing_ok=True) if delete else _draft(path).replace(path)
            return
        except OSError as error:
            if pause is None:
                raise _about(path, error) from None
            time.sleep(pause)


def _about(path: Path, error: OSError) -> OSError:
    """The error with the name of the file that the user knows, and not of its draft."""
    if path.name.startswith(".") and path.suffix == ".new":
        path = path.with_name(path.stem[1:])
    if isinstance(error, PermissionError):
        return PermissionError(
            f"cannot write {path}. If another program, such as a spreadsheet, has it open, close it there "
            "and give the command again. Otherwise, check that you may write to it"
        )
    return OSError(error.errno, error.strerror, str(path))
