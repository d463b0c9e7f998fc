"""Which entry is taken for which algorithm, with made-up probes."""

import pytest

from lab.assignments.assignment import find_assignment, read_assignment
from lab.assignments.candidates import Candidate
from lab.assignments.matching import match
from lab.assignments.probing import Probe
from lab.checking.assessment import Assessment

ALL = 10**6  # runs


def chosen(entries):
    """`entries` has, by label, what each really is, the share of its rules that it keeps, and its runs."""

    def probe(candidate, wanted):
        family, share, _ = entries[candidate.label]
        if family == wanted.family:
            return Probe(Assessment(family, "follows" if share == 1 else "departs", share))
        return Probe(Assessment(wanted.family, "unexplained", 0, resembles=family))

    candidates = [Candidate(label, "", runs=runs) for label, (*_, runs) in entries.items()]
    lab4 = read_assignment(find_assignment("lab4"))
    found = match(lab4, candidates, lambda work: [probe(*pair) for pair in work], 60)
    return {name: candidate.label for name, (candidate, probed) in found.items() if probed.share}


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (
            {"x": (None, 0, ALL), "a": ("harmony", 1, ALL), "b": ("soma", 1, ALL), "c": ("firefly", 1, ALL)},
            {"harmony": "a", "soma": "b", "firefly": "c"},
        ),
        ({"soma-trial": ("soma", 1, 3), "mine": ("soma", 1, ALL)}, {"soma": "mine"}),
        ({"my-soma": ("soma", 0.85, ALL), "soma-trial": ("soma", 1, 3)}, {"soma": "my-soma"}),
        ({"my-soma": ("soma", 0.85, ALL), "mended": ("soma", 1, ALL)}, {"soma": "mended"}),
        ({"my-soma": ("soma", 1, ALL), "my-firefly": ("soma", 1, ALL)}, {"soma": "my-soma"}),
        (
            {"my-soma": ("firefly", 1, ALL), "my-firefly": ("soma", 1, ALL)},
            {"soma": "my-firefly", "firefly": "my-soma"},
        ),
    ],
)
def test_behaviour_decides_and_extra_entries_cost_nothing(entries, expected):
    assert chosen(entries) == expected
