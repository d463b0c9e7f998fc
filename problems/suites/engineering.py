"""The engineering problems of the RCO paper.

The last three, and their constants, are from the CEC 2011 competition (Das and Suganthan 2011) as its
reference code defines them.
"""

import math

import numpy as np

from problems.constraints import score
from problems.definition import Definition
from problems.engine.compiled import step
from problems.engine.maths import clip, floor, scratch, sin, total
from problems.engine.memory import Matrix, Vector
from problems.references import Reference

VESSEL_CEILING = 1e6  # the dearest vessel in the box costs 770,000
PLATE = 0.0625

# Ten reactions: from which species, to which, and the rate's coefficients of 1, u, u² and u³.
REACTIONS = (
    (1, 2, 0.002918487, -0.008045787, 0.006749947, -0.001416647),
    (2, 3, 9.509977, -35.00994, 42.83329, -17.33333),
    (2, 5, 26.82093, -95.56079, 113.0398, -44.29997),
    (5, 2, 208.7241, -719.8052, 827.7466, -316.6655),
    (5, 4, 1.350005, -6.850027, 12.16671, -6.666689),
    (4, 5, 0.01921995, -0.0794532, 0.110566, -0.05033333),
    (6, 5, 0.1323596, -0.469255, 0.5539323, -0.2166664),
    (5, 6, 7.339981, -25.27328, 29.93329, -11.99999),
    (5, 7, -0.3950534, 1.679353, -1.777829, 0.4974987),
    (7, 5, -2.504665e-05, 0.01005854, -0.01986696, 0.00983347),
)
REACTION_TIME, TIME_STEPS, TAYLOR_TERMS = 0.78, 8, 16

# Garver's six buses. A line: its two buses, reactance, capacity and cost.
LINES = (
    (1, 2, 0.40, 1.00, 40), (1, 3, 0.38, 1.00, 38), (1, 4, 0.60, 0.80, 60), (1, 5, 0.20, 1.00, 20),
    (1, 6, 0.68, 0.70, 68), (2, 3, 0.20, 1.00, 20), (2, 4, 0.40, 1.00, 40), (2, 5, 0.31, 1.00, 31),
    (6, 2, 0.30, 1.00, 30), (3, 4, 0.69, 0.82, 59), (3, 5, 0.20, 1.00, 20), (6, 3, 0.48, 1.00, 48),
    (4, 5, 0.63, 0.75, 63), (4, 6, 0.30, 1.00, 30), (5, 6, 0.61, 0.78, 61),
)  # fmt: skip
EXISTING_LINES = (1, 3, 4, 6, 7, 11, 9)
INJECTIONS = (0.5 - 0.8, -2.4, 1.65 - 0.4, -1.6, -2.4, 5.45)  # generation less load
BUSES = 6


