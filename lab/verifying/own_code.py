"""Replay the student's own algorithms and problems: only when told to, in a scratch copy, under limits.

The confined process is not shown the stored runs. It reports what it got, and the comparing is done here.
"""

import json
import math
import pickle
import secrets
import shutil
import sys
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import monotonic
from typing import Any

from pydantic import TypeAdapter, ValidationError

from lab.files.archives import is_archive
from lab.own_code import sources
from lab.own_code.code import Code
from lab.results import manifest
from lab.results.records import Failure, History, Run
from lab.results.store import DATA_FILES
from lab.results.tables import parse_point
from lab.study.study import RunKey, Study
from lab.verifying.confined import Ending, Limits, run_confined
from lab.verifying.findings import Check, CodeOutcome, Verification, printable
from lab.verifying.replay import difference
from lab.verifying.rows import Stored
from lab.verifying.settings import Settings

# heurlab comes from where this process has it, and nothing is imported from the scratch folder by accident.
_BOOTSTRAP = (
    "import json, sys; root, path = json.loads(sys.argv[1]); sys.path.insert(0, root); import lab, problems;"
    "sys.path[:] = path; from lab.verifying.child import main; main()"
)
_STARTUP_SECONDS = 120
_RESULT: TypeAdapter[tuple[Run, History] | Failure] = TypeAdapter(tuple[Run, History] | Failure)
_CLOSE = 1e-9  # plain Python and NumPy do not give the same last bits on every machine


@dataclass
class _Part:
    """One own algorithm, or one own problem with its runs under built-in algorithms."""

    name: str
    code: Code
    is_problem: bool
    keys: list[RunKey] = field(default_factory=list)  # planned


@dataclass
class _Replay:
    ending: Ending
    results: list[tuple[Run, History]] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    error: str | None = None
    lacking: bool = False  # the error is that of a tool or a library that is not installed
    repeats: bool = True
    finished: bool = False


