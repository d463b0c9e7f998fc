"""Every setting of a study, declared once: its type, default and help, and how it is read.

The keys of a study file, the flags of `heurlab run` and the arguments of `lab.run_study` all come from here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, get_origin

from lab.core.limits import MAX_DIMENSION, MAX_EVALUATIONS, MAX_ITERATIONS, MAX_POPULATION
from lab.files import values
from lab.study import limits
from lab.study.items import Item, Override, read_overrides
from lab.study.presets import PRESETS
from lab.study.study import HANDOUT_ITERATIONS, HANDOUT_POPULATION
from problems.errors import InputError
from problems.scalars import finite_number, truth, whole_number

Reader = Callable[[str, Any], Any]  # from the setting's name and what was given, to the checked value


@dataclass(frozen=True)
class Setting:
    read: Reader
    help: str
    flag: str | None = None  # what stands for its value in --help; "" for a switch; None if it has no flag
    in_file: bool = True


def _count(high: int, text: str, *, low: int = 1, flag: str | None = "N", in_file: bool = True) -> Setting:
    return Setting(partial(whole_number, low=low, high=high), text, flag, in_file)


def _dimensions(name: str, value: object) -> list[int]:
    sizes = values.items(name, value)
    return sorted({whole_number("a dimension", size, 1, MAX_DIMENSION) for size in sizes})


def _seconds(name: str, value: object) -> float:
    if not 0 < (seconds := finite_number(name, value)) <= limits.MAX_SECONDS:
        raise InputError(f"the time limit must be above 0 and at most {limits.MAX_SECONDS:,} seconds.")
    return seconds


def _folder(name: str, value: object) -> Path:
    if value == "":
        raise InputError("out is empty. Name a folder, or . for the current one.")
    return values.path(name, value)


@dataclass(frozen=True)
class Request:
    """What the user asked for, checked. `request.make_request` makes one; the preset supplies the lists."""

    preset: Annotated[
        str,
        Setting(
            partial(values.choice, known=PRESETS), f"The study to start from: {', '.join(PRESETS)}.", "NAME"
        ),
    ] = "lab4"
    algorithms: Annotated[
        Sequence[Item],
        Setting(
            values.items,
            "The algorithms, with commas between them. Each is a built-in name or your own function as "
            "file.py:name. Write label=name to give one another name in the results.",
            "LIST",
        ),
    ] = ()
    problems: Annotated[
        Sequence[Item],
        Setting(
            values.items,
            "The problems. Each is a name such as sphere, a course number such as f4, a suite such as "
            "course, or your own as file.py:name.",
            "LIST",
        ),
    ] = ()
    dimensions: Annotated[
        Sequence[int], Setting(_dimensions, "The numbers of variables, such as 10,20,30.", "LIST")
    ] = ()
    runs: Annotated[
        int,
        _count(limits.MAX_RUNS_PER_CELL, "How often each algorithm runs on each problem at each dimension."),
    ] = 30
    population: Annotated[int, _count(MAX_POPULATION, "The size of the population.")] = HANDOUT_POPULATION
    iterations: Annotated[int | None, _count(MAX_ITERATIONS, "A run ends after this many iterations.")] = (
        HANDOUT_ITERATIONS
    )
    evaluations: Annotated[
        int | None,
        _count(
            MAX_EVALUATIONS,
            "A run ends after this many evaluations; 10000D means 10,000 times the dimension. Iterations "
            "are then unlimited, unless you give them too.",
        ),
    ] = None
    evaluations_per_dimension: Annotated[
        int | None, _count(MAX_EVALUATIONS, "The 10000 of 10000D.", flag=None)
    ] = None
    seed: Annotated[int, _count(limits.MAX_SEED, "Every run's own seed is made from this one.", low=0)] = 0
    set: Annotated[
        Sequence[Override],
        Setting(read_overrides, "Set a parameter, as in soma.prt=0.3. May be repeated.", "A.P=V"),
    ] = ()
    shift: Annotated[bool, Setting(truth, "Move each optimum to a place drawn from the seed.", "")] = False
    time_limit: Annotated[
        float | None, Setting(_seconds, "A run of your own code fails if it takes longer.", "SECONDS")
    ] = None
    out: Annotated[Path | None, Setting(_folder, "The results folder. [default: results]", "DIR")] = None
    title: Annotated[str, Setting(values.text, "The report's title.")] = ""
    author: Annotated[str, Setting(values.text, "The report's author.")] = ""
    workers: Annotated[
        int | None,
        _count(limits.MAX_WORKERS, "How many processes make the runs. [default: one a core]", in_file=False),
    ] = None
    scheduler: Annotated[
        str | None,
        Setting(values.text, "Run on the Dask cluster at tcp://host:port.", "ADDRESS", in_file=False),
    ] = None
    replace: Annotated[
        bool,
        Setting(
            truth,
            "Put runs made with other settings or code in a zip file, and make new ones.",
            "",
            in_file=False,
        ),
    ] = False

    file: Path | None = None  # the study file
    notes: Sequence[str] = ()  # on how it was read


SETTINGS: dict[str, Setting] = {
    name: kind.__metadata__[0]
    for name, kind in Request.__annotations__.items()
    if get_origin(kind) is Annotated
}
