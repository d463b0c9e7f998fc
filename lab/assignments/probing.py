"""Put a student's algorithms to `heurlab check`'s rules, in the confined process, on probes drawn now."""

import secrets
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from lab.algorithms import witness
from lab.assignments.assignment import Wanted
from lab.assignments.candidates import Candidate
from lab.checking.assess import assess
from lab.checking.assessment import Assessment
from lab.checking.audit import doubt_of
from lab.checking.conduct import check_conduct
from lab.checking.recording import record
from lab.checking.verdict import Remark
from lab.core import machine_code
from lab.core.algorithm import Algorithm
from lab.own_code.code import Code
from lab.results.folder import Results
from lab.running.execution import build_commands
from lab.running.runner import Runner
from lab.study.planning import plan
from lab.study.request import make_request
from lab.study.study import RunKey, Study
from lab.verifying.confinement import Tell, confined_events
from lab.verifying.own_runs import without_digests
from lab.verifying.settings import Settings
from problems.errors import InputError
from problems.naming import fold

_LOADED = ("loaded", None)
_MOST_AUDITS, _FEWEST_AUDITS = 6, 3
_VAGUE_SLIPS = (None, "soma.some-jumps-stray", "firefly.wrong-law")
_AUDIT_SECONDS = 5  # for each algorithm, once it has had the fewest
_LONGEST_AUDIT = 200_000  # evaluations: every point of a watched run is kept


class Audit(NamedTuple):
    """One of the study's own runs, made again under watch."""

    key: RunKey
    best: float | None  # None: the run was too long to watch to its end
    doubt: str | None  # why its points are not the algorithm's


@dataclass
class Probe:
    """What one entry did when it was taken for one algorithm."""

    assessment: Assessment | None = None
    conduct: list[Remark] = field(default_factory=list)
    audits: list[Audit] = field(default_factory=list)
    calls: list[str] = field(default_factory=list)  # our algorithms that it ran
    mishap: str = ""  # why there is no assessment
    lacking: bool = False  # this machine lacks a compiler or a library
    is_as_run: bool = True  # loaded as the results record it, and not from the study file
    was_slow: bool = False  # the probes outlasted the time limit, though no run of them hung
    other_strategy: str | None = None  # the one that it has, if the assignment demands another

    @property
    def share(self) -> float:
        """Of the rules that it keeps, if it is the algorithm that it was taken for and calls none of ours."""
        return self.assessment.share if self.assessment and not (self.calls or self.other_strategy) else 0

    @property
    def is_faint(self) -> bool:
        """Whether it keeps so little of the algorithm that it could be another method altogether."""
        rules = self.assessment.rules if self.assessment else []
        slips = [rule.slip for rule in rules if rule.status == "fail"]
        if all(rule.status == "skip" for rule in rules if rule.rule != "start"):
            return True
        return len(slips) > 1 or (self.share < 0.5 and any(slip in _VAGUE_SLIPS for slip in slips))

    def could_be(self, wanted: Wanted) -> bool:
        found = self.assessment
        if found is None or self.calls:
            return False
        if not found.share:
            return found.resembles == wanted.family
        return found.like == wanted.family and not _other_strategy(found, wanted)


class _Order(NamedTuple):
    label: str
    study_file: Path | None  # from the root of the submission
    wanted: Wanted
    seed: int
    audits: list[RunKey]


def listen_for_ours(key: RunKey | None = None) -> AbstractContextManager[list[str]]:
    return witness.listening()


def probe(
    pairs: Sequence[tuple[Candidate, Wanted]],
    root: Path,
    results: Results | None,
    settings: Settings,
    conduct: bool = False,
) -> list[Probe]:
    """One process takes them all. If one of them ends it, another takes up the rest."""
    orders = [
        _Order(
            candidate.label,
            candidate.study_file and candidate.study_file.relative_to(root),
            wanted,
            secrets.randbits(32),
            _draw_audits(results, candidate.label),
        )
        for candidate, wanted in pairs
    ]
    stored = (without_digests(results.study), results.folder.relative_to(root)) if results else None
    patient = replace(settings, run_limit=4 * settings.run_limit)  # one step here is many small runs
    probes: list[Probe] = []
    while rest := orders[len(probes) :]:
        job = partial(_work, rest, stored, conduct)
        transcript = confined_events(job, root, results.folder if results else None, patient)
        found = _read(transcript.events)[: len(rest)] or [Probe()]
        if found[-1].assessment is None:
            found[-1].mishap = transcript.mishap or "it ended its process."
            found[-1].lacking = transcript.lacking
            found[-1].was_slow = transcript.ending.breach == "time" and transcript.events[-1:] == [_LOADED]
        probes += found
    for order, probed in zip(orders, probes, strict=True):
        probed.other_strategy = _other_strategy(probed.assessment, order.wanted)
    return probes


