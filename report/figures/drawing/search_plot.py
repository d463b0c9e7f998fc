"""A search on its landscape, for one or two variables: still, and animated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from report.figures.colours import PALETTE

Array = NDArray[Any]

_BLUE, _RED, _YELLOW = PALETTE[0], PALETTE[1], "#F0E442"
_TERRAIN = LinearSegmentedColormap.from_list("terrain", ["#FFFFFF", "#707070"])
_GRID = {1: 2001, 2: 241}
_LONGEST_PATH = 150  # a longer line would hide the landscape
_MOST_POINTS = 20_000
_MOST_FRAMES = 80
_FRAME_MILLISECONDS, _LAST_FRAME_MILLISECONDS = 220, 2000


@dataclass(frozen=True)
class Search:
    title: str
    function: Callable[[Array], Array]  # of an (n, D) array
    lower: Array
    upper: Array
    minimiser: Array | None
    points: Array  # in the order of evaluation
    values: Array
    iterations: Array  # of each point; 0 is the start
    populations: Sequence[Array]  # after each iteration; without them, its points stand in
    ceiling: float = np.inf  # values from here on mark infeasible points, and are left blank


def write_still(search: Search, paths: Sequence[Path]) -> None:
    figure, axes = _landscape(search)
    shown = np.unique(np.linspace(0, len(search.points) - 1, _MOST_POINTS).astype(int))
    places = _places(search, search.points[shown], search.values[shown])
    is_short = len(places) <= _LONGEST_PATH
    if is_short:
        axes.plot(*places.T, color=_RED, linewidth=0.6, alpha=0.7, label="path")
    size = 22 if is_short else 9 if len(places) < 3000 else 3
    style: dict[str, Any] = {"linewidths": 0, "zorder": 3, "clip_on": False, "rasterized": not is_short}
    dots = axes.scatter(places[:, 0], places[:, 1], size, shown + 1, cmap="viridis", **style)
    figure.colorbar(dots, ax=axes, label="evaluation")
    _finish(figure, axes, search)(len(search.points), "")
    for path in paths:
        figure.savefig(path, dpi=150)


def write_animation(search: Search, path: Path) -> None:
    """A GIF, with a frame an iteration or, in a long run, evenly spaced ones."""
    figure, axes = _landscape(search)
    tried = axes.scatter([], [], 7, _RED, alpha=0.6, linewidths=0, zorder=3, label="tried in this iteration")
    members = axes.scatter([], [], 30, _BLUE, edgecolors="white", zorder=4, clip_on=False, label="population")
    show = _finish(figure, axes, search)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    figure.set_layout_engine("none")  # so that nothing jumps between frames
    background = canvas.copy_from_bbox(figure.bbox)

    frames, last = [], int(search.iterations[-1])
    for iteration in np.unique(np.linspace(0, last, min(last + 1, _MOST_FRAMES)).round().astype(int)):
        start, end = np.searchsorted(search.iterations, [iteration, iteration + 1])
        population = search.populations[iteration] if search.populations else search.points[start:end]
        tried.set_offsets(_places(search, search.points[start:end], search.values[start:end]))
        members.set_offsets(_places(search, population))
        canvas.restore_region(background)
        for artist in (tried, members, *show(end, f"iteration {iteration:,}, ")):
            axes.draw_artist(artist)
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    durations = [_FRAME_MILLISECONDS] * (len(frames) - 1) + [_LAST_FRAME_MILLISECONDS]
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=durations, loop=0)


def _landscape(search: Search) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7, 5.6), dpi=100, layout="constrained")
    axes = figure.add_subplot(xlabel="$x_1$")
    # A fixed variable still needs some width to be drawn.
    margin = np.where(search.lower == search.upper, 0.5, 0.0)
    ticks = np.linspace(search.lower - margin, search.upper + margin, _GRID[len(margin)]).T
    grid = np.clip(np.stack(np.meshgrid(*ticks), axis=-1), search.lower, search.upper)
    heights = search.function(grid.reshape(-1, len(ticks))).reshape(grid.shape[:-1])
    heights = np.where(np.isfinite(heights) & (heights < search.ceiling), heights, np.nan)
    if len(ticks) == 1:
        axes.plot(ticks[0], heights, color="#505050", linewidth=1)
        axes.set_ylabel("$f(x)$")
    else:
        axes.set(ylabel="$x_2$", xlim=ticks[0][[0, -1]], ylim=ticks[1][[0, -1]])
        known = heights[~np.isnan(heights)]
        # Shades by quantile, closer together near the bottom: the valleys are what matters.
        levels = np.unique(np.quantile(known, np.linspace(0, 1, 17) ** 1.6)) if len(known) else known
        if len(levels) > 1:
            axes.contourf(*ticks, heights, levels=levels, cmap=_TERRAIN, norm=BoundaryNorm(levels, 256))
            axes.set_xlabel("$x_1$   (lighter is lower)")
    if search.minimiser is not None:
        x, y = _places(search, search.minimiser[None])[0]
        axes.scatter(x, y, marker="+", s=260, color="black", linewidths=1, zorder=5, label="known minimiser")
    axes.autoscale_view()
    axes.set_autoscale_on(False)
    return figure, axes


def _places(search: Search, points: Array, values: Array | None = None) -> Array:
    """Where points are drawn: on the plane, or on the curve."""
    if len(search.lower) == 2 or len(points) == 0:
        return points.reshape(-1, 2)
    return np.column_stack((points[:, 0], search.function(points) if values is None else values))


def _finish(figure: Figure, axes: Axes, search: Search) -> Callable[[int, str], list[Artist]]:
    """Add the key. The function returned marks the best of so many evaluations, and writes the title."""
    star = axes.scatter([], [], 150, _YELLOW, marker="*", edgecolors="black", linewidths=0.7, zorder=6)
    star.set(clip_on=False, label="best found")
    title = axes.set_title(" \n ", fontsize=11, parse_math=False)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)

    def show(end: int, status: str) -> list[Artist]:
        best = np.argmin(np.nan_to_num(search.values[: max(end, 1)], nan=np.inf, posinf=np.finfo(float).max))
        star.set_offsets(_places(search, search.points[[best]], search.values[[best]]))
        title.set_text(f"{search.title}\n{status}{end:,} evaluations, best {search.values[best]:.7g}")
        return [star, title]

    return show
