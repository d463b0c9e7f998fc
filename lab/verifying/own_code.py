"""Verify the student's own algorithms and problems: whether each executes, and whether its runs are true."""

import secrets
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic

from lab.own_code import sources
from lab.results import manifest
from lab.results.tables import parse_point
from lab.running.execution import available_cores
from lab.study.study import Code, RunKey, Study
from lab.verifying.divergence import check_values, judge_replays
from lab.verifying.findings import Check, CodeOutcome, Standing, Verification, printable
from lab.verifying.own_runs import Replayed, Replayer
from lab.verifying.rows import Stored
from lab.verifying.settings import Settings

_WORTH_A_PROCESS = 10.0  # seconds of runs, against the start and the compiling of one more process


@dataclass
class _Part:
    """One own algorithm, or one own problem with its runs under built-in algorithms."""

    name: str
    code: Code
    is_problem: bool
    keys: list[RunKey] = field(default_factory=list)  # planned


def check_own_code(
    stored: Stored, drawn: list[RunKey], replayer: Replayer, first: Collection[str], found: Verification
) -> None:
    """The time is shared among the parts. Those in `first` share all of it, and the rest what they leave."""
    settings, parts = replayer.settings, _parts(stored.results.study)
    # The quickest go first, so that the time which they leave goes to the slow.
    turns = sorted(
        parts, key=lambda part: (part.is_problem, part.name not in first, _claimed_seconds(part.keys, stored))
    )
    outcomes: list[CodeOutcome] = []
    spent = 0.0
    for index, part in enumerate(turns):
        peers = sum((other.name in first) == (part.name in first) for other in turns[index:])
        started = monotonic()
        if obstacle := _obstacle(part, stored.results.folder, replayer.root, settings):
            outcomes.append(CodeOutcome(part.name, None, obstacle))
            if count := sum(key in stored.rows for key in part.keys):
                found.leave(Check.OWN, f"{part.name}: {count:,} runs were not replayed, as {obstacle}")
        else:
            seconds = max(settings.time_limit - spent, 0) / peers
            outcomes.append(_check_part(part, stored, drawn, replayer, seconds, found))
        spent += monotonic() - started
    found.code += [outcomes[turns.index(part)] for part in parts]


def _check_part(
    part: _Part, stored: Stored, drawn: list[RunKey], replayer: Replayer, seconds: float, found: Verification
) -> CodeOutcome:
    # What failed for the student goes first, and one run is made even if none is stored or drawn.
    mine = set(part.keys)
    failed = [failure.key for failure in stored.results.failures if failure.key in mine][:3]
    keys = failed + [key for key in drawn if key in mine]
    if part.keys and not keys:
        keys = [secrets.choice(part.keys)]
    points = [
        (key, parse_point(row.x))
        for key, row in stored.rows.items()
        if part.is_problem
        and key.problem == part.name
        and not (key in stored.faulty or key in stored.rounded_points)
    ]
    useful = min(len(keys), _claimed_seconds(keys, stored) // _WORTH_A_PROCESS)
    workers = int(max(1, min(useful, replayer.settings.workers or available_cores())))
    replayed = replayer.replay(keys, seconds, points=points, workers=workers)
    if replayed.observed:
        found.observed[part.name] = list(dict.fromkeys(replayed.observed))

    outcome = _outcome(part, replayed, stored, replayer.settings)
    if outcome.executes is False:
        found.fail(Check.CODE, f"{part.name}: {outcome.account}")
    open_keys = {key for key in part.keys if key in stored.rows and key not in stored.faulty}
    results = [result for result in replayed.results if result[0].key in open_keys]
    found.counts.replayed += len(results)
    doubt = judge_replays(part.name, results, stored, replayer, found)
    check_values(part.name, part.code, replayed.values, stored, found)

    spared = open_keys - {row.key for row, _ in results} - stored.faulty
    sampled = bool(outcome.executes and results)
    for key in spared:
        stored.standings.setdefault(key, (doubt or Standing.SPARED) if sampled else Standing.NOT_RUN)
    if spared:
        cause = "because of --sample or the time limit" if outcome.executes else "as it did not execute"
        check = Check.SAMPLE if sampled else Check.OWN
        found.leave(check, f"{part.name}: {len(spared):,} runs were not replayed, {cause}.")
    return outcome


def _claimed_seconds(keys: list[RunKey], stored: Stored) -> float:
    return sum(stored.rows[key].seconds or 0 for key in keys if key in stored.rows)


def _parts(study: Study) -> list[_Part]:
    algorithms = {
        entry.label: _Part(entry.label, entry.code, False) for entry in study.algorithms if entry.code
    }
    problems = {entry.name: _Part(entry.name, entry.code, True) for entry in study.problems if entry.code}
    for key in study.run_keys() if algorithms or problems else ():
        if part := algorithms.get(key.algorithm) or problems.get(key.problem):
            part.keys.append(key)
    return [*(part for part in algorithms.values() if part.keys), *problems.values()]


def _obstacle(part: _Part, folder: Path, root: Path, settings: Settings) -> str | None:
    if part.code.kind == "object":
        return "it was given to run_study in memory, so there is no file to run."
    if not settings.run_code:
        return "it is the student's own code, which runs only with --run-code."
    home = sources.home(part.code, folder)
    files = [(home / name).resolve() for name in (*part.code.digests, part.code.file) if name]
    if not home.is_relative_to(root) or not all(
        path.is_relative_to(root) and path.is_file() for path in files
    ):
        return "its source is not in the submission."
    return None


def _outcome(part: _Part, replayed: Replayed, stored: Stored, settings: Settings) -> CodeOutcome:
    """It is held against the student only if nothing about this machine can explain it."""
    failure = next(iter(replayed.failures), None)
    stopped = next((each for each in replayed.transcripts if each.mishap), None)
    if failure:
        account = f"it fails: {failure.error} ({failure.key})"
    elif stopped:
        account = str(stopped.mishap)
    else:
        return CodeOutcome(part.name, True, "it executes.")

    rows = [stored.rows[key] for key in part.keys if key in stored.rows]
    slowest = max((row.seconds or 0 for row in rows), default=0)
    worked_for_the_student = (
        rows
        and all(each.key in stored.rows for each in replayed.failures)
        and not sources.changed_files(part.code, stored.results.folder)
    )
    if any(each.lacking for each in replayed.transcripts):
        account = f"it needs something that this machine lacks: {account.removeprefix('it fails: ')}"
    elif stopped and stopped.ending.breach == "time" and slowest > settings.run_limit / 2:
        account += f" It took the student {slowest:,.0f} s, so raise --run-limit."
    elif worked_for_the_student and not manifest.made_here(stored.results.manifest):
        account = f"its runs were made on another kind of machine, and on this one {account}"
    else:
        return CodeOutcome(part.name, False, printable(account))
    return CodeOutcome(part.name, None, printable(account))
