"""What cannot be compiled with its meaning kept runs as plain Python, and says why."""

import signal
import threading
import traceback
import warnings
from pathlib import Path

import numba
import numpy as np
import pytest

import lab
import problems
from lab.core.algorithm import Algorithm
from lab.core.run import run
from lab.own_code import plugins
from lab.own_code.python import compiled_algorithm, compiled_problem, machine

REFUSED = Path(__file__).parent / "programs" / "refused.py"
LINES = REFUSED.read_text(encoding="utf-8").splitlines()
NAMES = [line[4:].partition("(")[0] for line in LINES if line.endswith("(task):")]
MARKS = [(number, line.partition("  # ")[2]) for number, line in enumerate(LINES, 1) if "  # " in line]
SPHERE, BOX = problems.get("sphere", 3), [(-5, 5)] * 3
WEIGHTS = [1.0, 2.0, 3.0]


def twin_of(search):
    twin, note = compiled_algorithm(Algorithm.from_function(search, search.__name__))
    assert note is None
    return twin


@pytest.mark.parametrize(("name", "mark"), list(zip(NAMES, MARKS, strict=True)))
def test_the_note_names_the_line_and_what_to_write(name, mark):
    plain = plugins.load_algorithm(f"{REFUSED}:{name}")
    algorithm, note = compiled_algorithm(plain)
    assert algorithm is plain
    assert note.startswith(f"{name} runs as plain Python")
    assert f"refused.py, line {mark[0]} " in note
    assert mark[1] in note.rpartition("`): ")[2]


def test_a_run_whose_integers_outgrow_64_bits_is_made_again_as_plain_python(capsys):
    def search(task):
        state = task.seed
        while task.next_iteration():
            task.evaluate(task.normals() + np.random.rand() + task.rng.random())
            state = state * 1103515245 + 12345
        return state

    outcomes = []
    for algorithm in (Algorithm.from_function(search, "search"), twin := twin_of(search), twin):
        np.random.seed(1)
        outcome = run(algorithm, SPHERE, iterations=5, seed=3)
        outcomes.append((outcome.returned, outcome.history.tolist(), outcome.x.tolist(), np.random.rand()))
    assert outcomes[0][0] > 2**64
    assert outcomes[0] == outcomes[1] == outcomes[2]
    (note,) = capsys.readouterr().err.splitlines()
    assert "made again as plain Python" in note
    assert "state = state * 1103515245" in note


def test_an_objective_leaves_to_python_the_points_that_it_cannot_take(capsys):
    twin, _ = compiled_problem(problems.Problem(lambda x: int(x[0]) ** 30 % 7, BOX))
    assert twin([[2, 0, 0], [5, 0, 0]]).tolist() == [2**30 % 7, 5**30 % 7]
    assert "plain Python" in capsys.readouterr().err


def test_a_global_that_has_changed_is_read_again(monkeypatch):
    twin, _ = compiled_problem(problems.Problem(lambda x: np.dot(WEIGHTS, x), BOX))
    assert twin([1, 1, 1]) == 6
    monkeypatch.setitem(globals(), "WEIGHTS", [1, 1, 1])
    assert twin([1, 1, 1]) == 3
    WEIGHTS[0] = 0.5
    assert twin([1, 1, 1]) == 2.5


def test_a_global_that_changes_during_a_run_has_it_made_again(capsys):
    calls = [0]

    def search(task):
        task.evaluate(task.lower)
        return calls[0]

    def counted(x, calls=calls):
        return calls.__setitem__(0, 1) or 0.0

    assert run(twin_of(search), problems.Problem(counted, BOX)).returned == 1
    assert "changed during the run" in capsys.readouterr().err


def test_source_that_is_not_the_functions_is_not_compiled(tmp_path):
    (file := tmp_path / "edited.py").write_text("def f(x):\n    return x[0] + 1\n", encoding="utf-8")
    names = {"__name__": "edited"}
    exec(compile("def f(x):\n    return x[0] - 1\n", str(file), "exec"), names)
    assert "has changed" in compiled_problem(problems.Problem(names["f"], BOX))[1]


