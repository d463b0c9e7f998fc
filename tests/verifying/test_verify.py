import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from made_up_class import (
    SEARCH,
    edit_csv,
    edit_json,
    forge,
    heurlab,
    make_project,
    replace_in,
    verified,
    write_tables,
)

from lab.results import histories
from lab.results.folder import open_results
from lab.results.store import Store
from lab.study.study import RunKey
from lab.verifying.findings import Verification
from lab.verifying.replay import draw
from lab.verifying.rows import check_rows

KEY = RunKey("harmony", "sphere", 3, 2)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return make_project(tmp_path_factory.mktemp("honest")) / "results"


@pytest.fixture
def results(original, tmp_path):
    return shutil.copytree(original, tmp_path / "project/results")


@pytest.fixture(scope="module")
def original_with_code(tmp_path_factory):
    files = {"mine.py": SEARCH + "\n\ndef bowl(x):\n    return float((x * x).sum())\n"}
    problems = '["sphere", {name = "mine.py:bowl", label = "bowl", bounds = [-5, 5]}]'
    return make_project(tmp_path_factory.mktemp("own"), ("mine.py:search", "de"), problems, (3,), files)


@pytest.fixture
def project(original_with_code, tmp_path):
    return shutil.copytree(original_with_code, tmp_path / "project")


def named(found):
    return [(each["check"], *(each[field] for field in RunKey._fields)) for each in found["failed"]]


def kinds(findings):
    return {each["check"] for each in findings}


def row_of(rows, key=KEY):
    return next(row for row in rows if [row[field] for field in RunKey._fields] == list(map(str, key)))


def save_as_spreadsheet(path, digits=6):
    def change(rows):
        for row in rows:
            for column, cell in row.items():
                if re.fullmatch(r"-?\d+\.\d+(e-?\d+)?|\de-\d+", cell):
                    row[column] = f"{float(cell):.{digits}G}".replace(".", ",")
        rows.sort(key=lambda row: float(row["best"].replace(",", ".")))

    edit_csv(path, change, "utf-8-sig", delimiter=";", lineterminator="\r\n")


def test_an_honest_folder_passes_whole(original):
    found = verified(original)
    counts = found["counts"]
    assert [counts[name] for name in ("planned", "stored", "points_evaluated", "replayed")] == [24] * 4
    assert counts["tables"] == len(list(original.glob("report/tables/*.tex"))) > 0
    assert (found["failed"], found["notes"], kinds(found["unverified"])) == ([], [], {"scope"})
    assert heurlab("verify", original).stdout.endswith("Verified.\n")


def test_a_real_report_passes(results):
    assert heurlab("report", results, "--no-pdf", "--author", "student_a").exit_code == 0
    assert kinds(verified(results)["unverified"]) == {"scope"}
    assert verified(results)["ok"]


def test_a_zip_with_a_wrapping_folder_passes(results, tmp_path):
    shutil.copytree(results, tmp_path / "zip/__MACOSX/results")
    shutil.copytree(results.parent, tmp_path / "zip/Lab 4")
    found = verified(shutil.make_archive(tmp_path / "lab4", "zip", tmp_path / "zip"))
    assert (found["ok"], found["notes"], found["counts"]["replayed"]) == (True, [], 24)


def test_a_folder_made_for_another_cpu_passes(tmp_path):
    options = "--algorithms harmony --problems rastrigin --dimensions 10 --runs 3 --workers 1 --no-report"
    command = [sys.executable, "-m", "lab", "run", *options.split(), "--out", tmp_path / "results"]
    subprocess.run(command, env=os.environ | {"NUMBA_CPU_NAME": "generic"}, check=True, capture_output=True)
    found = verified(tmp_path / "results")
    assert (found["ok"], found["counts"]["replayed"]) == (True, 3)


def test_a_value_forged_together_with_everything_else_is_caught(results):
    forge(results, KEY)
    assert named(verified(results)) == [("replay", *KEY)]
    assert verified(results, "--sample", 0)["ok"], "only the replay can tell"


@pytest.mark.parametrize(
    ("column", "text", "check"),
    [
        ("best", "0.0", "value"),
        ("best", "nan", "value"),
        ("seed", "7", "seed"),
        ("seed", "", "seed"),
        ("evaluations", "59", "count"),
        ("iterations", "500", "count"),
        ("iterations", "4", "replay"),
        ("x", "1.0 2.0 3.0", "value"),
        ("x", "0.0 0.0 100.5", "point"),
        ("x", "0.0 nan 0.0", "point"),
        ("x", "1.0 2.0", "readable"),
        ("feasible", "0", "point"),
        ("imported", "1", "row"),
    ],
)
def test_each_altered_cell_is_named(results, column, text, check):
    edit_csv(results / "runs.csv", lambda rows: row_of(rows).update({column: text}))
    assert named(verified(results))[0] == (check, *KEY)


