"""Shekel's foxholes. foxholes.csv has the constants of the first ICEO contest (Bersini et al. 1996)."""

from pathlib import Path

import numpy as np

from problems.definition import Definition
from problems.engine.maths import total
from problems.engine.memory import Matrix, Vector
from problems.references import Reference

DEPTH = 10  # the column of c; those before it are the hole's place

# (hole, column), both from 1: where the course's table differs from the contest's.
COURSE_CHANGES = {
    (9, 11): 0.351, (14, 11): 0.741, (19, 11): 0.0828,
    (7, 5): 4.584, (8, 3): 4.24, (9, 4): 0.954, (12, 3): 5.847, (25, 3): 1.337,
}  # fmt: skip


def contest_holes(dimension: int) -> Matrix:
    return np.loadtxt(Path(__file__).with_name("foxholes.csv"), delimiter=",", skiprows=1, encoding="utf-8")


def course_holes(dimension: int) -> Matrix:
    holes = contest_holes(dimension)
    for (hole, column), value in COURSE_CHANGES.items():
        holes[hole - 1, column - 1] = value
    return holes


def foxholes(x: Vector, holes: Matrix) -> float:
    value = 0.0
    for j in range(len(holes)):
        value -= 1 / (total((x - holes[j]) ** 2) + holes[j][DEPTH])
    return value


FORMULA = r"-\sum_{j=1}^{30} \frac{1}{\| x - A_j \|^2 + c_j}"

# fmt: off
CONTEST = Reference(
    "Bersini et al.", 1996, "H. Bersini, M. Dorigo, S. Langerman, G. Seront and L. Gambardella",
    "Results of the first international contest on evolutionary optimisation (1st ICEO)",
    "Proceedings of the IEEE International Conference on Evolutionary Computation, 611–615",
)
SHEKEL = Definition(
    "shekel", "Shekel's Foxholes", foxholes, FORMULA, (0, 10), number=15, max_dimension=10,
    constants=course_holes, shiftable=True, aliases=("Shekel foxholes", "Shekel foxhole", "foxholes"),
    optimum={10: -12.259620691229747},
    minimiser={10: (
        2.44002318, 6.68599517, 4.29900293, 1.00702587, 7.00798923,
        1.42703641, 9.39797539, 8.47997919, 9.94996058, 1.67502283,
    )},
    note="With the course's constants, eight of which differ from those of the first ICEO contest"
    " (Bersini et al. 1996).",
    references=(CONTEST,),
)
SHEKEL_ICEO = Definition(
    "shekel_iceo", "Shekel's Foxholes (ICEO)", foxholes, FORMULA, (0, 10), max_dimension=10,
    constants=contest_holes, shiftable=True,
    optimum={5: -10.40395206000838, 10: -10.20787684027058},
    minimiser={
        5: (8.02491721, 9.15172766, 5.11392661, 7.6208612, 4.56408481),
        10: (
            8.02496776, 9.15192916, 5.11399052, 7.62095935, 4.56402,
            4.71100459, 2.99603018, 6.12599292, 0.73405725, 4.98199931,
        ),
    },
    note="With the constants of the first ICEO contest (Bersini et al. 1996).", references=(CONTEST,),
)
# fmt: on
