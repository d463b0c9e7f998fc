"""A student's algorithm: does it keep the rules of a run, and is it the algorithm that it is meant to be?"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from lab import algorithms
from lab.checking.assess import assess, family_of, recognise
from lab.checking.conduct import check_conduct
from lab.checking.distribution import Contestant, Trial, compare_finals
from lab.checking.verdict import Remark, Verdict, remarks_of
from lab.checking.watchdog import load_watched
from lab.own_code import plugins
from lab.own_code.program import find_program
from lab.own_code.protocol import command_algorithm
from problems.errors import InputError
from problems.naming import fold

_SINGLE_HARMONIES = 600  # iterations, where each makes one point: as many points as others make by default


def check_algorithm(
    code: str | list[str], like: str | None, settings: Sequence[str], trial: Trial
) -> Verdict:
    """`code` is `file.py:name` or the words of a command, and `settings` are those of --set."""
    theirs, ours, declared = _load(code, like, settings)
    problems = trial.load_problems(ours)
    subject = theirs.algorithm.name + (f" against {ours.algorithm.name}" if ours else "")
    remarks = check_conduct(theirs.algorithm, theirs.options, trial.seed, dimension=problems[0].dimension)
    failed = {remark.name for remark in remarks if remark.status == "fail"}
    has_rules = ours is not None and family_of(ours.algorithm.name) is not None
    if failed & {"runs", "budget"} and not has_rules:
        return Verdict(subject, remarks)
    if ours is None:
        found = recognise(*theirs, seed=trial.seed)
        hint = (
            f"it looks like {found.like}. Add --like {found.like} to hold it to its rules." if found else None
        )
        hint = hint or "add --like NAME to compare it with one of ours."
        return Verdict(subject, [*remarks, Remark("distribution", "skip", hint)])
    if not has_rules:
        return Verdict(subject, remarks + compare_finals(theirs, ours, problems, trial, decides=True))
    found = assess(*theirs, ours.algorithm.name, declared=declared, seed=trial.seed)
    if found.outcome == "crashed" and failed & {"runs", "budget"}:
        return Verdict(subject, remarks, found)
    remarks += remarks_of(found)
    if found.outcome != "crashed" and not failed & {"runs", "budget"}:
        if found.passed and found.reference:
            matching = algorithms.get(found.reference["name"])
            ours = Contestant(matching, matching.options(found.reference["options"]))
        if found.parameters.get("improvisations") == 1 and trial.iterations is None:
            trial = replace(trial, iterations=_SINGLE_HARMONIES)
        remarks += compare_finals(theirs, ours, problems, trial, decides=False)
    return Verdict(subject, remarks, found)


def _load(
    code: str | list[str], like: str | None, settings: Sequence[str]
) -> tuple[Contestant, Contestant | None, dict[str, Any]]:
    """The student's algorithm, ours, and the parameters that --set gave ours."""
    reference = algorithms.get(like) if like else None
    own: dict[str, Any] = {}
    ours: dict[str, Any] = {}
    for setting in settings:
        left, equals, value = setting.partition("=")
        owner, _, name = left.strip().rpartition(".")
        if not equals or (owner and (reference is None or algorithms.lookup(owner) is not reference)):
            raise InputError(
                f"--set takes NAME=VALUE for yours, or LIKE.NAME=VALUE for ours, not {setting!r}."
            )
        (ours if owner else own)[name] = value
    if isinstance(code, str):
        theirs = plugins.as_algorithm(load_watched(code), plugins.split_reference(code)[1])
    else:
        find_program(code, Path.cwd())
        theirs = command_algorithm(code, Path.cwd(), " ".join(code), parameters=own)
    student = Contestant(theirs, theirs.options(own))
    if reference is None:
        return student, None, {}
    options, given = reference.options(ours), set(map(fold, ours))
    return (
        student,
        Contestant(reference, options),
        {key: options[key] for key in options if fold(key) in given},
    )
