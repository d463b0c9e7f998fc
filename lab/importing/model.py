"""What an import finds in a file."""

from dataclasses import dataclass, field
from typing import NamedTuple

Field = str | float  # a workbook's numbers arrive as numbers; everything else is text
AXES = ("algorithm", "problem", "dimension")


class Key(NamedTuple):
    """Whose results these are, as far as is known."""

    algorithm: str | None = None
    problem: str | None = None
    dimension: int | None = None

    def completed_by(self, other: "Key") -> "Key":
        return Key(
            self.algorithm or other.algorithm,
            self.problem or other.problem,
            self.dimension or other.dimension,
        )

    def __str__(self) -> str:
        names = " on ".join(name for name in (self.algorithm, self.problem) if name) or "the table"
        return f"{names}, D = {self.dimension}" if self.dimension else names


class Row(NamedTuple):
    line: int
    fields: list[Field]

    def at(self, column: int) -> Field:
        return self.fields[column] if column < len(self.fields) else ""

    @property
    def filled(self) -> list[Field]:
        return [value for value in self.fields if value != ""]

    @property
    def text(self) -> str:
        return " ".join(map(as_text, self.filled))


@dataclass
class Sheet:
    """A text file, or one sheet of a workbook, cut into fields."""

    place: str  # how messages name it
    rows: list[Row]
    title: str = ""  # the name on a workbook's tab
    separator: str = ""


class Run(NamedTuple):
    best: float
    seconds: float | None = None
    evaluations: float | None = None


@dataclass
class Sample:
    """The runs of one algorithm on one problem at one dimension, or else their summary."""

    key: Key
    place: str
    runs: list[Run] = field(default_factory=list)
    summary: dict[str, float] = field(default_factory=dict)
    named: Key = field(default_factory=Key)  # what the names of its file, sheet and folder say
    files: list[str] = field(default_factory=list)
    offset: float = 0.0

    @property
    def values(self) -> list[float]:
        return [run.best for run in self.runs]


def as_text(value: Field) -> str:
    return value if isinstance(value, str) else f"{value:.15g}"
