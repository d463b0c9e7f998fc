"""Writing the report of a results folder."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from lab.files.writing import write_file
from lab.reporting.choices import Choices, Notice, read_edited
from lab.reporting.data import to_experiment
from lab.reporting.folder import ANALYSIS, introduction_file, write
from lab.reporting.readings import reading_of, stored_readings
from lab.results.folder import Results, open_results
from lab.results.store import locked
from problems.errors import InputError
from report.documents import Documents
from report.errors import ReportError
from report.model import Paper

if TYPE_CHECKING:
    from lab.checking.assessment import Assessment


def write_report(
    folder: Path,
    notice: Notice,
    *,
    author: str | None = None,
    title: str | None = None,
    lab3: Sequence[str] | None = None,
    templates: str | None = None,
    paper: Paper | None = None,
    listings: bool | None = None,
    pdf: bool = True,
) -> list[Path]:
    """Write `folder`/report, and return the files worth opening. None keeps an earlier choice."""
    results = open_results(folder)
    with locked(folder):
        choices = Choices.load(folder).updated(results, author, title, lab3, templates, paper, listings)
        choices = replace(choices, readings=stored_readings(results))
        overrides = choices.read_templates(folder, notice, chosen_now=templates is not None)
        study = to_experiment(results, choices)
        choices.save(folder)
        try:
            return write(study, folder / "report", notice, pdf=pdf, overrides=overrides)
        except ReportError as error:
            raise InputError(str(error)) from None


def write_html(
    results: Results, target: Path, *, assessments: Mapping[str, "Assessment"] | None = None
) -> None:
    """Someone else's report as one HTML file, without their templates or their stored readings."""

    def own(name: str) -> str:
        path = results.folder / "report" / name
        try:
            return read_edited(path) if path.resolve().is_relative_to(results.folder.resolve()) else ""
        except (InputError, OSError):
            return ""

    try:
        choices = Choices.load(results.folder)
    except InputError:
        choices = Choices()
    readings = {label: reading_of(assessment) for label, assessment in (assessments or {}).items()}
    study = to_experiment(results, replace(choices, readings=readings, listings=False))
    introductions = {work.stem: own(introduction_file(work.stem)) for work in study.own_work}
    write_file(target, Documents(study).html(own(ANALYSIS), introductions))
