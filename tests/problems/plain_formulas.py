"""Every problem as its textbook formula, on the standard library and SciPy alone."""

from itertools import pairwise
from math import ceil, cos, dist, e, exp, floor, pi, prod, sin, sqrt
from pathlib import Path

import numpy as np
from scipy.linalg import expm

import problems
from problems.suites import engineering

CONTEST = np.loadtxt(Path(problems.__file__).parent / "suites/foxholes.csv", delimiter=",", skiprows=1)
COURSE = CONTEST.copy()
COURSE[[8, 13, 18], 10] = 0.351, 0.741, 0.0828
COURSE[[6, 7, 8, 11, 24], [4, 2, 3, 2, 2]] = 4.584, 4.24, 0.954, 5.847, 1.337


def each(term):
    return lambda x: sum(term(v, i) for i, v in enumerate(x, start=1))


def pairs(term):
    return lambda x: sum(term(a, b, a * a + b * b) for a, b in pairwise(x))


def shekel(table):
    return lambda x: -sum(1 / (dist(x, row[: len(x)]) ** 2 + row[10]) for row in table)


def shifted(function, size):
    return lambda x: function([v - size * (-1.75 if i % 2 else 3.25) for i, v in enumerate(x)])


def rastrigin(x):
    return 10 * len(x) + sum(v * v - 10 * cos(2 * pi * v) for v in x)


def griewank(x):
    return 1 + sum(v * v for v in x) / 4000 - prod(cos(v / sqrt(i)) for i, v in enumerate(x, start=1))


def rana(a, b, _):
    u, v = sqrt(abs(b - a + 1)), sqrt(abs(b + a + 1))
    return a * sin(u) * cos(v) + (b + 1) * cos(u) * sin(v)


def levy(x, last_terms=1):
    w = [1 + (v - 1) / 4 for v in x]
    middle = sum((v - 1) ** 2 * (1 + 10 * sin(pi * v + 1) ** 2) for v in w[:-1])
    return sin(pi * w[0]) ** 2 + middle + last_terms * (w[-1] - 1) ** 2 * (1 + sin(2 * pi * w[-1]) ** 2)


def nle4(x):
    residuals = x[1] * x[3] ** 2 - 32, 2 * x[1] ** 2 * x[2] - 24, x[2] ** 2 * x[0] - 9, x[3] * x[0] ** 2 - 4
    return sum(r * r for r in residuals)


def vessel_cost(x):
    ts, th, r, length = x
    return 0.6224 * ts * r * length + 1.7781 * th * r * r + 3.1661 * ts * ts * length + 19.84 * ts * ts * r


def vessel_excess(x):
    ts, th, r, length = x
    volume = pi * r * r * length + 4 * pi * r**3 / 3
    return sum(max(g, 0) for g in (0.0193 * r - ts, 0.00954 * r - th, 1 - volume / 1_296_000))


def fm_sound(x):
    def wave(p, t):
        return p[0] * sin(p[1] * t + p[2] * sin(p[3] * t + p[4] * sin(p[5] * t)))

    times = [k * 2 * pi / 100 for k in range(101)]
    return sum((wave(x, t) - wave((1, 5, -1.5, 4.8, 2, 4.9), t)) ** 2 for t in times)


def catalyst_blend(x):
    k = [0, *(np.polyval(row[:1:-1], x[0]) for row in engineering.REACTIONS)]
    rates = [
        [-k[1], 0, 0, 0, 0, 0, 0],
        [k[1], -k[2] - k[3], 0, 0, k[4], 0, 0],
        [0, k[2], 0, 0, 0, 0, 0],
        [0, 0, 0, -k[6], k[5], 0, 0],
        [0, k[3], 0, k[6], -k[4] - k[5] - k[8] - k[9], k[7], k[10]],
        [0, 0, 0, 0, k[8], -k[7], 0],
        [0, 0, 0, 0, k[9], 0, -k[10]],
    ]
    return 1000 * expm(0.78 * np.array(rates))[6, 0]


def tnep(x):
    picks = [ceil(v) for v in x]
    lines = np.array([engineering.LINES[i - 1] for i in (*engineering.EXISTING_LINES, *picks)])
    incidence = np.eye(6)[lines[:, 0].astype(int) - 1] - np.eye(6)[lines[:, 1].astype(int) - 1]
    to_flows = incidence / lines[:, 2:3]
    flows = to_flows @ np.linalg.pinv(incidence.T @ to_flows) @ engineering.INJECTIONS
    overload = np.maximum(abs(flows) - lines[:, 3], 0).sum()
    return 30 + lines[7:, 4].sum() + 5000 * overload + 1000 * sum(picks.count(i) > 3 for i in set(picks))


