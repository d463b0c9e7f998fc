"""Running a paper's experiments and judging each claim."""

import multiprocessing
import signal
import statistics
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import problems
from lab import algorithms
from lab.core.run import run, run_seed
from lab.reproduce.claims import Claim, Experiment, Paper
from lab.reproduce.papers import PAPERS
from problems.naming import fold, unknown
from problems.position_error import PositionErrors
from report.reproduction import Section

REPRODUCED, NOT_REPRODUCIBLE, DIFFERS = "reproduced", "not reproducible", "differs"
Notice = Callable[[str], None]
Mapper = Callable[[Callable[[Any], Any], list[Any]], Iterator[Any]]


class Comparison(NamedTuple):
    claim: Claim
    ours: float
    position_errors: PositionErrors | None

    @property
    def verdict(self) -> str:
        if self.claim.rule.holds(self.claim.published, self.ours):
            return REPRODUCED
        return NOT_REPRODUCIBLE if self.claim.obstacle else DIFFERS

    def row(self, with_errors: bool) -> dict[str, Any]:
        claim, errors = self.claim, self.position_errors
        return {
            "source": claim.source,
            **{key: getattr(claim.experiment, key) for key in ("algorithm", "problem", "dimension")},
            "setting": claim.setting,
            "published": claim.published,
            "ours": self.ours,
            **({"position_errors": errors._asdict()} if with_errors and errors else {}),
            "rule": claim.rule.text,
            "verdict": self.verdict,
            "reason": claim.obstacle if self.verdict == NOT_REPRODUCIBLE else None,
        }


def chosen(names: Sequence[str]) -> list[Paper]:
    """All papers, if none is named."""
    for name in names:
        if fold(name) not in PAPERS:
            raise unknown("paper", name, PAPERS)
    return [PAPERS[name] for name in dict.fromkeys(map(fold, names or PAPERS))]


def reproduce(paper: Paper, runs: int | None, seed: int, workers: int, notice: Notice) -> Section:
    runs = paper.runs if runs is None or paper.runs == 1 else runs  # a deterministic method is run once
    notice(f"Reproducing {paper.name}: {len(paper.claims) * runs:,} runs ...")
    with worker_pool(min(runs, workers)) as mapper:
        rows = [compare(claim, runs, seed, mapper).row(paper.shows_position_errors) for claim in paper.claims]
    return {"paper": paper.name, "title": paper.title, "method": paper.method, "runs": runs, "rows": rows}


def compare(claim: Claim, runs: int, seed: int, mapper: Mapper = map) -> Comparison:
    """The seeds are those of a study with this seed, so none is chosen."""
    e = claim.experiment
    seeds = [run_seed(seed, e.algorithm, e.problem, e.dimension, number) for number in range(1, runs + 1)]
    values, errors = zip(*mapper(_one_run, [(e, each) for each in seeds]), strict=True)
    medians = (
        None if errors[0] is None else PositionErrors(*map(statistics.median, zip(*errors, strict=True)))
    )
    return Comparison(claim, statistics.median(values), medians)


@contextmanager
def worker_pool(workers: int) -> Iterator[Mapper]:
    if workers == 1:
        yield map
        return
    # Ctrl-C is the parent's to handle: leaving this block ends the workers.
    with multiprocessing.get_context("spawn").Pool(
        workers, signal.signal, (signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        yield pool.imap


def _one_run(job: tuple[Experiment, int]) -> tuple[float, PositionErrors | None]:
    e, seed = job
    problem = problems.get(e.problem, e.dimension)
    minimiser = problem.minimiser
    if e.box:
        problem = problem._within([e.box] * e.dimension)
        problem.minimiser = minimiser
    outcome = run(
        algorithms.get(e.algorithm),
        problem,
        population=e.population,
        iterations=e.iterations,
        evaluations=e.evaluations,
        seed=seed,
        options=e.options,
    )
    return outcome.best, None if minimiser is None else problem.position_errors(outcome.x)
