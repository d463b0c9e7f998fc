"""The format: what is written, what is read, and that a folder of the first release still replays."""

import base64
import csv
import json
import math
import shutil
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from studies import SMALL, rows, run, snapshot, write

import problems
from lab.results import histories
from lab.results.folder import open_results
from lab.results.imported import Batch, add_imports
from lab.results.records import ImportRecord, Run, Summary
from lab.results.summary import summarise
from lab.results.tables import RUNS, format_point, parse_point
from lab.running.runner import Runner
from problems.errors import InputError

GOLDEN = Path(__file__).parents[1] / "released/format1"
RECORD = ImportRecord("lab3.csv", "0" * 64)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    run(SMALL, folder)
    return folder


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made, tmp_path / "results")


def cell(*values):
    return [Run("a", "f", 2, number, None, value) for number, value in enumerate(values, 1)]


def test_the_files_are_as_documented(made):
    assert set(snapshot(made)) == {"study.json", "runs.csv", "summary.csv", "histories.csv"}
    assert ",".join(rows(made)[0]).startswith(
        "algorithm,problem,dimension,run,seed,best,evaluations,iterations,seconds,x,"
    )
    assert ",".join(rows(made, "summary.csv")[0]) == (
        "algorithm,problem,dimension,runs,mean,median,std,best,worst,range,seconds,evaluations"
    )
    manifest = json.loads((made / "study.json").read_text(encoding="utf-8"))
    assert (manifest["format"], manifest["population"], manifest["algorithms"][0]["options"]["prt"]) == (
        2,
        8,
        0.1,
    )
    assert manifest["versions"]["numpy"] == np.__version__
    for row, history in zip(rows(made), rows(made, "histories.csv"), strict=True):
        assert problems.get(row["problem"], 3)([float(value) for value in row["x"].split()]) == float(
            row["best"]
        )
        assert np.frombuffer(zlib.decompress(base64.b64decode(history["values"])), "<f8")[-1] == float(
            row["best"]
        )


def test_the_summary_agrees_with_pandas(made):
    runs = pd.read_csv(made / "runs.csv")
    groups = runs.groupby(["algorithm", "problem", "dimension"], sort=False)
    expected = groups["best"].agg(["count", "mean", "median", "std", "min", "max", np.ptp])
    expected = expected.join(groups[["seconds", "evaluations"]].mean())
    np.testing.assert_allclose(pd.read_csv(made / "summary.csv").iloc[:, 3:], expected, rtol=1e-12)


def test_summaries_of_awkward_values():
    assert summarise(cell(0.1, 0.1, 0.1))[0] == Summary("a", "f", 2, 3, 0.1, 0.1, 0.0, 0.1, 0.1, 0.0)
    assert summarise(cell(5.0))[0].std is None
    assert summarise(cell(1e-200, 3e-200))[0].std == pytest.approx(math.sqrt(2) * 1e-200, rel=1e-12, abs=0)
    assert summarise(cell(1.5e308, 1.7e308))[0].median == 1.6e308
    infinite = summarise(cell(1.0, 2.0, math.inf))[0]
    assert (infinite.mean, infinite.median, infinite.std) == (math.inf, 2.0, None)


names = st.text(st.characters(exclude_categories=("C", "Z")) | st.sampled_from(",;\"'=-"), min_size=1)


@given(names, st.floats(allow_nan=False), st.lists(st.floats(allow_nan=False), max_size=4))
def test_rows_read_back_exactly_and_are_no_formulas(tmp_path_factory, label, best, x):
    folder = tmp_path_factory.mktemp("rows")
    row = Run(label, "f", len(x), 1, 2**32 - 1, best, 10**12, 0, 0.25, format_point(x), True)
    (folder / "runs.csv").write_text("".join(RUNS.blocks([row])), encoding="utf-8")
    assert RUNS.read(folder).rows == [row]
    assert parse_point(row.x) == x
    assert rows(folder)[0]["algorithm"][0] not in "=+-@"


def test_a_table_cut_at_any_byte_gives_its_whole_rows(tmp_path):
    whole = [Run("żółw", "f", 2, number, 7, 1 / 3, 10, 1, 0.5, "0.125 -3.5", True) for number in (1, 2)]
    data = "".join(RUNS.blocks(whole)).encode()
    for size in range(len(RUNS.header), len(data) + 1):
        (tmp_path / "runs.csv").write_bytes(data[:size])
        assert RUNS.read(tmp_path, unfinished=True).rows == whole[: data[:size].count(b"\n") - 1]


