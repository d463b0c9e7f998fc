"""Writing the report of a results folder."""

from collections.abc import Sequence
from pathlib import Path

from lab.reporting.choices import Choices, Notice
from lab.reporting.data import to_experiment
from lab.reporting.folder import write
from lab.results.folder import open_results
from lab.results.store import locked
from problems.errors import InputError
from report.errors import ReportError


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
    results = open_results(folder)
    with locked(folder):
        choices = Choices.load(folder).updated(results, author, title, lab3, templates)
        overrides = choices.read_templates(folder, notice, chosen_now=templates is not None)
        study = to_experiment(results, choices)
        choices.save(folder)
        try:
            return write(study, folder / "report", notice, pdf=pdf, overrides=overrides)
        except ReportError as error:
            raise InputError(str(error)) from None
