"""Writing the report of a results folder."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from lab.reporting.choices import Choices, Notice, read_edited
from lab.reporting.data import to_experiment
from lab.results.folder import open_results
from lab.results.store import locked
from problems.errors import InputError
from report.errors import ReportError
from report.write import write


def write_report(
    folder: Path,
    notice: Notice,
    *,
    author: str | None = None,
    title: str | None = None,
    lab3: Sequence[str] | None = None,
    templates: str | None = None,
    pdf: bool = True,
) -> list[Path]:
    """Write `folder`/report, and return the files worth opening. None keeps an earlier choice."""
    results, read = open_results(folder), partial(read_edited, notice=notice)
    with locked(folder):
        choices = Choices.load(folder).updated(results, author, title, lab3, templates)
        overrides = choices.read_templates(folder, notice, chosen_now=templates is not None)
        study = to_experiment(results, choices)
        choices.save(folder)
        try:
            written = write(study, folder / "report", read_text=read, pdf=pdf, overrides=overrides)
        except ReportError as error:
            raise InputError(str(error)) from None
    for text in written.notices:
        notice(text)
    return written.paths
