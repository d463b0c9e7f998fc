import socket
import subprocess
import sys

import psutil
import pytest

from lab.verifying.confined import Limits, run_confined


def run(tmp_path, code, **limits):
    settings = {"seconds": 60, "step_seconds": 60, "memory": 2**30} | limits
    return run_confined([sys.executable, "-c", code], tmp_path, Limits(**settings), tmp_path / "progress")


def test_the_instructors_variables_are_not_passed_on(tmp_path, monkeypatch):
    monkeypatch.setenv("GRADER_ONLY", "1")
    ending = run(
        tmp_path, "import os; print('GRADER_ONLY' in os.environ, os.path.samefile('.', os.environ['HOME']))"
    )
    assert (ending.status, ending.breach, ending.tail) == (0, None, "False True")


@pytest.mark.parametrize(
    ("code", "limits", "breach"),
    [
        ("while True: pass", {"seconds": 0.2}, "time"),
        ("open('progress', 'w')\nwhile True: pass", {"step_seconds": 0.2}, "time"),
        ("import time; x = b'1' * 2**27; time.sleep(60)", {"memory": 2**26}, "memory"),
        ("while True: print('x' * 999)", {"output": 10_000}, "output"),
        ("import time; open('f', 'wb').write(bytes(2**20)); time.sleep(60)", {"disk": 10_000}, "output"),
    ],
)
def test_each_limit_ends_the_program(tmp_path, code, limits, breach):
    ending = run(tmp_path, code, **limits)
    assert ending.breach == breach
    assert len(ending.tail) <= 2000


def test_a_process_left_behind_is_ended_too(tmp_path):
    code = (
        "import subprocess, sys, time\n"
        "print(subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(99)']).pid); time.sleep(0.2)"
    )
    pid = int(run(tmp_path, code).tail)
    try:
        for _ in range(100):
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return
            psutil.wait_procs([psutil.Process(pid)], timeout=0.1)
    except psutil.NoSuchProcess:
        return
    pytest.fail("the grandchild is still running")


def test_an_endless_loop_does_not_outlive_a_killed_grader(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        loop = (
            "import socket; from lab.verifying.confined import end_with_parent; end_with_parent()\n"
            f"line = socket.create_connection({server.getsockname()})\n"
            "while True: pass"
        )
        grader = (
            "import pathlib, sys; from lab.verifying.confined import Limits, run_confined\n"
            f"run_confined([sys.executable, '-c', {loop!r}], pathlib.Path(), Limits(600, 600, 2**32))"
        )
        with subprocess.Popen([sys.executable, "-c", grader], cwd=tmp_path) as process:
            server.settimeout(120)
            line, _ = server.accept()
            process.kill()
        with line:
            line.settimeout(120)
            assert line.recv(1) == b""  # its end of the line closes only when it dies
