"""The figures that the papers publish (Shammas 2019 and 2018, Clerc 2024)."""

from collections.abc import Iterator
from typing import Any

from lab.reproduce.claims import SAME_DIGITS, SOLVED, Claim, Experiment, Paper, within_decades

# Table, algorithm, problem, (iterations, population, scouts), medians by decay, decades allowed.
_SCOUT_TABLES = (
    ("3.2", "msoa1", "fx2", (100, 100, 50), ("2.0e-14", "4.2e-17"), 2),
    ("3.3", "msoa1", "fx3", (100, 100, 50), ("3.4e-13", "1.9e-15"), 2),
    ("4.1", "msoa2", "fx2", (100, 100, 50), ("5.3e-14", "4.4e-17"), 2),
    ("4.2", "msoa2", "fx3", (100, 100, 50), ("9.7e-13", "4.7e-16"), 2),
    ("6.1", "msoa2", "fx2", (200, 250, 150), ("9.6e-21", "3.1e-24"), 3),
    ("6.2", "scout", "fx2", (200, 250, 150), ("1.0e-21", "2.6e-23"), 3),
)

# Section, algorithm, and its one run on nle4; the other problems' figures are the same for all four.
_ACS_SECTIONS = ((7, "acs", "1.2735e-12"), (8, "acs1", "1.2735e-12"), (9, "acs2", "0"), (10, "acs3", "0"))

CONTRADICTED = "After its first row, Table 6 contradicts Table 13, which we match."
ROUNDING = "Rounding in the linear solver grows from step to step, and by this length it decides the path."
UNPUBLISHED_SHIFT = "The paper does not give its shift."
UNPUBLISHED_PENALTY = "The paper does not give its penalty, and its box for the thicknesses is 16 times ours."


def _scout_claims() -> Iterator[Claim]:
    for table, algorithm, problem, (iterations, population, scouts), medians, decades in _SCOUT_TABLES:
        for decay, median in zip(("log-linear", "log-log"), medians, strict=True):
            options = {"scouts": scouts, "decay": decay, "zoom": True}
            experiment = Experiment(algorithm, problem, 4, population, iterations, options=options)
            setting = f"{iterations}, {population}, {scouts}, {decay}"
            yield Claim(f"Table {table}", experiment, setting, median, within_decades(decades))


def _acs_claims() -> Iterator[Claim]:
    for section, algorithm, on_nle4 in _ACS_SECTIONS:
        figures = {"fx1": "0", "fx2_acs": "0", "fx3": "0", "rosenbrock": "3.0851e-13", "nle4": on_nle4}
        for problem, figure in figures.items():
            box = (0, 2.15) if problem == "rosenbrock" else None
            experiment = Experiment(algorithm, problem, 4, population=200, iterations=2000, box=box)
            yield Claim(f"Section {section}", experiment, "box [0, 2.15]" if box else "", figure, SOLVED)


def _rco(
    source: str, problem: str, dimension: int, figures: dict[int, str], obstacle: str = "", **options: Any
) -> Iterator[Claim]:
    """`figures` holds the best value after each number of evaluations."""
    details = [f"adapt {options['adapt']}, c = {options['adapt_coefficient']}"] if "adapt" in options else []
    details += ["rounded at the end"] if "rounding" in options else []
    for evaluations, figure in figures.items():
        experiment = Experiment("rco", problem, dimension, evaluations=evaluations, options=options)
        yield Claim(
            source, experiment, ", ".join([f"{evaluations:,}", *details]), figure, SAME_DIGITS, obstacle
        )


