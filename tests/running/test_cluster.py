"""The Dask back end, on a cluster that listens on loopback only."""

import socket
import threading
from pathlib import Path

import psutil
import pytest
from studies import SMALL, Gate, run, timeless, wait_until, write

from lab.results.folder import open_results
from lab.running import cluster

distributed = pytest.importorskip("distributed")

STUDY = "--algorithms code/own.py:gated,de --problems sphere --dimensions 2 --runs 20 --iterations 3"
LOOPS_OVER_A_SET = """
def search(task):
    for place, name in enumerate({f"name {number}" for number in range(50)}):
        task.evaluate([place / 7, int(name[5:]) / 3])
"""


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def loopback(tmp_path_factory):
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        local_directory=tmp_path_factory.mktemp("dask"),
        silence_logs=50,
    ) as made:
        yield made


def test_a_worker_is_killed_and_the_results_are_those_of_a_local_study(loopback, tmp_path):
    gate = Gate(tmp_path)
    write("code/helper.py", "")
    write("code/own.py", gate.code + "import helper\n")
    run(STUDY, "local")
    gate.close_after(3)
    victim = psutil.Process(next(iter(loopback.workers.values())).pid)
    killed = threading.Event()

    def sabotage():
        try:
            wait_until(lambda: gate.holds() == 2)  # both workers have a run in hand
            (tmp_path / "code").rename(tmp_path / "gone")  # now the files can come only from the scheduler
            victim.kill()
            killed.set()
        finally:
            gate.open()

    thread = threading.Thread(target=sabotage, daemon=True)
    thread.start()
    run(f"{STUDY} --scheduler {loopback.scheduler_address}")
    thread.join()
    assert killed.is_set()
    assert timeless("results") == timeless("local")


def test_own_code_that_loops_over_a_set_runs_alike_whatever_the_hash_seed(loopback, monkeypatch):
    """Dask starts its workers with a PYTHONHASHSEED of its own, and a user may have set another."""
    write("sets.py", LOOPS_OVER_A_SET)
    study = "--algorithms sets.py:search --problems sphere --dimensions 2 --runs 1 --plain"
    run(f"{study} --scheduler {loopback.scheduler_address}", "cluster")
    monkeypatch.setenv("PYTHONHASHSEED", "7")
    run(study, "seven")
    monkeypatch.delenv("PYTHONHASHSEED")
    run(study, "unset")
    assert timeless("cluster") == timeless("seven") == timeless("unset")
    assert [open_results(name).manifest.one_machine for name in ("cluster", "unset")] == [False, True]


def test_another_version_on_the_workers_is_refused(loopback, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "99.0")
    stderr = run(f"{SMALL} --scheduler {loopback.scheduler_address}", status=2).stderr
    assert "Install heurlab 99.0 on every worker" in stderr
    assert not Path("results").exists()


def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as ours:  # bound but not listening, so it refuses
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert (
            f"cannot reach a Dask scheduler at {address}"
            in run(f"{SMALL} --scheduler {address}", status=2).stderr
        )
    assert not Path("results").exists()
