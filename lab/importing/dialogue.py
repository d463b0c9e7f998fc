"""An import from start to end. What its files leave open is asked, or else explained in one message."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Protocol

from lab.files.text import read_bytes
from lab.importing import account
from lab.importing.advice import Question, advise, command_line
from lab.importing.cutting.sheets import MAX_FILE_BYTES, read_sheets
from lab.importing.model import as_text
from lab.importing.reading import Files, Reading
from lab.importing.settings import Flag, Settings
from lab.importing.storing import Outcome, store
from problems.errors import InputError

_PREVIEW_ROWS, _PREVIEW_COLUMNS, _PREVIEW_WIDTH = 6, 9, 14


class Terminal(Protocol):
    def show(self, text: str) -> None: ...

    def choose(self, count: int) -> int:
        """A number from 1 to `count`."""

    def ask(self, prompt: str) -> str: ...


@dataclass(frozen=True)
class Import:
    paths: Sequence[Path]
    folder: Path
    dry_run: bool = False
    switches: Sequence[Flag] = ()  # those that do not change the reading, for a command that repeats it

    def carry_out(self, settings: Settings, terminal: Terminal | None = None) -> tuple[Reading, Outcome]:
        files, given = Files(self.paths), settings
        check: Callable[[Reading, Settings], object] = partial(self._store, dry_run=True)
        while True:
            try:
                reading = files.read(settings)
                outcome = self._store(reading, settings, self.dry_run)
                break
            except InputError:
                advice = advise(files, settings, check)
                if not (advice.questions or advice.faults):
                    raise
            if terminal is None or advice.faults:
                raise InputError(account.refusal(advice, self._command(settings, advice.flags))) from None
            group = account.alike(advice.questions)[0]
            settings = settings.plus(*_ask(group, settings, terminal, scoped=len(files.paths) > 1))
        if terminal and settings != given:
            terminal.show(f"\nThis command repeats your answers:\n{self._command(settings, [])}\n")
        return reading, outcome

    def _store(self, reading: Reading, settings: Settings, dry_run: bool) -> Outcome:
        return store(reading, self.folder, settings, dry_run=dry_run)

    def _command(self, settings: Settings, more: Sequence[Flag]) -> str:
        known = settings.plus(*(flag for flag in more if not flag.blank)).flags()
        return command_line(self.paths, self.folder, [*self.switches, *known, *(f for f in more if f.blank)])


def _ask(group: list[Question], settings: Settings, terminal: Terminal, scoped: bool) -> list[Flag]:
    first = group[0]
    terminal.show(f"\n{account.asked(group)}")
    if first.doubt.file:
        terminal.show(_preview(Path(first.doubt.file), settings, first.doubt.line))
    chosen = 0
    if first.answers[0].meaning:
        for number, each in enumerate(first.answers, 1):
            terminal.show(f"  {number}. {each.meaning[:1].upper()}{each.meaning[1:]}.")
        chosen = terminal.choose(len(first.answers)) - 1
    flags = []
    for parallel in zip(*(question.answers[chosen].flags for question in group), strict=True):
        text = _fill_in(parallel[0], terminal) if parallel[0].blank else ""
        flags += [flag.filled(text)._replace(file=flag.file if scoped else "") for flag in parallel]
    return flags


def _fill_in(flag: Flag, terminal: Terminal) -> str:
    what = f"Heading of column {flag.value.partition('=')[0]}" if flag.name == "column" else flag.name.title()
    while True:
        text = terminal.ask(f"{what} in {flag.file}" if flag.file else what).strip()
        try:
            Settings().plus(flag.filled(text))
        except InputError as error:
            terminal.show(str(error))
        else:
            if text:
                return text


def _preview(path: Path, settings: Settings, line: int | None) -> str:
    """The first rows as they were cut into fields, and those around the line in question."""
    sheets = read_sheets(path, read_bytes(path, limit=MAX_FILE_BYTES), settings.of_file(path), [])
    rows = sheets[0].rows
    near = [row for row in rows if line and abs(row.line - line) <= 1]
    shown = {row.line: row for row in (*islice(rows, _PREVIEW_ROWS - len(near)), *near)}
    width = max((len(row.fields) for row in shown.values()), default=0)
    columns = [*range(width)]
    if width > _PREVIEW_COLUMNS:
        columns = [*columns[: _PREVIEW_COLUMNS - 3], *columns[-3:]]
    grid = [["column", *(str(index + 1) for index in columns)]]
    grid += [
        [f"line {n}", *(as_text(row.at(i))[:_PREVIEW_WIDTH] for i in columns)] for n, row in shown.items()
    ]
    sizes = [max(map(len, column)) for column in zip(*grid, strict=True)]
    return "\n".join("    " + " | ".join(map(str.ljust, cells, sizes)).rstrip() for cells in grid)
