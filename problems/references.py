"""Publications as data, for the report's bibliography."""

from typing import NamedTuple


class Reference(NamedTuple):
    """Plain text, without LaTeX."""

    cited_as: str  # as running text names the authors
    year: int
    authors: str
    title: str
    source: str


# Those that several files cite. The others stand beside their algorithm or problem.
# fmt: off
HANDOUT = Reference("Davendra", 2016, "D. Davendra", "Lab 4", "Handout of the course CS471 Optimization")
SCOUT_PAPER = Reference(
    "Shammas", 2019, "N. C. Shammas", "Modified Scout Optimization Algorithms", "Manuscript",
)
ACS_PAPER = Reference(
    "Shammas", 2018, "N. C. Shammas", "Modified Artificial Cooperative Search Algorithms", "Manuscript",
)
# fmt: on
