"""Making runs on a Dask cluster. Each Dask thread feeds a worker process, as the local pool does."""

import logging
import pickle
import re
import shutil
import threading
import time
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import Any

from lab import __version__
from lab.own_code import sources
from lab.own_code.code import Code
from lab.results.records import Result
from lab.running.execution import build_commands
from lab.running.jobs import Job, Setup, run_jobs
from lab.running.process import WorkerProcess
from lab.study.study import RunKey
from problems.errors import InputError

_SECONDS_TO_CONNECT = 5
_LONGEST_JOB = 3.0  # seconds: the scheduler's millisecond a task vanishes, and a lost job costs little
_JOBS_IN_FLIGHT = 2_000
_SECONDS_BETWEEN_LOOKS = 0.1
_IDLE_SECONDS = 120.0  # a worker process outlives a killed client by no more than this


@dataclass(frozen=True)
class _Parcel:
    """A study with the user's files, laid out under a folder of the worker's choosing."""

    token: str
    version: str
    setup: Setup
    files: dict[str, tuple[bytes, int]]  # content and mode, by path from that folder


class Cluster:
    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        parts = re.fullmatch(r"(?:(?:tcp|tls|wss?)://)?(?:[\w.-]+|\[[\w:.%]+\]):(\d{1,5})/?", address)
        if parts is None or not 0 < int(parts.group(1)) < 2**16:
            raise InputError(f"{address!r} is not a scheduler's address. Write it as tcp://host:8786.")
        address = address.rstrip("/")
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask. Install it with: pip install "distributed".') from None
        self._address, self._notify = address, notify
        try:
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = str(error).partition("\n")[0] or "no answer"
            raise InputError(
                f"cannot reach a Dask scheduler at {address} ({cause}). "
                "Check the address, and that the scheduler is running."
            ) from None
        try:
            found = self._client.run(metadata.version, "heurlab", on_error="return")
            for worker, version in found.items():
                _check_version(worker, version if isinstance(version, str) else None, __version__)
        except BaseException:
            self.close()
            raise

    def results(self, setup: Setup, keys: Sequence[RunKey]) -> Generator[list[Result], None, None]:
        from distributed import KilledWorker

        client = self._client
        threads = sum(client.nthreads().values())
        if not threads:
            self._notify(f"The scheduler at {self._address} has no workers yet. Waiting for some.")
        # More workers may join, so the work is cut for at least a few.
        jobs = iter(run_jobs(setup.study, keys, max(threads, 4), _LONGEST_JOB))
        parcel = _pack(setup)
        # A task rather than scattered data, so that the scheduler can make it again if its worker dies.
        shared = client.submit(bytes, pickle.dumps(parcel), key=f"heurlab-study-{parcel.token}")
        flying: set[Any] = set()
        try:
            while True:
                for job in islice(jobs, _JOBS_IN_FLIGHT - len(flying)):
                    flying.add(client.submit(_run_job, shared, pickle.dumps(job), pure=False))
                if not flying:
                    return
                time.sleep(_SECONDS_BETWEEN_LOOKS)
                if client.status != "running":
                    raise ConnectionError("the connection closed")
                done = [future for future in flying if future.done()]
                flying.difference_update(done)
                for future in done:
                    yield pickle.loads(future.result())
                yield []
        except InputError:
            raise
        except KilledWorker:
            raise ChildProcessError("Dask's workers keep dying; see their logs") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise ConnectionError(f"lost the cluster at {self._address} ({error})") from None
        finally:
            if client.status == "running":
                with suppress(Exception):
                    client.cancel(list(flying))
                    client.run(_clear, parcel.token, on_error="ignore", callback_timeout=_SECONDS_TO_CONNECT)

    def close(self) -> None:
        # A client that has lost its scheduler logs a traceback for what our own message says.
        logger = logging.getLogger("distributed.client")
        was_disabled, logger.disabled = logger.disabled, True
        with suppress(Exception):
            self._client.close(timeout=_SECONDS_TO_CONNECT)
        logger.disabled = was_disabled


def _check_version(worker: str, theirs: str | None, ours: str) -> None:
    if theirs != ours:
        has = f"heurlab {theirs}" if theirs else "no heurlab"
        raise InputError(f"the Dask worker {worker} has {has}. Install heurlab {ours} on every worker.")


def _pack(setup: Setup) -> _Parcel:
    files: dict[str, tuple[bytes, int]] = {}
    homes: dict[str, str] = {}
    # Deep enough that a source such as ../common.h stays inside the parcel.
    depth = max((name.count("../") for code in setup.study.codes for name in code.digests), default=0)

    def moved(code: Code | None) -> Code | None:
        if code is None or code.kind == "object":
            return code
        folder = homes.setdefault(code.folder, f"{len(homes)}{'/in' * depth}")
        for name in code.digests:
            if Path(name).is_absolute():
                raise InputError(f"{name} cannot be sent to the cluster. Move it beside the study file.")
            path = sources.home(code, setup.folder) / name
            files[f"{folder}/{name}"] = (path.read_bytes(), path.stat().st_mode & 0o777)
        return replace(code, folder=folder)

    study = replace(
        setup.study,
        algorithms=tuple(replace(entry, code=moved(entry.code)) for entry in setup.study.algorithms),
        problems=tuple(replace(entry, code=moved(entry.code)) for entry in setup.study.problems),
        cells=(),
    )
    return _Parcel(uuid.uuid4().hex, __version__, Setup(study, Path(), setup.objects), files)


# The rest runs on Dask's workers.

_guard = threading.Lock()
_unpacked: dict[str, Setup] = {}
_processes: dict[tuple[str, int], WorkerProcess] = {}
_cleared: set[str] = set()


def _run_job(pickled_parcel: bytes, pickled_job: bytes) -> bytes:
    from distributed import get_worker

    parcel: _Parcel = pickle.loads(pickled_parcel)
    job: Job = pickle.loads(pickled_job)
    worker = get_worker()
    _check_version(worker.address, __version__, parcel.version)  # it may have joined since the start
    with _guard:
        if parcel.token in _cleared:
            return pickle.dumps([])
        if parcel.token not in _unpacked:
            _unpacked[parcel.token] = _unpack(parcel, Path(worker.local_directory) / parcel.token)
        setup = _unpacked[parcel.token]
        process = _processes.setdefault((parcel.token, threading.get_ident()), WorkerProcess(_IDLE_SECONDS))
    return pickle.dumps([result for batch in process.run(setup, job) for result in batch])


def _unpack(parcel: _Parcel, folder: Path) -> Setup:
    study = parcel.setup.study
    for entry in study.algorithms:
        if entry.code:
            (folder / entry.code.folder).mkdir(parents=True, exist_ok=True)
    for name, (content, mode) in parcel.files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        path.chmod(mode | 0o600)
    build_commands(study, folder, {entry.label for entry in study.algorithms})
    return replace(parcel.setup, folder=folder)


def _clear(token: str) -> None:
    _cleared.add(token)
    for key in [key for key in list(_processes) if key[0] == token]:
        _processes.pop(key).close()
    if setup := _unpacked.pop(token, None):
        shutil.rmtree(setup.folder, ignore_errors=True)