def test_a_mirrored_point_with_the_same_value_is_caught(results):
    def mirror(rows):
        row_of(rows)["x"] = " ".join(repr(-float(part)) for part in row_of(rows)["x"].split())

    edit_csv(results / "runs.csv", mirror)
    assert named(verified(results)) == [("replay", *KEY)]


def test_an_altered_history_is_caught(results):
    store = Store(results)
    history = histories.decode(store.histories[KEY])
    history[:, 1] = history[-1, 1]
    store.histories[KEY] = histories.encode(KEY, history)
    store.save()
    write_tables(results)
    assert named(verified(results)) == [("history", *KEY)]


def test_missing_doubled_and_unplanned_rows_are_named(results):
    def change(rows):
        rows.remove(row_of(rows))
        rows += [rows[0], rows[0] | {"run": "4"}]

    edit_csv(results / "runs.csv", change)
    first = ("harmony", "sphere", 1)
    assert named(verified(results))[:3] == [("row", *first, 1), ("row", *first, 4), ("missing", *KEY)]


def test_an_altered_summary_is_caught(results):
    edit_csv(results / "summary.csv", lambda rows: rows[1].update(mean="0.0"))
    assert named(verified(results)) == [("summary", *KEY.cell, None)]


def test_an_altered_table_is_caught(results):
    path = results / "report/tables/ranks.tex"
    figure = re.search(r"&[^&\n]*?(\d\.\d\d)", path.read_text(encoding="utf-8"))
    replace_in(path, figure[0], figure[0].replace(figure[1], "0.99"))
    (finding,) = verified(results)["failed"]
    assert re.match(rf"report/tables/ranks.tex, line \d+, has `.*0\.99.*{figure[1]}", finding["message"])


def test_a_table_that_the_report_leaves_out_is_listed(results):
    replace_in(results / "report/report.tex", "\\input{tables/ranks", "%\\input{tables/ranks")
    assert "tables" in kinds(verified(results)["unverified"])


def test_altered_settings_are_caught(results):
    edit_json(results / "study.json", lambda study: study.update(population=50))
    assert "replay" in kinds(verified(results)["failed"])
    edit_json(results / "study.json", lambda study: study["problems"][0]["instances"][0].update(optimum=5))
    assert "study" in kinds(verified(results)["failed"])


@pytest.mark.parametrize("iterations", [10**9, 10**15])
def test_an_enormous_budget_is_a_finding_and_is_not_replayed(results, iterations):
    edit_json(results / "study.json", lambda study: study.update(iterations=iterations, population=1000))
    found = verified(results)
    assert (found["failed"][0]["check"], found["counts"]["replayed"]) == ("budget", 0)


def test_the_time_limit_ends_a_replay_and_says_so(results, monkeypatch):
    clock = iter(range(0, 10**6, 100))
    monkeypatch.setattr("lab.verifying.replay.monotonic", lambda: next(clock))
    found = verified(results, "--time-limit", 250)
    assert (found["ok"], found["counts"]["replayed"]) == (True, 3)
    assert (
        "21 built-in runs were not replayed, because of the time limit" in found["unverified"][0]["message"]
    )


@pytest.mark.parametrize("workers", [1, 2])
def test_worker_processes_replay_alike_and_import_nothing_from_the_submission(results, monkeypatch, workers):
    for name in ("problems.py", "lab/__init__.py", "numpy.py", "json.py"):
        (results.parent / name).parent.mkdir(exist_ok=True)
        (results.parent / name).write_text("open('ran', 'w')", encoding="utf-8")
    forge(results, KEY)
    monkeypatch.chdir(results.parent)
    monkeypatch.setattr("lab.verifying.replay._NOT_WORTH_A_PROCESS", 0)
    assert named(verified(".", "--workers", workers)) == [("replay", *KEY)]
    assert not (results.parent / "ran").exists()


def test_a_sample_cannot_be_foreseen(original):
    stored = check_rows(open_results(original), Verification())
    draws = {tuple(draw(stored, 12)[0]) for _ in range(5)}
    assert [len(set(keys)) for keys in draws] == [12] * 5
    found = verified(original, "--sample", 5)
    assert (found["counts"]["replayed"], found["counts"]["points_evaluated"]) == (5, 24)
    assert "19 built-in runs were not replayed" in found["unverified"][0]["message"]


