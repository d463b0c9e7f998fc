"""What `heurlab check` found in the own algorithms, kept in the results folder for the report.

Writing a report runs no code of the author's, so the commands that do run it store their findings here.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from lab import algorithms
from lab.files.writing import strict_json, write_file
from lab.reporting.choices import read_edited
from lab.results.folder import Results, open_results
from lab.results.store import locked
from lab.study.study import AlgorithmEntry
from problems.errors import InputError
from report.model import Reading

if TYPE_CHECKING:
    from lab.checking.assessment import Assessment

FILE = "readings.json"

_VERDICTS = {
    "follows": "the code follows the rules of {}.",
    "departs": "the code is {}, but departs from its rules.",
    "unexplained": "the points that the code evaluates are not those of {}.",
    "untested": "the code broke no rule of {}, but not all could be tested.",
    "crashed": "the code failed when it was tested against the rules of {}.",
}


@dataclass(frozen=True)
class _Stored:
    fingerprint: str  # of the code and options that were checked
    reading: Reading


def reading_of(assessment: "Assessment") -> Reading:
    faults = [rule.message.rstrip(".") for rule in assessment.rules if rule.status == "fail"]
    return Reading(
        _VERDICTS[assessment.outcome].format(algorithms.get(assessment.like).short_name),
        assessment.reading.rstrip("."),
        tuple(f"{text[:1].upper()}{text[1:]}." for text in faults),
    )


def save_readings(folder: Path, assessments: Mapping[str, "Assessment"]) -> None:
    """Keep assessments by label. They must be of the code and options of the folder's runs."""
    with locked(folder):
        study, stored = open_results(folder).study, _load(folder)
        for label, assessment in assessments.items():
            if entry := study.algorithm(label):
                stored[label] = _Stored(_fingerprint(entry), reading_of(assessment))
        write_file(folder / FILE, strict_json(stored))


def stored_readings(results: Results) -> dict[str, Reading]:
    """Those whose code and options are still the folder's."""
    return {
        label: stored.reading
        for label, stored in _load(results.folder).items()
        if (entry := results.study.algorithm(label)) and stored.fingerprint == _fingerprint(entry)
    }


def _load(folder: Path) -> dict[str, _Stored]:
    if not (folder / FILE).exists():
        return {}
    from pydantic import TypeAdapter, ValidationError

    try:
        return TypeAdapter(dict[str, _Stored]).validate_json(read_edited(folder / FILE))
    except ValidationError as error:
        raise InputError(
            f"{folder / FILE} is damaged: {error.errors()[0]['msg']}. Delete it; `heurlab run` makes it "
            "again."
        ) from None


def _fingerprint(entry: AlgorithmEntry) -> str:
    facts = [str(entry.code), entry.code and entry.code.digests, entry.options, entry.like]
    return hashlib.sha256(json.dumps(facts, sort_keys=True, default=str).encode()).hexdigest()
