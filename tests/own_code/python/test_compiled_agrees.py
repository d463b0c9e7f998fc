"""Compiled and plain Python agree, in every bit and type, over many small programs."""

import dataclasses
import random
import sys
import traceback
from pathlib import Path

import numpy as np
import pytest

import problems
from lab.core.algorithm import Algorithm
from lab.core.run import run
from lab.own_code import plugins
from lab.own_code.python import compiled_algorithm
from lab.running.runner import seeded_globals

PROGRAMS = Path(__file__).parent / "programs"
EXAMPLES = Path(__file__).parents[3] / "examples" / "own_python"
BITS = {
    "rows.py:soma": "0x1.1574da9ff96dcp+3",
    "rows.py:firefly": "0x1.b81d4327e9f40p+7",
    "rows.py:harmony": "0x1.41826733aafe3p+5",
    "loops.py:soma": "0x1.f547449cb7114p+2",
    "loops.py:firefly": "0x1.b81d4327e9f40p+7",
    "loops.py:harmony": "0x1.d54abaeb4dbf2p+6",
    "lists.py:soma": "0x1.9c547e9d0fef0p+1",
    "lists.py:firefly": "0x1.1948c5c78fceap+7",
    "lists.py:harmony": "0x1.a8018acb2b89dp+6",
}


def programs_in(*names):
    for name in names:
        text = (PROGRAMS / name).read_text(encoding="utf-8")
        heads = [line.removeprefix("def ") for line in text.splitlines() if line.startswith("def ")]
        yield from (f"{name}:{head.partition('(')[0]}" for head in heads if "(task" in head)


def exactly(value):
    """Equal for two values only if their types and bits are."""
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, repr(value.tolist())
    if isinstance(value, list | tuple):
        return type(value).__name__, [exactly(each) for each in value]
    if isinstance(value, dict):
        return {key: exactly(each) for key, each in value.items()}
    return exactly(vars(value)) if dataclasses.is_dataclass(value) else repr(value)


def observed(algorithm, capsys):
    def search(task):
        task.evaluate(task.lower)  # a run must evaluate something
        return algorithm.search(task)

    with seeded_globals(7):
        outcome = run(
            Algorithm.from_function(search, "search"),
            problems.get("rastrigin", 5),
            population=8,
            iterations=4,
            evaluations=2000,
            seed=11,
        )
        streams = random.random(), random.getstate()[2] is None, np.random.rand(), np.random.get_state()[3]
    results = outcome.history, outcome.x, outcome.diversity, outcome.iterations, streams
    return exactly(outcome.returned), exactly(results), tuple(capsys.readouterr())


def both(reference, folder=PROGRAMS):
    plain = plugins.load_algorithm(reference, folder)
    twin, note = compiled_algorithm(plain)
    assert note is None
    return plain, twin


@pytest.mark.parametrize("reference", list(programs_in("language.py", "arrays.py", "chance.py")))
def test_results_agree(reference, capsys):
    plain, twin = both(reference)
    # A run that had to be made again as plain Python would say so, and so differ in its output.
    assert observed(twin, capsys) == observed(plain, capsys)


@pytest.mark.parametrize("reference", list(programs_in("errors.py")))
def test_exceptions_agree_and_name_the_same_lines(reference, capsys):
    seen = []
    for algorithm in both(reference):
        with pytest.raises(Exception) as caught:
            observed(algorithm, capsys)
        frames = traceback.extract_tb(caught.value.__traceback__)
        lines = [
            (each.name, each.lineno, each.line) for each in frames if each.filename.endswith("errors.py")
        ]
        seen.append((caught.type, lines, str(caught.value), capsys.readouterr().err))
    assert seen[0][1]
    # Newer Pythons word some messages differently.
    assert seen[0] == seen[1] or (sys.version_info >= (3, 12) and seen[0][:2] == seen[1][:2])


@pytest.mark.parametrize("name", ["soma", "firefly", "harmony"])
@pytest.mark.parametrize("style", ["rows", "loops", "lists"])
def test_the_examples_agree_and_keep_their_bits(style, name):
    """Stored runs replay only for as long as the compiled results stay exactly these, on every machine."""
    outcomes = []
    for algorithm in both(f"{style}.py:{name}", EXAMPLES):
        with seeded_globals(1):
            outcomes.append(run(algorithm, problems.get("rastrigin", 4), population=9, iterations=12, seed=1))
    plain, compiled = outcomes
    assert compiled.history == pytest.approx(plain.history, rel=1e-9)
    assert compiled.best.hex() == BITS[f"{style}.py:{name}"]