def _rco_claims() -> Iterator[Claim]:
    camel = "six_hump_camel"
    yield from _rco("Table 6", camel, 2, {14: "-0.957541"})
    yield from _rco("Table 13", camel, 2, {104: "-1.031473"})
    for coefficient, figure in ((0.5, "-1.03157"), (0.1, "-0.947")):
        yield from _rco("Table 13", camel, 2, {104: figure}, adapt=3, adapt_coefficient=coefficient)
    yield from _rco("Figure 11", "sin_sin", 1, {12: "-1.899584"})
    yield from _rco("Figure 12", "branin", 2, {44: "0.3988"})
    yield from _rco("Table 11", camel, 2, {504: "-1.031473"}, ROUNDING)
    yield from _rco(
        "Table 11", camel, 2, {54: "-1.031277"}, "One digit differs, which looks like a misprint."
    )
    table_6 = {24: "-1.008877", 34: "-1.008877", 44: "-1.027089", 54: "-1.027089", 64: "-1.027089"}
    table_6 |= {74: "-1.028805", 84: "-1.030535", 94: "-1.030535", 104: "-1.030535"}
    yield from _rco("Table 6", camel, 2, table_6, CONTRADICTED)

    rastrigin = {1: {52: "0.000557"}, 2: {1004: "0.001511"}, 3: {1508: "0.002548"}, 4: {50016: "0.001735"}}
    for dimension, figures in (rastrigin | {5: {250032: "0.004518"}}).items():
        yield from _rco("Table 7", "shifted_rastrigin", dimension, figures, UNPUBLISHED_SHIFT)
    yield from _rco("Table 11", "shifted_rastrigin", 10, {251024: "35.246"}, UNPUBLISHED_SHIFT)
    yield from _rco("Figure 13", "shifted_griewank", 2, {14: "0.34"}, UNPUBLISHED_SHIFT)
    rosenbrock = {2: {252: "0.002788"}, 3: {1508: "0.001003"}, 4: {10016: "0.003756"}, 5: {15032: "0.005719"}}
    for dimension, figures in rosenbrock.items():
        yield from _rco("Table 8", "rosenbrock", dimension, figures, ROUNDING)
    yield from _rco("Table 11", "rosenbrock", 10, {101024: "8.996"}, ROUNDING)
    vessel = {1052: "11056.81", 2049: "6646.71", 3074: "6615.977", 4074: "6615.977", 5074: "6615.977"}
    yield from _rco("Table 9", "pressure_vessel", 4, vessel | {6076: "6592.011"}, UNPUBLISHED_PENALTY)
    yield from _rco("Table 11", "pressure_vessel", 4, {20074: "6583.75"}, UNPUBLISHED_PENALTY)
    gears = {116: "3.10e-3", 130: "1.20e-3", 173: "6.65e-9", 223: "6.65e-9", 1753: "6.65e-9"}
    yield from _rco("Table 10", "gear_train", 4, gears, ROUNDING, rounding="end")
    yield from _rco("Table 11", "gear_train", 4, {1154: "6.65e-9", 199752: "1.18e-9"}, ROUNDING)
    yield from _rco("Section 6", "fm_sound", 6, {50064: "24.07"}, ROUNDING)
    yield from _rco("Section 8.4", "tnep", 7, {50000: "231"}, ROUNDING)

    for problem, dimension, evaluations, by_coefficient, obstacle in (
        ("shifted_rastrigin", 3, 1508, ("0.06729", "3.27e-5"), UNPUBLISHED_SHIFT),
        ("shifted_rastrigin", 4, 50016, ("1.78e-15", "0"), UNPUBLISHED_SHIFT),
        ("rosenbrock", 3, 1508, ("0.1866", "0.238"), ROUNDING),
        ("rosenbrock", 4, 10016, ("7.52e-22", "8.94e-24"), ROUNDING),
        ("pressure_vessel", 4, 6076, ("6955", "1.29e5"), UNPUBLISHED_PENALTY),
        ("gear_train", 4, 1753, ("1.38e-6", "6.60e-10"), ROUNDING),
    ):
        for coefficient, figure in zip((0.5, 0.1), by_coefficient, strict=True):
            options = {"adapt": 3, "adapt_coefficient": coefficient}
            yield from _rco("Table 13", problem, dimension, {evaluations: figure}, obstacle, **options)


PAPERS = {
    paper.name: paper
    for paper in (
        Paper(
            "scout",
            "Modified Scout Optimization Algorithms (Shammas 2019)",
            "Medians of the best value, with RangeZoom. The setting is iterations, population, scouts and"
            " decay. Single runs spread over eight decades, so a median agrees if it is within two decades of"
            " the paper's, or three for the two largest settings.",
            40,
            tuple(_scout_claims()),
        ),
        Paper(
            "acs",
            "Modified Artificial Cooperative Search Algorithms (Shammas 2018)",
            "Population 200 and 2,000 iterations. The paper shows one run that solves each problem; ours is a"
            " median, and agrees if it is at most 1e-10. The error is the median distance to the"
            " minimiser (the paper's equation 6-1).",
            15,
            tuple(_acs_claims()),
            shows_position_errors=True,
        ),
        Paper(
            "rco",
            "RCO: a Ruler and Compass deterministic method (Clerc 2024)",
            "One deterministic run with the paper's lower bound. The setting starts with the evaluations."
            " Ours agrees if it rounds to the digits that the paper prints.",
            1,
            tuple(_rco_claims()),
        ),
    )
}
