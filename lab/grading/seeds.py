"""Show copied results by their seed: `heurlab new --student` gives each student one of their own."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from lab.assignments.assignment import student_seed
from lab.grading.canvas import Roster
from lab.grading.examination import Examination
from lab.grading.intake.submissions import Submission
from problems.errors import InputError

Examined = tuple[Submission, Examination]
_SAME_RUNS = 0.5  # of the smaller submission's own runs


def foreign_seeds(examined: Sequence[Examined], roster: Roster | None) -> dict[str, str]:
    """The students whose runs have somebody else's seed, each with that somebody's name."""
    names = {each.student: (each.student, each.name, *_row(each, roster)) for each, _ in examined}
    owners = {seed: row[0] for row in (roster.students if roster else ()) for seed in _seeds(row[:4])}
    owners |= {seed: each.slug for each, _ in examined for seed in _seeds(names[each.student])}
    return {
        each.student: owners[found.study.seed]
        for each, found in examined
        if found.study and found.study.seed in owners and found.study.seed not in _seeds(names[each.student])
    }


def shared_results(
    examined: Sequence[Examined], common_seed: int
) -> Iterator[tuple[Submission, Submission, str]]:
    """Pairs that have one student's seed, or the very same own runs from a seed that is not everybody's."""
    seeded = [(each, found, found.study) for each, found in examined if found.study and found.study.cells]
    for (first, one, study), (second, other, second_study) in combinations(seeded, 2):
        if study.seed != second_study.seed or study.seed == common_seed:
            continue
        fewest = min(len(one.own_runs), len(other.own_runs))
        share = len(one.own_runs & other.own_runs) / fewest if fewest else 0
        is_personal = study.seed in _seeds((study.student, second_study.student))
        if is_personal or share >= _SAME_RUNS:
            yield first, second, f"the seed {study.seed}, and {share:.0%} of the runs of own code,"


def _row(submission: Submission, roster: Roster | None) -> tuple[str, ...]:
    return ((roster and roster.find(submission)) or ())[:4]


def _seeds(names: Sequence[str]) -> set[int]:
    seeds = set()
    for name in names:
        with suppress(InputError):  # an empty cell
            seeds.add(student_seed(name))
    return seeds
