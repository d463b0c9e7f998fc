"""Five of the course's problems as other years' handouts define them."""

import math

from problems.definition import Definition, pairs
from problems.engine.maths import cos, sin, sin_pi_squared, sqrt, tenth_root, total
from problems.engine.memory import Vector


def schwefel_mirrored(x: Vector) -> float:
    return total(418.9829 + x * sin(sqrt(abs(x))))


def rastrigin_product(x: Vector) -> float:
    return 10 * len(x) * total(x**2 - 10 * cos(2 * math.pi * x))


def stretched_v_plus(x: Vector) -> float:
    a, b = pairs(x)
    root = tenth_root(a**2 + b**2)
    return total(root**2 * sqrt(root) * sin_pi_squared(50 / math.pi * root)) + len(a)


def step_abs(x: Vector) -> float:
    return total((abs(x) + 0.5) ** 2)


def levy_inner(x: Vector) -> float:
    v = (x - 1) / 4  # w − 1; sin² has period π, so w and v serve alike
    inner, last = v[:-1], v[len(x) - 1]
    middle = total(inner**2 * (1 + 10 * sin(math.pi * inner + 1) ** 2))
    return float(sin_pi_squared(v[0]) + middle + (len(x) - 1) * last * last * (1 + sin_pi_squared(2 * last)))


# fmt: off
VARIANTS = (
    Definition(
        "schwefel_mirrored", "Schwefel (Mirrored)", schwefel_mirrored,
        r"418.9829\,D + \sum_{i} x_i \sin\sqrt{|x_i|}",
        (-512, 512), optimum=lambda dimension: (418.9829 - 418.9828872724338) * dimension,
        minimiser=-420.968746359982, number=1, variant_of="schwefel",
        note=r"The constant is rounded, so the minimum is $0.0000127\,D$ rather than 0.",
    ),
    Definition(
        "rastrigin_product", "Rastrigin (Product)", rastrigin_product,
        r"10\,D \sum_{i} \left(x_i^2 - 10\cos 2\pi x_i\right)",
        (-30, 30), optimum=lambda dimension: -100 * dimension**2, number=4, variant_of="rastrigin",
        shiftable=True,
    ),
    Definition(
        "stretched_v_plus", "Stretched V (Plus)", stretched_v_plus,
        r"\sum_{i<D} \left(s^{1/4} \sin^2(50\,s^{0.1}) + 1\right)",
        (-30, 30), optimum=lambda dimension: dimension - 1, number=7, variant_of="stretched_v",
        pairwise=True, shiftable=True, note="The minimum is also reached wherever every sine is 0.",
    ),
    Definition(
        "step_abs", "Step (Abs)", step_abs, r"\sum_{i} \left(|x_i| + 0.5\right)^2",
        (-100, 100), optimum=lambda dimension: dimension / 4, number=17, variant_of="step",
        unimodal=True, shiftable=True,
    ),
    Definition(
        "levy_inner", "Levy (Inner)", levy_inner,
        r"\sin^2\pi w_1 + \sum_{i<D} \left((w_i - 1)^2 (1 + 10\sin^2(\pi w_i + 1))"
        r" + (w_D - 1)^2 (1 + \sin^2 2\pi w_D)\right)",
        (-10, 10), minimiser=1.0, number=16, variant_of="levy", shiftable=True,
        note="Here $w_i = 1 + (x_i - 1)/4$.",
    ),
)
# fmt: on
