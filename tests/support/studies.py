"""What the tests of the experiment layer share."""

import csv
import shlex
import subprocess
import sys
import time
from pathlib import Path

from click.testing import CliRunner

from lab.cli.main import cli

SMALL = (
    "--algorithms soma,de --problems sphere,rastrigin --dimensions 3 --runs 3 --population 8 --iterations 5"
)

OWN_CODE = '''\
import random


def search(task, tries=2):
    """Random points.

    Not in the report.
    """
    while task.next_iteration():
        for _ in range(tries):
            task.evaluate(task.lower + random.random() * (task.upper - task.lower))


def bowl(x):
    return float((x * x).sum())
'''

_GATED = """

def gated(task):
    import os, time

    with open({arrivals!r}, "ab", buffering=0) as file:
        file.write(b".")
        ticket = file.tell()
    while ticket > os.path.getsize({permits!r}):
        time.sleep(0.01)
    search(task)
"""


class Gate:
    """Holds the algorithm `gated` within a run, so that no test races the study that it disturbs."""

    def __init__(self, folder):
        self._arrivals, self._permits = folder / "arrivals", folder / "permits"
        self._arrivals.touch()
        self.code = OWN_CODE + _GATED.format(arrivals=str(self._arrivals), permits=str(self._permits))
        self.open()

    def open(self):
        self.close_after(100_000)

    def close_after(self, runs):
        self._permits.write_bytes(b"." * (self._arrivals.stat().st_size + runs))

    def holds(self):
        return self._arrivals.stat().st_size - self._permits.stat().st_size


def heurlab(arguments):
    return CliRunner().invoke(cli, shlex.split(arguments), catch_exceptions=False)


def run(arguments, out="results", status=0):
    """`heurlab run` in this process, without a report."""
    workers = "" if "--workers" in arguments or "--scheduler" in arguments else "--workers 1"
    result = heurlab(f"run {arguments} {workers} --no-report --out {shlex.quote(str(out))}")
    assert result.exit_code == status, result.output
    return result


def start(arguments, **options):
    """`heurlab run` as a process of its own."""
    command = [sys.executable, "-m", "lab", "run", "--no-report", *shlex.split(arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, encoding="utf-8", **options
    )


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def stored_runs(folder):
    path = Path(folder) / "runs.csv"
    return path.read_bytes().count(b"\n") - 1 if path.exists() else -1


def rows(folder, name="runs.csv"):
    with (Path(folder) / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def timeless(folder):
    """All that a folder says of its runs, in its order, times aside."""
    tables = ("runs.csv", "summary.csv", "histories.csv")
    return {name: [row | {"seconds": ""} for row in rows(folder, name)] for name in tables}


def snapshot(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name != ".lock"}


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
