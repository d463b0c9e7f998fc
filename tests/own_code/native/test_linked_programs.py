"""Programs in C, C++ and Java that are built on our headers, against the line protocol as the reference."""

import shutil
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import problems
from lab.core.run import run
from lab.core.task import Task
from lab.own_code import protocol
from lab.own_code.native import headers, linker
from lab.own_code.native.evaluator import SharedState
from lab.own_code.program import ProgramError, build_program
from lab.own_code.protocol import command_algorithm
from lab.own_code.referee import Referee

PROGRAMS = Path(__file__).with_name("programs")
STRICT = ("-O1", "-ffp-contract=off", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-fno-builtin")
BUILDS = {
    "c": (["gcc", "-std=c99", *STRICT, "-o", "walk-c", "walk.c"], ["./walk-c"]),
    "cpp": (["g++", "-std=c++11", *STRICT, "-o", "walk-cpp", "walk.cpp"], ["./walk-cpp"]),
    "java": (
        ["javac", "--release", "8", "Walk.java", "Task.java"],
        ["java", "-cp", ".", "Walk", "an argument"],
    ),
}
LANGUAGES = pytest.mark.parametrize("language", BUILDS)
OPTIONS = {"step": -0.25, "on": True, "kind": "two words", "trick": "", "at": 0}
SPHERE = problems.get("sphere", 3)


@pytest.fixture(scope="module")
def walk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("my lab é")
    shutil.copytree(PROGRAMS, folder, dirs_exist_ok=True)

    @cache
    def walk(language):
        if language == "lines":
            return command_algorithm([sys.executable, "-S", "walk.py"], folder, "walk", parameters=OPTIONS)
        build, command = BUILDS[language]
        if not shutil.which(build[0]):
            pytest.skip(f"{build[0]} is not installed")
        for name, text in headers.header_files(language).items():
            (folder / name).write_text(text, encoding="utf-8")
        build_program(build, folder)
        return command_algorithm(command, folder, "walk", parameters=OPTIONS)

    walk.folder = folder
    yield walk
    walk.cache_clear()


@pytest.fixture
def piped(monkeypatch):
    """The points that came through a pipe."""
    points, evaluate = [], Referee.evaluate
    monkeypatch.setattr(Referee, "evaluate", lambda self, x: points.append(x) or evaluate(self, x))
    return points


@pytest.fixture
def starts(monkeypatch):
    commands, start = [], protocol.Program
    monkeypatch.setattr(protocol, "Program", lambda *place: commands.append(place) or start(*place))
    return commands


def bits(outcome):
    claim = outcome.returned and (outcome.returned[0].tobytes(), outcome.returned[1])
    counts = outcome.evaluations, outcome.iterations, outcome.repairs, outcome.message, outcome.feasible
    return outcome.best, outcome.x.tobytes(), outcome.history.tobytes(), counts, claim


def small(algorithm, trick="", problem=SPHERE, **settings):
    settings = {"population": 4, "iterations": 5, "options": {"trick": trick}} | settings
    return run(algorithm, problem, **settings)


@LANGUAGES
@pytest.mark.parametrize(
    ("problem", "settings"),
    [
        (problems.get("rastrigin", 30, shift=1), {"population": 5, "iterations": 14}),
        (problems.get("rastrigin", 1), {"population": 300, "evaluations": 777, "maximize": True}),
        (
            problems.get("gear_train", 4),
            {"population": 6, "evaluations": 6 * 9, "options": {"bounds": "wrap"}},
        ),
        (SPHERE, {"population": 9, "evaluations": 4}),
        (SPHERE, {"population": 3, "iterations": 400, "target": 30.0, "options": {"bounds": "midpoint"}}),
    ],
    ids=["shifted", "budget", "discrete", "cut-short", "target"],
)
def test_every_route_gives_the_bits_of_the_line_protocol(
    walk, language, problem, settings, piped, monkeypatch
):
    inside = run(walk(language), problem, seed=2**32 - 1, **settings)
    assert not piped or (language, sys.platform) == ("java", "darwin")
    monkeypatch.setenv("HEURLAB_PROGRAM_LINK", "pipes")
    outside = run(walk(language), problem, seed=2**32 - 1, **settings)
    assert len(piped) >= outside.evaluations
    assert bits(inside) == bits(outside) == bits(run(walk("lines"), problem, seed=2**32 - 1, **settings))
    assert inside.diversity.tobytes() == outside.diversity.tobytes()


@LANGUAGES
def test_a_python_objective_and_a_watching_task_see_every_point(walk, language):
    class Recorder(Task):
        def evaluate(self, x, origin=None):
            self.asked.append((self.iteration, x.tolist()))
            return super().evaluate(x, origin)

    def recorded(algorithm):
        task = Recorder()
        task.asked = []
        small(algorithm, plain_task=task)
        return task.asked

    asked = recorded(walk(language))
    assert asked == recorded(walk("lines"))
    assert max(abs(each) for _, x in asked for each in x) > 100  # not yet repaired
    half = problems.Problem(lambda x: x[0] if x[1] > 0 else np.nan, [(-1, 1), (-2, 2)])
    assert bits(small(walk(language), problem=half)) == bits(small(walk("lines"), problem=half))


@LANGUAGES
def test_the_diversity_is_that_of_the_watched_points(walk, language):
    points = []
    bowl = problems.Problem(lambda x: points.append(x) or SPHERE(x), [(-100, 100)] * 3)
    small(walk(language), problem=bowl, iterations=13)
    diversity = small(walk(language), iterations=13).diversity
    assert diversity[:, 0].tolist() == list(range(14))
    trials = np.reshape(points, (14, 4, 3))
    last = trials[np.argmin((trials**2).sum(axis=2), axis=0), range(4)]
    assert diversity[[0, -1], 1] == pytest.approx(
        [each.std(axis=0).mean() / 200 for each in (trials[0], last)]
    )


def test_a_released_program_gives_the_same_bits_with_the_new_header(tmp_path, piped):
    if not shutil.which("g++"):
        pytest.skip("g++ is not installed")
    with zipfile.ZipFile(Path(__file__).parents[2] / "released/submission1/lab4.zip") as archive:
        archive.extractall(tmp_path, ["search.cpp", "task.hpp"])

    def outcome():
        build_program(["g++", "-std=c++17", "-o", "search", "search.cpp"], tmp_path)
        piped.clear()
        return bits(
            run(command_algorithm(["./search"], tmp_path, "mine"), SPHERE, population=8, iterations=20)
        )

    assert not headers.is_linked(tmp_path.glob("*.?pp"))
    before = outcome()
    assert len(piped) == 8 * 21
    (tmp_path / "task.hpp").write_text(headers.header_files("cpp")["task.hpp"], encoding="utf-8")
    assert headers.is_linked([tmp_path / "task.hpp"]) and headers.is_linked([tmp_path / "search.cpp"])
    assert outcome() == before
    assert not piped


@pytest.mark.parametrize(
    ("language", "trick", "cause"),
    [
        (
            "cpp",
            "crash",
            r"crashed \(.*\), in iteration 2, after 8 evaluations\. Look for an index.*to crash",
        ),
        ("cpp", "throw", "in iteration 2.*out_of_range"),
        ("cpp", "fail", "ended with status 3, in iteration 2"),
        ("cpp", "shorten", "a point with 2 coordinates, but the dimension is 3"),
        ("cpp", "evaluate", "over 100,000 evaluations in one iteration"),
        ("java", "throw", r"IndexOutOfBounds.* at Walk.misbehave\(Walk.java:\d+\) at Walk.main\(.*\)$"),
        ("java", "fail", "ended with status 3, in iteration 2"),
    ],
)
def test_a_fault_is_named_and_costs_one_run(walk, language, trick, cause):
    before = bits(small(walk(language)))
    with pytest.raises(ProgramError, match=cause):
        small(walk(language), trick, seed=1)
    assert bits(small(walk(language))) == before


@pytest.mark.parametrize(("language", "trick"), [("cpp", "hang"), ("cpp", "iterate"), ("java", "hang")])
def test_a_hang_costs_one_run(walk, language, trick, monkeypatch):
    before = bits(small(walk(language)))
    with monkeypatch.context() as patch, pytest.raises(ProgramError, match="endless loop"):
        patch.setenv("HEURLAB_PROGRAM_TIMEOUT", "0.5")
        small(walk(language), trick, iterations=None, evaluations=99)
    assert bits(small(walk(language))) == before


def test_a_program_that_evaluates_in_silence_is_not_taken_for_hung(walk, monkeypatch):
    monkeypatch.setenv("HEURLAB_PROGRAM_TIMEOUT", "2")
    monkeypatch.setattr("lab.own_code.program.IDLE_SECONDS", 2)
    assert small(walk("cpp"), "dawdle", iterations=None, evaluations=300).evaluations == 300  # takes 3 s


@pytest.mark.parametrize("language", ["cpp", "java"])
def test_leaving_early_is_a_stop_rule(walk, language):
    assert small(walk(language), "leave").evaluations == 8
    assert small(walk(language)).evaluations == 24


def test_the_programs_own_rounding_mode_is_kept_but_not_used_for_its_values(walk):
    assert small(walk("cpp"), "round", problems.get("rastrigin", 30)).evaluations == 10


def test_reading_stdin_takes_nothing_from_us(walk):
    assert bits(small(walk("cpp"), "ask")) == bits(small(walk("cpp")))


@pytest.mark.parametrize("field", ["_best", "_evaluations", "_history_length"])
def test_a_result_that_the_program_has_overwritten_is_refused(walk, field):
    with pytest.raises(ProgramError, match=r"overwritten|crashed"):
        small(walk("cpp"), options={"trick": "scribble", "at": SharedState.layout[field][1] // 8})


def test_one_jvm_makes_many_runs_and_each_starts_afresh(walk, starts):
    before = bits(small(walk("java")))
    starts.clear()
    for trick in ("count", "log", "set", "warn", "close"):
        assert [bits(small(walk("java"), trick)) for _ in range(2)] == [before] * 2
    assert small(walk("java"), evaluations=10).evaluations == 10
    assert not starts
    for trick in ("spawn", "catch"):  # after which it is not fit to be kept
        assert small(walk("java"), trick, evaluations=20).evaluations == 20
    assert bits(small(walk("java"))) == before
    assert len(starts) == 2


def test_java_that_is_started_in_an_unclear_way_gets_a_jvm_for_each_run(walk, starts):
    before = bits(small(walk("java")))
    (walk.folder / "words").write_text('-cp . Walk "an argument"', encoding="utf-8")
    hidden = command_algorithm(["java", "@words"], walk.folder, "walk", parameters=OPTIONS)
    starts.clear()
    assert [bits(small(hidden)) for _ in range(2)] == [before] * 2
    assert len(starts) == 2


@LANGUAGES
def test_machine_code_that_does_not_run_there_is_given_up(walk, language, piped, monkeypatch):
    before = bits(small(walk(language)))
    real = linker.link
    monkeypatch.setattr(linker, "link", lambda *at: real(*at)._replace(code=linker._TRAP[linker.MACHINE] * 8))
    fresh = command_algorithm(BUILDS[language][1], walk.folder, "walk", parameters=OPTIONS)
    assert bits(small(fresh)) == before
    assert len(piped) == 24


@LANGUAGES
def test_no_file_is_left_behind(walk, language, tmp_path, monkeypatch):
    algorithm = walk(language)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    small(algorithm, problem=problems.get("rosenbrock", 2))
    assert sys.platform == "win32" or not list(tmp_path.iterdir())


def test_prints_are_shown_on_request(walk, capsys, monkeypatch):
    small(walk("c"))
    assert capsys.readouterr() == ("", "")
    monkeypatch.setenv("HEURLAB_SHOW_OUTPUT", "1")
    small(walk("c"))
    assert capsys.readouterr().err.splitlines() == [f"iteration {n}" for n in range(1, 6)]


@pytest.mark.parametrize("language", ["c", "java"])
def test_the_headers_that_projects_already_hold_go_on_working(walk, language, tmp_path, piped, monkeypatch):
    """Never remake the archive: students keep their copies, so the exchange must go on fitting them."""
    expected = bits(small(walk(language)))
    shutil.copytree(PROGRAMS, tmp_path, dirs_exist_ok=True)
    shutil.unpack_archive(PROGRAMS / "headers-1.1.0.zip", tmp_path)
    build, command = BUILDS[language]
    build_program(build, tmp_path)
    kept = command_algorithm(command, tmp_path, "walk", parameters=OPTIONS)
    assert bits(small(kept)) == expected
    assert not piped or (language, sys.platform) == ("java", "darwin")
    monkeypatch.setenv("HEURLAB_PROGRAM_LINK", "pipes")
    assert bits(small(kept)) == expected