def test_lambdas_on_one_line_are_told_apart():
    functions = lambda x: x[0] + 1, lambda x: x[0] * 5, lambda x: (lambda y: y[1])(x)
    twins = [compiled_problem(problems.Problem(each, BOX)) for each in functions]
    assert [(twin([2, 4, 0]), note) for twin, note in twins] == [(3, None), (10, None), (4, None)]


@pytest.mark.parametrize("loops", ["while", "for", "nested"])
def test_ctrl_c_ends_a_loop_that_never_evaluates(loops):
    def search(task, loops=loops):
        print("begun")
        x = 0.5
        while loops == "while":
            x = 1 - x * x
        for _ in range(10**16 if loops == "for" else 0):
            x = 1 - x * x
        for _ in range(10**4):
            for _ in range(10**4):
                for _ in range(10**4):
                    x = 1 - x * x
        return x

    class Output:
        def write(self, text):
            if text == "begun":
                threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()

    twin = twin_of(search)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt) as caught:
        patch.setattr("sys.stdout", Output())
        run(twin, SPHERE)
    assert "search" in [each.name for each in traceback.extract_tb(caught.value.__traceback__)]


def test_minimize_compiles_only_when_asked(monkeypatch):
    loaded, load = [], machine.load
    monkeypatch.setattr(machine, "load", lambda text: loaded.append(text) or load(text))

    def bowl(x, centre, scale):
        return scale * np.sum((x - centre) ** 2)

    settings = {"args": (np.array([1.0, 2.0, 3.0]), 2), "algorithm": "de", "evaluations": 500, "seed": 1}
    plain = lab.minimize(bowl, BOX, **settings)
    assert not loaded
    with warnings.catch_warnings(action="error"):
        compiled = lab.minimize(bowl, BOX, compile=True, **settings)
    assert len(loaded) == 1
    assert compiled.history.tolist() == plain.history.tolist()
    with pytest.warns(UserWarning, match="runs as plain Python"):
        lab.minimize(lambda x: sum(set(x)), BOX, evaluations=60, compile=True)


def test_constraints_steps_and_rows_give_the_same_values():
    def constraints(x):
        return [1 - x[0], x[1] + x[2]]

    for settings in ({"constraints": constraints, "steps": [0.5, 0, 0]}, {"vectorized": True}):
        plain = problems.Problem(lambda x: (x * x).sum(axis=-1), BOX, **settings)
        twin, note = compiled_problem(plain)
        assert note is None
        ours, theirs = (lab.minimize(each, algorithm="de", evaluations=600, seed=2) for each in (twin, plain))
        assert ours.history.tolist() == theirs.history.tolist()


def test_an_exception_of_an_objective_passes_through_a_built_in_algorithm():
    def fragile(x):
        return 1 / (float(x[0]) * 0)

    with pytest.raises(ZeroDivisionError) as caught:
        lab.minimize(fragile, BOX, compile=True)
    assert "`return 1 / (float(x[0]) * 0)`" in plugins.describe_error(caught.value)


def test_an_njit_objective_is_called_without_python(monkeypatch):
    @numba.njit
    def bowl(x):
        if x[0] > 100:
            raise ValueError("too far")
        x *= x
        return x[0] + x[1] + x[2]

    expected = lab.minimize(bowl.py_func, BOX, evaluations=300, seed=1)
    with monkeypatch.context() as patch:
        patch.setattr("lab.core.setup._python_objective", None)
        assert lab.minimize(bowl, BOX, evaluations=300, seed=1).history.tolist() == expected.history.tolist()
        with pytest.raises(ValueError, match="too far"):
            lab.minimize(bowl, [(101, 102)] * 3)


def test_machine_code_is_cached_and_a_damaged_file_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    made, make = [], machine._compile
    monkeypatch.setattr(machine, "_compile", lambda text: made.append(text) or make(text))

    def value(factor):
        return compiled_problem(problems.Problem(lambda x: factor * x[0], BOX))[0]([2, 0, 0])

    assert (value(3), value(3), len(made)) == (6, 6, 1)
    (file,) = tmp_path.rglob("*.code")
    file.write_bytes(file.read_bytes()[:-9])
    assert (value(3), value(4), len(made)) == (6, 8, 3)
