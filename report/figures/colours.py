"""One look for each algorithm, the same in every figure."""

from typing import Any, NamedTuple

# Okabe and Ito's palette for colour-blind readers, less its yellow, then three of Paul Tol's "muted".
PALETTE = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00",
    "#000000", "#56B4E9", "#882255", "#999933", "#332288",
)  # fmt: skip
BLANK = "#F4F4F4"  # a tile with nothing to say
# Dashes and markers tell the curves apart in grey print, and where the palette starts again.
DASHES = ((), (4.0, 1.5), (1.0, 1.3), (5.0, 1.3, 1.0, 1.3))
MARKERS = ("o", "s", "^", "d", "v", "<", ">")


class Style(NamedTuple):
    colour: str
    dash: tuple[float, ...]
    marker: str

    @property
    def line(self) -> dict[str, Any]:
        """As Matplotlib's lines take it."""
        return {
            "color": self.colour,
            "linestyle": (0, self.dash) if self.dash else "-",
            "marker": self.marker,
        }


def style(index: int) -> Style:
    """The look of a study's algorithm number `index`."""
    return Style(PALETTE[index % len(PALETTE)], DASHES[index % len(DASHES)], MARKERS[index % len(MARKERS)])


def of_rank(rank: float, best: float, worst: float) -> str:
    """Darker is better, and still light enough to carry black text."""
    share = (worst - rank) / (worst - best) if worst > best else 0.5
    return tint(PALETTE[0], 0.04 + 0.62 * share**1.5)


def tint(colour: str, strength: float) -> str:
    """`colour` mixed with white: 0 is white and 1 the colour itself."""
    return "#" + "".join(f"{round(255 - (255 - part) * strength):02X}" for part in bytes.fromhex(colour[1:]))
