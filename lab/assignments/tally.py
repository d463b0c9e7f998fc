"""Count how many of an assignment's runs a student's algorithm has, and how many of those are true."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from lab.results.folder import Results
from lab.results.records import Run
from lab.study.study import Study
from lab.verifying.findings import Standing, Verification

_DOUBTS = {
    Standing.NOT_RUN: "could not be replayed",
    Standing.ROUNDING: "differ from their replay as rounding on another machine could make them",
    Standing.UNSEEDED: "cannot be replayed, since the code draws random numbers that its seed does not set",
}
_TRUE = (Standing.TRUE, Standing.SPARED)


@dataclass
class Tally:
    wanted: int
    true: int = 0
    doubtful: int = 0  # the instructor's to judge
    reasons: list[str] = field(default_factory=list)  # on those that are not true
    is_small: bool = False  # runs were left out of the plan, or made smaller than they must be
    is_stale: bool = False  # runs were made with other code than was handed in

    def __str__(self) -> str:
        return "; ".join([f"{self.true:,} of {self.wanted:,} runs count", *self.reasons]) + "."


def count_runs(label: str, sizes: Study, results: Results, verification: Verification) -> Tally:
    """`sizes` is the assignment's study. Runs beyond it neither add nor cost anything."""
    study, tally = results.study, Tally(sizes.total_runs)
    if reason := _wrong_settings(label, study, sizes):
        tally.reasons, tally.is_small = [reason], True
        return tally
    standings = {key: standing for key, standing in verification.runs if key.algorithm == label}
    rows = {row.key: row for row in results.rows if row.key in standings}
    cells: dict[tuple[str, int], list[Run]] = defaultdict(list)
    for row in rows.values():
        cells[row.problem, row.dimension].append(row)
    found = Counter(standings.values())
    # Runs that were not replayed are worth no more than those that were.
    spared_hold = found[Standing.FALSE] + found[Standing.EDITED] <= found[Standing.TRUE]
    counted: list[Run] = []
    short = 0
    for cell in sizes.cells:
        there = cells[cell.problem, cell.dimension]
        whole = [row for row in there if _is_long_enough(row, study, sizes)]
        counted += sorted(whole, key=lambda row: standings[row.key] not in _TRUE)[: cell.runs]
        short += min(len(there), cell.runs) - min(len(whole), cell.runs)
    kinds = Counter(standings[row.key] for row in counted)
    tally.true = kinds[Standing.TRUE] + kinds[Standing.SPARED] * spared_hold
    tally.doubtful = sum(kinds[kind] for kind in _DOUBTS)
    tally.is_stale = bool(kinds[Standing.EDITED])
    absent = tally.wanted - len(counted) - short
    planned = {(cell.problem, cell.dimension): cell.runs for cell in study.cells if cell.algorithm == label}
    gaps = [cell for cell in sizes.cells if len(cells[cell.problem, cell.dimension]) < cell.runs]
    tally.is_small = bool(short) or any(planned.get((c.problem, c.dimension), 0) < c.runs for c in gaps)
    place = f", such as on {gaps[0].problem} at D = {gaps[0].dimension}" if gaps else ""
    faults = {
        f"are missing{place}": absent,
        f"were ended before {_length(sizes)}": short,
        "are not what their seed gives": kinds[Standing.FALSE],
        "were made with other code than was handed in": kinds[Standing.EDITED],
        "were not replayed, and most of those that were do not hold": kinds[Standing.SPARED]
        * (not spared_hold),
    } | {text: kinds[kind] for kind, text in _DOUBTS.items()}
    tally.reasons = [f"{count:,} {text}" for text, count in faults.items() if count]
    if reason := _needs_judging(counted, study, sizes):
        tally.true, tally.doubtful = 0, tally.doubtful + tally.true
        tally.reasons.append(reason)
    own_problems = {entry.name for entry in study.problems if entry.code}
    if absent and (elsewhere := sum(row.problem in own_problems for row in rows.values())):
        tally.doubtful += min(absent, elsewhere)
        tally.reasons.append(f"{elsewhere:,} are on problems of the student's own, which may stand for ours")
    return tally


def _wrong_settings(label: str, study: Study, sizes: Study) -> str | None:
    if (entry := study.algorithm(label)) and entry.code is None:
        return f"the runs labelled {label} are those of heurlab's {entry.name}"
    if entry is None:
        return "it has not been run"
    if (population := study.population_of(label)) < sizes.population:
        return f"its population is {population}, and must be at least {sizes.population}"
    if sizes.shift and not study.shift:
        return "the problems must be shifted, with shift = true"
    return None


def _is_long_enough(row: Run, study: Study, sizes: Study) -> bool:
    """A run may end by the algorithm's own stop rule, but not at a lower limit than the assignment's."""
    budget, wanted = study.budget(row.dimension), sizes.budget(row.dimension)
    evaluations, iterations = row.evaluations or 0, row.iterations or 0
    if (wanted and evaluations >= wanted) or (sizes.iterations and iterations >= sizes.iterations):
        return True
    if budget is not None and evaluations >= budget:
        return False
    return study.iterations is None or study.iterations >= (sizes.iterations or iterations + 1)


def _needs_judging(rows: list[Run], study: Study, sizes: Study) -> str | None:
    if rows and study.shift and not sizes.shift:
        return "they are on shifted problems, which the assignment does not ask for"

    def stops_early(row: Run) -> bool:
        if sizes.iterations is None:
            return 10 * (row.evaluations or 0) < (sizes.budget(row.dimension) or 0)
        steps = row.iterations or (row.evaluations or 0) - sizes.population  # it may not count iterations
        return 4 * steps < sizes.iterations

    if 2 * sum(map(stops_early, rows)) > len(rows):
        return f"in most of them the code stops by itself long before {_length(sizes)}"
    return None


def _length(sizes: Study) -> str:
    return (
        f"{sizes.iterations:,} iterations" if sizes.iterations else "the assignment's evaluations were spent"
    )
