"""What a study tells its user before and after its runs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from lab.results.folder import open_results
from lab.results.records import Failure, Run
from lab.running.cost import CostModel, overhead
from lab.running.progress import duration
from lab.running.ranking import rank, units_of
from lab.study.study import RunKey, Study

_ERRORS_SHOWN = 5


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def opening(study: Study, notes: Sequence[str]) -> str:
    sizes = sorted({study.population_of(entry.label) for entry in study.algorithms})
    limits = [f"population {sizes[0]:,}" + f" to {sizes[-1]:,}" * (len(sizes) > 1)]
    settings = sum(entry.swept is not None for entry in study.algorithms)
    names = {entry.swept.of if entry.swept else entry.label for entry in study.algorithms}
    algorithms = count(len(names), "algorithm") + f" with {count(settings, 'swept setting')}" * bool(settings)
    if study.iterations is not None:
        limits.append(count(study.iterations, "iteration"))
    if study.budget(1) is not None:
        limits.append(f"{study.budget(1):,}{' × D' if study.evaluations_per_dimension else ''} evaluations")
    return (
        f"{count(study.total_runs, 'run')}: {algorithms} on "
        f"{count(len(study.problems), 'problem')} at D = {', '.join(map(str, study.dimensions))}; "
        f"{', '.join(limits)}."
    ) + "".join(f"\nNote: {note}" for note in notes)


def estimate(
    study: Study, missing: Sequence[RunKey], earlier: Sequence[Run], workers: int, *, with_report: bool
) -> Iterator[str]:
    model = CostModel(study, earlier)
    cells = Counter(key.cell for key in missing)
    evaluations = sum((model.evaluations(cell) or 0) * runs for cell, runs in cells.items())
    uncounted = sum(runs for cell, runs in cells.items() if model.evaluations(cell) is None)
    seconds = sum(model.seconds(cell) * runs for cell, runs in cells.items())
    longest = max((model.seconds(cell) for cell in cells), default=0.0)
    yield f"Runs: {len(missing):,} to do, of {study.total_runs:,}"
    more = f", and those of {count(uncounted, 'run')} that cannot be counted ahead" if uncounted else ""
    yield f"Evaluations: {evaluations:,}{more}"
    total = max(seconds / workers, longest) + overhead(len(missing) + len(earlier), with_report=with_report)
    yield f"Estimated time: about {duration(total)} with {count(workers, 'worker')}, without compiling"
    if not all(model.is_measured(cell) or study.is_built_in(cell.algorithm, cell.problem) for cell in cells):
        yield "The speed of your own code is a guess until it has stored runs: try --runs 1 first."


def standings(study: Study, runs: Iterable[Run], folder: Path) -> Iterator[str]:
    ranking = rank(study, runs, units_of(open_results(folder)) if any(p.code for p in study.problems) else {})
    if len(ranking.standings) < 2:
        return
    width = max(len("Algorithm"), *(len(standing.label) for standing in ranking.standings))
    yield f"\nRanked by median on {count(ranking.problems, 'problem')} (1 is best; the report has the tests):"
    yield f"  {'Algorithm':<{width}}  Mean rank  Best on  Evaluations a run"
    for each in ranking.standings:
        yield f"  {each.label:<{width}}  {each.mean_rank:9.2f}  {each.best_on:7}  {each.evaluations:17,.0f}"
    if not ranking.complete:
        yield "  Not all algorithms ran everywhere, so this ranks the largest part that has no holes."


def failures(failed: Sequence[Failure], folder: Path) -> Iterator[str]:
    if failed:
        listed = folder / "failures.csv"
        yield f"\n{count(len(failed), 'run')} failed (see {listed}); the same command tries again."
    by_error: dict[str, list[Failure]] = {}
    for failure in failed:
        by_error.setdefault(failure.error, []).append(failure)
    for error, alike in list(by_error.items())[:_ERRORS_SHOWN]:
        yield f"  {alike[0].key}{f' and {len(alike) - 1:,} more' if len(alike) > 1 else ''}: {error}"
