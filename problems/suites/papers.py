"""The test functions of the scout and ACS papers (Shammas 2019, 2018) and of the RCO paper (Clerc 2024)."""

import math

import numpy as np

from problems.definition import Definition
from problems.engine.maths import cos, sin, total
from problems.engine.memory import Matrix, Vector
from problems.suites.course import griewank, one_to, rastrigin


def decimal_targets(dimension: int, decimals: int) -> Vector:
    """i + (i + 1)/10 + (i + 2)/100 + …, added in the listings' order."""
    targets = one_to(dimension)
    for j in range(1, decimals + 1):
        targets += (one_to(dimension) + j) / 10**j
    return targets


def alternating_shift(dimension: int) -> Vector:
    """The paper does not give its shifts. Ours lie off the centre, the diagonal and the integers."""
    return np.resize([3.25, -1.75], dimension)


def distance_to_target(x: Vector, constants: Matrix) -> float:
    return total((x - constants[0]) ** 2)


def nle4(x: Vector) -> float:
    a, b, c, d = x[0], x[1], x[2], x[3]
    return float((b * d**2 - 32) ** 2 + (2 * b**2 * c - 24) ** 2 + (c**2 * a - 9) ** 2 + (d * a**2 - 4) ** 2)


def six_hump_camel(x: Vector) -> float:
    a, b = x[0], x[1]
    return float((4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + (4 * b**2 - 4) * b**2)


def branin(x: Vector) -> float:
    a, b = x[0], x[1]
    valley = b - 5.1 / (4 * math.pi * math.pi) * a**2 + 5 / math.pi * a - 6
    return float(valley**2 + 10 * (1 - 1 / (8 * math.pi)) * cos(a) + 10)


def planes(x: Vector) -> float:
    return total(abs(x - 3))


def shifted_rastrigin(x: Vector, constants: Matrix) -> float:
    return rastrigin(x - constants[0])


def shifted_griewank(x: Vector, constants: Matrix) -> float:
    return griewank(x - constants[0], constants[1:])


def sin_sin(x: Vector) -> float:
    return total(sin(x) + sin(10 * x / 3))


def _fx(name: str, target_text: str, targets: object, **more: object) -> Definition:
    fields = {"box": lambda d: (0, max(5, 1.25 * d)), "box_text": r"[0, \max(5, 1.25\,D)]", **more}
    return Definition(
        name, name, distance_to_target, rf"\sum_{{i}} \left(x_i - {target_text}\right)^2",
        minimiser=targets, constants=targets, unimodal=True, shiftable=True, **fields,  # type: ignore[arg-type]
    )  # fmt: skip


# fmt: off
PAPERS = (
    _fx("fx1", "i", one_to),
    _fx(
        "fx2", r"i - \sum_{j=1}^{4} \frac{i + j}{10^j}", lambda d: decimal_targets(d, 4),
        note="The scout paper's version, with its minimum at 1.2345, 2.3456 and so on.",
    ),
    _fx(
        "fx2_acs", r"i - \sum_{j=1}^{3} \frac{i + j}{10^j}", lambda d: decimal_targets(d, 3),
        note="The ACS paper's version, with its minimum at 1.234, 2.345 and so on.",
    ),
    _fx(
        "fx3", "i^2", lambda d: one_to(d) ** 2,
        box=lambda d: (0, max(25, (d + 1) ** 2)), box_text=r"[0, \max(25, (D + 1)^2)]",
    ),
    Definition(
        "nle4", "Four Nonlinear Equations", nle4,
        r"(x_2 x_4^2 - 32)^2 + (2 x_2^2 x_3 - 24)^2 + (x_3^2 x_1 - 9)^2 + (x_4 x_1^2 - 4)^2",
        (0, 5), minimiser=(1, 2, 3, 4), fixed_dimension=4, aliases=("nle1_4",),
    ),
    Definition(
        "six_hump_camel", "Six-Hump Camel", six_hump_camel,
        r"\left(4 - 2.1 x_1^2 + x_1^4/3\right) x_1^2 + x_1 x_2 + \left(4 x_2^2 - 4\right) x_2^2",
        ((-2, 2), (-1, 1)), box_text=r"[-2, 2] \times [-1, 1]", fixed_dimension=2, shiftable=True,
        optimum=-1.031628453489877, minimiser=(0.08984201310031806, -0.7126564030207396), lower_bound=-1.1,
        aliases=("six hump camel back",),
    ),
    Definition(
        "branin", "Branin", branin,
        r"\left(x_2 - \frac{5.1}{4\pi^2} x_1^2 + \frac{5}{\pi} x_1 - 6\right)^2"
        r" + 10\left(1 - \frac{1}{8\pi}\right)\cos x_1 + 10",
        ((-5, 10), (0, 15)), box_text=r"[-5, 10] \times [0, 15]", fixed_dimension=2, shiftable=True,
        optimum=5 / (4 * math.pi), minimiser=(math.pi, 2.275), lower_bound=0,
    ),
    Definition(
        "planes", "Planes", planes, r"\sum_{i} |x_i - 3|",
        (0, 10), minimiser=3, unimodal=True, shiftable=True,
        note="The paper prints no absolute value, but its name and its lower bound of $-0.1$ need one.",
    ),
    Definition(
        "shifted_rastrigin", "Shifted Rastrigin", shifted_rastrigin,
        r"10\,D + \sum_{i} \left(z_i^2 - 10\cos 2\pi z_i\right)",
        (-10, 10), minimiser=alternating_shift, constants=alternating_shift, shiftable=True,
        note=r"Here $z = x - (3.25, -1.75, 3.25, \ldots)$.",
    ),
    Definition(
        "shifted_griewank", "Shifted Griewank", shifted_griewank,
        r"1 + \sum_{i} \frac{z_i^2}{4000} - \prod_{i} \cos\frac{z_i}{\sqrt{i}}",
        (-100, 100), minimiser=lambda d: 10 * alternating_shift(d), lower_bound=0, shiftable=True,
        constants=lambda d: (10 * alternating_shift(d), 1 / np.sqrt(one_to(d))),
        note=r"Here $z = x - (32.5, -17.5, 32.5, \ldots)$.",
    ),
    Definition(
        "sin_sin", "Sin-Sin", sin_sin, r"\sum_{i} \left(\sin x_i + \sin\frac{10\,x_i}{3}\right)", (-2.7, 7.5),
        optimum=lambda d: -1.8995993491521133 * d, minimiser=5.145735290256128, lower_bound=lambda d: -2 * d,
    ),
)
# fmt: on
