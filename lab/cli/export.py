"""`heurlab export`: a results folder for IOHanalyzer."""

from pathlib import Path

import click

from lab.cli.common import notice


@click.command("export")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--out",
    metavar="PATH",
    type=click.Path(path_type=Path),
    help="The zip file to write. A name that does not end in .zip is written as a folder, which "
    "iohinspector reads. [default: DIR/iohanalyzer.zip]",
)
def command(folder: Path, out: Path | None) -> None:
    """Export stored results for IOHanalyzer.

    This writes the convergence of every run in the results folder DIR in the IOHprofiler format. Upload
    the zip file at https://iohanalyzer.liacs.nl to compare your runs with published ones.
    """
    from lab.results.export import export
    from lab.results.folder import open_results

    target = out or folder / "iohanalyzer.zip"
    notice(f"Runs exported: {export(open_results(folder), target, notice):,}.")
    click.echo(target)
