"""The Dask back end, on a cluster that listens on loopback only."""

import socket
import threading
from pathlib import Path

import psutil
import pytest
from studies import OWN_CODE, SMALL, run, stored_runs, timeless, wait_until, write

from lab.experiment import cluster

distributed = pytest.importorskip("distributed")

STUDY = "--algorithms code/own.py:slow,de --problems sphere --dimensions 2 --runs 80 --iterations 3"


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


def test_a_worker_is_killed_and_the_results_are_those_of_a_local_study(loopback):
    write("code/pause.py", "seconds = 0\n")
    write("code/own.py", OWN_CODE.replace("0.03", "pause.seconds") + "import pause\n")
    run(STUDY, "local")
    write("code/pause.py", "seconds = 0.03\n")
    victim = psutil.Process(next(iter(loopback.workers.values())).pid)
    home, killed_at = Path.cwd(), []

    def sabotage():
        wait_until(lambda: stored_runs(home / "results") >= 1)
        (home / "code").rename(home / "gone")  # from now on the files can come only from the scheduler
        victim.kill()
        killed_at.append(stored_runs("results"))

    thread = threading.Thread(target=sabotage, daemon=True)
    thread.start()
    run(f"{STUDY} --scheduler {loopback.scheduler_address}")
    thread.join()
    assert killed_at[0] < 160
    assert timeless("results") == timeless("local")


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
