"""Gradescope: its results.json, and the autograder bundle that writes one."""

import json
import re
import sys
import tempfile
import zipfile
from dataclasses import replace
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import lab
from lab.assignments.assignment import Assignment
from lab.assignments.rubric import Rubric
from lab.files.archives import files_in
from lab.files.text import read_text
from lab.files.uploads import Upload
from lab.files.writing import strict_json, write_file
from lab.grading.examination import Examiner
from lab.grading.feedback import findings_text
from lab.grading.intake.lateness import Schedule
from lab.grading.intake.marks import Marks
from lab.grading.intake.submissions import Submission, student_key
from lab.grading.intake.times import Handed
from lab.grading.scoring import Grade, grade
from lab.verifying.settings import Settings
from problems.errors import InputError

# Gradescope's defaults are 10 minutes, 768 MB and half a CPU. The time limit applies twice: to built-in
# runs, and to the student's code, whose memory comes on top of ours.
FITTED = Settings(time_limit=150, run_limit=45, memory_limit=384, workers=1)
_SCRIPTS = Path(__file__).with_name("autograder")
_NOT_NEEDED = {"pytest"}


def write_results(path: Path, graded: Grade, rubric: Rubric) -> None:
    """Gradescope adds up the tests unless there is a top-level score, which only a complete total gets."""
    tests = [
        _test(f"{score.title} (not marked yet: left to the instructor)", 0, 0, False, score.reason)
        if score.points is None
        else _test(score.title, score.points, score.maximum, score.points >= score.maximum, score.reason)
        for score in graded.scores.values()
    ]
    if graded.penalty:
        lost = round(graded.earned * graded.penalty / 100, 2)
        account = f"{graded.lateness.account} Less {graded.penalty:g}% of the points above."
        tests.append(_test("Lateness", -lost, 0, False, account))
    verification = graded.examination.verification
    checked = "\n".join(findings_text(graded, rubric))
    tests.append(_test("What was checked", 0, 0, bool(verification and verification.ok), checked))
    content: dict[str, Any] = {"tests": tests, "extra_data": {"complete": not graded.missing}}
    if graded.total is None:
        content["output"] = (
            f"This is not your grade. The instructor has yet to enter: {', '.join(graded.missing)}."
        )
    else:
        content |= {"score": graded.total, "output": f"Total: {graded.total:g} of {graded.maximum:g}."}
    write_file(path, strict_json(content, indent=2, ascii_only=True))


def _test(name: str, score: float, most: float, passed: bool, output: str) -> dict[str, Any]:
    """Without a status, Gradescope shows 0 of 0 as passed."""
    status = "passed" if passed else "failed"
    return {"name": name, "score": score, "max_score": most, "status": status, "output": output}


def autograde(root: Path, rubric: Rubric, settings: Settings) -> Grade:
    """Grade root/submission, and write root/results/results.json."""
    if not (root / "submission").is_dir():
        raise InputError(f"{root} has no folder 'submission'. Give Gradescope's /autograder folder.")
    submission = Submission("submission", "submission", uploads=[Upload(root / "submission", "submission")])
    late = _schedule(root / "submission_metadata.json", rubric).lateness(submission)
    results = root / "results" / "results.json"
    # If Gradescope kills us, the student still reads why there is no score.
    stopped = {"score": 0, "output": "The autograder was stopped before it finished. Tell your instructor."}
    write_file(results, strict_json(stopped))
    with tempfile.TemporaryDirectory(prefix="heurlab-") as scratch:
        examiner = Examiner(settings, rubric if isinstance(rubric, Assignment) else None)
        found = examiner.examine(submission, Path(scratch).resolve() / "submission")
    graded = grade(submission, found, rubric, late, Marks())
    write_results(results, graded, rubric)
    return graded


def write_bundle(path: Path, rubric: Rubric, rubric_file: Path, settings: Settings) -> None:
    """The zip to upload under "Configure Autograder", with this very heurlab inside it."""
    kind = "assignment" if isinstance(rubric, Assignment) else "rubric"
    # An assignment is about the students' code, and Gradescope runs it in a container.
    settings = replace(settings, workers=1, run_code=settings.run_code or kind == "assignment")
    options = [
        f"--{name.replace('_', '-')} {value}"
        for name in ("sample", "time_limit", "run_limit", "memory_limit", "workers")
        if (value := getattr(settings, name)) is not None
    ]
    blanks = {
        "@OPTIONS@": " ".join(options + ["--run-code"] * settings.run_code),
        "@KIND@": kind,
        "@PACKAGES@": "g++ default-jdk-headless" if settings.run_code else "",
        "@PYTHON@": f"{sys.version_info.major}.{sys.version_info.minor}",
    }
    root = Path(lab.__file__).parent.parent
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as bundle:
        for name, script in (("setup.sh", "setup.sh"), ("run_autograder", "run_autograder.sh")):
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, 0o100755 << 16  # Unix, executable
            text = read_text(_SCRIPTS / script, limit=2**16)
            bundle.writestr(entry, re.sub("@[A-Z]+@", lambda blank: blanks[blank[0]], text))
        bundle.writestr(f"{kind}.toml", read_text(rubric_file, limit=2**20))
        bundle.writestr("requirements.txt", "".join(f"{line}\n" for line in _requirements(root)))
        for package in ("lab", "problems", "report"):
            for file in files_in(root / package):
                if "__pycache__" not in file.parts:
                    bundle.write(file, f"heurlab/{file.relative_to(root).as_posix()}")


def _requirements(root: Path) -> list[str]:
    """heurlab's libraries, at the versions that the instructor has."""
    if (root / "run_experiments.py").is_file():
        lines = read_text(root / "requirements.txt", limit=2**16).splitlines()
    else:
        lines = metadata.requires("heurlab") or []
    pinned = {}
    for line in lines:
        if (name := re.match(r"[\w.-]+", line)) and "extra ==" not in line and name[0] not in _NOT_NEEDED:
            try:
                pinned[name[0]] = f"{name[0]}=={metadata.version(name[0])}"
            except metadata.PackageNotFoundError:
                pinned[name[0]] = line
    return list(pinned.values())


def _schedule(path: Path, rubric: Rubric) -> Schedule:
    """The assignment's due date, or this student's extension, and the time of the submission."""
    if not path.exists():
        return Schedule(rubric.late)
    try:
        content = json.loads(read_text(path, limit=2**28))
        extensions = [(user.get("assignment") or {}).get("due_date") for user in content.get("users", [])]
        dates = [date for date in extensions if date] or [content["assignment"]["due_date"]]
        if not any(dates):
            return Schedule(rubric.late)
        submitted = datetime.fromisoformat(content["created_at"])
        due = max(map(datetime.fromisoformat, dates))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not Gradescope's submission metadata ({error!r}).") from None
    return Schedule(rubric.late, due, {student_key("submission"): Handed(submitted)})
