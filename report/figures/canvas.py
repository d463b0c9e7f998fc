"""A drawing, kept as a list of shapes and written as PDF or SVG.

The default lab has about 90 panels. Matplotlib spends longer on them than the lab does on its runs, and
they need only lines, polygons and labels. Units are points, from the top left.
"""

import html
import io
import math
import re
from dataclasses import dataclass, field
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from reportlab import rl_config
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas as PdfCanvas

from report.numbers import FROM_SCRIPTS, SUPERSCRIPTS

rl_config.useA85 = 0  # binary streams: the ASCII encoder takes longer than the drawing

INK = "#222222"
Anchor = Literal["start", "middle", "end"]

_SHIFT = {"start": 0.0, "middle": 0.5, "end": 1.0}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Shape(NamedTuple):
    coordinates: tuple[float, ...]  # x, y, x, y ...
    stroke: str | None
    width: float
    dash: tuple[float, ...]
    fill: str | None  # a filled shape is closed
    opacity: float


class Label(NamedTuple):
    x: float
    y: float  # of the baseline
    text: str
    size: float
    anchor: Anchor
    colour: str
    angle: float  # anticlockwise


@dataclass
class Canvas:
    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def line(
        self, x: ArrayLike, y: ArrayLike, colour: str = INK, width: float = 0.5, dash: tuple[float, ...] = ()
    ) -> None:
        self.shapes.append(Shape(_interleaved(x, y), colour, width, dash, None, 1.0))

    def polygon(
        self, x: ArrayLike, y: ArrayLike, fill: str, *, stroke: str | None = None, opacity: float = 1.0
    ) -> None:
        self.shapes.append(Shape(_interleaved(x, y), stroke, 0.6, (), fill, opacity))

    def box(
        self, x: float, y: float, width: float, height: float, fill: str, stroke: str | None = None
    ) -> None:
        self.polygon((x, x + width, x + width, x), (y, y, y + height, y + height), fill, stroke=stroke)

    def marker(self, x: float, y: float, shape: str, colour: str, radius: float = 2.2) -> None:
        dx, dy = _outline(shape)
        self.polygon(x + radius * dx, y + radius * dy, colour)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float = 7.0,
        anchor: Anchor = "start",
        *,
        colour: str = INK,
        angle: float = 0.0,
    ) -> None:
        self.labels.append(Label(x, y, _UNPRINTABLE.sub(" ", text), size, anchor, colour, angle))

    def to_pdf(self) -> bytes:
        output, font = io.BytesIO(), _font().fontName
        # `invariant` leaves out the date, so the same drawing gives the same bytes.
        page = PdfCanvas(output, (self.width, self.height), invariant=True, initialFontName=font)
        page.saveState()
        page.transform(1, 0, 0, -1, 0, self.height)
        page.setLineJoin(1)
        opacity = 1.0
        for shape in self.shapes:
            if shape.opacity != opacity:
                page.setFillAlpha(opacity := shape.opacity)
            page.addLiteral(_pdf_shape(shape))
        page.restoreState()
        for label in self.labels:
            text = _printable(label.text)
            back, angle = _SHIFT[label.anchor] * text_width(text, label.size), math.radians(label.angle)
            cos, sin = math.cos(angle), math.sin(angle)
            line = page.beginText()
            line.setTextTransform(
                cos, sin, -sin, cos, label.x - back * cos, self.height - label.y - back * sin
            )
            line.setFont(font, label.size)
            base, exponent = _split_exponent(text)
            line.textOut(base)
            if exponent:
                line.setFont(font, 0.75 * label.size)
                line.moveCursor(text_width(base, label.size), -0.4 * label.size)
                line.textOut(exponent)
            page.addLiteral(f"{_rgb(label.colour)} rg")
            page.drawText(line)
        page.save()
        return output.getvalue()

    def to_svg(self) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width:g} {self.height:g}" '
            'font-family="DejaVu Sans,Verdana,sans-serif" stroke-linejoin="round">\n'
            + "\n".join([*map(_svg_shape, self.shapes), *map(_svg_label, self.labels)])
            + "\n</svg>\n"
        )


def text_width(text: str, size: float = 7.0) -> float:
    base, exponent = _split_exponent(_printable(text))
    return float(_font().stringWidth(base, size) + _font().stringWidth(exponent, 0.75 * size))


def _split_exponent(text: str) -> tuple[str, str]:
    """The font's own superscripts are too small to read in a tick label."""
    base = text.rstrip(SUPERSCRIPTS)
    return base, text[len(base) :].translate(FROM_SCRIPTS).replace("-", "−")


@cache
def _font() -> TTFont:
    # Matplotlib ships DejaVu Sans. Finding the file does not import it, which would take most of a second.
    package = find_spec("matplotlib")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("The figures need matplotlib's fonts: pip install matplotlib")
    font = TTFont("DejaVuSans", str(Path(package.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"))
    pdfmetrics.registerFont(font)
    return font


def _printable(text: str) -> str:
    known = _font().face.charToGlyph
    return "".join(char if ord(char) in known else f"[U+{ord(char):04X}]" for char in text)


def _interleaved(x: ArrayLike, y: ArrayLike) -> tuple[float, ...]:
    return tuple(np.array([x, y]).T.ravel().tolist())


@cache
def _outline(shape: str) -> tuple[np.ndarray, np.ndarray]:
    corners, turn, size = {
        "circle": (12, 0, 1.0), "square": (4, 45, 1.25), "diamond": (4, 0, 1.3),
        "up": (3, 270, 1.35), "down": (3, 90, 1.35), "left": (3, 180, 1.35), "right": (3, 0, 1.35),
    }[shape]  # fmt: skip
    angles = np.radians(turn + np.arange(corners) * 360 / corners)
    return size * np.cos(angles), size * np.sin(angles)


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{part / 255:.3f}" for part in bytes.fromhex(colour[1:]))


def _pdf_shape(shape: Shape) -> str:
    path = ("%.1f %.1f m" + " %.1f %.1f l" * (len(shape.coordinates) // 2 - 1)) % shape.coordinates
    state = f"{_rgb(shape.fill)} rg " if shape.fill else ""
    if shape.stroke:
        state += f"{_rgb(shape.stroke)} RG {shape.width} w [{' '.join(map(str, shape.dash))}] 0 d "
    return f"{state}{path} {'S' if not shape.fill else 'b' if shape.stroke else 'f'}"


def _svg_shape(shape: Shape) -> str:
    path = ("M" + "%.1f %.1f " * (len(shape.coordinates) // 2)) % shape.coordinates
    style = f'fill="{shape.fill or "none"}"'
    if shape.stroke:
        style += f' stroke="{shape.stroke}" stroke-width="{shape.width}"'
    if shape.dash:
        style += f' stroke-dasharray="{" ".join(map(str, shape.dash))}"'
    if shape.opacity < 1:
        style += f' fill-opacity="{shape.opacity}"'
    return f'<path d="{path}{"z" if shape.fill else ""}" {style}/>'


def _svg_label(label: Label) -> str:
    base, exponent = _split_exponent(label.text)
    raised = f'<tspan dy="{-0.4 * label.size:.1f}" font-size="75%">{exponent}</tspan>' if exponent else ""
    place = f"{label.x:.1f} {label.y:.1f}"
    turn = f' transform="rotate({-label.angle:g} {place})"' if label.angle else ""
    return (
        f'<text x="{label.x:.1f}" y="{label.y:.1f}" font-size="{label.size:g}" fill="{label.colour}" '
        f'text-anchor="{label.anchor}"{turn}>{html.escape(base)}{raised}</text>'
    )
