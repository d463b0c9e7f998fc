"""`heurlab export` writes the IOHprofiler format."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from studies import SMALL, heurlab, rows, run, write

from lab.results.imported import Batch, add_imports
from lab.results.records import ImportRecord, Run

STUDY = f"{SMALL} --algorithms a/b=de --problems branin --runs 2"
BRANIN_MINIMUM = 5 / (4 * np.pi)


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(STUDY)


def read(folder):
    """By the format's own description: each run's rows follow a header line of their own."""
    for path in Path(folder).rglob("*.json"):
        meta = json.loads(path.read_bytes())
        assert (meta["maximization"], meta["attributes"]) == (False, ["evaluations", "raw_y"])
        for scenario in meta["scenarios"]:
            blocks = (path.parent / scenario["path"]).read_text().split("evaluations raw_y\n")[1:]
            for number, (record, block) in enumerate(zip(scenario["runs"], blocks, strict=True), 1):
                key = (meta["algorithm"]["name"], meta["function_name"], scenario["dimension"], number)
                yield key, (meta["function_id"], record, np.loadtxt(block.splitlines()))


def test_every_run_is_there_with_its_distance_to_the_optimum():
    assert heurlab("export results --out ioh").exit_code == 0
    exported = dict(read("ioh"))
    assert len(exported) == len(rows("results")) == 18
    for row in rows("results"):
        number, record, curve = exported[
            row["algorithm"], row["problem"], int(row["dimension"]), int(row["run"])
        ]
        optimum = BRANIN_MINIMUM if row["problem"] == "branin" else 0
        assert (number == 4) is (row["problem"] == "rastrigin")
        assert (curve[0, 0], curve[-1, 0], record["evals"]) == (1, *[int(row["evaluations"])] * 2)
        assert curve[-1, 1] == record["best"]["y"] == pytest.approx(float(row["best"]) - optimum, abs=1e-9)
        assert np.all(np.diff(curve[:, 0]) > 0)
        assert np.all(np.diff(curve[:, 1]) <= 0)
        assert record["best"]["x"] == [float(each) for each in row["x"].split()]


def test_a_value_just_below_the_optimum_is_at_no_distance():
    write("low.py", "def low(x):\n    return 1 - 1e-15\n")
    write("low.toml", 'problems = [{name = "low.py:low", bounds = [0, 1], optimum = 1}]')
    run("low.toml --algorithms de --dimensions 1 --runs 1 --iterations 1 --plain", "low")
    heurlab("export low --out ioh")
    ((_, (_, _, curve)),) = read("ioh")
    assert set(curve[:, 1]) == {0}


def test_the_zip_holds_the_same_and_only_an_earlier_export_is_replaced():
    assert heurlab("export results --out ioh").exit_code == 0
    assert [heurlab("export results").exit_code for _ in range(2)] == [0, 0]
    with zipfile.ZipFile("results/iohanalyzer.zip") as archive:
        files = {path.relative_to("ioh").as_posix(): path.read_bytes() for path in Path("ioh").rglob("*.*")}
        assert {name: archive.read(name) for name in archive.namelist()} == files
    write("mine.zip", "mine")
    for target in ("mine.zip", "results", "results/runs.csv"):
        assert heurlab(f"export results --out {target}").exit_code == 2
    assert Path("mine.zip").read_bytes() == b"mine"


def test_runs_without_a_history_are_counted_as_left_out():
    batch = Batch(ImportRecord("lab3.csv", "0"), [Run("old", "sphere", 2, 1, None, 1.0)])
    for folder in ("results", "imported"):
        add_imports(Path(folder), [batch])
    assert "1 of 19 runs" in heurlab("export results").stderr
    assert "nothing to export" in heurlab("export imported").stderr
