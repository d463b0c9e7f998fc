"""The line protocol, against programs that keep it and programs that do not."""

import sys
import textwrap
import time

import numpy as np
import psutil
import pytest

from lab.core.run import run
from lab.own_code import pipes, program
from lab.own_code.program import ProgramError, build_program
from lab.own_code.protocol import command_algorithm
from problems import InputError, Problem

OPENING = """
import os, subprocess, sys, time
told = list(iter(input, "start"))
def ask(text):
    print(text, flush=True)
    return input()
"""
BOWL = Problem(lambda x: x[0] ** 2 + x[1] ** 2, [(-5, 5), (1, 4)])


@pytest.fixture(params=sorted({pipes.Pipes, pipes.ThreadedPipes}, key=str), ids=lambda kind: kind.__name__)
def start(request, tmp_path, monkeypatch):
    """Makes an algorithm of a script, with each kind of pipe that this system has."""
    monkeypatch.setattr(program, "Pipes", request.param)
    folder = tmp_path / "a folder; $HOME"
    folder.mkdir()

    def start(body, **parameters):
        (folder / "my search.py").write_text(OPENING + textwrap.dedent(body), encoding="utf-8")
        return command_algorithm(
            [sys.executable, "-S", "my search.py"], folder, "mine", parameters=parameters
        )

    start.folder = folder
    return start


def test_a_whole_conversation(start):
    algorithm = start(
        r"""
        print("# a comment\n")
        told += [ask(line) for line in ("eval 3 4", "next", "eval\t9  2e0\r", "next", "eval 0 1", "next")]
        open("told.txt", "w").write("\n".join(told))
        print("result -7 0 1", end="")
        """,
        step=0.5,
        kind="two words",
    )
    outcome = run(
        algorithm, BOWL, population=7, iterations=2, seed=11, options={"step": "2", "bounds": "clip"}
    )
    assert (start.folder / "told.txt").read_text(encoding="utf-8").splitlines() == [
        *("heurlab 1", "dimension 2", "population 7", "iterations 2", "evaluations 0", "seed 11"),
        *("lower -5.0 1.0", "upper 5.0 4.0", "option step 2", "option kind two words"),
        *("value 25.0", "go 1 0.0", "moved 29.0 5.0 2.0", "go 2 1.0", "value 1.0", "stop"),
    ]
    # The claim of -7 changes nothing.
    assert (outcome.best, outcome.x.tolist(), outcome.evaluations, outcome.repairs) == (1, [0, 1], 3, 1)
    assert outcome.returned[1] == -7


def test_the_budget_holds_against_a_program_that_never_stops(start):
    outcome = run(start("while True: print('eval 1 1')"), BOWL, evaluations=123)
    assert outcome.evaluations == 123


def test_more_requests_at_once_than_a_pipe_holds(start):
    body = """
    print("eval 9 9\\n" * 5000, end="", flush=True)
    assert all(input().startswith("moved") for _ in range(5000))
    """
    assert run(start(body), BOWL, iterations=1).evaluations == 5000


def test_nan_never_wins_and_stderr_never_blocks(start):
    body = """
    sys.stderr.write("noise" * 200_000)
    assert ask("eval 1 1") == "value Infinity"
    assert ask("eval nan 2").startswith("moved")
    ask("eval 2 2")
    """
    half = Problem(lambda x: 3.0 if x[0] == 2 else np.nan, [(-5, 5)] * 2)
    assert run(start(body), half, iterations=1).best == 3


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("ask('eval 1 1'); 1 / 0", "status 1.*ZeroDivisionError"),
        ("ask('eval 1 1'); os.abort()", "crashed|status"),
        ("pass", "without asking for any evaluation"),
        ("ask('eval 1 1'); ask('Generation 1: \\x1b[31m2.0')", r"line 2 .*'Generation 1: \[31m2.0'.*stderr"),
        ("print('My Lab 4'); ask('eval 1 1')", "line 1 .*'My Lab 4', is not eval"),
        ("print('My Lab 4'); 1 / 0", "status 1.*ZeroDivisionError"),
        ("ask('eval 1')", "1 numbers, not 2"),
        ("ask('eval 1,5 2')", "decimal point"),
        ("os.write(1, bytes(range(128, 256)) + b'\\n')", "is not eval"),
        ("while True: sys.stdout.write('1' * 9999)", "has no end"),
        ("while True: sys.stdout.write('#\\n' * 9999)", "floods"),
    ],
)
def test_a_fault_is_named(start, body, cause):
    with pytest.raises(ProgramError, match=cause):
        run(start(body), BOWL, iterations=5)


def test_endless_evaluations_in_one_iteration(start, monkeypatch):
    monkeypatch.setattr("lab.own_code.referee._LEAST_ALLOWED_IN_AN_ITERATION", 10)
    with pytest.raises(ProgramError, match="over 2,000 evaluations in one iteration"):
        run(start("while True: ask('eval 1 1')"), BOWL, population=2, iterations=5)


def test_a_forgotten_flush(start, monkeypatch):
    monkeypatch.setattr(program, "IDLE_SECONDS", 0.3)
    body = "out = open(1, 'w'); out.write('eval 1 1\\n'); input()"
    with pytest.raises(ProgramError, match="flush"):
        run(start(body), BOWL, iterations=1)


def test_a_program_that_always_hangs_is_given_up(start, monkeypatch):
    monkeypatch.setenv("HEURLAB_PROGRAM_TIMEOUT", "0.1")
    algorithm = start("while True: pass")
    for cause in ["endless loop"] * 3 + ["not started"]:
        with pytest.raises(ProgramError, match=cause):
            run(algorithm, BOWL, iterations=1)


def test_nothing_outlives_a_run(start):
    body = """
    child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"])
    open("pids.txt", "w").write(f"{os.getpid()} {child.pid}")
    ask("eval 1 1")
    ask("rubbish")
    """
    with pytest.raises(ProgramError):
        run(start(body), BOWL, iterations=1)
    for pid in map(int, (start.folder / "pids.txt").read_text(encoding="utf-8").split()):
        try:
            process = psutil.Process(pid)
            for _ in range(300):
                if process.status() != psutil.STATUS_ZOMBIE:
                    time.sleep(0.1)
            assert process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            continue


@pytest.mark.parametrize(
    ("command", "remedy"),
    [(["./absent"], "Compile it first"), (["present"], r"write \./present"), (["java Search"], "No shell")],
)
def test_a_program_that_cannot_be_found(tmp_path, command, remedy):
    (tmp_path / "present").touch()
    with pytest.raises(InputError, match=remedy):
        run(command_algorithm(command, tmp_path, "mine"), BOWL, iterations=1)


def test_a_build_error_is_found_behind_many_warnings(tmp_path):
    script = "raise SystemExit('a.c:1: warning: unused\\n' * 99 + 'a.c:3: error: no such name')"
    with pytest.raises(InputError, match=r"\n  a.c:3: error: no such name$"):
        build_program([sys.executable, "-c", script], tmp_path)


def test_a_failed_build_shows_the_compilers_words(tmp_path):
    with pytest.raises(InputError, match=r"status 1\.\n  search.cpp:3: error"):
        build_program([sys.executable, "-c", "raise SystemExit('search.cpp:3: error')"], tmp_path)
