"""Samples of the same cell from several files or sheets: joined, counted once, or kept apart."""

import re
from collections import Counter
from pathlib import Path

from lab.importing.identity import differ_in_numbers
from lab.importing.model import Key, Sample
from lab.importing.questions import Answer, Doubt, answer
from lab.importing.settings import Flag

# Batches of one sample are named alike but for this.
COUNTER = re.compile(r"(run|trial|try|batch|part|rep|seed|exp|sheet)[\s_#-]*\d+", re.IGNORECASE)


def one_for_each_cell(samples: list[Sample], join: bool, notices: list[str]) -> list[Sample]:
    cells: dict[Key, Sample] = {}
    # Runs go before summaries, and a whole before its parts.
    for sample in sorted(samples, key=lambda sample: -len(sample.runs)):
        kept = cells.setdefault(sample.key, sample)
        if kept is sample:
            continue
        if not sample.runs:
            if kept.runs:
                notices.append(f"{sample.place}: summaries of cells whose runs are given too are left out.")
            elif any(kept.summary.setdefault(name, value) != value for name, value in sample.summary.items()):
                raise Doubt(
                    f"{kept.place} and {sample.place} give different summaries of {sample.key}.",
                    _apart(sample.key, samples),
                )
        elif len(set(sample.values)) > 1 and Counter(sample.values) <= Counter(kept.values):
            notices.append(f"{sample.place} repeats runs of {kept.place}; they count once.")
        elif join or (
            sample.place != kept.place and COUNTER.sub("", sample.place) == COUNTER.sub("", kept.place)
        ):
            kept.runs += sample.runs
            kept.files = list(dict.fromkeys(kept.files + sample.files))
            notices.append(f"{sample.key}: the runs of several files or sheets are joined in one sample.")
        else:
            ways = [_apart(sample.key, samples), answer("they are runs of one experiment", "join")]
            are_runs = len(sample.runs) == 1 and differ_in_numbers([sample.place, kept.place])
            raise Doubt(
                f"{kept.place} and {sample.place} both hold runs of {sample.key}, and may be different "
                "experiments." + " --sheet selects one sheet of a workbook." * (sample.files == kept.files),
                *(ways[::-1] if are_runs else ways),
            )
    return [cells[key] for key in dict.fromkeys(sample.key for sample in samples)]


def _apart(key: Key, samples: list[Sample]) -> Answer | None:
    """Each file's algorithm is named after the file."""
    files = list(dict.fromkeys(sample.files[0] for sample in samples if sample.key == key))
    names = [Path(file).stem for file in files]
    if len(set(names)) < len(names):
        names = [Path(file).with_suffix("").as_posix() for file in files]
    flags = (Flag("algorithm", name, file) for name, file in zip(names, files, strict=True))
    return Answer("they are different experiments", tuple(flags)) if len(files) > 1 else None