# fmt: off
FORMULAS = {
    "schwefel": lambda x: 418.9828872724338 * len(x) - sum(v * sin(sqrt(abs(v))) for v in x),
    "sphere": each(lambda v, i: v * v),
    "rosenbrock": pairs(lambda a, b, s: 100 * (a * a - b) ** 2 + (1 - a) ** 2),
    "rastrigin": rastrigin,
    "griewank": griewank,
    "sine_envelope": pairs(lambda a, b, s: -(0.5 + sin(s - 0.5) ** 2 / (1 + 0.001 * s) ** 2)),
    "stretched_v": pairs(lambda a, b, s: s**0.25 * (sin(50 * s**0.1) ** 2 + 1)),
    "ackley_one": pairs(lambda a, b, s: exp(-0.2) * sqrt(s) + 3 * (cos(2 * a) + sin(2 * b))),
    "ackley_two": pairs(
        lambda a, b, s: 20 + e - 20 * exp(-0.2 * sqrt(s / 2)) - exp((cos(2 * pi * a) + cos(2 * pi * b)) / 2)),
    "egg_holder": pairs(
        lambda a, b, s: -a * sin(sqrt(abs(a - b - 47))) - (b + 47) * sin(sqrt(abs(b + 47 + a / 2)))),
    "rana": pairs(rana),
    "pathological": pairs(
        lambda a, b, s: 0.5 + (sin(sqrt(100 * a * a + b * b)) ** 2 - 0.5) / (1 + 0.001 * (a - b) ** 4)),
    "michalewicz": each(lambda v, i: -sin(v) * sin(i * v * v / pi) ** 20),
    "masters_cosine": pairs(lambda a, b, s: -exp(-(s + a * b / 2) / 8) * cos(4 * sqrt(s + a * b / 2))),
    "shekel": shekel(COURSE),
    "shekel_iceo": shekel(CONTEST),
    "quartic": each(lambda v, i: i * v**4),
    "levy": levy,
    "step": each(lambda v, i: floor(v + 0.5) ** 2),
    "alpine": each(lambda v, i: abs(v * sin(v) + 0.1 * v)),
    "schwefel_mirrored": lambda x: 418.9829 * len(x) + sum(v * sin(sqrt(abs(v))) for v in x),
    "rastrigin_product": lambda x: 10 * len(x) * sum(v * v - 10 * cos(2 * pi * v) for v in x),
    "stretched_v_plus": pairs(lambda a, b, s: s**0.25 * sin(50 * s**0.1) ** 2 + 1),
    "step_abs": each(lambda v, i: (abs(v) + 0.5) ** 2),
    "levy_inner": lambda x: levy(x, last_terms=len(x) - 1),
    "fx1": each(lambda v, i: (v - i) ** 2),
    "fx2": each(lambda v, i: (v - (1.1111 * i + 0.1234)) ** 2),
    "fx2_acs": each(lambda v, i: (v - (1.111 * i + 0.123)) ** 2),
    "fx3": each(lambda v, i: (v - i * i) ** 2),
    "nle4": nle4,
    "six_hump_camel": pairs(lambda a, b, s: 4 * a**2 - 2.1 * a**4 + a**6 / 3 + a * b - 4 * b**2 + 4 * b**4),
    "branin": pairs(
        lambda a, b, s: (b - 5.1 * a * a / (4 * pi**2) + 5 * a / pi - 6) ** 2
        + (10 - 10 / (8 * pi)) * cos(a) + 10),
    "planes": each(lambda v, i: abs(v - 3)),
    "shifted_rastrigin": shifted(rastrigin, 1),
    "shifted_griewank": shifted(griewank, 10),
    "sin_sin": each(lambda v, i: sin(v) + sin(10 * v / 3)),
    "gear_train": lambda x: (1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2,
    "pressure_vessel": lambda x: 1e6 * (1 + v) if (v := vessel_excess(x)) > 1e-12 else vessel_cost(x),
    "fm_sound": fm_sound,
    "catalyst_blend": catalyst_blend,
    "tnep": tnep,
}
# fmt: on
