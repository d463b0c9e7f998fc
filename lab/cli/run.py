"""`heurlab run`: run a study and write its report."""

from pathlib import Path
from typing import Any

import click

from lab.cli.common import notice
from lab.study.settings import FILE_KEYS, SETTINGS, Request


def _with_settings(function: Any) -> Any:
    """A flag for each setting that has one. `make_request` reads them as it reads a study file."""
    for name, setting in reversed(SETTINGS.items()):
        flag = f"--{name.replace('_', '-')}"
        if setting.flag == "":
            flag += f"/--no-{name}" if name in FILE_KEYS else ""
            function = click.option(flag, is_flag=True, default=None, help=setting.help)(function)
        elif setting.flag:
            default = getattr(Request, name)
            shown = f" [default: {default}]" * isinstance(default, int | str)
            repeats = setting.flag == "LIST" or "=" in setting.flag
            function = click.option(flag, metavar=setting.flag, multiple=repeats, help=setting.help + shown)(
                function
            )
    return function


@click.command("run")
@click.argument("study_file", metavar="[STUDY.toml]", required=False, type=click.Path(path_type=Path))
@_with_settings
@click.option(
    "--dry-run", is_flag=True, help="Print how many runs are left and how long they may take, and stop."
)
@click.option("--no-report", is_flag=True, help="Store the results, but do not write the report.")
def command(study_file: Path | None, dry_run: bool, no_report: bool, **given: Any) -> None:
    """Run a study and write its report.

    With no arguments, this runs the whole of Lab 4. A flag overrides the study file, and the study file
    overrides the preset. Runs are saved as they finish. If you give the same command again, it makes only
    the runs that are missing.
    """
    from lab.running import accounts, driver
    from lab.study.request import make_request

    for name, value in given.items():
        if isinstance(value, tuple):
            given[name] = (",".join(value) if SETTINGS[name].flag == "LIST" else value) if value else None
    request = make_request(study_file, given)
    folder = request.out or Path("results")
    if dry_run:
        click.echo("\n".join(driver.rehearse(request, folder, notice, with_report=not no_report)))
        return
    study, store, failures = driver.fulfil(request, folder, notice)
    for line in accounts.standings(study, store.runs.values(), folder):
        click.echo(line)
    for line in accounts.failures(failures, folder):
        notice(line)
    written = [folder / "runs.csv", folder / "summary.csv"]
    has_results = bool(store.runs or store.manifest.imports)
    del store  # the report reads the folder for itself
    try:
        if not no_report and has_results:
            from lab.reporting.checker import update_readings
            from lab.reporting.writing import write_report

            update_readings(folder, notice)
            written += write_report(folder, notice)
        elif (folder / "report").is_dir():
            notice(f"The report was not updated. `heurlab report {folder}` does that.")
    finally:
        click.echo("\nWrote:\n" + "\n".join(f"  {path}" for path in written))
    if failures:
        raise SystemExit(1)
