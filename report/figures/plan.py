"""Which figures a study has."""

from report.figures.content import Figure
from report.figures.ranks import cd_figures, win_loss_figures
from report.figures.results import box_figures, convergence_figures, ecdf_figures
from report.model import Experiment
from report.stats.analysis import Statistics


def plan_figures(study: Experiment, statistics: Statistics) -> dict[str, Figure]:
    """Every figure that the study has the data for, by name. None is drawn yet."""
    figures = [*convergence_figures(study), *box_figures(study), *ecdf_figures(study)]
    for comparison, suffix, scope in (
        (statistics.final, "", ""),
        (statistics.equal, "-equal", ", at equal evaluations"),
    ):
        if comparison is not None:
            figures += cd_figures(study, comparison.overall, f"critical-difference{suffix}", scope)
            figures += win_loss_figures(study, comparison, f"win-loss{suffix}", scope)
    return {figure.name: figure for figure in figures}
