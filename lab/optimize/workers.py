"""Evaluating a dear objective in several processes. The search stays here, so the result is the same."""

import multiprocessing
import os
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import TypeAlias

from lab.core.algorithm import Algorithm
from lab.optimize.posing import Wrapper
from problems import checks
from problems.engine.memory import Matrix, Vector
from problems.errors import InputError
from problems.problem import Problem
from problems.scalars import whole_number

MapLike: TypeAlias = Callable[[Callable[[Vector], float], Iterable[Vector]], Iterable[float]]

MAX_WORKERS = 61 if os.name == "nt" else 1024  # Python's limit on Windows
_CHUNKS_A_WORKER = 4  # so that a slow point does not leave the other workers idle for long

_problem_of_this_worker: Problem


class _Mapped(Wrapper):
    def __init__(self, inner: Problem, values_of: Callable[[list[Vector]], Iterable[float]]) -> None:
        super().__init__(inner)
        self._values_of = values_of

    def _values(self, points: Matrix) -> Vector:
        values = list(self._values_of(list(points.copy())))
        if len(values) != len(points):
            raise InputError(
                f"workers must work like map, but gave {len(values)} values for {len(points)} points."
            )
        return checks.many_values(values, len(points))


@contextmanager
def on_workers(problem: Problem, workers: int | MapLike, algorithm: Algorithm) -> Iterator[Problem]:
    count = 0 if callable(workers) else _count(workers)
    if count == 1:
        yield problem
        return
    if algorithm.one_at_a_time:
        warnings.warn(
            f"{algorithm.name} needs each value before it makes the next point, so workers speed up only its"
            " start. Algorithms such as de, soma and lshade evaluate many points at once.",
            stacklevel=4,
        )
    if callable(workers):
        yield _Mapped(problem, lambda points: workers(problem, points))
        return

    import cloudpickle

    context, load = multiprocessing.get_context(), problem
    if context.get_start_method() != "fork":
        try:
            load = cloudpickle.dumps(problem)  # which takes lambdas, and functions from a notebook
        except Exception as error:
            raise InputError(f"{problem.name} cannot be sent to a worker ({error}). Use workers=1.") from None
    problem.prepare()
    pool = ProcessPoolExecutor(count, context, _take, (load,))
    try:
        yield _Mapped(
            problem, lambda xs: pool.map(_value, xs, chunksize=-(-len(xs) // (_CHUNKS_A_WORKER * count)))
        )
    finally:
        pool.shutdown(cancel_futures=True)


def _count(workers: object) -> int:
    if workers in (-1, "-1"):
        return min(os.cpu_count() or 1, MAX_WORKERS)
    try:
        return whole_number("workers", workers, 1, MAX_WORKERS)
    except InputError as error:
        raise InputError(f"{error} Or give -1 for one a core, or a function like map.") from None


def _take(problem: Problem | bytes) -> None:
    global _problem_of_this_worker
    _problem_of_this_worker = pickle.loads(problem) if isinstance(problem, bytes) else problem


def _value(x: Vector) -> float:
    return float(_problem_of_this_worker(x))
