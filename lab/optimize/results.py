"""What `minimize` shows of a run, during it and at its end, in SciPy's form."""

import inspect
import math
import sys
import warnings
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.optimize import OptimizeResult

from lab.core.run import Outcome
from lab.core.task import Task
from lab.optimize.constraints import Constrained
from problems import checks
from problems.engine.memory import Vector
from problems.errors import InputError
from problems.problem import Problem

Callback: TypeAlias = Callable[..., object]

_SCIPYS_TOLERANCE = 0.01  # its default `tol`, on which the meaning of `convergence` rests


class Progress:
    """Calls the user's callback after an iteration, and says whether the run should stop."""

    def __init__(self, callback: Callback, problem: Problem) -> None:
        self._call, self._problem = _by_its_form(callback), problem
        self.was_called = self.has_stopped = False

    def __call__(self, task: Task) -> bool:
        result = _so_far(task, self._problem, nit=task.iteration, message="in progress", success=True)
        result.convergence = _convergence(result.population_energies)
        self.was_called = True
        try:
            self.has_stopped = bool(self._call(result))
        except StopIteration:
            self.has_stopped = True
        return self.has_stopped


def final_result(outcome: Outcome, problem: Problem, seed: int, progress: Progress | None) -> OptimizeResult:
    task = outcome.task
    assert task is not None
    if progress and not progress.was_called and task.iteration == 0 and task.remaining > 0:
        warnings.warn("the callback was never called, since task.next_iteration was not.", stacklevel=3)
    failure = _failure(outcome, problem, task)
    if progress and progress.has_stopped:
        failure = "the callback asked to stop"
    return _so_far(
        task,
        problem,
        nit=outcome.iterations,
        success=failure is None,
        message=failure or outcome.message,
        seed=seed,
        history=outcome.history,
        diversity=outcome.diversity,
        **outcome.counters,
    )


def _so_far(task: Task, problem: Problem, **fields: object) -> OptimizeResult:
    points, costs = task._watched()
    result = OptimizeResult(
        x=task._best_point.copy(),
        fun=task._sign * task._best,
        nfev=task.evaluations,
        feasible=problem._ceiling is None or task._best < problem._ceiling,
        population=problem._on_grid(points),
        population_energies=task._sign * costs,
        **fields,
    )
    if problem._ceiling is not None:
        result.population_energies[costs >= problem._ceiling] = math.inf
    if isinstance(problem, Constrained):
        result.constr = problem.excesses(result.x)
        result.maxcv = result.constr_violation = float(np.concatenate(result.constr).max(initial=0.0))
        result.fun = result.fun if result.feasible else math.inf
    return result


def _failure(outcome: Outcome, problem: Problem, task: Task) -> str | None:
    if math.isnan(outcome.best):
        culprit = "constraints" if _constraints_give_nan(problem, outcome.x) else "objective"
        return f"the {culprit} gave NaN at every point"
    if not outcome.feasible:
        return "no feasible point was found"
    return "the objective gave no finite value at any point" if task._best == math.inf else None


def _constraints_give_nan(problem: Problem, x: Vector) -> bool:
    values = problem.excesses(x) if isinstance(problem, Constrained) else []
    if problem._constraints is not None:
        values.append(checks.constraint_values(problem._constraints(x.copy())))
    return any(np.isnan(each).any() for each in values)


def _convergence(values: Vector) -> float:
    """Above 1, SciPy would stop: the values' deviation is then below 1% of their mean."""
    if not len(values) or np.isnan(values).any():
        return math.nan
    if np.isinf(values).any() or len(values) == 1:
        return 0.0
    tiny = sys.float_info.epsilon
    with np.errstate(over="ignore", invalid="ignore"):
        return float(_SCIPYS_TOLERANCE / (np.std(values) / (abs(np.mean(values)) + tiny) + tiny))


def _by_its_form(callback: Callback) -> Callable[[OptimizeResult], object]:
    if not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r:.80}.")
    try:
        signature = inspect.signature(callback)
    except ValueError:  # a built-in such as print
        return lambda result: callback(result.x, result.convergence)
    if set(signature.parameters) == {"intermediate_result"}:
        return lambda result: callback(intermediate_result=result)
    if _takes(signature, 0, 0):
        return lambda result: callback(result.x, result.convergence)
    if _takes(signature, 0, convergence=0):
        return lambda result: callback(result.x, convergence=result.convergence)
    if _takes(signature, 0):
        return lambda result: callback(result.x)
    raise InputError(
        f"callback must take (intermediate_result), (x, convergence) or (x), but it takes {signature}."
    )


def _takes(signature: inspect.Signature, *arguments: object, **keywords: object) -> bool:
    try:
        signature.bind(*arguments, **keywords)
    except TypeError:
        return False
    return True
