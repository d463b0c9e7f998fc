"""Figures as PDF and SVG, on several cores where that pays. Equal figures give equal bytes."""

import html
import io
import os
import pickle
import re
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import matplotlib.style
from matplotlib.text import Text

from report.figures.content import BoxGrid, CurveGrid, Figure, Matrix, Profile, RankDiagram
from report.figures.drawing import diagrams, panels
from report.figures.drawing.sheet import LOOK, USUAL, Sheet, printable, small_font

_DRAW: dict[type, Callable[..., Sheet]] = {
    CurveGrid: panels.draw_curves,
    BoxGrid: panels.draw_boxes,
    RankDiagram: diagrams.draw_ranking,
    Profile: diagrams.draw_profile,
    Matrix: diagrams.draw_matrix,
}
_PANELS_A_PROCESS = 30  # fewer are drawn in the time that a helper takes to start
# Not multiprocessing, whose children run the caller's script again unless it guards against that.
_HELPER = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_SPARE = re.compile(r"""(?<=<g) id="[^"]*"|(?<=\.\d\d)\d+|; font-family: [^;"]*| (?=L )|(?<= L) """)


class Picture(NamedTuple):
    pdf: bytes
    svg: str


def render(figures: Iterable[Figure]) -> dict[str, Picture]:
    ordered = sorted(figures, key=_cost, reverse=True)
    count = min(os.cpu_count() or 1, 4, sum(map(_cost, ordered)) // _PANELS_A_PROCESS) or 1
    own, *others = shares = [list[Figure]() for _ in range(count)]
    for figure in ordered:
        min(shares, key=lambda share: sum(map(_cost, share))).append(figure)
    with ThreadPoolExecutor(count) as waiting:
        answers = waiting.map(_by_helper, others)
        pictures = _here(own)
        for share, answer in zip(others, answers, strict=True):
            pictures |= answer or _here(share)
    return pictures


def serve() -> None:
    pickle.dump(_here(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)


def _cost(figure: Figure) -> int:
    """In panels. Embedding the font costs about three."""
    tiles = sum(map(len, getattr(figure.content, "tiles", ())))
    return 3 + len(getattr(figure.content, "panels", ())) + tiles // 30


def _by_helper(figures: Sequence[Figure]) -> dict[str, Picture] | None:
    """None if the helper fails, as where Python is part of another program."""
    command = [sys.executable, "-c", _HELPER, str(Path(__file__).parents[3]), *map(str, sys.path)]
    try:
        done = subprocess.run(command, input=pickle.dumps(figures), capture_output=True, check=True)
        return dict(pickle.loads(done.stdout))
    except Exception:
        return None


def _here(figures: Sequence[Figure]) -> dict[str, Picture]:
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
