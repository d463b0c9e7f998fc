"""Every setting of a study, declared once: its type, default and help, and how it is read.

The keys of a study file, the flags of `heurlab run` and the arguments of `lab.run_study` all come from here.
"""
# ruff: noqa: RUF009 - _setting makes a field

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from lab.core.limits import MAX_DIMENSION, MAX_EVALUATIONS, MAX_ITERATIONS, MAX_POPULATION
from lab.files import values
from lab.study import limits
from lab.study.items import Item, Override, read_overrides, read_sweeps
from lab.study.presets import PRESETS
from lab.study.study import HANDOUT_ITERATIONS, HANDOUT_POPULATION, ReportSettings
from problems.errors import InputError
from problems.scalars import finite_number, truth, whole_number

_TABLES = ("project3", "strategies", "dimensions", "t-test")

Reader = Callable[[str, Any], Any]  # from the setting's name and what was given, to the checked value


class Setting(NamedTuple):
    read: Reader
    help: str
    flag: str | None  # what stands for its value in --help; "" for a switch; None if it has no flag


def _setting(default: Any, read: Reader, text: str, flag: str | None = None) -> Any:
    return field(default=default, metadata={"setting": Setting(read, text, flag)})


def _count(high: int, low: int = 1) -> Reader:
    return partial(whole_number, low=low, high=high)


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


def _student(name: str, value: object) -> str:
    return str(value) if type(value) is int else values.text(name, value)


def _report(name: str, value: object) -> ReportSettings:
    if not isinstance(value, Mapping):
        raise InputError(f'{name} must be a table, such as report = {{paper = "a4"}}, not {value!r}.')
    readers: dict[str, Callable[[Any], Any]] = {
        "paper": lambda given: values.choice("paper", given, ("letter", "a4")),
        "tables": lambda given: tuple(
            values.choice("kind of table", each, _TABLES)
            for each in (values.items("tables", given) if given else ())
        ),
        "listings": lambda given: truth("listings", given),
    }
    keys = values.table("key of [report]", value, readers)
    return ReportSettings(**{key: readers[key](given) for key, given in keys.items()})


@dataclass(frozen=True)
class Request:
    """What the user asked for, checked. `request.make_request` makes one; the preset supplies the lists."""

    preset: str = _setting(
        "lab4",
        partial(values.choice, known=PRESETS),
        f"The study to start from: {', '.join(PRESETS)}.",
        "NAME",
    )
    algorithms: Sequence[Item] = _setting(
        (),
        values.items,
        "The algorithms, with commas between them. Each is a built-in name or your own function as "
        "file.py:name. Write label=name to give one another name in the results.",
        "LIST",
    )
    problems: Sequence[Item] = _setting(
        (),
        values.items,
        "The problems. Each is a name such as sphere, a course number such as f4, a suite such as "
        "course, or your own as file.py:name.",
        "LIST",
    )
    dimensions: Sequence[int] = _setting(
        (), _dimensions, "The numbers of variables, such as 10,20,30.", "LIST"
    )
    runs: int = _setting(
        30,
        _count(limits.MAX_RUNS_PER_CELL),
        "How often each algorithm runs on each problem at each dimension.",
        "N",
    )
    population: int = _setting(HANDOUT_POPULATION, _count(MAX_POPULATION), "The size of the population.", "N")
    iterations: int | None = _setting(
        HANDOUT_ITERATIONS, _count(MAX_ITERATIONS), "A run ends after this many iterations.", "N"
    )
    evaluations: int | None = _setting(
        None,
        _count(MAX_EVALUATIONS),
        "A run ends after this many evaluations; 10000D means 10,000 times the dimension. Iterations "
        "are then unlimited, unless you give them too.",
        "N",
    )
    evaluations_per_dimension: int | None = _setting(None, _count(MAX_EVALUATIONS), "The 10000 of 10000D.")
    seed: int = _setting(
        0, _count(limits.MAX_SEED, low=0), "Every run's own seed is made from this one.", "N"
    )
    set: Sequence[Override] = _setting(
        (), read_overrides, "Set a parameter, as in soma.prt=0.3. May be repeated.", "A.P=V"
    )
    sweep: Sequence[Override] = _setting(
        (),
        read_sweeps,
        "Try each of these values of a parameter, as in soma.prt=0.05,0.1,0.3 or soma.population=20,50. "
        "Sweep two parameters of one algorithm to try every combination.",
        "A.P=LIST",
    )
    shift: bool = _setting(False, truth, "Move each optimum to a place drawn from the seed.", "")
    time_limit: float | None = _setting(
        None, _seconds, "A run of your own code fails if it takes longer.", "SECONDS"
    )
    plain: bool = _setting(False, truth, "Run your own Python as it is, without compiling it.", "")
    out: Path | None = _setting(None, _folder, "The results folder. [default: results]", "DIR")
    title: str = _setting("", values.text, "The report's title.")
    author: str = _setting("", values.text, "The report's author.")
    report: ReportSettings = _setting(ReportSettings(), _report, "The report's paper, tables and listings.")
    assignment: str = _setting("", values.text, "The assignment that this study answers.")
    student: str = _setting("", _student, "The student's id.")
    workers: int | None = _setting(
        None, _count(limits.MAX_WORKERS), "How many processes make the runs. [default: one a core]", "N"
    )
    scheduler: str | None = _setting(
        None, values.text, "Run on the Dask cluster at tcp://host:port.", "ADDRESS"
    )
    replace: bool = _setting(
        False, truth, "Put runs made with other settings or code in a zip file, and make new ones.", ""
    )

    file: Path | None = None  # the study file
    notes: Sequence[str] = ()  # on how it was read


SETTINGS: dict[str, Setting] = {
    each.name: each.metadata["setting"] for each in fields(Request) if each.metadata
}
# These say how the runs are made this time, and not what the study is.
FILE_KEYS = [name for name in SETTINGS if name not in ("workers", "scheduler", "replace")]