def check_own_code(
    stored: Stored, drawn: list[RunKey], root: Path, settings: Settings, found: Verification
) -> None:
    parts = _parts(stored.results.study)
    deadline = monotonic() + settings.time_limit + settings.run_limit
    for part in parts:
        rows = [key for key in part.keys if key in stored.rows]
        obstacle = _obstacle(part, stored.results.folder, root, settings)
        if obstacle is None and monotonic() > deadline:
            obstacle = "the time limit was spent before its turn."
        if obstacle:
            found.code.append(CodeOutcome(part.name, None, obstacle))
            if rows:
                found.leave(Check.OWN, f"{part.name}: {len(rows):,} runs were not replayed, as {obstacle}")
            continue
        # What failed for the student goes first, and one run is made even if none is stored or drawn.
        mine = set(part.keys)
        failed = [failure.key for failure in stored.results.failures if failure.key in mine][:3]
        keys = failed + [key for key in drawn if key in mine]
        if part.keys and not keys:
            keys = [secrets.choice(part.keys)]
        points = [key for key in stored.rows if part.is_problem and key.problem == part.name]
        points = [key for key in points if key not in stored.faulty and key not in stored.rounded_points]
        replay = _replay(
            stored, keys, points, root, replace(settings, time_limit=settings.time_limit // len(parts))
        )
        outcome = _outcome(part, replay, stored, settings)
        found.code.append(outcome)
        if outcome.executes is False:
            found.fail(Check.CODE, f"{part.name}: {outcome.account}")
        compared = _compare(part, replay, points, stored, found)
        if spared := sum(key not in compared and key not in stored.faulty for key in rows):
            kind = Check.SAMPLE if outcome.executes and compared else Check.OWN
            cause = "because of --sample or the time limit." if outcome.executes else "as it did not execute."
            found.leave(kind, f"{part.name}: {spared:,} runs were not replayed, {cause}")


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


def _replay(
    stored: Stored, keys: list[RunKey], points: list[RunKey], root: Path, settings: Settings
) -> _Replay:
    folder = stored.results.folder

    def withheld(place: str, names: list[str]) -> list[str]:
        answers = (*DATA_FILES, "report") if Path(place) == folder else ()
        return [name for name in names if name in answers or is_archive(Path(name))]

    with tempfile.TemporaryDirectory(prefix="heurlab-", ignore_cleanup_errors=True) as name:
        scratch = Path(name).resolve()
        shutil.copytree(root, scratch / "copy", ignore=withheld)
        request = (
            _without_digests(stored.results.study),
            scratch / "copy" / folder.relative_to(root),
            keys,
            [(key, parse_point(stored.rows[key].x)) for key in points],
            settings.time_limit,
        )
        (scratch / "request").write_bytes(pickle.dumps(request))
        path = [str(Path(entry).resolve()) for entry in sys.path if Path(entry).resolve() != Path.cwd()]
        command = [sys.executable, "-P", "-c", _BOOTSTRAP, json.dumps([str(Path(__file__).parents[2]), path])]
        seconds = _STARTUP_SECONDS + settings.time_limit + settings.run_limit
        limits = Limits(seconds, settings.run_limit, settings.memory_limit * 2**20)
        replay = _Replay(run_confined(command, scratch, limits, scratch / "events"))
        events = scratch / "events"
        if events.is_file() and events.stat().st_size <= limits.disk:
            text = events.read_text(encoding="utf-8", errors="replace")
            _read_events(text.replace(json.dumps(str(scratch / "copy"))[1:-1], "."), replay)
        return replay


def _without_digests(study: Study) -> Study:
    """A source that was edited after its runs, if only to add comments, is still worth a replay."""

    def bare(entry: Any) -> Any:
        return replace(entry, code=replace(entry.code, digests={})) if entry.code else entry

    return replace(
        study, algorithms=tuple(map(bare, study.algorithms)), problems=tuple(map(bare, study.problems))
    )


def _read_events(text: str, replay: _Replay) -> None:
    for line in text.splitlines():
        try:
            event, content = json.loads(line)
            if event == "result":
                result = _RESULT.validate_python(content)
                if isinstance(result, Failure):
                    replay.failures.append(result)
                else:
                    replay.results.append(result)
            elif event == "value":
                replay.values.append(float(content))
            elif event == "error":
                replay.error = str(content)
            replay.repeats &= event != "varies"
            replay.lacking |= event == "lacking"
            replay.finished |= event == "done"
        except (ValueError, TypeError, ValidationError):
            return  # half a line, from a process that was ended


def _outcome(part: _Part, replay: _Replay, stored: Stored, settings: Settings) -> CodeOutcome:
    ending = replay.ending
    error = replay.error or (
        f"{replay.failures[0].error} ({replay.failures[0].key})" if replay.failures else None
    )
    executes: bool | None = False
    if error and replay.lacking:
        executes, account = None, f"it needs something that this machine lacks: {error}"
    elif error:
        account = f"it fails: {error}"
    elif ending.breach == "time":
        claimed = max((stored.rows[key].seconds or 0 for key in part.keys if key in stored.rows), default=0)
        account = f"a run did not end within {settings.run_limit} s."
        if claimed > settings.run_limit / 2:
            executes, account = None, f"{account} It took the student {claimed:,.0f} s, so raise --run-limit."
    elif ending.breach == "memory":
        account = f"it used more than {settings.memory_limit:,} MB of memory."
    elif ending.breach == "output":
        account = "it printed or wrote too much, and was stopped."
    elif not replay.finished:
        account = f"its process ended with status {ending.status}. {ending.tail[-300:]}"
    else:
        executes, account = True, "it executes."
    return CodeOutcome(part.name, executes, printable(account))


def _compare(
    part: _Part, replay: _Replay, points: list[RunKey], stored: Stored, found: Verification
) -> set[RunKey]:
    """Report what differs, as a failure only if nothing innocent explains it. Returns the runs compared."""
    faults = {}
    for key, value in zip(points, replay.values, strict=False):
        found.counts.points_evaluated += 1
        if not _close(best := stored.rows[key].best, value):
            faults[key] = (Check.VALUE, f"best is {best!r}, but its point gives {value!r}.")
    comparable = {key for key in part.keys if key in stored.rows and key not in stored.faulty}
    results = {row.key: (row, history) for row, history in replay.results if row.key in comparable}
    found.counts.replayed += len(results)
    exact, same_machine = 0, _same_machine(stored.results.manifest)
    for key, (again, history) in results.items():
        fault = difference(stored, again, history)
        exact += fault is None
        if fault and (same_machine or not _close(stored.rows[key].best, again.best)):
            faults.setdefault(key, fault)
    excuse = None
    if not replay.repeats:
        excuse = "it gives other results each time, so it draws from a source that the seed does not set"
    elif changed := sources.changed_files(part.code, stored.results.folder):
        excuse = f"{', '.join(changed)} was edited after the runs were made"
    elif not same_machine and exact < 0.9 * len(results):
        excuse = "they were made on another kind of machine, where its arithmetic may differ"
    if faults and excuse:
        found.leave(Check.OWN, f"{part.name}: {len(faults):,} runs differ from their replay, but {excuse}.")
    else:
        for key, (check, message) in sorted(faults.items()):
            stored.fail(found, check, message, key)
    return set(results)


def _close(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_CLOSE, abs_tol=1e-14)


def _same_machine(made: manifest.Manifest) -> bool:
    ours, theirs = manifest.current_machine() | manifest.current_versions(), made.machine | made.versions
    return all(
        theirs.get(key) == ours[key] for key in ("system", "architecture", "processor", "python", "numpy")
    )