def test_a_table_that_a_spreadsheet_saved_is_read_and_said_to_be(made, folder):
    with (folder / "runs.csv").open("w", encoding="utf-8-sig", newline="") as file:
        table = [list(rows(made)[0]), *(row.values() for row in rows(made))]
        commas = [[cell if " " in cell else cell.replace(".", ",") for cell in line] for line in table]
        csv.writer(file, delimiter=";").writerows(commas)
    results = open_results(folder)
    assert results.rows == open_results(made).rows
    assert results.resaved == ["CRLF line ends", "a byte-order mark", "semicolons"]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("study.json", '"format": 2', '"format": 3', "format 3, and heurlab .* reads formats up to 2"),
        ("study.json", '"format": 2,', "", "no format number"),
        ("study.json", '"seed": 0', '"seed": "x"', "damaged at seed"),
        ("study.json", '"iterations": 5', '"iterations": 5000000000000', "outside the limits"),
        ("study.json", '"label": "de"', '"label": "x"', "planned but not described"),
        ("study.json", "{", "", "not valid JSON"),
        ("runs.csv", "soma,sphere,3,2,", "soma,sphere,3,two,", "line 3: run should be a whole number"),
        ("runs.csv", "soma,sphere,3,2,", "soma,sphere,3,", "line 3: 11 cells under 12 columns"),
        ("runs.csv", ",best,", ",value,", "one column 'best'"),
        ("histories.csv", ",eJ", ",AA", "history of soma on sphere at D = 3, run 1 .* is damaged"),
    ],
)
def test_damage_is_named(folder, file, old, new, message):
    write(folder / file, (folder / file).read_text(encoding="utf-8").replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        assert open_results(folder).histories


def test_keys_of_a_later_release_are_ignored(made, folder):
    text = (folder / "study.json").read_text(encoding="utf-8")
    write(
        folder / "study.json",
        text.replace('"seed": 0', '"seed": 0, "new": 1').replace('"side"', '"new": 1, "side"'),
    )
    assert open_results(folder).study == open_results(made).study


def test_an_import_is_whole_or_nothing_and_never_twice(folder):
    batch = Batch(RECORD, cell(1.0, 2.0), [Summary("b", "f", 2, mean=4.0)])
    assert [record.number for record in add_imports(folder, [batch, batch])] == [1, 0]
    before = snapshot(folder)
    new = Batch(RECORD, [Run("c", "f", 2, 1, None, 0.0)])
    for clash in (cell(1.0, 3.0), [Run("soma", "f", 2, 1, None, 0.0)], [Run("b", "f", 2, 1, None, 0.0)]):
        with pytest.raises(InputError, match="another name"):
            add_imports(folder, [new, Batch(RECORD, clash)])
    assert snapshot(folder) == before
    add_imports(folder, [Batch(RECORD, cell(9.0))], overwrite=True)
    run(f"{SMALL} --runs 4", folder)
    results = open_results(folder)
    assert [(row.algorithm, row.runs, row.mean) for row in results.summaries[4:]] == [
        ("a", 1, 9.0),
        ("b", None, 4.0),
    ]
    assert results.sides == {"soma": "lab4", "de": "lab3", "a": "lab3", "b": "lab3"}
    assert "imported results called 'a'" in run(f"{SMALL} --algorithms a=de", folder, status=2).stderr


def test_an_imported_history_is_moved_to_the_checkpoints():
    moved = histories.on_checkpoints(np.array([[2.0, 9.0], [4.0, 7.0], [13.0, 1.0]]))
    assert moved[:, 0].tolist() == list(range(1, 14))
    assert moved[:, 1].tolist() == [math.inf, 9, 9, *[7] * 9, 1]


def test_the_folder_of_the_first_release_opens():
    results = open_results(GOLDEN / "results")
    assert results.summaries == results.stored_summaries()
    assert results.missing == []
    assert [failure.algorithm for failure in results.failures] == ["broken"] * len(results.failures) != []
    assert [(record.runs, len(record.summaries)) for record in results.imports] == [(3, 0), (0, 1)]
    history = results.histories["soma", "rastrigin", 4, 1]
    assert history[8:16, 0].tolist() == [9, 10, 11, 12, 14, 16, 18, 20]


def test_the_runs_of_the_first_release_replay_bit_for_bit():
    """If this fails, a change has broken every student's stored results. Never write the folder anew."""
    results = open_results(GOLDEN / "results")
    golden = {row.key: row for row in results.rows if not row.imported}
    assert {results.study.is_built_in(key.algorithm, key.problem) for key in golden} == {True, False}
    runner = Runner(results.study, results.folder)
    for key, stored in golden.items():
        row, history = runner.result(key)
        assert row._replace(seconds=0) == stored._replace(seconds=0)
        np.testing.assert_array_equal(histories.decode(history), results.histories[key])
