"""Whose results a sample holds: gaps filled from names and flags, and loose names made exact."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from lab.files.values import MAX_NAME_LENGTH
from lab.importing import vocabulary
from lab.importing.columns import read_dimension
from lab.importing.cutting.sheets import clean
from lab.importing.model import AXES, Key, Sample
from lab.importing.questions import Answer, Doubt
from lab.importing.settings import Flag, Settings
from problems import catalog
from problems.errors import InputError
from problems.naming import fold, unknown
from report.numbers import listing

_SLIP_OF_THE_PEN = 0.85  # how like a known name a misspelling must be to count as that name
_LAST_NUMBER = re.compile(r"[\s_-](\d+)$")


def label_key(name: str) -> str:
    """Equal for two spellings of one label. Unlike `fold`, it keeps "DE+" from "DE" and 1.5 from 15."""
    text = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"(?<!\d)[\s_./'’-]|[\s_./'’-](?!\d)", "", text) or text


def named_key(path: Path, sheet_title: str, counted: bool = False) -> Key:
    """What the names of a sheet, its file and the file's folder say, the nearest first.

    `counted`: the number at the end of the file's name is known to be a counter.
    """
    key = Key()
    for name in (sheet_title, _LAST_NUMBER.sub("", path.stem) if counted else path.stem):
        key = key.completed_by(vocabulary.key_in_name(clean(name)))
    # Folders count only as far as the user typed them, and only for what they state outright.
    for folder in reversed(path.parent.parts[-2:]):
        found = vocabulary.heading(clean(folder))
        if found.role is None and not found.name:
            key = key.completed_by(found.key)
    return key


def counted_files(paths: Sequence[Path]) -> set[Path]:
    """Those numbered 1, 2, 3 and so on. Among them, GA_f2_10.csv is the tenth, not one of D = 10."""
    numbers: dict[Path, dict[int, Path]] = {}
    for path in paths:
        if found := _LAST_NUMBER.search(path.stem):
            numbers.setdefault(path.parent / f"{path.stem[: found.start()]}#", {})[int(found[1])] = path
    return {
        path
        for files in numbers.values()
        if any(number + 1 in files and number + 2 in files and number > 2 for number in files)
        for path in files.values()
    }


def differ_in_numbers(names: Iterable[str]) -> bool:
    """Whether the names are the same but for the numbers in them, as FA1.csv and FA2.csv are."""
    return len({re.sub(r"\d+", "#", name) for name in names}) == 1


def flag_key(settings: Settings) -> Key:
    return Key(
        clean(settings.algorithm or "") or None, clean(settings.problem or "") or None, settings.dimension
    )


def identify(samples: list[Sample], settings: Settings, notices: list[str], strict: bool) -> None:
    """Give every sample its full key, with problems under our names and one spelling for each label."""
    _fill_gaps(samples, flag_key(settings), notices)
    renames = {label_key(old): clean(new) for old, new in settings.renames.items()}
    written = {name for sample in samples for name in sample.key[:2] if isinstance(name, str)}
    for old, new in settings.renames.items():
        if label_key(old) in map(label_key, written):
            continue
        # A problem may be named as our messages name it, though the file has it as f4.
        same = {
            str(s.key.problem)
            for s in samples
            if _loose(s.key.problem) == _loose(old) or _is_slip_for(str(s.key.problem), old)
        }
        renames = dict.fromkeys(map(label_key, same), clean(new)) | renames
        if strict and not same:
            raise unknown("name in --rename:", old, sorted(written))

    algorithms: dict[str, str] = {}
    problems = _fifteenth([str(sample.key.problem) for sample in samples], renames, notices)
    for sample in samples:
        algorithm, problem = (renames.get(label_key(str(name)), str(name)) for name in sample.key[:2])
        for name in (algorithm, problem):
            if not 0 < len(name) <= MAX_NAME_LENGTH:
                raise InputError(
                    f"{sample.place}: a name must have 1 to {MAX_NAME_LENGTH} characters: {name!r}."
                )
        if label_key(problem) not in problems:
            problems[label_key(problem)] = _problem_name(problem, problem not in renames.values(), notices)
        sample.key = Key(
            algorithms.setdefault(label_key(algorithm), algorithm),
            problems[label_key(problem)],
            read_dimension(float(sample.key.dimension or 0), sample.place),
        )


def _fill_gaps(samples: list[Sample], flags: Key, notices: list[str]) -> None:
    stated = [sample.key for sample in samples]
    for sample in samples:
        sample.key = sample.key.completed_by(sample.named)
    for axis, given in zip(AXES, flags, strict=True):
        found = {getattr(sample.key, axis) for sample in samples}
        if given is None or None in found or {_loose(value) for value in found} == {_loose(given)}:
            continue
        if any(str(value).startswith(f"{given} ") for value in found):
            continue  # it leads the names of numbered variants
        # The flag fills no gap, so it can only be meant to correct what was read from a name.
        if len(found) == 1 and not any(getattr(key, axis) for key in stated):
            notices.append(f"--{axis} {given} replaces {found.pop()}, which was read from the file's name.")
            for sample in samples:
                sample.key = sample.key._replace(**{axis: given})  # type: ignore[arg-type]
        else:
            remedy = "" if axis == "dimension" else " --rename OLD=NEW changes a name."
            notices.append(f"--{axis} {given} was not used: the files give the {axis} themselves.{remedy}")

    for sample in samples:
        sample.key = sample.key.completed_by(flags)
        definition = catalog.lookup(sample.key.problem or "")
        if definition and definition.fixed_dimension:
            sample.key = sample.key.completed_by(Key(dimension=definition.fixed_dimension))
    lacking = {axis: [each for each in samples if getattr(each.key, axis) is None] for axis in AXES}
    lacking = {axis: group for axis, group in lacking.items() if group}
    if lacking:
        places = list(dict.fromkeys(each.place for group in lacking.values() for each in group))
        who = f"{places[0]} does" if len(places) == 1 else f"{places[0]} and {len(places) - 1} more do"
        blanks = (flag for axis, group in lacking.items() for flag in _blanks(axis, group))
        raise Doubt(f"{who} not give the {listing(list(lacking))}.", Answer("", tuple(blanks)))


def _blanks(axis: str, samples: list[Sample]) -> list[Flag]:
    """One flag for all, unless it would make the files' different samples into one."""
    flag = Flag(axis, "D" if axis == "dimension" else "NAME")
    files = list(dict.fromkeys(each.files[0] for each in samples))
    clash = len({(each.key, each.files[0]) for each in samples}) > len({each.key for each in samples})
    are_runs = differ_in_numbers(files) and all(len(each.runs) == 1 for each in samples)
    # What tells such files apart is the first thing that they lack.
    is_first = all(getattr(each.key, other) for each in samples for other in AXES[: AXES.index(axis)])
    return [flag._replace(file=file) for file in files] if clash and is_first and not are_runs else [flag]


