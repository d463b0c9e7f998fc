"""Which of a student's runs are the assignment's, on hand-made studies."""

from types import SimpleNamespace

import pytest

from lab.assignments.tally import count_runs
from lab.own_code.code import Code
from lab.results.records import Run
from lab.study.study import AlgorithmEntry, Cell, Study
from lab.verifying.findings import Standing, Verification

SIZES = Study(population=50, iterations=100, cells=(Cell("x", "sphere", 10, 4), Cell("x", "rana", 10, 4)))
OWN = Code("file")
TRUE, SPARED, FALSE = Standing.TRUE, Standing.SPARED, Standing.FALSE


def tally(standings=(TRUE,) * 4, spent=(5050, 100), code=OWN, **settings):
    """The same runs on both problems."""
    cells = tuple(Cell("a", name, 10, len(standings)) for name in ("sphere", "rana"))
    study = Study(
        algorithms=(AlgorithmEntry("a", "a", code=code),), cells=cells, **{"iterations": 100} | settings
    )
    rows = [Run(*key, 0, 1.0, *spent, 0.1, "", True) for key in study.run_keys()]
    found = Verification()
    found.runs = [(row.key, standings[row.run - 1]) for row in rows]
    counted = count_runs("a", SIZES, SimpleNamespace(study=study, rows=rows), found)
    return counted.true, counted.doubtful


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, (8, 0)),
        ({"standings": (TRUE,) * 9, "population": 80, "iterations": 500}, (8, 0)),
        ({"standings": (TRUE,) * 3}, (6, 0)),
        ({"standings": (TRUE, SPARED, SPARED, FALSE)}, (6, 0)),
        ({"standings": (Standing.EDITED, SPARED, SPARED, SPARED)}, (0, 0)),
        ({"standings": (TRUE, TRUE, TRUE, Standing.ROUNDING)}, (6, 2)),
        ({"code": None}, (0, 0)),
        ({"population": 49}, (0, 0)),
        ({"iterations": 99, "spent": (5000, 99)}, (0, 0)),
        ({"evaluations": 5000, "spent": (5000, 3)}, (0, 0)),
        ({"iterations": None, "evaluations": 10**6, "spent": (10**6, 755)}, (8, 0)),
        ({"spent": (3000, 60)}, (8, 0)),  # its own stop rule, such as MinDiv
        ({"spent": (150, 0)}, (8, 0)),  # one harmony an iteration, in a loop that it counts itself
        ({"spent": (100, 1)}, (0, 8)),
        ({"shift": True}, (0, 8)),
    ],
)
def test_true_and_doubtful_runs(given, expected):
    assert tally(**given) == expected
