"""A figure as PDF and SVG. Equal figures give equal bytes."""

import html
import io
import re
import tempfile
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import matplotlib.style
from matplotlib.text import Text

from report.figures.content import BoxGrid, CurveGrid, Figure, Matrix, Picture, Profile, RankDiagram
from report.figures.drawing import diagrams, panels
from report.figures.drawing.sheet import LOOK, USUAL, Sheet, printable, small_font

_DRAW: dict[type, Callable[..., Sheet]] = {
    CurveGrid: panels.draw_curves,
    BoxGrid: panels.draw_boxes,
    RankDiagram: diagrams.draw_ranking,
    Profile: diagrams.draw_profile,
    Matrix: diagrams.draw_matrix,
}
_SPARE = re.compile(r"""(?<=<g) id="[^"]*"|(?<=\.\d\d)\d+|; font-family: [^;"]*| (?=L )|(?<= L) """)


def pictures(figures: Sequence[Figure]) -> dict[str, Picture]:
    with tempfile.TemporaryDirectory(prefix="heurlab-", ignore_cleanup_errors=True) as scratch:
        font = Path(scratch) / "small.ttf"
        font.write_bytes(small_font())
        return {figure.name: _picture(figure, font) for figure in figures}


def _picture(figure: Figure, font: Path) -> Picture:
    pdf, svg = io.BytesIO(), io.StringIO()
    # "default" keeps out the user's own settings. The salt makes the SVG's ids the same each time.
    with matplotlib.style.context(["default", LOOK, {"svg.hashsalt": figure.name}]):
        sheet = _DRAW[type(figure.content)](figure.content)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph |Matplotlib currently")  # a browser has more fonts
            sheet.savefig(svg, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        for text in sheet.findobj(Text):  # ticks would undo this, so names are never tick labels
            text.set_text(printable(text.get_text()))
            if USUAL.issuperset(text.get_text()):
                text.get_fontproperties().set_file(font)
        sheet.savefig(pdf, format="pdf", metadata=dict.fromkeys(("Creator", "Producer", "CreationDate")))
    return Picture(pdf.getvalue(), _for_a_page(svg.getvalue(), str(sheet.get_label())))


def _for_a_page(svg: str, data: str) -> str:
    """Without the ids and the style sheet that would clash with other figures', and about half as long."""
    svg = re.sub(r"(?s)^.*?(?=<svg)|<!--.*?-->|<style.*?</style>|(?<=>)\n *", "", svg)
    svg = svg.replace('<g id="class: ', '<g class="')
    svg = re.sub("<[^>]+>", lambda tag: _SPARE.sub("", " ".join(tag[0].split())), svg).replace("<g/>", "")
    start = ' font-family="DejaVu Sans,Verdana,sans-serif" stroke-linejoin="round">'
    return svg.replace(">", start + f"<metadata>{html.escape(data, quote=False)}</metadata>" * bool(data), 1)
