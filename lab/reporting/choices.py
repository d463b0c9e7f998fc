"""What `heurlab report` was told, kept in report/settings.json for the next time."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from lab.files import values
from lab.files.text import read_noted
from lab.files.writing import strict_json, write_file
from lab.results.folder import Results
from lab.study.study import Side
from problems.errors import InputError
from problems.naming import fold, unknown
from report.model import Paper, Reading
from report.templating import TEMPLATES

FILE = "report/settings.json"
_LARGEST_FILE = 10_000_000

Notice = Callable[[str], None]


@dataclass(frozen=True)
class Choices:
    """None, or a label without a side, leaves the matter to the study."""

    author: str | None = None
    title: str | None = None
    sides: dict[str, Side] = field(default_factory=dict)
    templates: str | None = None  # a folder, relative to the results folder where it can be
    paper: Paper | None = None
    listings: bool | None = None
    # By label, as they were when the report was written: a later `check` must not make it untrue.
    readings: dict[str, Reading] = field(default_factory=dict)

    @classmethod
    def load(cls, folder: Path) -> "Choices":
        path = folder / FILE
        if not path.exists():
            return cls()
        from pydantic import TypeAdapter, ValidationError

        try:
            return TypeAdapter(cls).validate_json(read_edited(path))
        except ValidationError as error:
            raise InputError(
                f"{path} is damaged: {error.errors()[0]['msg']}. Delete it, and give the options of "
                "`heurlab report` again."
            ) from None

    def save(self, folder: Path) -> None:
        path = folder / FILE
        if self != Choices() or path.exists():
            write_file(path, strict_json(self))

    def updated(
        self,
        results: Results,
        author: str | None,
        title: str | None,
        lab3: Sequence[str] | None,
        templates: str | None,
        paper: Paper | None,
        listings: bool | None,
    ) -> "Choices":
        return replace(
            self,
            author=self.author if author is None else _one_line(author),
            title=self.title if title is None else _one_line(title),
            sides=self.sides if lab3 is None else _sides(lab3, list(results.sides)),
            templates=self.templates if templates is None else _relative(templates, results.folder),
            paper=paper or self.paper,
            listings=self.listings if listings is None else listings,
        )

    def read_templates(self, folder: Path, notice: Notice, *, chosen_now: bool) -> dict[str, str]:
        if self.templates is None:
            return {}
        source = (folder.resolve() / self.templates).resolve()
        # A copy of our whole folder has its sub-folders too.
        paths = [path for part in ("", "tex", "html") for path in (source / part).glob("*.j2")]
        found = {path.name: read_edited(path, notice) for path in sorted(paths)}
        if not found:
            cause = f"{source} {'holds no .j2 templates' if source.is_dir() else 'is not a folder'}"
            if chosen_now:
                raise InputError(f"{cause}. Copy those that you want to change from {TEMPLATES}.")
            notice(f'{cause}, so our own templates are used. Name another with --templates, or "" for none.')
        ours = sorted(path.name for path in TEMPLATES.rglob("*.j2"))
        for name in found:
            if name not in ours and not any(name in text for text in found.values()):
                notice(f"Not used: {unknown('template', name, ours)}")
        return found


def read_edited(path: Path, notice: Notice = lambda _: None) -> str:
    """A file that someone may have saved with any editor."""
    return read_noted(path, limit=_LARGEST_FILE, notice=notice)


def _one_line(text: str) -> str:
    # Bytes that the terminal's encoding lacks arrive as surrogates, which no file can hold.
    return " ".join(text.encode("utf-8", "replace").decode("utf-8").split())


def _sides(lists: Sequence[str], labels: list[str]) -> dict[str, Side]:
    chosen = set()
    for text in lists:
        # A label may hold a comma.
        for name in [text] if text in labels else filter(None, map(str.strip, text.split(","))):
            matches = [name] if name in labels else [label for label in labels if fold(label) == fold(name)]
            if len(matches) != 1:
                raise unknown("algorithm for --lab3", name, labels)
            chosen.add(matches[0])
    return {label: "lab3" if label in chosen else "lab4" for label in labels}


def _relative(templates: str, folder: Path) -> str | None:
    if not templates:
        return None
    path = values.path("templates", Path(templates)).resolve()
    try:
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
