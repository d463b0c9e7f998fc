"""A folder grows, resumes and refuses, and no finished run is lost."""

import errno
import os
import signal
import zipfile
from pathlib import Path

import psutil
import pytest
from studies import SMALL, Gate, rows, run, snapshot, start, stored_runs, timeless, wait_until, write

from lab.files import writing
from lab.results import store
from lab.results.folder import open_results
from lab.running import driver

GATED = (
    "--algorithms own.py:gated,de --problems sphere --dimensions 2 --runs 20 --population 8 --iterations 3"
)


@pytest.fixture(autouse=True)
def gate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = Gate(tmp_path)
    write("own.py", made.code)
    yield made
    made.open()


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    home = tmp_path_factory.mktemp("unbroken")
    write(home / "own.py", Gate(home).code)
    run(GATED.replace("own.py", (home / "own.py").as_posix()), home / "results")
    return timeless(home / "results")


def test_results_do_not_depend_on_workers_or_on_the_rest_of_the_study():
    run(SMALL, "one")
    run(f"{SMALL} --workers 2", "two")
    assert timeless("one") == timeless("two")
    run("--algorithms de --problems rastrigin --dimensions 3 --runs 3 --population 8 --iterations 5", "alone")
    assert timeless("alone")["runs.csv"] == timeless("one")["runs.csv"][-3:]
    assert len({row["seed"] for row in rows("one")}) == 12


def test_a_grown_folder_equals_one_made_at_once_and_keeps_its_first_runs():
    run("--algorithms de --problems rastrigin --dimensions 3 --runs 2 --population 8 --iterations 5")
    first = rows("results")
    assert "Already in results: 2 runs. Left to do: 22." in run(f"{SMALL} --dimensions 2").stderr
    assert all(row in rows("results") for row in first)  # with their times, so they were not made again
    run(f"{SMALL} --dimensions 2", "at-once")
    assert timeless("results") == timeless("at-once")
    assert snapshot("results")["study.json"] == snapshot("at-once")["study.json"]


def test_the_same_or_a_smaller_request_changes_nothing():
    run(SMALL)
    before = snapshot("results")
    run(SMALL)
    stderr = run(
        "--algorithms de --problems sphere --dimensions 3 --runs 1 --population 8 --iterations 5"
    ).stderr
    assert "holds 11 more runs than were asked for" in stderr
    assert snapshot("results") == before


@pytest.mark.parametrize(
    ("change", "reason", "kept"),
    [
        ("--seed 1", "seed was 0 and is now 1", 0),
        ("--population 9", "population was 8 and is now 9", 0),
        ("--evaluations 30", "evaluations was not set and is now 30", 0),
        ("--shift", "shift was false and is now true", 0),
        ("--set soma.prt=0.5", "soma.prt was 0.1 and is now 0.5", 6),
    ],
)
def test_stale_runs_are_neither_reused_nor_overwritten(change, reason, kept):
    run(SMALL)
    before, old_rows = snapshot("results"), rows("results")
    assert reason in run(f"{SMALL} {change}", status=2).stderr
    assert snapshot("results") == before
    run(f"{SMALL} {change} --replace")
    run(f"{SMALL} {change}", "fresh")
    assert timeless("results") == timeless("fresh")
    assert sum(row in old_rows for row in rows("results")) == kept
    with zipfile.ZipFile("results/replaced-1.zip") as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == before


def test_runs_that_a_spreadsheet_rounded_are_made_again():
    run(SMALL)
    before, first = timeless("results"), rows("results")[0]
    text = Path("results/runs.csv").read_text(encoding="utf-8")
    write("results/runs.csv", text.replace(first["best"], f"{float(first['best']):.9g}"))
    assert "Left to do: 1." in run(SMALL).stderr
    assert timeless("results") == before


def test_somebody_elses_files_are_left_alone():
    write("results/runs.csv", "mine\n")
    assert "not a results folder" in run(SMALL, status=2).stderr
    assert snapshot("results") == {"runs.csv": b"mine\n"}
    assert "cannot write to own.py" in run(SMALL, "own.py", status=2).stderr


def test_a_study_survives_being_killed_again_and_again(unbroken, gate):
    moments = (
        (0, lambda: Path("results").exists()),
        (5, lambda: stored_runs("results") >= 3),
        (10, lambda: stored_runs("results") >= 10 and gate.holds() > 0),
    )
    for allowed, moment in moments:
        gate.close_after(allowed)
        process = start(f"{GATED} --workers 1")
        wait_until(moment)
        workers = psutil.Process(process.pid).children()
        process.kill()
        process.communicate(timeout=60)  # returns only once the workers have let go of stderr too
        wait_until(lambda workers=workers: not any(_is_alive(worker) for worker in workers))
        if Path("results/study.json").exists():
            assert len(open_results("results").rows) == max(stored_runs("results"), 0) < 40
    saved = open_results("results").rows
    for name in ("runs.csv", "histories.csv"):  # as if the kill had come in the middle of a write
        with Path("results", name).open("a", encoding="utf-8") as file:
            file.write("de,sphere,2,20,12\0\0\0\n")
    gate.open()
    run(GATED)
    assert timeless("results") == unbroken
    assert set(saved) <= set(open_results("results").rows)


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_dead_worker_is_replaced_and_a_second_process_is_refused(unbroken, gate):
    gate.close_after(2)
    process = start(f"{GATED} --workers 1")
    wait_until(lambda: gate.holds() > 0)
    psutil.Process(process.pid).children()[0].kill()
    assert "another heurlab process" in run(GATED, status=2).stderr
    gate.open()
    process.communicate(timeout=120)
    assert process.returncode == 0
    assert timeless("results") == unbroken


@pytest.mark.skipif(os.name == "nt", reason="sends a signal to a process group")
def test_ctrl_c_leaves_a_tidy_folder(gate):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    gate.close_after(10)
    process = start(f"{GATED} --runs 5000 --workers 2", start_new_session=True, preexec_fn=as_in_a_terminal)
    wait_until(lambda: stored_runs("results") >= 2)
    os.killpg(process.pid, signal.SIGINT)
    _, stderr = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "same command resumes" in stderr
    assert "Traceback" not in stderr
    results = open_results("results")
    assert not results.unfinished
    assert results.summaries == results.stored_summaries() != []
    # The plan that was given up does not haunt a smaller one.
    run(GATED.replace("own.py:gated,", ""))
    assert open_results("results").study.total_runs < 1000


@pytest.mark.parametrize("room", [100, 4000, 6000, 8000, 12000])
def test_a_full_disk_loses_nothing_that_was_stored(monkeypatch, room):
    run(f"{SMALL} --runs 1")
    first, real_put = rows("results"), writing.put
    room += sum(len(content) for content in snapshot("results").values())

    def put_until_full(path, mode, blocks, sync):
        text = "".join(blocks)
        free = max(room - sum(len(content) for content in snapshot("results").values()), 0)
        real_put(path, mode, text[:free], sync=sync)
        if len(text) > free:
            raise OSError(errno.ENOSPC, "No space left on device", str(path))

    with monkeypatch.context() as patch:
        patch.setattr(store, "put", put_until_full)
        patch.setattr(writing, "put", put_until_full)
        patch.setattr(driver, "_SECONDS_BETWEEN_WRITES", -1)
        assert "No space left" in run(f"{SMALL} --runs 8", status=1).stderr
    assert len(open_results("results").histories) >= len(first)
    run(f"{SMALL} --runs 8")
    run(f"{SMALL} --runs 8", "fresh")
    assert timeless("results") == timeless("fresh")
    assert all(row in rows("results") for row in first)
