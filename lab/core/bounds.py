"""What happens to a coordinate that leaves the box, and to one that must lie on a grid."""

from enum import IntEnum

from lab.core.state import State
from problems.engine.compiled import step
from problems.engine.maths import anywhere, clip, floor, where
from problems.engine.memory import Matrix, Vector


class Rule(IntEnum):
    REDRAW = 0  # drawn again, uniformly
    CLIP = 1  # put on the wall that it crossed
    REFLECT = 2  # mirrored at the walls, as often as it takes
    WRAP = 3  # comes back in through the opposite wall
    MIDPOINT = 4  # halfway between where it came from and the wall


def all_inside(points: Matrix, lower: Vector, upper: Vector) -> bool:
    """A quick look at a whole batch, of one row or more."""
    raise NotImplementedError("compiled code only")


@step
def is_outside(task: State, x: Vector) -> bool:
    return anywhere(~((x >= task.lower) & (x <= task.upper)))  # so NaN is outside


@step
def repair(task: State, x: Vector, origin: Vector) -> None:
    lower, upper, width = task.lower, task.upper, task.width
    inside = (x >= lower) & (x <= upper)
    laps = (x - lower) / width
    if task._rule == Rule.REDRAW:
        x[:] = where(inside, x, lower + width * task.uniforms())
    elif task._rule == Rule.REFLECT:
        x[:] = where(inside, x, lower + width * abs(laps - 2 * floor(laps / 2 + 0.5)))
    elif task._rule == Rule.WRAP:
        x[:] = where(inside, x, lower + width * (laps - floor(laps)))
    elif task._rule == Rule.MIDPOINT:
        x[:] = where(inside, x, 0.5 * origin + 0.5 * where(x > upper, upper, lower))
    # This is the rule CLIP, and catches what rounding, infinity or NaN made of the others.
    x[:] = clip(x, lower, upper)


@step
def round_to_grid(task: State, x: Vector) -> None:
    nearest = clip(floor(x / task._steps + 0.5) * task._steps, task._first_on_grid, task._last_on_grid)
    x[:] = where(task._steps > 0, nearest, x)
