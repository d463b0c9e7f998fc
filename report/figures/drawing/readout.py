"""The numbers behind a grid of curves, which the HTML's script shows under the pointer."""

import json
import math
from collections.abc import Sequence
from typing import Any

from report.figures.content import CurveGrid, CurvePanel, Scale


def as_json(grid: CurveGrid, boxes: Sequence[Sequence[float]], height: float) -> str:
    """`boxes` are the panels' left, bottom, width and height. The JSON measures down from the top."""
    xs: dict[tuple[float, ...], int] = {}  # most curves share theirs

    def described(panel: CurvePanel, box: Sequence[float]) -> dict[str, Any]:
        digits, (left, bottom, wide, high) = _digits(panel.up), box
        return {
            "title": panel.title,
            "quantity": panel.quantity,
            "box": [round(float(length), 2) for length in (left, height - bottom - high, wide, high)],
            "across": panel.across,
            "up": panel.up,
            "floor": panel.floor and _rounded(panel.floor, digits),
            "curves": [
                {
                    "key": grid.key.index(curve.series),
                    "x": xs.setdefault(tuple(_rounded(x, 15) for x in curve.x), len(xs)),
                    "y": [_rounded(y, digits) for y in curve.y[1]],
                }
                for curve in panel.curves
            ],
        }

    content = {
        "unit": grid.x_name,
        "steps": grid.steps,
        "key": [{"name": name, "colour": style.colour, "number": number} for name, style, number in grid.key],
        "panels": list(map(described, grid.panels, boxes)),
        "xs": list(xs),
    }
    return json.dumps(content, separators=(",", ":"))


def _digits(scale: Scale) -> int:
    """Four, and more where the values differ only in later digits."""
    size = 1.0 if scale.log else scale.share(max(abs(scale.low), abs(scale.high)))
    return 4 + max(0, round(math.log10(size)))


def _rounded(value: float, digits: int) -> float:
    near = float(f"{value:.{digits}g}")
    return int(near) if near.is_integer() and abs(near) < 1e15 else near if math.isfinite(near) else value
