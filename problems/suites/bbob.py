"""The 24 noiseless BBOB functions. The library ioh evaluates them, so they have no formula here."""

from functools import cache, partial
from typing import Any

from problems import extras
from problems.definition import Definition
from problems.engine.memory import Matrix, Vector
from problems.references import Reference

INSTANCE = 1
# ioh rotates with a D × D matrix, whose making takes D³ steps.
MAX_DIMENSION = 640

# fmt: off
_GROUPS = {
    "separable": ("Sphere", "Ellipsoid", "Rastrigin", "Büche-Rastrigin", "Linear Slope"),
    "of low or moderate conditioning": (
        "Attractive Sector", "Step Ellipsoid", "Rosenbrock", "Rotated Rosenbrock"),
    "unimodal and of high conditioning": (
        "Rotated Ellipsoid", "Discus", "Bent Cigar", "Sharp Ridge", "Different Powers"),
    "multimodal with a global structure": (
        "Rotated Rastrigin", "Weierstrass", "Schaffer F7", "Ill-Conditioned Schaffer F7",
        "Griewank-Rosenbrock"),
    "multimodal with little global structure": (
        "Schwefel", "Gallagher 101", "Gallagher 21", "Katsuura", "Lunacek Bi-Rastrigin"),
}
_UNIMODAL = (1, 2, *range(5, 15))
DEFINITIONS_PAPER = Reference(
    "Hansen et al.", 2009, "N. Hansen, S. Finck, R. Ros and A. Auger",
    "Real-parameter black-box optimization benchmarking 2009: noiseless functions definitions",
    "Research report RR-6829, INRIA",
)
# fmt: on


@cache
def _from_ioh(number: int, dimension: int) -> Any:
    extras.require("ioh", "the suite bbob")
    import ioh

    return ioh.get_problem(number, INSTANCE, dimension, ioh.ProblemClass.BBOB)


def _values(number: int, points: Matrix) -> list[float]:
    function = _from_ioh(number, points.shape[1])
    return [function(x) for x in points.tolist()]


def _optimum(number: int, dimension: int) -> float:
    return _from_ioh(number, dimension).optimum.y


def _minimiser(number: int, dimension: int) -> Vector:
    return _from_ioh(number, dimension).optimum.x


BBOB = tuple(
    Definition(
        f"bbob_f{number}",
        f"BBOB f{number} ({title})",
        partial(_values, number),
        formula="",
        box=(-5, 5),
        optimum=partial(_optimum, number),
        minimiser=partial(_minimiser, number),
        aliases=(f"bbob{number}",),
        unimodal=number in _UNIMODAL,
        smallest_dimension=2,
        max_dimension=MAX_DIMENSION,
        note=f"Instance {INSTANCE} of a BBOB function (Hansen et al. 2009) from the group that is {group}.",
        references=(DEFINITIONS_PAPER,),
        portable=False,
    )
    for number, (group, title) in enumerate(
        ((g, t) for g, titles in _GROUPS.items() for t in titles), start=1
    )
)
