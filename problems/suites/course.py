"""Problems 1 to 14 of the course, and the four that later years added."""

import math

import numpy as np

from problems.definition import Definition, pairs
from problems.engine.maths import cos, exp, floor, product, sin, sin_pi_squared, sqrt, tenth_root, total
from problems.engine.memory import Matrix, Vector

EXP_MINUS_FIFTH = 0.8187307530779818

# Each variable of Michalewicz's function has a minimiser of its own, whatever D is.
MICHALEWICZ_MINIMISER = (
    2.2029055202, 1.5707963268, 1.2849915706, 1.9230584699, 1.7204697726, 1.5707963268, 1.4544139714,
    1.7560865209, 1.6557174168, 1.5707963268, 1.4977288036, 1.6966163008, 1.6300760804, 1.5707963268,
    1.5175461147, 1.6660645117, 1.6163286404, 1.5707963268, 1.5289070024, 1.6474563577, 1.6077572959,
    1.5707963268, 1.5362725271, 1.6349315067, 1.6019018309, 1.5707963268, 1.5414351505, 1.625925384,
    1.5976479477, 1.5707963268,
)  # fmt: skip


def one_to(dimension: int) -> Vector:
    return np.arange(1.0, dimension + 1)


def ackley_one_minimiser(dimension: int) -> list[float]:
    """A chain that settles at one value between its two ends."""
    head, tail = [-1.51572851, -1.11514448, -1.10973866, -1.1096574], [-1.10956858, -1.10384602, -0.74711823]
    return head + [-1.10965616] * (dimension - 7) + tail


def schwefel(x: Vector) -> float:
    return total(418.9828872724338 - x * sin(sqrt(abs(x))))


def sphere(x: Vector) -> float:
    return total(x**2)


def rosenbrock(x: Vector) -> float:
    a, b = pairs(x)
    return total(100 * (a**2 - b) ** 2 + (1 - a) ** 2)


def rastrigin(x: Vector) -> float:
    return total(x**2 + 20 * sin_pi_squared(x))  # 10 − 10 cos 2πx = 20 sin² πx


def griewank(x: Vector, constants: Matrix) -> float:
    inverse_root_i = constants[0]
    return total(x**2) / 4000 + (1 - product(cos(x * inverse_root_i)))


def sine_envelope(x: Vector) -> float:
    a, b = pairs(x)
    s = a**2 + b**2
    return -total(0.5 + (sin(s - 0.5) / (1 + 0.001 * s)) ** 2)


def stretched_v(x: Vector) -> float:
    a, b = pairs(x)
    root = tenth_root(a**2 + b**2)
    return total(root**2 * sqrt(root) * (1 + sin_pi_squared(50 / math.pi * root)))


def ackley_one(x: Vector) -> float:
    a, b = pairs(x)
    return total(EXP_MINUS_FIFTH * sqrt(a**2 + b**2) + 3 * (cos(2 * a) + sin(2 * b)))


def ackley_two(x: Vector) -> float:
    a, b = pairs(x)
    funnel = 1 - exp(-0.2 * sqrt(0.5 * (a**2 + b**2)))
    ripple = 1 - exp(-sin_pi_squared(a) - sin_pi_squared(b))
    return total(20 * funnel + math.e * ripple)


def egg_holder(x: Vector) -> float:
    a, b = pairs(x)
    return total(-a * sin(sqrt(abs(a - b - 47))) - (b + 47) * sin(sqrt(abs(b + 47 + a / 2))))


def rana(x: Vector) -> float:
    a, b = pairs(x)
    u, v = sqrt(abs(b - a + 1)), sqrt(abs(b + a + 1))
    # sin u cos v and cos u sin v are half the sum and half the difference of these two.
    return total((a + b + 1) * sin(u + v) + (a - b - 1) * sin(u - v)) / 2


def pathological(x: Vector) -> float:
    a, b = pairs(x)
    return total(0.5 + (sin(sqrt(100 * a**2 + b**2)) ** 2 - 0.5) / (1 + 0.001 * (a - b) ** 4))