def _other_strategy(found: Assessment | None, wanted: Wanted) -> str | None:
    measured = found.parameters.get("strategy") if found else None
    return measured if measured and wanted.strategy and fold(measured) != fold(wanted.strategy) else None


def _draw_audits(results: Results | None, label: str) -> list[RunKey]:
    """A few runs that nobody could foresee, spread over the problems and the dimensions."""
    keys = [row.key for row in (results.rows if results else ()) if row.algorithm == label]
    secrets.SystemRandom().shuffle(keys)
    drawn: list[RunKey] = []

    def likeness(key: RunKey) -> int:
        return sum((key.problem == other.problem) + (key.dimension == other.dimension) for other in drawn)

    for _ in range(min(_MOST_AUDITS, len(keys))):
        drawn.append(min(keys, key=likeness))
        keys.remove(drawn[-1])
    return drawn


def _read(events: list[tuple[str, Any]]) -> list[Probe]:
    probes: list[Probe] = []
    for event, content in events:
        if event == "begin":
            probes.append(Probe())
        elif event == "assessment":
            probes[-1].assessment = Assessment.from_json(content)
        elif event == "conduct":
            probes[-1].conduct = TypeAdapter(list[Remark]).validate_python(content)
        elif event == "audit":
            probes[-1].audits.append(TypeAdapter(Audit).validate_python(content))
        elif event == "afresh":
            probes[-1].is_as_run = False
        elif event == "calls":
            probes[-1].calls = sorted({*probes[-1].calls, *map(str, content)})
    return probes


def _work(
    orders: list[_Order], stored: tuple[Study, Path] | None, conduct: bool, root: Path, tell: Tell
) -> None:
    machine_code.shared_layer()  # the limit on a step begins with the first event
    with listen_for_ours():
        pass  # from before the student's code is loaded
    study, folder = (stored[0], root / stored[1]) if stored else (Study(), root)
    as_run, built = Runner(study, folder), list[Code]()
    for order in orders:
        tell("begin", None)
        try:
            algorithm, options = _load(as_run, order.label, folder, built)
        except Exception:
            # Its runs, if it has any, cannot be replayed either. The code may still be right.
            if order.study_file is None:
                raise
            only = {"algorithms": [order.label], "problems": ["sphere"], "dimensions": [2]}
            fresh = plan(make_request(root / order.study_file, only), folder).study
            algorithm, options = _load(Runner(fresh, folder), fresh.algorithms[0].label, folder, built)
            order.audits.clear()
            tell("afresh", None)
        tell(*_LOADED)
        with listen_for_ours() as calls:
            wanted = order.wanted
            found = assess(algorithm, options, wanted.like, declared=wanted.demands, seed=order.seed)
        tell("calls", calls)
        tell("assessment", found.as_json())
        if found.share and conduct:
            remarks = check_conduct(algorithm, options, seed=order.seed)
            tell("conduct", [asdict(remark) | {"details": {}} for remark in remarks])
        if found.share:
            _audit(order, found, as_run, tell)


def _load(runner: Runner, label: str, folder: Path, built: list[Code]) -> tuple[Algorithm, dict[str, Any]]:
    """`built` has the code that was built last: ten strategies may be one program."""
    entry = runner.study.algorithm(label)
    if entry is None or entry.code is None:
        raise InputError(f"{label} is not the student's own.")
    if built != [entry.code]:
        built.clear()
        build_commands(runner.study, folder, {label})
        built.append(entry.code)
    algorithm = runner.algorithm(label)
    return algorithm, algorithm.options(entry.options)


def _audit(order: _Order, found: Assessment, runner: Runner, tell: Tell) -> None:
    """Probes can be told from the study, so the study's own runs must show the algorithm too."""
    study, started = runner.study, monotonic()
    for number, key in enumerate(order.audits):
        entry = study.algorithm(key.algorithm)
        if entry is None or (number >= _FEWEST_AUDITS and monotonic() > started + _AUDIT_SECONDS):
            return
        algorithm, problem = runner.algorithm(key.algorithm), runner.problem(key.problem, key.dimension)
        with listen_for_ours() as calls:
            recording = record(
                algorithm,
                problem,
                entry.options,
                seed=runner.seed(key),
                most=_LONGEST_AUDIT,
                population=study.population_of(key.algorithm),
                iterations=study.iterations,
                evaluations=study.budget(key.dimension),
            )
        tell("calls", calls)
        best = None if recording.cut_short else float(recording.outcome.best)
        tell("audit", Audit(key, best, doubt_of(recording, found, problem)))
