"""`heurlab run`: run a study and write its report."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lab.cli.common import notice
from lab.study.limits import MAX_WORKERS
from lab.study.presets import PRESETS

if TYPE_CHECKING:
    from lab.results.records import Failure
    from lab.results.store import Store
    from lab.running.driver import Work
    from lab.study.study import Study

_DEFAULT_FOLDER = Path("results")
_ERRORS_SHOWN = 5


@click.command("run")
@click.argument("study_file", metavar="[STUDY.toml]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--preset", metavar="NAME", help=f"The study to start from: {', '.join(PRESETS)}. [default: lab4]"
)
@click.option("--algorithms", metavar="LIST", multiple=True, help="Such as soma,de,label=soma,file.py:name.")
@click.option("--problems", metavar="LIST", multiple=True, help="Such as sphere,f4,course,file.py:name.")
@click.option("--dimensions", metavar="LIST", multiple=True, help="Such as 10,20,30.")
@click.option("--runs", metavar="N", help="Runs of each algorithm on each problem at each dimension.")
@click.option("--population", metavar="N", help="The size of the population.")
@click.option("--iterations", metavar="N", help="Iterations in a run.")
@click.option(
    "--evaluations", metavar="N", help="A run's budget, such as 50000 or 10000D; alone, it is spent in full."
)
@click.option("--seed", metavar="N", help="Every run's seed follows from it. [default: 0]")
@click.option(
    "--set", metavar="A.P=V", multiple=True, help="A parameter, such as soma.prt=0.3. May be repeated."
)
@click.option("--shift/--no-shift", default=None, help="Move each optimum by a seeded offset.")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for one run of your own code.")
@click.option(
    "--workers", type=click.IntRange(1, MAX_WORKERS), metavar="N", help="Processes. [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on Dask, at tcp://host:port.")
@click.option("--out", metavar="DIR", type=click.Path(), help="The results folder. [default: results]")
@click.option("--replace", is_flag=True, help="Set aside stored runs whose settings or code have changed.")
@click.option("--dry-run", is_flag=True, help="Print the runs, evaluations and estimated time, and stop.")
@click.option("--no-report", is_flag=True, help="Store the results only.")
def command(
    study_file: Path | None,
    workers: int | None,
    scheduler: str | None,
    replace: bool,
    dry_run: bool,
    no_report: bool,
    **settings: Any,
) -> None:
    """Run a study and write its report.

    With no arguments, this is the whole of Lab 4. Flags override the study file, which overrides the
    preset. Runs are saved as they finish, and the same command again computes only what is missing.
    """
    from lab.results.store import Store, locked
    from lab.running import driver
    from lab.running.progress import duration
    from lab.study.planning import plan
    from lab.study.request import make_request

    started = time.monotonic()
    for name in ("algorithms", "problems", "dimensions"):
        settings[name] = ",".join(settings[name]) if settings[name] else None
    request = make_request(study_file, settings)
    folder = request.out or _DEFAULT_FOLDER
    planned = plan(request, folder)
    study = planned.study
    if dry_run:
        store = Store(folder)
        work = driver.survey(store, study, replace_stale=replace)
        _announce(study, [*planned.notes, *work.notes])
        _print_estimate(study, work, store, workers, with_report=not no_report)
        return
    with closing(driver.open_backend(workers, scheduler, notice)) as backend, locked(folder):
        store = Store(folder)
        work = driver.survey(store, study, replace_stale=replace)
        _announce(study, [*planned.notes, *work.notes])
        if stored := study.total_runs - len(work.missing):
            notice(f"Already in {folder}: {_count(stored, 'run')}. Left to do: {len(work.missing):,}.")
        try:
            failures = driver.carry_out(store, work, planned, backend, notice)
        except (KeyboardInterrupt, OSError):
            notice(f"Stopped. The finished runs are in {folder}, and the same command resumes.")
            raise
        if work.missing:
            made = _count(len(work.missing) - len(failures), "run")
            notice(f"Made {made} in {duration(time.monotonic() - started)}.")
        _print_ranking(study, store)
        _print_failures(failures, folder)
        written = [folder / "runs.csv", folder / "summary.csv"]
        has_results = bool(store.runs or store.manifest.imports)
        del store, work  # the report reads the folder for itself
        try:
            if not no_report and has_results:
                from lab.reporting.writing import write_report

                written += write_report(folder, notice)
            elif (folder / "report").is_dir():
                notice(f"The report was not updated. `heurlab report {folder}` does that.")
        finally:
            click.echo("\nWrote:\n" + "\n".join(f"  {path}" for path in written))
    if failures:
        raise SystemExit(1)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _announce(study: Study, notes: Sequence[str]) -> None:
    limits = [f"population {study.population:,}"]
    if study.iterations is not None:
        limits.append(_count(study.iterations, "iteration"))
    if study.budget(1) is not None:
        limits.append(f"{study.budget(1):,}{' × D' if study.evaluations_per_dimension else ''} evaluations")
    notice(
        f"{_count(study.total_runs, 'run')}: {_count(len(study.algorithms), 'algorithm')} on "
        f"{_count(len(study.problems), 'problem')} at D = {', '.join(map(str, study.dimensions))}; "
        f"{', '.join(limits)}."
    )
    for note in notes:
        notice(f"Note: {note}")


def _print_estimate(
    study: Study, work: Work, store: Store, workers: int | None, *, with_report: bool
) -> None:
    from lab.running.cost import CostModel, overhead
    from lab.running.execution import available_cores
    from lab.running.progress import duration

    stale = set(work.stale.keys)
    model = CostModel(study, [run for key, run in store.runs.items() if key not in stale])
    cells = Counter(key.cell for key in work.missing)
    evaluations = sum((model.evaluations(cell) or 0) * runs for cell, runs in cells.items())
    uncounted = sum(runs for cell, runs in cells.items() if model.evaluations(cell) is None)
    seconds = sum(model.seconds(cell) * runs for cell, runs in cells.items())
    workers = workers or available_cores()
    longest = max((model.seconds(cell) for cell in cells), default=0.0)
    click.echo(f"Runs: {len(work.missing):,} to do, of {study.total_runs:,}")
    more = f", and those of {_count(uncounted, 'run')} that cannot be counted ahead" if uncounted else ""
    click.echo(f"Evaluations: {evaluations:,}{more}")
    total = max(seconds / workers, longest) + overhead(work.study.total_runs, with_report=with_report)
    click.echo(f"Estimated time: about {duration(total)} with {_count(workers, 'worker')}, without compiling")
    if not all(model.is_measured(cell) or study.is_built_in(cell.algorithm, cell.problem) for cell in cells):
        click.echo("The speed of your own code is a guess until it has stored runs: try --runs 1 first.")


def _print_ranking(study: Study, store: Store) -> None:
    from lab.running.ranking import rank

    ranking = rank(study, store.runs.values())
    standings, problems = ranking.standings, ranking.problems
    if len(standings) < 2:
        return
    width = max(len("Algorithm"), *(len(standing.label) for standing in standings))
    click.echo(f"\nRanked by median on {_count(problems, 'problem')} (1 is best; the report has the tests):")
    click.echo(f"  {'Algorithm':<{width}}  Mean rank  Best on  Evaluations a run")
    for each in standings:
        click.echo(
            f"  {each.label:<{width}}  {each.mean_rank:9.2f}  {each.best_on:7}  {each.evaluations:17,.0f}"
        )
    if not ranking.complete:
        click.echo("  Not all algorithms ran everywhere, so this ranks the largest part that has no holes.")


def _print_failures(failures: Sequence[Failure], folder: Path) -> None:
    if not failures:
        return
    notice(
        f"\n{_count(len(failures), 'run')} failed (see {folder / 'failures.csv'}); "
        "the same command tries again."
    )
    by_error: dict[str, list[Failure]] = {}
    for failure in failures:
        by_error.setdefault(failure.error, []).append(failure)
    for error, alike in list(by_error.items())[:_ERRORS_SHOWN]:
        notice(f"  {alike[0].key}{f' and {len(alike) - 1:,} more' if len(alike) > 1 else ''}: {error}")