def _fifteenth(names: list[str], renames: dict[str, str], notices: list[str]) -> dict[str, str]:
    """Problem 15 is shekel, but quartic in the years that have problems 16 to 18."""
    numbered = {name: int(found[1]) for name in names if (found := re.fullmatch(r"\D*(1[5-8])", name))}
    numbered = {name: number for name, number in numbered.items() if vocabulary.is_problem(name)}
    meant, other = ("quartic", "shekel") if set(numbered.values()) - {15} else ("shekel", "quartic")
    fifteenth = [name for name in numbered if numbered[name] == 15 and label_key(name) not in renames]
    for name in fifteenth:
        notices.append(f'{name!r} is read as {meant}. If it is {other}, add --rename "{name}={other}".')
    return {label_key(name): meant for name in fifteenth}


def _is_slip_for(name: str, meant: str) -> bool:
    near = catalog.nearest(name)
    return near is not None and near is catalog.lookup(meant) and _is_slip(name, near)


def _loose(value: object) -> str:
    definition = catalog.lookup(value) if isinstance(value, str) else None
    return definition.name if definition else label_key(str(value))


def _problem_name(name: str, may_be_misspelt: bool, notices: list[str]) -> str:
    if definition := catalog.lookup(name):
        if re.fullmatch(r"p\d+", fold(name)):  # other collections number their problems so, too
            notices.append(
                f"{name!r} is read as {definition.name}, by its number in the course. If it is another "
                f'problem, add --rename "{name}=my {name}".'
            )
        return definition.name
    if not may_be_misspelt:
        return name
    near = catalog.nearest(name)
    if near and _is_slip(name, near):
        notices.append(
            f'{name!r} is read as {near.name}. If it is another problem, add --rename "{name}=NEW NAME".'
        )
        return near.name
    hint = f' If it is {near.name}, add --rename "{name}={near.name}".' if near else ""
    notices.append(
        f"{name!r} is not one of our problems, so it keeps its name and has no known optimum.{hint}"
    )
    return name


def _is_slip(name: str, near: "catalog.Definition") -> bool:
    """A letter or two astray. "Schwefel 2.22" and "Shifted sphere" are other problems, however near."""
    typed = fold(re.sub(r"['’]s\b|\bfunction\b", "", name, flags=re.IGNORECASE))
    # One letter is all that tells "Ackley II" from "Ackley III".
    names = [known for known in (near.name, near.title, *near.aliases) if not known.endswith("I")]
    return any(
        re.findall(r"\d", typed) == re.findall(r"\d", known)
        and abs(len(typed) - len(known)) <= 1
        and difflib.SequenceMatcher(None, typed, known).ratio() >= _SLIP_OF_THE_PEN - 0.1 * (len(known) < 7)
        for known in map(fold, names)
    )
