"""The figures of a sweep: the mean rank of each setting, and its results on each problem."""

from collections.abc import Iterator

import numpy as np

from report.figures import colours
from report.figures.content import (
    Curve,
    CurvePanel,
    Figure,
    Heading,
    Matrix,
    Profile,
    Scale,
    Series,
    Tile,
)
from report.figures.results import QUARTILES, curve_figure, error_panel, pages, plotted
from report.model import InstanceKey
from report.numbers import MISSING, fixed, plural
from report.stats.rules import quantiles
from report.stats.sweeps import Setting, SweepResult, is_number, printed


def sweep_figures(result: SweepResult) -> Iterator[Figure]:
    if not result.settings:
        return
    subject = f"The mean rank of each setting of {result.algorithm} over {plural(result.problems, 'problem')}"
    yield (_profile if len(result.steps) == 1 else _heat_map)(result, f"{subject}; 1 is best.")
    yield from _by_problem(result)


def _profile(result: SweepResult, caption: str) -> Figure:
    (parameter,), (steps,) = result.sweep.parameters, result.steps
    shown = sorted(result.settings, key=lambda setting: steps.index(setting.values[0]))
    names, numbers = [printed(setting.values[0]) for setting in shown], all(map(is_number, steps))
    ranks, standings = [each.mean_rank for each in shown], [each.standing for each in shown]
    caption += " The values are evenly spaced, not drawn to scale." * numbers
    return Figure(result.name, caption, Profile(parameter, names, ranks, standings, numbers))


def _heat_map(result: SweepResult, caption: str) -> Figure:
    by_values = {setting.values: setting for setting in result.settings}
    best, worst = result.settings[0].mean_rank, result.settings[-1].mean_rank

    def tile(setting: Setting | None) -> Tile:
        if setting is None:
            return Tile(MISSING, colours.BLANK)
        text = "★ " * (setting.standing == "best") + fixed(setting.mean_rank, 1)
        return Tile(text, colours.of_rank(setting.mean_rank, best, worst), setting.standing != "worse")

    (down, across), (beside, above) = result.steps, result.sweep.parameters
    tiles = [[tile(by_values.get((a, b))) for b in across] for a in down]
    rows, columns = ([Heading(printed(value)) for value in steps] for steps in result.steps)
    caption += (
        " Darker is better. A star marks the best setting, and a frame those that cannot be told from it."
    )
    caption += " A dash stands for a setting without results." * (len(by_values) < len(down) * len(across))
    return Figure(result.name, caption, Matrix(rows, columns, tiles, beside, above, tallest_row=24))


def _by_problem(result: SweepResult) -> Iterator[Figure]:
    """The parameter with more values runs along the axis, and each value of the other has a curve."""
    study, parameters = result.sweep.experiment, result.sweep.parameters
    along = max(range(len(parameters)), key=lambda index: len(result.steps[index]))
    steps = result.steps[along]
    lines: dict[Series, list[tuple[int, str]]] = {}
    for label, values in sorted(
        result.sweep.settings.items(), key=lambda item: _order(result, item[1], along)
    ):
        other, x = _order(result, values, along)
        name = f"{parameters[1 - along]} = {printed(values[1 - along])}" if values[1:] else result.algorithm
        lines.setdefault(Series(name, colours.style(other)), []).append((x, label))

    def panel(instance: InstanceKey) -> CurvePanel:
        curves = []
        for series, settings in lines.items():
            runs = {x: cell.values for x, label in settings if (cell := study.grid[instance].get(label))}
            levels = QUARTILES if len(lines) == 1 else (0.5,) * 3
            y = np.array([quantiles(values, levels) for values in runs.values()]).reshape(-1, 3).T
            known = np.isfinite(y[1])
            curves.append(
                Curve(series, np.array([*runs], float)[known], plotted(study, instance, y[:, known]))
            )
        return error_panel(study, instance, Scale(-0.4, len(steps) - 0.6), curves)

    dimension = max(instance.dimension for instance in result.instances)
    names = [*map(printed, steps)]
    most = 15 if max(map(len, names)) <= 6 else 9  # long names stand on end, and need the room
    for suffix, instances in pages([each for each in result.instances if each.dimension == dimension], most):
        yield curve_figure(
            f"{result.name}-problems{suffix.removeprefix(f'd{dimension}')}",
            f"The median final result of each setting of {result.algorithm} at D = {dimension}"
            f"{', with the quartiles shaded' * (len(lines) == 1)}. Lower is better.",
            [panel(instance) for instance in instances],
            lines,
            parameters[along],
            names,
        )


def _order(result: SweepResult, values: tuple[object, ...], along: int) -> tuple[int, int]:
    """A setting's curve, and its place on that curve."""
    places = [steps.index(value) for steps, value in zip(result.steps, values, strict=True)] + [0]
    return places[1 - along], places[along]
