"""Find the entry that stands for each algorithm. Names say which to try first, and behaviour decides."""

from collections.abc import Callable, Sequence
from time import monotonic

from lab.assignments.assignment import Assignment, Wanted
from lab.assignments.candidates import Candidate
from lab.assignments.probing import Probe

Pair = tuple[str, str]  # an algorithm's name in the assignment, and an entry's label
Prober = Callable[[list[tuple[Candidate, Wanted]]], list[Probe]]

_MOST_ROUNDS = 6


def match(
    assignment: Assignment, candidates: Sequence[Candidate], probe: Prober, seconds: float
) -> dict[str, tuple[Candidate, Probe]]:
    """No entry stands for two algorithms. After `seconds`, no further entries are tried."""
    write, deadline = assignment.write, monotonic() + seconds
    by_label = {candidate.label: candidate for candidate in candidates}
    fits = {
        (name, each.label): each.fit(name, write[name], assignment.families)
        for name in write
        for each in candidates
    }
    tried: dict[Pair, Probe] = {}

    def run(label: str) -> float:
        """How much of the study it was run in."""
        return min(by_label[label].runs / assignment.sizes.total_runs, 1)

    def is_worth_trying(name: str, label: str) -> bool:
        for (other, entry), found in tried.items():
            is_settled = found.share == 1 and (entry == label or (other == name and run(entry) >= run(label)))
            if is_settled or (other, entry) == (name, label):
                return False
        # The rules of one algorithm tell whether it is another, so an entry that was tried is known.
        seen = [found for (_, entry), found in tried.items() if entry == label]
        return not seen or any(found.could_be(write[name]) for found in seen)

    def worth(pair: Pair) -> tuple[float, tuple[int, ...]]:
        return tried[pair].share * (1 + run(pair[1])), fits[pair]

    likeliest_first = sorted(fits, key=fits.__getitem__, reverse=True)
    for _ in range(_MOST_ROUNDS):
        pairs = _one_each([pair for pair in likeliest_first if is_worth_trying(*pair)])
        if not pairs or (tried and monotonic() > deadline):
            break
        tried |= zip(pairs, probe([(by_label[label], write[name]) for name, label in pairs]), strict=True)
    # An entry that is named as another algorithm, and does not behave like this one, is no try at it.
    meant = [pair for pair in sorted(tried, key=worth, reverse=True) if fits[pair][0] or tried[pair].share]
    return {name: (by_label[label], tried[name, label]) for name, label in _one_each(meant)}


def _one_each(pairs: list[Pair]) -> list[Pair]:
    """The first pairs in which no algorithm and no entry comes twice."""
    kept: dict[str, str] = {}
    for name, label in pairs:
        if name not in kept and label not in kept.values():
            kept[name] = label
    return list(kept.items())
