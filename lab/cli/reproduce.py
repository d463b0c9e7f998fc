"""`heurlab reproduce`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lab.cli.common import notice, print_json
from problems.errors import InputError
from problems.naming import fold, unknown

if TYPE_CHECKING:
    from lab.reproduce.compare import Comparison


@click.command("reproduce")
@click.argument("papers", nargs=-1, metavar="[scout|acs|rco]...")
@click.option(
    "--runs", type=click.IntRange(1, 10_000), help="Runs a row.  [default: 40 for scout, 15 for acs]"
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="All runs follow from it.")
@click.option("--workers", type=click.IntRange(1, 1024), help="Processes.  [default: one a core]")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="reproduction",
    show_default=True,
    help="Where the typeset tables go.",
)
@click.option("--no-pdf", is_flag=True, help="Write only the LaTeX source.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of the tables.")
def command(
    papers: tuple[str, ...],
    runs: int | None,
    seed: int,
    workers: int | None,
    out: Path,
    no_pdf: bool,
    as_json: bool,
) -> None:
    """Run the papers' experiments and set our figures beside theirs.

    The exit status is 1 if a row differs that should agree.
    """
    from lab.reproduce import compare
    from lab.reproduce.papers import PAPERS
    from lab.running.execution import available_cores
    from report import reproduction
    from report.errors import ReportError
    from report.pdf import HOW_TO_GET_TEX, find_engine

    for name in papers:
        if fold(name) not in PAPERS:
            raise unknown("paper", name, PAPERS)
    sections: list[dict[str, Any]] = []
    for paper in (PAPERS[name] for name in dict.fromkeys(map(fold, papers or PAPERS))):
        count = compare.runs_of(paper, runs)
        notice(f"Reproducing {paper.name}: {len(paper.claims) * count:,} runs ...")
        with compare.worker_pool(min(count, workers or available_cores())) as mapper:
            comparisons = [compare.compare(claim, count, seed, mapper) for claim in paper.claims]
        rows = [_row(each, paper.shows_position_errors) for each in comparisons]
        sections.append(
            {"paper": paper.name, "title": paper.title, "method": paper.method, "runs": count, "rows": rows}
        )
        if not as_json:
            click.echo(reproduction.as_text(sections[-1]))

    try:
        for path in reproduction.write(sections, out, seed=seed, pdf=not no_pdf):
            notice(f"Wrote {path}")
    except ReportError as error:
        raise InputError(
            f"TeX could not build the PDF ({error}); --no-pdf writes the source alone."
        ) from None
    if not no_pdf and find_engine() is None:
        notice(f"There is no PDF, because TeX was not found. To get one, {HOW_TO_GET_TEX}.")
    agrees = all(row["verdict"] != compare.DIFFERS for section in sections for row in section["rows"])
    if as_json:
        print_json({"ok": agrees, "seed": seed, "papers": sections})
    if not agrees:
        raise click.exceptions.Exit(1)


def _row(comparison: "Comparison", with_errors: bool) -> dict[str, Any]:
    from lab.reproduce.compare import NOT_REPRODUCIBLE

    claim, experiment, errors = comparison.claim, comparison.claim.experiment, comparison.position_errors
    return {
        "source": claim.source,
        "algorithm": experiment.algorithm,
        "problem": experiment.problem,
        "dimension": experiment.dimension,
        "setting": claim.setting,
        "published": claim.published,
        "ours": comparison.ours,
        **({"position_errors": errors._asdict()} if with_errors and errors else {}),
        "rule": claim.rule.text,
        "verdict": comparison.verdict,
        "reason": claim.obstacle if comparison.verdict == NOT_REPRODUCIBLE else None,
    }