def gear_train(x: Vector) -> float:
    return float((1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2)


def pressure_vessel(x: Vector) -> float:
    shell, head, radius, length = x[0], x[1], x[2], x[3]
    cost = (
        0.6224 * shell * radius * length
        + 1.7781 * head * radius**2
        + 3.1661 * shell**2 * length
        + 19.84 * shell**2 * radius
    )
    volume = math.pi * radius**2 * length + 4 / 3 * math.pi * radius**3
    violation = (
        clip(0.0193 * radius - shell, 0, math.inf)
        + clip(0.00954 * radius - head, 0, math.inf)
        + clip(1 - volume / 1_296_000, 0, math.inf)
    )
    return score(cost, violation, VESSEL_CEILING)


def fm_sound(x: Vector, constants: Matrix) -> float:
    t = constants[0]
    wave = x[0] * sin(x[1] * t + x[2] * sin(x[3] * t + x[4] * sin(x[5] * t)))
    target = sin(5 * t - 1.5 * sin(4.8 * t + 2 * sin(4.9 * t)))
    return total((wave - target) ** 2)


def catalyst_blend(x: Vector, reactions: Matrix) -> float:
    """The kinetics are linear, so a Taylor series in each short step is exact to rounding."""
    u, amount, term, change = x[0], scratch()[:8], scratch(), scratch()
    amount[1] = 1.0
    for _ in range(TIME_STEPS):
        for species in range(8):
            term[species] = amount[species]
        for order in range(1, TAYLOR_TERMS + 1):
            for i in range(len(reactions)):
                row = reactions[i]
                flow = (row[2] + u * (row[3] + u * (row[4] + u * row[5]))) * term[int(row[0])]
                change[int(row[0])] -= flow
                change[int(row[1])] += flow
            for species in range(8):
                term[species] = change[species] * (REACTION_TIME / TIME_STEPS / order)
                amount[species] += term[species]
                change[species] = 0.0
    return float(1000 * amount[7])


@step
def bus_angles(built: Vector, lines: Matrix, angles: Vector) -> None:
    """Solve the direct-current power flow, with the first bus as the reference."""
    network = scratch()
    for i in range(len(lines)):
        a, b, susceptance = int(lines[i][0]) - 1, int(lines[i][1]) - 1, built[i] / lines[i][2]
        network[a * BUSES + a] += susceptance
        network[b * BUSES + b] += susceptance
        network[a * BUSES + b] -= susceptance
        network[b * BUSES + a] -= susceptance
    for bus in range(1, BUSES):
        angles[bus] = INJECTIONS[bus]
    for pivot in range(1, BUSES):  # the existing lines join all buses, so no pivot is 0
        for row in range(1, BUSES):
            if row != pivot:
                factor = network[row * BUSES + pivot] / network[pivot * BUSES + pivot]
                angles[row] -= factor * angles[pivot]
                for column in range(pivot, BUSES):
                    network[row * BUSES + column] -= factor * network[pivot * BUSES + column]
    for bus in range(1, BUSES):
        angles[bus] /= network[bus * BUSES + bus]


def tnep(x: Vector, lines: Matrix) -> float:
    added, built, angles = scratch(), scratch(), scratch()
    for k in range(len(x)):
        added[int(clip(-floor(-x[k]), 1, len(lines))) - 1] += 1
        built[EXISTING_LINES[k] - 1] = 1
    built[:] = built + added
    bus_angles(built, lines, angles)
    cost = 30.0
    for i in range(len(lines)):
        line = lines[i]
        flow = (angles[int(line[0]) - 1] - angles[int(line[1]) - 1]) / line[2]
        cost += added[i] * line[4] + 5000 * built[i] * clip(abs(flow) - line[3], 0, math.inf)
        cost += 1000.0 if added[i] > 3 else 0.0
    return cost


# fmt: off
CEC_2011 = Reference(
    "Das and Suganthan", 2011, "S. Das and P. N. Suganthan",
    "Problem definitions and evaluation criteria for CEC 2011 competition on testing evolutionary algorithms"
    " on real world optimization problems",
    "Technical report, Jadavpur University and Nanyang Technological University",
)
ENGINEERING = (
    Definition(
        "gear_train", "Gear Train", gear_train, r"\left(\frac{1}{6.931} - \frac{x_1 x_2}{x_3 x_4}\right)^2",
        (12, 60), box_text=r"\{12, \ldots, 60\}", fixed_dimension=4, steps=1, lower_bound=0,
        optimum=2.7008571488865134e-12, minimiser=(16, 19, 43, 49),
    ),
    Definition(
        "pressure_vessel", "Pressure Vessel", pressure_vessel,
        r"0.6224\,T_s R L + 1.7781\,T_h R^2 + 3.1661\,T_s^2 L + 19.84\,T_s^2 R",
        ((PLATE, 99 * PLATE),) * 2 + ((10, 200),) * 2, box_text=r"[0.0625, 6.1875]^2 \times [10, 200]^2",
        fixed_dimension=4, steps=(PLATE, PLATE, 0, 0), ceiling=VESSEL_CEILING, lower_bound=6000,
        optimum=6059.714335048436, minimiser=(0.8125, 0.4375, 42.0984455958549, 176.6365958424394),
        note=r"With $x = (T_s, T_h, R, L)$, the thicknesses in steps of 0.0625, $T_s \ge 0.0193 R$,"
        r" $T_h \ge 0.00954 R$ and a volume of at least 1,296,000. Infeasible points score $10^6$ or more.",
    ),
    Definition(
        "fm_sound", "FM Sound Wave", fm_sound,
        r"\sum_{t=0}^{100} \left(y_x(2\pi t/100) - y_{x^*}(2\pi t/100)\right)^2",
        (-6.4, 6.35), fixed_dimension=6, minimiser=(1, 5, -1.5, 4.8, 2, 4.9), lower_bound=-0.0001,
        constants=lambda _: np.arange(101) * (2 * math.pi / 100),
        note=r"Here $y_x(\theta) = x_1 \sin(x_2\theta + x_3 \sin(x_4\theta + x_5 \sin x_6\theta))$"
        r" and $x^* = (1, 5, -1.5, 4.8, 2, 4.9)$.",
    ),
    Definition(
        "catalyst_blend", "Bifunctional Catalyst Blend", catalyst_blend, r"1000\,y_7(0.78)",
        (0.6, 0.9), fixed_dimension=1, unimodal=True, constants=lambda _: REACTIONS, lower_bound=-0.00001,
        optimum=1.15148906439e-05, minimiser=0.7891563,
        note="Seven species $y$ react at rates that are cubic in the blend $x_1$, as in the CEC 2011 code"
        " (Das and Suganthan 2011).",
        references=(CEC_2011,),
    ),
    Definition(
        "tnep", "Transmission Network Expansion", tnep,
        r"30 + \sum_{k=1}^{7} \mathrm{cost}(\lceil x_k \rceil) + \mathrm{penalties}",
        (1, 15), fixed_dimension=7, constants=lambda _: LINES, lower_bound=150,
        optimum=220, minimiser=(9, 9, 9, 11, 11, 14, 14),
        note="Each variable picks one of 15 lines to add to Garver's network. Overloads cost 5,000 a unit,"
        " and more than three new lines on one route 1,000, as in the CEC 2011 code"
        " (Das and Suganthan 2011).",
        references=(CEC_2011,),
    ),
)
# fmt: on
