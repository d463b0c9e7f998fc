"""A sweep turns one entry into an ordinary entry for each setting."""

import json
from pathlib import Path

import numpy as np
import pytest
from studies import OWN_CODE, heurlab, rows, run, timeless, write

import lab
import problems
from lab.results.folder import open_results
from lab.study.planning import plan
from lab.study.request import make_request

TINY = "--problems sphere --dimensions 2 --runs 2 --population 8 --iterations 3"


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def planned(file=None, **settings):
    return plan(make_request(file and Path(file), {"problems": "sphere"} | settings), Path("results"))


def labels(file=None, **settings):
    return [entry.label for entry in planned(file, **settings).study.algorithms]


def test_each_setting_runs_as_minimize_would_and_verifies():
    run(f"--algorithms soma,de {TINY} --sweep soma.prt=0.2,0.5 --sweep soma.population=4,6")
    study = open_results("results").study
    (sweep,) = study.sweeps
    assert (sweep.of, sweep.parameters) == ("soma", ("population", "prt"))
    assert list(sweep.settings.items())[1] == ("soma[population=4 prt=0.5]", (4, 0.5))
    assert [entry.label for entry in study.algorithms] == [*sweep.settings, "de"]
    for row in rows("results")[:8]:
        population, prt = sweep.settings[row["algorithm"]]
        alone = lab.minimize(
            problems.get("sphere", 2),
            algorithm="soma",
            population=population,
            iterations=3,
            seed=int(row["seed"]),
            options={"prt": prt},
        )
        assert (alone.fun, alone.nfev) == (float(row["best"]), int(row["evaluations"]))
    verdict = heurlab("verify results --workers 1")
    assert verdict.exit_code == 0, verdict.output


def test_flags_file_and_api_name_the_same_settings_however_they_are_spelt():
    expected = labels(algorithms="de", sweep=["de.f=0.3,1", "de.strategy=best/1/exp,rand/1/bin"])
    assert expected[:2] == ["de[f=0.3 strategy=best/1/exp]", "de[f=0.3 strategy=rand/1/bin]"]
    write(
        "a.toml",
        'algorithms = ["de"]\n[sweep]\nDE.Strategy = ["BEST/1/EXP", "rand/1/bin"]\nDE.F = [3e-1, 1.0]',
    )
    assert labels("a.toml") == expected
    as_arrays = {"de": {"f": np.array([0.1 + 0.2, 1]), "strategy": ("best/1/exp", "rand/1/bin")}}
    assert labels(algorithms="de", sweep=as_arrays) == expected
    assert labels(algorithms="de", sweep={"de.population": range(10, 21, 10)})[1] == "de[population=20]"


def test_flags_override_the_sweep_of_a_file():
    write("a.toml", 'algorithms = ["soma", "de"]\nsweep = { "soma.prt" = [0.1, 0.2] }')
    assert labels("a.toml", sweep=["soma.prt=0.7"]) == ["soma[prt=0.7]", "de"]
    assert labels("a.toml", set=["soma.prt=0.7"]) == ["soma", "de"]
    assert labels("a.toml", algorithms="de") == ["de"]


def test_a_sweep_grows_and_is_kept_apart_from_one_with_other_fixed_values():
    soma = f"--algorithms soma {TINY}"
    run(f"{soma} --sweep soma.prt=0.2")
    assert "Left to do: 2." in run(f"{soma} --sweep soma.prt=.20,0.4").stderr
    run(f"{soma} --sweep soma.prt=0.2,0.4", "at-once")
    assert timeless("results") == timeless("at-once")
    assert "step was 0.11" in run(f"{soma} --sweep soma.prt=0.2 --set soma.step=0.3", status=2).stderr
    run(f"{soma} --sweep soma.prt=0.6 --set soma.step=0.3")
    assert [len(sweep.settings) for sweep in open_results("results").study.sweeps] == [2, 1]


def test_own_functions_are_swept_and_may_have_a_parameter_called_population():
    write(
        "own.py",
        OWN_CODE + "\n\ndef sized(task, population=3):\n    task.evaluate(task.random_points(population))\n",
    )
    frame = lab.run_study(
        algorithms=["own.py:search", "own.py:sized"],
        sweep={"search.tries": [1, 5], "sized.population": [2, 7]},
        problems="sphere",
        dimensions=2,
        runs=1,
        iterations=2,
        workers=1,
        plain=True,
    )
    assert frame["evaluations"].tolist() == [2, 10, 2, 7]


def test_a_program_is_swept_and_a_name_that_it_may_not_know_is_noted():
    program = {"command": ["python"], "label": "p", "options": {"step": 1}}
    made = planned(algorithms=[program], sweep=["p.STEP=1,2.5", "p.population=9"])
    assert [(each.options["step"], each.population) for each in made.study.algorithms] == [(1, 9), (2.5, 9)]
    assert not any("lists no option" in note for note in made.notes)
    assert "lists no option stpe" in " ".join(planned(algorithms=[program], sweep=["p.stpe=1,2"]).notes)


def test_a_corner_of_a_grid_that_cannot_run_is_left_out_with_a_note():
    made = planned(algorithms="de", sweep=["de.population=4,10", "de.strategy=rand/1/bin,rand/2/bin"])
    assert len(made.study.algorithms) == 3
    assert "Left out of the sweep: de[population=4 strategy=rand/2/bin]" in " ".join(made.notes)


def test_one_entry_has_a_population_of_its_own():
    run(f"--algorithms de,big=de {TINY} --set big.population=20")
    assert [row["evaluations"] for row in rows("results")] == ["32", "32", "80", "80"]
    assert json.loads(Path("results/study.json").read_bytes())["algorithms"][1]["population"] == 20
    assert "population of big was 20 and is now 8" in run(f"--algorithms big=de {TINY}", status=2).stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("soma.prt=0.1,2", "soma.prt must be"),
        ("soma.ptr=0.1,0.2", "Did you mean 'prt'?"),
        ("sooma.prt=0.1,0.2", "cannot sweep sooma.prt"),
        ("prt=0.1,0.2", "soma.prt=0.1,0.3"),
        ("soma.prt=,", "empty"),
        ("soma.prt=0.1,0.10", "the value 0.1 twice"),
        ("soma.population=0,5", "whole number"),
        ("de.cr=0,1,0,3", "decimals of de.cr with a point"),
        ("lshade.population=9,10 --algorithms lshade", "chooses its own population"),
        ("de.population=2,10", "population of at least"),
        ("soma.prt=0.1 --sweep soma.prt=0.2", "swept twice"),
        ("soma.prt=0.1 --sweep soma.step=0.2 --sweep soma.population=9", "one or two parameters"),
    ],
)
def test_a_bad_sweep_gets_one_message(flags, message):
    result = heurlab(f"run --sweep {flags}")
    assert (result.exit_code, len(result.stderr.splitlines())) == (2, 1)
    assert message in result.stderr
    assert not Path("results").exists()
