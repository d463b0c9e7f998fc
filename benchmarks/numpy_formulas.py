"""The course's problems that call sin, cos or exp, as a NumPy user writes them for an (n, D) array."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import cos, e, exp, pi, sin, sqrt

Formula = Callable[[Any], Any]


def _pairs(term: Callable[[Any, Any], Any]) -> Formula:
    return lambda x: term(x[:, :-1], x[:, 1:]).sum(axis=1)


def _index(x: Any) -> Any:
    return np.arange(1, x.shape[1] + 1)


def rastrigin(x: Any) -> Any:
    return 10 * x.shape[1] + (x * x - 10 * cos(2 * pi * x)).sum(axis=1)


def _sine_envelope(a: Any, b: Any) -> Any:
    s = a * a + b * b
    return -0.5 - sin(s - 0.5) ** 2 / (1 + 0.001 * s) ** 2


def _stretched_v(a: Any, b: Any) -> Any:
    s = a * a + b * b
    return s**0.25 * (sin(50 * s**0.1) ** 2 + 1)


def _ackley_two(a: Any, b: Any) -> Any:
    return 20 + e - 20 * exp(-0.2 * sqrt((a * a + b * b) / 2)) - exp((cos(2 * pi * a) + cos(2 * pi * b)) / 2)


def _rana(a: Any, b: Any) -> Any:
    u, v = sqrt(abs(b - a + 1)), sqrt(abs(b + a + 1))
    return a * sin(u) * cos(v) + (b + 1) * cos(u) * sin(v)


def _pathological(a: Any, b: Any) -> Any:
    return 0.5 + (sin(sqrt(100 * a * a + b * b)) ** 2 - 0.5) / (1 + 0.001 * ((a - b) ** 2) ** 2)


def _masters_cosine(a: Any, b: Any) -> Any:
    q = a * a + b * b + a * b / 2
    return -exp(-q / 8) * cos(4 * sqrt(q))


FORMULAS: dict[str, Formula] = {
    "schwefel": lambda x: 418.9828872724338 * x.shape[1] - (x * sin(sqrt(abs(x)))).sum(axis=1),
    "rastrigin": rastrigin,
    "griewank": lambda x: 1 + (x * x).sum(axis=1) / 4000 - cos(x / sqrt(_index(x))).prod(axis=1),
    "sine_envelope": _pairs(_sine_envelope),
    "stretched_v": _pairs(_stretched_v),
    "ackley_one": _pairs(lambda a, b: exp(-0.2) * sqrt(a * a + b * b) + 3 * (cos(2 * a) + sin(2 * b))),
    "ackley_two": _pairs(_ackley_two),
    "egg_holder": _pairs(
        lambda a, b: -a * sin(sqrt(abs(a - b - 47))) - (b + 47) * sin(sqrt(abs(b + 47 + a / 2)))
    ),
    "rana": _pairs(_rana),
    "pathological": _pairs(_pathological),
    "michalewicz": lambda x: -(sin(x) * (sin(_index(x) / pi * x * x) ** 2) ** 10).sum(axis=1),
    "masters_cosine": _pairs(_masters_cosine),
}
