"""Which figures a study has."""

from collections.abc import Sequence

from report.figures.content import Figure
from report.figures.diversity import diversity_figures
from report.figures.ranks import cd_figures, overview_figures, win_loss_figures
from report.figures.results import box_figures, convergence_figures, ecdf_figures
from report.figures.sweeps import sweep_figures
from report.model import Experiment
from report.stats.analysis import Statistics
from report.stats.sweeps import SweepResult


def plan_figures(
    study: Experiment, statistics: Statistics, sweeps: Sequence[SweepResult] = ()
) -> dict[str, Figure]:
    """Every figure that the study has the data for, by name. None is drawn yet."""
    figures = [*convergence_figures(study), *box_figures(study), *ecdf_figures(study)]
    figures += diversity_figures(study)
    if study.labels[1:] or not (sweeps and sweeps[0].settings):  # a sweep alone is its own first picture
        figures += overview_figures(study, statistics.final)
    figures += [figure for result in sweeps for figure in sweep_figures(result)]
    for comparison, suffix, scope in (
        (statistics.final, "", ""),
        (statistics.equal, "-equal", ", at equal evaluations"),
    ):
        if comparison is not None:
            figures += cd_figures(study, comparison.overall, f"critical-difference{suffix}", scope)
            figures += win_loss_figures(study, comparison, f"win-loss{suffix}", scope)
    return {figure.name: figure for figure in figures}
