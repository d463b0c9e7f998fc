"""The report's figures. Each is drawn once, and written as both PDF and SVG."""

from report.figures.axes import Figure
from report.figures.boxes import box_figures
from report.figures.convergence import convergence_figures, ecdf_figures
from report.figures.ranks import cd_figures, win_loss_figures
from report.model import Study
from report.stats import Statistics


def draw_figures(study: Study, statistics: Statistics) -> dict[str, Figure]:
    """Every figure that the study has the data for, by name."""
    figures = [*convergence_figures(study), *box_figures(study), *ecdf_figures(study)]
    for comparison, suffix, scope in (
        (statistics.final, "", ""),
        (statistics.equal, "-equal", ", at equal evaluations"),
    ):
        if comparison is not None:
            figures += cd_figures(study, comparison.overall, f"critical-difference{suffix}", scope)
            figures += win_loss_figures(study, comparison, f"win-loss{suffix}", scope)
    return {figure.name: figure for figure in figures}
