"""BBOB problems from ioh. A problem of your own is a function of the dimension that returns a Problem."""

import ioh

from problems import Problem


def bbob(number: int, dimension: int, instance: int = 1) -> Problem:
    function = ioh.get_problem(number, instance, dimension, ioh.ProblemClass.BBOB)
    return Problem(
        function,
        list(zip(function.bounds.lb, function.bounds.ub, strict=True)),
        optimum=function.optimum.y,
        minimiser=function.optimum.x,
    )


def rotated_ellipsoid(dimension: int) -> Problem:
    """BBOB's f10: unimodal, ill-conditioned and not separable."""
    return bbob(10, dimension)


def gallagher(dimension: int) -> Problem:
    """BBOB's f21: 101 Gaussian peaks at random places."""
    return bbob(21, dimension)
