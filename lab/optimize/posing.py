"""From a function and the arguments that describe it to a problem."""

import copy

import numpy as np
from numpy.typing import ArrayLike

from lab.core.algorithm import Algorithm
from lab.own_code.plugins import WithArguments
from problems.errors import InputError
from problems.problem import Box, Objective, Problem


class Wrapper(Problem):
    """A problem that has its values worked out with the help of another."""

    def __init__(self, inner: Problem) -> None:
        vars(self).update(vars(inner))
        self._inner = inner

    def prepare(self) -> None:
        self._inner.prepare()


def pose(
    problem: Problem | Objective, bounds: "Box | None", args: object, vectorized: bool, maximize: bool
) -> Problem:
    if isinstance(problem, str):
        raise InputError(f"minimize takes a problem, not its name: use problems.get({problem!r}, dimension).")
    if not isinstance(problem, Problem):
        if bounds is None:
            raise InputError(
                "a function needs bounds, one (low, high) pair a variable, such as [(-5, 5)] * 3."
            )
        problem = Problem(problem, bounds, vectorized=vectorized)
    else:
        if bounds is not None:
            problem = problem._within(bounds)
        if maximize:  # what is known of the minimum says nothing of the maximum
            problem = problem._within(np.column_stack((problem.lower, problem.upper)))
            problem.lower_bound = None
        if vectorized:
            problem = copy.copy(problem)
            problem._vectorized = True
    arguments = tuple(args) if isinstance(args, tuple | list) else () if args is None else (args,)
    if arguments:
        if type(problem) is not Problem:
            raise InputError(f"{problem.name} takes no args: they are for a function of your own.")
        problem = copy.copy(problem)
        problem._function = WithArguments(problem._function, arguments)
    return problem


def with_integers(problem: Problem, integrality: ArrayLike, algorithm: Algorithm) -> Problem:
    """The box reaches half a unit beyond the first and the last whole value, so that all are as likely."""
    try:
        flags = np.broadcast_to(integrality, problem.dimension)
    except ValueError:
        flags = np.array([None])
    if flags.dtype.kind not in "biuf" or not np.isin(flags, (0, 1)).all():
        raise InputError(
            f"integrality must be True or False for each of the {problem.dimension} variables,"
            f" not {integrality!r:.80}."
        )
    if not (whole := flags.astype(bool)).any():
        return problem
    if algorithm.leaves_the_grid:
        raise InputError(
            f"{algorithm.name} also evaluates points between the whole values, so it cannot keep to"
            " integrality. Choose another algorithm."
        )
    steps = np.zeros(problem.dimension) if problem.steps is None else problem.steps
    first, last = np.ceil(problem.lower), np.floor(problem.upper)
    for j in np.flatnonzero(whole & (first > last))[:1]:
        raise InputError(
            f"variable {j + 1} must be whole, but no whole number lies from {problem.lower[j]} to"
            f" {problem.upper[j]}. Widen its bounds."
        )
    for j in np.flatnonzero(whole & (steps != 0) & (steps != 1))[:1]:
        raise InputError(f"variable {j + 1} already has the step {steps[j]}. Leave it out of integrality.")
    lower, upper = np.where(whole, first - 0.5, problem.lower), np.where(whole, last + 0.5, problem.upper)
    problem = problem._within(np.column_stack((lower, upper)), np.where(whole, 1.0, steps))
    problem._zero = 0.0
    return problem
