"""Do a job that runs a student's code: in a process of its own, in a scratch copy, under limits.

The copy lacks the stored runs and the report, so the code is not shown the answers.
"""

import json
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lab.files.archives import is_archive
from lab.own_code.child import python_command
from lab.own_code.plugins import describe_error
from lab.results.store import DATA_FILES
from lab.verifying.confined import Ending, Limits, end_with_parent, run_confined
from lab.verifying.settings import Settings
from problems.errors import NotInstalledError

Tell = Callable[[str, Any], None]  # an event, and content that JSON can hold
ConfinedJob = Callable[[Path, Tell], None]  # is given the copy of the submission

_STARTUP_SECONDS = 120


@dataclass
class Transcript:
    ending: Ending
    events: list[tuple[str, Any]] = field(default_factory=list)
    finished: bool = False
    error: str | None = None  # what the job raised
    lacking: bool = False  # an error came from a tool or a library that is not installed
    mishap: str | None = None  # why the job did not come to its end, as a sentence

    def contents(self, event: str) -> list[Any]:
        return [content for name, content in self.events if name == event]


def confined_events(
    job: ConfinedJob,
    root: Path,
    folder: Path | None,
    settings: Settings,
    seconds: float | None = None,
    hash_seed: int = 0,
) -> Transcript:
    """Do `job` on a copy of `root`, whose results are in `folder`.

    From its first event on, it must tell another every `settings.run_limit` seconds.
    """

    def withheld(place: str, names: list[str]) -> list[str]:
        answers = (*DATA_FILES, "report") if Path(place) == folder else ()
        return [name for name in names if name in answers or is_archive(Path(name))]

    with tempfile.TemporaryDirectory(prefix="heurlab-", ignore_cleanup_errors=True) as name:
        scratch = Path(name).resolve()
        shutil.copytree(root, scratch / "copy", ignore=withheld)
        (scratch / "request").write_bytes(pickle.dumps(job))
        path = [str(Path(entry).resolve()) for entry in sys.path if Path(entry).resolve() != Path.cwd()]
        command = python_command(__name__, path=path)
        whole = _STARTUP_SECONDS + (settings.time_limit if seconds is None else seconds) + settings.run_limit
        limits = Limits(whole, settings.run_limit, settings.memory_limit * 2**20)
        events = scratch / "events"
        transcript = Transcript(run_confined(command, scratch, limits, events, hash_seed))
        if events.is_file() and events.stat().st_size <= limits.disk:
            text = events.read_text(encoding="utf-8", errors="replace")
            _read(text.replace(json.dumps(str(scratch / "copy"))[1:-1], "."), transcript)
    transcript.mishap = _mishap(transcript, settings)
    return transcript


def main() -> None:
    """The inside of the confined process."""
    end_with_parent()
    scratch = Path.cwd()
    job = pickle.loads((scratch / "request").read_bytes())

    def tell(event: str, content: object = None) -> None:
        with (scratch / "events").open("a", encoding="utf-8") as events:
            print(json.dumps([event, content]), file=events)

    try:
        job(scratch / "copy", tell)
    except (Exception, SystemExit) as error:
        tell_if_lacking(error, tell)
        tell("error", describe_error(error))
    tell("done")


def tell_if_lacking(error: BaseException | None, tell: Tell) -> None:
    if isinstance(error, ModuleNotFoundError | NotInstalledError):
        tell("lacking", None)
    elif error:
        tell_if_lacking(error.__context__, tell)


def _read(text: str, transcript: Transcript) -> None:
    for line in text.splitlines():
        try:
            event, content = json.loads(line)
        except (ValueError, TypeError):
            return  # half a line, from a process that was ended
        match event:
            case "error":
                transcript.error = str(content)
            case "lacking":
                transcript.lacking = True
            case "done":
                transcript.finished = True
            case _:
                transcript.events.append((str(event), content))


def _mishap(transcript: Transcript, settings: Settings) -> str | None:
    ending = transcript.ending
    if transcript.error:
        return f"it fails: {transcript.error}"
    if ending.breach:
        return {
            "time": f"a run did not end within {settings.run_limit} s.",
            "memory": f"it used more than {settings.memory_limit:,} MB of memory.",
            "output": "it printed or wrote too much, and was stopped.",
        }[ending.breach]
    return (
        None
        if transcript.finished
        else f"its process ended with status {ending.status}. {ending.tail[-300:]}"
    )
