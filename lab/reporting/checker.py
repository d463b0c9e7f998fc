"""Checking a folder's own algorithms for its report. This runs their code, in a child process."""

import json
import os
import subprocess
import threading
from contextlib import suppress
from pathlib import Path

from lab.checking.assessment import Assessment
from lab.files.writing import strict_json
from lab.own_code.child import Child, leave, private_input, python_command
from lab.own_code.sources import changed_files
from lab.reporting.choices import Notice
from lab.reporting.names import built_in
from lab.reporting.readings import save_readings, stored_readings
from lab.results.folder import open_results
from lab.results.manifest import read_manifest
from report.numbers import listing

_SECONDS_EACH = 60  # a check takes about two


def update_readings(folder: Path, notice: Notice) -> None:
    """Check each own algorithm that is meant to be one of ours, unless its stored reading still holds."""
    meant = {
        entry.label: ours.name
        for entry in read_manifest(folder).study.algorithms
        if entry.code and entry.code.kind != "object" and not entry.swept and (ours := built_in(entry))
        if not changed_files(entry.code, folder)
    }
    if not meant:
        return
    from lab.checking.assess import family_of

    results = open_results(folder)
    due = {row.algorithm for row in results.rows} - stored_readings(results).keys()
    meant = {label: like for label, like in meant.items() if label in due and family_of(like)}
    if not meant:
        return
    notice(f"Checking {listing(list(meant), 5)} for the report.")
    command = python_command(__name__, str(folder), meant)
    with Child(
        command, stderr=subprocess.DEVNULL, env={**os.environ, "PYTHONHASHSEED": "0"}, bufsize=-1
    ) as child:
        timer = threading.Timer(_SECONDS_EACH * (1 + len(meant)), child.end)
        timer.start()
        try:
            lines = [json.loads(line) for line in child.stdout if line.endswith(b"\n")]
        finally:
            timer.cancel()
    found = {label: Assessment.from_json(content) for label, content in lines}
    save_readings(folder, found)
    for label in meant:
        if label not in found:
            notice(
                f"{label} could not be checked, so the report says nothing of its rules. Try `heurlab check`."
            )
        elif not found[label].passed:
            notice(f"{label} does not follow the rules of {meant[label]}. `heurlab check` says where.")


def main(folder: str, meant: dict[str, str]) -> None:
    from lab.checking.assess import assess
    from lab.running.runner import Runner

    # Users' code may print, or read its input, without touching the two channels.
    lifeline, outgoing = private_input(), os.fdopen(os.dup(1), "w", encoding="ascii")
    os.dup2(2, 1)
    threading.Thread(target=lambda: (lifeline.read(), leave(1)), daemon=True).start()
    study = read_manifest(Path(folder)).study
    runner = Runner(study, Path(folder))
    for entry in study.algorithms:
        if entry.label not in meant:
            continue
        with suppress(Exception):  # the parent names those that gave no answer
            found = assess(runner.algorithm(entry.label), entry.options, meant[entry.label])
            line = strict_json([entry.label, found.as_json()], ascii_only=True).replace("\n", "")
            print(line, file=outgoing, flush=True)
    leave(0)
