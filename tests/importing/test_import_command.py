"""`heurlab import` on files in the shapes that students save, and what it does to a folder."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from lab.cli.main import cli
from lab.results.folder import open_results

SAMPLES = Path(__file__).parent / "samples"
GA_SPHERE = [4.733, 4.095, 5.501, 4.344, 3.919, 5.528, 8.006, 7.442]


@pytest.fixture(autouse=True)
def beside_the_samples(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def heurlab(*words, status=0):
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def take(*words, status=0):
    return heurlab("import", *words, "--into", "out", status=status)


def stored(folder="out", column="best"):
    cells = {}
    with Path(folder, "runs.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            cells.setdefault((row["algorithm"], row["problem"], int(row["dimension"])), []).append(
                float(row[column])
            )
    return cells


def snapshot():
    return {path.name: path.read_bytes() for path in Path("out").iterdir() if not path.name.startswith(".")}


def test_names_of_files_give_the_cell():
    output = take("GA_10_f2.csv", "DE_20_f4.csv").stdout
    assert stored() == {
        ("GA", "sphere", 10): GA_SPHERE,
        ("DE", "rastrigin", 20): [169.698, 108.856, 144.108, 114.988, 103.338, 95.893, 108.013, 187.877],
    }
    assert output.splitlines()[1].split() == [
        "GA",
        "sphere",
        "10",
        "8",
        "5.446",
        "3.919",
        "8.006",
        "GA_10_f2.csv",
    ]


def test_a_wide_file_needs_two_flags():
    assert "--algorithm NAME --dimension D" in take("pso-wide.csv", status=2).stderr
    assert not Path("out").exists()
    take("pso-wide.csv", "--algorithm", "PSO", "--dimension", "10")
    assert {key[1]: (len(runs), runs[0], runs[-1]) for key, runs in stored().items()} == {
        "schwefel": (8, 1136.822, 1155.347),
        "sphere": (8, 15.648, 8.058),
        "griewank": (8, 1.482, 1.406),
        "ackley_two": (8, 40.268, 25.384),
    }


def test_a_long_file_with_a_title_and_decimal_commas():
    take("long-semicolon.csv")
    assert [len(runs) for runs in stored().values()] == [5] * 4
    assert stored()["GA", "rastrigin", 10] == [15.926, 27.527, 20.609, 25.692, 24.425]
    assert stored()["DE", "rosenbrock", 10][2] == 1225.41


def test_a_time_is_never_taken_for_a_run():
    assert '--column "3=time (ns)"' in take("rows-with-time.csv", "--algorithm", "GA", status=2).stderr
    result = take("rows-with-time.csv", "--algorithm", "GA", "--column", "3=time (ns)")
    assert '"Ackey\'s Two" is read as ackley_two' in result.stderr
    assert stored()["GA", "ackley_two", 10] == [17.161, 9.933, 16.413, 19.729, 12.504, 12.001, 16.186, 10.907]
    assert stored(column="seconds")["GA", "schwefel", 10] == pytest.approx([0.001620962] * 8)


def test_a_summary_has_no_runs():
    take("summary-only.csv", "--algorithm", "GA", "--dimension", "10")
    results = open_results("out")
    assert results.rows == []
    assert [(s.problem, s.mean, s.median, s.range, s.std, s.seconds, s.runs) for s in results.summaries] == [
        ("sphere", 5.91, 5.02, 21.4, 3.87, 0.08, None),
        ("rosenbrock", 3100, 2200, 18000, 3000, 0.09, None),
        ("griewank", 0.94, 1.01, 0.58, 0.15, 0.09, None),
    ]


def test_values_below_the_optimum_need_an_offset():
    message = take("GA_10_f1.csv", status=2).stderr
    assert "probably differs" in message and "--offset schwefel=418.9828872724338D" in message
    take("GA_10_f1.csv", "--offset", "100", status=2)
    take("GA_10_f1.csv", "GA_10_f2.csv", "--offset", "4189.83", status=2)
    take("GA_10_f1.csv", "GA_10_f2.csv", "--offset", "schwefel=418.9828872724338D")
    assert stored()["GA", "schwefel", 10][0] == pytest.approx(4189.828872724338 - 4173.12)
    assert stored()["GA", "sphere", 10] == GA_SPHERE
    assert [record.offset for record in open_results("out").imports] == pytest.approx([4189.828872724338, 0])


def test_a_trace_is_one_run():
    assert "one run's convergence" in take("firefly-trace.csv", status=2).stderr
    take("firefly-trace.csv", "--algorithm", "FA", "--dimension", "10", "--values", "trace")
    last = (SAMPLES / "firefly-trace.csv").read_text(encoding="utf-8").split()[-1].split(",")
    assert stored() == {("FA", "sphere", 10): [float(last[0])], ("FA", "griewank", 10): [float(last[1])]}


def test_flags_fill_gaps_and_otherwise_correct_a_name():
    take("DE_20_f4.csv", "pso-wide.csv", "--algorithm", "PSO", "--dimension", "10")
    assert {(key[0], key[2]) for key in stored()} == {("DE", 20), ("PSO", 10)}
    take("GA_10_f2.csv", "--algorithm", "elitist")
    assert stored()["elitist", "sphere", 10] == GA_SPHERE
    assert "was not used" in take("long-semicolon.csv", "--dimension", "30").stderr


def test_whole_or_not_at_all():
    take("GA_10_f2.csv")
    before = snapshot()
    take("DE_20_f4.csv", "GA_10_f1.csv", status=2)
    Path("GA_10_f2.csv").write_text("1.5,2.5", encoding="utf-8")
    assert "--replace" in take("DE_20_f4.csv", "GA_10_f2.csv", status=2).stderr
    take("DE_20_f4.csv", "--dry-run")
    assert snapshot() == before
    take("GA_10_f2.csv", "--replace")
    assert stored() == {("GA", "sphere", 10): [1.5, 2.5]}


def test_twice_adds_nothing():
    summary = ("summary-only.csv", "--algorithm", "ES", "--dimension", "10")
    take("GA_10_f2.csv", "GA_10_f2.csv", *summary)
    before = snapshot()
    Path("ga-sphere-10.txt").write_text("\n".join(map(str, sorted(GA_SPHERE))), encoding="utf-8")
    verdict = json.loads(take("ga-sphere-10.txt", "GA_10_f2.csv", *summary, "--json").stdout)
    assert [cell["status"] for cell in verdict["cells"]] == ["present"] * 4
    assert snapshot() == before


def test_batches_are_joined_but_experiments_are_not():
    for name, text in {"a/GA_10_f2_run1": "1.5", "a/GA_10_f2_run2": "1.5", "b/GA_10_f2_run1": "2.5"}.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(f"{name}.txt").write_text(text, encoding="utf-8")
    assert "may be different experiments" in take("a", "b", status=2).stderr
    take("a")
    assert stored() == {("GA", "sphere", 10): [1.5, 1.5]}


def test_sides():
    take("GA_10_f2.csv")
    take("DE_20_f4.csv", "--side", "lab4")
    assert open_results("out").sides == {"GA": "lab3", "DE": "lab4"}
    take("GA_10_f2.csv", "--side", "lab4", status=2)
    take("GA_10_f2.csv", "--side", "lab4", "--replace")
    assert open_results("out").sides["GA"] == "lab4"


def test_an_imported_label_stays_apart_from_one_that_was_run():
    study = [
        "--algorithms",
        "ga",
        "--problems",
        "sphere",
        "--dimensions",
        "10",
        "--runs",
        "3",
        "--iterations",
        "2",
    ]
    heurlab("run", *study, "--workers", "1", "--no-report", "--out", "out")
    ours = stored()["ga", "sphere", 10]
    take("GA_10_f2.csv")
    assert "Nothing was added" in take("GA_10_f2.csv").stdout
    assert stored() == {("ga", "sphere", 10): ours, ("GA (imported)", "sphere", 10): GA_SPHERE}

    take("summary-only.csv", "--algorithm", "ES", "--dimension", "10")
    heurlab("import", "out", "--into", "copy")
    heurlab("import", "out/runs.csv", "--into", "table")
    assert stored("copy") == stored("table") == stored()
    assert open_results("copy").summaries == open_results("out").summaries
    assert "into itself" in take("out", status=2).stderr


def test_a_name_that_looks_like_a_formula_stays_text():
    take("GA_10_f2.csv", "--algorithm", "=1+1")
    assert list(stored()) == [("'=1+1", "sphere", 10)]
    assert "Nothing was added" in take("GA_10_f2.csv", "--algorithm", "=1+1").stdout


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["nowhere.csv"], "cannot read"),
        (["--column", "3"], "two parts"),
        (["--column", "Tme=ignore"], "no column has that heading"),
        (["--rename", "GB=x"], "GB"),
        (["--offset", "much"], "not a number"),
        (["--offset", "rana=1"], "rana"),
        (["--skip-lines", "9-3"], "line numbers"),
        (["--encoding", "utf-9"], "unknown encoding"),
    ],
)
def test_bad_flags(flags, cause):
    assert cause in take("GA_10_f2.csv", *flags, status=2).stderr


def test_an_archive_is_not_mistaken_for_a_workbook():
    shutil.make_archive("lab3", "zip", SAMPLES)
    assert "Unpack it" in take("lab3.zip", status=2).stderr