def michalewicz(x: Vector, constants: Matrix) -> float:
    i_over_pi = constants[0]
    return -total(sin(x) * sin(i_over_pi * x**2) ** 20)


def masters_cosine(x: Vector) -> float:
    a, b = pairs(x)
    q = a**2 + b**2 + a * b / 2
    return -total(exp(-q / 8) * cos(4 * sqrt(q)))


def quartic(x: Vector, constants: Matrix) -> float:
    i = constants[0]
    return total(x**4 * i)


def levy(x: Vector) -> float:
    v = (x - 1) / 4  # w − 1; sin² has period π, so w and v serve alike
    inner, last = v[:-1], v[len(x) - 1]
    middle = total(inner**2 * (1 + 10 * sin(math.pi * inner + 1) ** 2))
    return float(sin_pi_squared(v[0]) + middle + last * last * (1 + sin_pi_squared(2 * last)))


def step_function(x: Vector) -> float:
    return total(floor(x + 0.5) ** 2)


def alpine(x: Vector) -> float:
    return total(abs(x * sin(x) + 0.1 * x))


# fmt: off
COURSE = (
    Definition(
        "schwefel", "Schwefel", schwefel, r"418.9829\,D - \sum_{i} x_i \sin\sqrt{|x_i|}",
        (-512, 512), minimiser=420.968746359982, number=1,
    ),
    Definition(
        "sphere", "Sphere (De Jong 1)", sphere, r"\sum_{i} x_i^2",
        (-100, 100), number=2, unimodal=True, shiftable=True,
        aliases=("De Jong", "De Jong 1", "1st De Jong", "first De Jong", "De Jong first", "De Jong 1st"),
    ),
    Definition(
        "rosenbrock", "Rosenbrock", rosenbrock, r"\sum_{i<D} \left(100(a^2 - b)^2 + (1 - a)^2\right)",
        (-100, 100), minimiser=1.0, number=3, unimodal=True, pairwise=True, shiftable=True,
        aliases=("Rosenbrock saddle", "Rosenbrock valley", "De Jong 2", "2nd De Jong"),
        note="Counted as unimodal by custom, though it has a second local minimum from $D = 4$ on.",
    ),
    Definition(
        "rastrigin", "Rastrigin", rastrigin, r"10\,D + \sum_{i} \left(x_i^2 - 10\cos 2\pi x_i\right)",
        (-30, 30), number=4, shiftable=True,
    ),
    Definition(
        "griewank", "Griewank", griewank,
        r"1 + \sum_{i} \frac{x_i^2}{4000} - \prod_{i} \cos\frac{x_i}{\sqrt{i}}",
        (-500, 500), number=5, shiftable=True, aliases=("Griewangk",),
        constants=lambda dimension: 1 / np.sqrt(one_to(dimension)),
    ),
    Definition(
        "sine_envelope", "Sine Envelope", sine_envelope,
        r"-\sum_{i<D} \left(0.5 + \frac{\sin^2(s - 0.5)}{(1 + 0.001\,s)^2}\right)",
        (-30, 30), optimum=lambda dimension: -1.4958722282713093 * (dimension - 1),
        minimiser=1.017299953958847, number=6, pairwise=True, shiftable=True,
        aliases=("sine envelope sine wave", "sine envelope wave", "sin envelope"),
    ),
    Definition(
        "stretched_v", "Stretched V", stretched_v,
        r"\sum_{i<D} s^{1/4} \left(\sin^2(50\,s^{0.1}) + 1\right)",
        (-30, 30), number=7, pairwise=True, shiftable=True,
        aliases=("stretched V sine wave", "stretch V sine wave", "stretch V", "stretched V sine"),
    ),
    Definition(
        "ackley_one", "Ackley One", ackley_one,
        r"\sum_{i<D} \left(e^{-0.2}\sqrt{s} + 3(\cos 2a + \sin 2b)\right)",
        (-32, 32), number=8, pairwise=True, shiftable=True, optimum_proven=False,
        optimum={2: -4.590101634159, 10: -27.970222500644, 20: -57.151517240234, 30: -86.332811979825},
        minimiser={2: (-1.50962011, -0.75486512), **{d: ackley_one_minimiser(d) for d in (10, 20, 30)}},
        aliases=("Ackley 1", "Ackley I", "1st Ackley"),
    ),
    Definition(
        "ackley_two", "Ackley Two", ackley_two,
        r"\sum_{i<D} \left(20 + e - 20\,e^{-0.2\sqrt{s/2}} - e^{(\cos 2\pi a + \cos 2\pi b)/2}\right)",
        (-32, 32), number=9, pairwise=True, shiftable=True, aliases=("Ackley 2", "Ackley II", "2nd Ackley"),
    ),
    Definition(
        "egg_holder", "Egg Holder", egg_holder,
        r"-\sum_{i<D} \left(a \sin\sqrt{|a - b - 47|} + (b + 47) \sin\sqrt{|b + 47 + a/2|}\right)",
        (-500, 500), optimum={2: -956.918231624571}, minimiser={2: (482.35333089, 432.87901844)},
        number=10, pairwise=True, optimum_proven=False,
    ),
    Definition(
        "rana", "Rana", rana, r"\sum_{i<D} \left(a \sin u \cos v + (b + 1) \cos u \sin v\right)",
        (-500, 500), optimum={2: -500.802160296664}, minimiser={2: (-300.33763272, 500.0)},
        number=11, pairwise=True, optimum_proven=False,
        note=r"Here $u = \sqrt{|b - a + 1|}$ and $v = \sqrt{|b + a + 1|}$.",
    ),
    Definition(
        "pathological", "Pathological", pathological,
        r"\sum_{i<D} \left(0.5 + \frac{\sin^2\sqrt{100a^2 + b^2} - 0.5}{1 + 0.001(a - b)^4}\right)",
        (-100, 100), number=12, pairwise=True, shiftable=True,
    ),
    Definition(
        "michalewicz", "Michalewicz", michalewicz, r"-\sum_{i} \sin x_i \, \sin^{20}\frac{i\,x_i^2}{\pi}",
        (0, math.pi), box_text=r"[0, \pi]", number=13,
        constants=lambda dimension: one_to(dimension) / math.pi,
        optimum={
            2: -1.8013034100985525, 5: -4.687658179088146, 10: -9.66015171564134,
            20: -19.637013599349423, 30: -29.630883850324395,
        },
        minimiser={d: MICHALEWICZ_MINIMISER[:d] for d in (2, 5, 10, 20, 30)},
    ),
    Definition(
        "masters_cosine", "Masters' Cosine Wave", masters_cosine, r"-\sum_{i<D} e^{-q/8} \cos 4\sqrt{q}",
        (-30, 30), optimum=lambda dimension: 1 - dimension, number=14, pairwise=True, shiftable=True,
        aliases=("master cosine", "master cosine wave"), note="Here $q = s + ab/2$.",
    ),
)

LATER_YEARS = (
    Definition(
        "quartic", "Quartic", quartic, r"\sum_{i} i\,x_i^4",
        (-100, 100), number=15, unimodal=True, shiftable=True, constants=one_to,
    ),
    Definition(
        "levy", "Levy", levy,
        r"\sin^2\pi w_1 + \sum_{i<D} (w_i - 1)^2 (1 + 10\sin^2(\pi w_i + 1))"
        r" + (w_D - 1)^2 (1 + \sin^2 2\pi w_D)",
        (-10, 10), minimiser=1.0, number=16, shiftable=True, note="Here $w_i = 1 + (x_i - 1)/4$.",
    ),
    Definition(
        "step", "Step", step_function, r"\sum_{i} \lfloor x_i + 0.5 \rfloor^2",
        (-100, 100), number=17, unimodal=True, shiftable=True,
    ),
    Definition(
        "alpine", "Alpine", alpine, r"\sum_{i} |x_i \sin x_i + 0.1\,x_i|",
        (-100, 100), number=18, shiftable=True,
    ),
)
# fmt: on