@pytest.mark.parametrize("digits", [3, 6, 15])
@pytest.mark.parametrize("report_again", [False, True])
def test_files_saved_by_a_spreadsheet_get_a_true_account(results, digits, report_again):
    save_as_spreadsheet(results / "runs.csv", digits)
    save_as_spreadsheet(results / "summary.csv", 10)
    if report_again:
        write_tables(results)
    found = verified(results)
    assert (found["failed"], found["counts"]["replayed"]) == ([], 24)
    for sign in (
        "semicolons",
        "byte-order mark",
        "another order",
        "best is rounded",
        "summary.csv are rounded",
    ):
        assert sign in " ".join(found["notes"])


def test_a_file_saved_by_pandas_passes(results):
    pd.read_csv(results / "runs.csv").to_csv(results / "runs.csv", index=False)
    assert verified(results)["failed"] == []


@pytest.mark.parametrize("key", [KEY, KEY._replace(dimension=1)])
def test_a_spreadsheet_is_no_cover_for_a_forgery(results, key):
    forge(results, key)
    save_as_spreadsheet(results / "runs.csv")
    assert named(verified(results))[0] == ("replay", *key)


def test_imported_runs_are_listed_apart(results, tmp_path):
    (tmp_path / "old.csv").write_text("best\n1.5\n2.5\n3.5\n", encoding="utf-8")
    heurlab(
        "import",
        tmp_path / "old.csv",
        "--into",
        results,
        "--algorithm",
        "old",
        "--problem",
        "sphere",
        "--dimension",
        3,
    )
    write_tables(results)
    found = verified(results)
    assert (found["ok"], found["counts"]["imported"]) == (True, 3)
    assert "old: 3 runs came from an import" in found["unverified"][0]["message"]


def test_what_is_no_results_folder_is_bad_input(results, tmp_path):
    (tmp_path / "broken.zip").write_bytes(b"PK\x03\x04 cut short")
    edit_json(results / "study.json", lambda study: study.update(format=99))
    for source, message in (
        (tmp_path / "broken.zip", "damaged"),
        (results / "report", "no study.json"),
        (results, "format 99"),
    ):
        result = heurlab("verify", source)
        assert (result.exit_code, message in result.stderr) == (2, True)


def test_a_single_file_is_sent_to_its_folder(results):
    result = heurlab("verify", results / "runs.csv")
    assert (result.exit_code, f"Give the folder, {results}." in result.stderr) == (2, True)


def test_other_results_folders_are_listed_as_not_verified(original, tmp_path):
    for name in "ab":
        shutil.copytree(original, tmp_path / "class" / name)
    assert kinds(verified(tmp_path / "class")["unverified"]) == {"scope", "folders"}


def test_own_code_runs_only_when_told_to_and_in_a_copy(project, tmp_path):
    marker = tmp_path / "ran"
    sees = "str([os.path.dirname(__file__), os.listdir(os.path.dirname(__file__) + '/results')])"
    replace_in(
        project / "mine.py", "def search", f"import os; open({str(marker)!r}, 'w').write({sees})\ndef search"
    )
    found = verified(project / "results")
    assert (found["ok"], found["counts"]["replayed"], marker.exists()) == (True, 3, False)
    assert "own" in kinds(found["unverified"])
    found = verified(project / "results", "--run-code")
    assert (found["ok"], found["counts"]["replayed"], found["counts"]["points_evaluated"]) == (True, 12, 12)
    assert [each["executes"] for each in found["code"]] == [True, True]
    assert project.name not in marker.read_text(encoding="utf-8")
    assert "runs.csv" not in marker.read_text(encoding="utf-8")


def test_a_forged_run_of_own_code_is_caught(project):
    key = KEY._replace(algorithm="search")
    forge(project / "results", key)
    assert named(verified(project, "--run-code")) == [("replay", *key)]


def test_code_that_cannot_be_replayed_is_not_called_forged(tmp_path):
    code = SEARCH.replace("task.rng", "__import__('numpy').random.default_rng()")
    project = make_project(tmp_path, ("mine.py:search",), ("sphere",), (3,), {"mine.py": code})
    found = verified(project, "--run-code")
    assert found["ok"]
    assert "other results each time" in found["unverified"][0]["message"]


def test_code_outside_the_submission_is_not_run(project):
    found = verified(shutil.make_archive(project / "only", "zip", project / "results"), "--run-code")
    assert [(each["executes"], each["account"]) for each in found["code"]] == [
        (None, "its source is not in the submission.")
    ] * 2
