"""From flags, files and presets to a study, and the messages for bad ones."""

import inspect
import json
from collections import Counter
from pathlib import Path

import pytest
from studies import SMALL, heurlab, rows, run, write

import lab
from lab import algorithms
from lab.running.cost import CostModel
from lab.study.planning import plan
from lab.study.presets import PRESETS
from lab.study.request import make_request
from lab.study.settings import SETTINGS
from lab.study.study import CellKey, ReportSettings
from problems import catalog

STUDY = """\
title = "Étude"
problems = ["sphere", "f4"]
dimensions = [3]
runs = 2

[[algorithms]]
name = "soma"
label = "bold"
options = { prt = 0.3 }

[[algorithms]]
name = "de"
"""


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def study_of(file=None, **settings):
    return plan(make_request(file and Path(file), settings), Path("results")).study


def test_the_default_is_the_whole_lab():
    study = study_of()
    assert study.total_runs == 8 * (14 * 3 + 1) * 30 == 10_320
    assert [entry.label for entry in study.algorithms if entry.side == "lab3"] == ["ga", "de", "pso"]
    assert [(each.problem, each.dimension) for each in study.skipped] == [("shekel", 20), ("shekel", 30)]
    assert study.notices == []


def test_equal_budget_presets():
    fair, variants = study_of(preset="fair"), study_of(preset="variants")
    assert (fair.iterations, fair.budget(10), fair.budget(30)) == (None, 100_000, 300_000)
    families = {algorithms.get(name).family for name in ("soma", "scout", "acs")}
    assert {entry.name for entry in variants.algorithms} == {
        name for name, algorithm in algorithms.REGISTRY.items() if algorithm.family in families
    }
    assert (variants.iterations, variants.budget(10)) == (None, 100_000)


def test_project_3_is_as_the_course_sets_it():
    study = study_of(preset="project3")
    runs = Counter(study.algorithm(key.algorithm).name for key in study.run_keys())
    assert runs == {"de": 9000, "pso-basic": 900}
    assert (study.population, study.iterations, study.report.tables) == (200, 100, ("project3",))
    assert study.algorithm("de3").options.items() >= {"f": 0.9, "cr": 0.6, "lambda": 0.8}.items()
    strategies = [study.algorithm(f"de{number}").options["strategy"] for number in (1, 3, 5, 7)]
    assert strategies == ["best/1/exp", "rand-to-best/1/exp", "rand/2/exp", "rand/1/bin"]
    assert study.algorithm("pso").options.items() >= {"c1": 0.8, "c2": 1.2}.items()
    assert study.problems[0].name == "schwefel_mirrored"


def test_a_file_and_flags_pick_from_a_preset_and_keep_its_tables():
    write("study.toml", 'preset = "project3"\nalgorithms = ["de2", "pso"]\n[report]\npaper = "A4"\n')
    study = study_of("study.toml", algorithms="de2", problems="sphere")
    assert study.algorithms == study_of(preset="project3", problems="sphere").algorithms[1:2]
    assert study.report == ReportSettings("a4", ("project3",))


def test_project_4_is_as_the_course_sets_it():
    study = study_of(preset="project4")
    assert (study.population, study.iterations, study.dimensions, len(study.problems)) == (
        500,
        500,
        (30,),
        18,
    )
    assert study.total_runs == 3 * 18 * 30


def test_the_yardsticks_run_on_every_course_problem_that_can_be_shifted():
    pytest.importorskip("cma")
    study = study_of(preset="yardsticks")
    assert [each.label for each in study.algorithms[-2:]] == ["lshade", "cmaes"]
    assert [each.name for each in study.problems if each.instances[0].shifted] == [
        name for name in catalog.SUITES["course"] if catalog.find(name).shiftable
    ]
    cost = CostModel(study).seconds
    assert cost(CellKey("cmaes", "sphere", 10)) > 100 * cost(CellKey("lshade", "sphere", 10))
    assert (study.iterations, study.budget(10), study.skipped) == (None, 100_000, ())


def test_every_setting_is_a_key_an_argument_and_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs/studies.md").read_text(encoding="utf-8")
    assert not [name for name in SETTINGS if f"`{name}`" not in manual and f"`[{name}]`" not in manual]
    assert set(inspect.signature(lab.run_study).parameters) ^ set(SETTINGS) == {
        "study",
        "quiet",
        "options",
        "set",
    }
    with pytest.raises(TypeError, match="rusn"):
        lab.run_study(rusn=3)


def test_an_own_function_keeps_the_label_of_a_newer_built_in_unless_that_runs_too():
    write("own.py", "def lshade(task): ...\ndef soma(task): ...\n")
    for more, expected in (("", ["lshade", "own-soma"]), (",lshade", ["own-lshade", "own-soma", "lshade"])):
        study = study_of(algorithms=f"own.py:lshade,own.py:soma{more}", problems="sphere", plain=True)
        assert [entry.label for entry in study.algorithms] == expected


@pytest.mark.parametrize(
    ("settings", "iterations", "budget"),
    [
        ({"evaluations": "500"}, None, 500),
        ({"evaluations": "1e4", "iterations": "7"}, 7, 10_000),
        ({"evaluations": "1.5e4"}, None, 15_000),
        ({"evaluations": "100D"}, None, 1000),
        ({"preset": "fair", "evaluations": 500}, None, 500),
        ({"preset": "fair", "iterations": 7}, 7, 100_000),
    ],
)
def test_limits_of_a_run(settings, iterations, budget):
    study = study_of(problems="sphere", **settings)
    assert (study.iterations, study.budget(10)) == (iterations, budget)


def test_a_budget_alone_is_spent_exactly():
    run("--algorithms soma,de --problems sphere --dimensions 2,3 --runs 1 --evaluations 4000D")
    assert [row["evaluations"] for row in rows("results")] == ["8000", "12000"] * 2


def test_flags_override_the_file_and_pick_its_entries():
    write("study.toml", STUDY + "[set]\nde.bounds = 'clip'\n")
    study = study_of("study.toml", algorithms="bold,ga", runs="5", set=["*.bounds=wrap"])
    assert [(entry.label, entry.options["bounds"]) for entry in study.algorithms] == [
        ("bold", "wrap"),
        ("ga", "wrap"),
    ]
    assert (study.algorithms[0].options["prt"], study.runs, study.title) == (0.3, 5, "Étude")
    assert study_of("study.toml").algorithms[1].options["bounds"] == "clip"


def test_one_algorithm_under_two_labels():
    study = study_of(algorithms="soma,v0.3=soma", set=["v0.3.prt=0.3", "soma.step=0.2"])
    assert [(each.options["prt"], each.options["step"]) for each in study.algorithms] == [
        (0.1, 0.2),
        (0.3, 0.11),
    ]


@pytest.mark.parametrize(
    "saved",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.replace("\n", "\r\n").encode(),
        STUDY.replace("\n", "\r\n").encode("utf-16"),
        STUDY.encode("utf-16-be"),
        STUDY.encode("cp1252"),
        STUDY.upper().replace("ÉTUDE", "Étude").replace("BOLD", "bold").encode(),
    ],
    ids=["BOM", "CRLF", "UTF-16", "UTF-16 without a mark", "Windows-1252", "upper case"],
)
def test_a_study_file_reads_the_same_however_it_was_saved(saved):
    write("study.toml", STUDY)
    clean = study_of("study.toml")
    Path("study.toml").write_bytes(saved)
    assert study_of("study.toml") == clean


def test_cells_that_cannot_run_are_skipped_with_a_note():
    study = study_of(algorithms="rco,de", problems="course,branin", dimensions="2,20", runs=4)
    runs = {cell.key: cell.runs for cell in study.cells}
    assert (runs["rco", "sphere", 2], runs["de", "sphere", 20]) == (1, 4)
    assert ("rco", "sphere", 20) not in runs
    assert [key for key in runs if key.problem == "branin"] == [("rco", "branin", 2), ("de", "branin", 2)]
    assert any(note.startswith("Skipped shekel at D = 20") for note in study.skip_notes)
    assert any("rco" in note and "16" in note for note in study.skip_notes)


def test_going_below_the_handout_is_allowed_with_a_notice():
    stderr = run(SMALL).stderr
    assert "population, 8, is below" in stderr
    assert "iterations, 5, is below" in stderr


def test_shift_moves_what_can_be_moved():
    study = study_of(problems="sphere,schwefel", dimensions=2, shift=True)
    assert [entry.instances[0].shifted for entry in study.problems] == [True, False]
    run(SMALL, "plain")
    run(f"{SMALL} --shift", "shifted")
    for folder, centred in (("plain", True), ("shifted", False)):
        first = rows(folder)[0]
        squares = sum(float(value) ** 2 for value in first["x"].split())
        assert (float(first["best"]) == pytest.approx(squares)) is centred


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--algorithms sooma", "Did you mean 'soma'?"),
        ("--problems rastrigen", "Did you mean 'rastrigin'?"),
        ("--problems corse", "Did you mean 'course'?"),
        ("--preset quik", "Did you mean 'quick'?"),
        ("quick", "--preset quick"),
        ("absent.toml", "cannot read absent.toml"),
        ("--set soma.prt=2", "prt"),
        ("--set soma.ptr=0.2", "Did you mean 'prt'?"),
        ("--set prt=0.2", "algorithm.parameter=value"),
        ("--set soma.prt", "algorithm.parameter=value"),
        ("--algorithms de --set soma.prt=0.2", "the study has no 'soma'"),
        ("--algorithms soma,SOMA", "twice"),
        ("--algorithms ,", "empty"),
        ("--algorithms de --population 2", "population"),
        ("--dimensions 0", "a dimension must be a whole number from 1 to 10,000"),
        ("--dimensions 2.5", "a dimension must be"),
        ("--dimensions 10001", "a dimension must be"),
        ("--problems shekel,sphere --dimensions 20", "shekel cannot run"),
        ("--problems rosenbrock --dimensions 1", "at least 2"),
        ("--algorithms rco,de --dimensions 17", "16"),
        ("--runs 0", "runs must be"),
        ("--runs 100000", "too large"),
        ("--population 100000 --dimensions 10000 --runs 1", "too large"),
        ("--evaluations 1e13", "evaluations must be"),
        ("--seed -1", "seed must be"),
        ("--workers 0", "workers must be"),
        ("--out ''", "out is empty"),
        ("--time-limit 0", "time limit"),
        ("--time-limit nan", "finite"),
        ("--scheduler nonsense://", "tcp://host:8786"),
        ("--workers 2 --scheduler inproc://unused", "exclude each other"),
    ],
)
def test_bad_flags_get_one_message_before_anything_is_written(arguments, message):
    result = heurlab(f"run {arguments}")
    assert result.exit_code == 2
    assert message in result.stderr
    assert len(result.stderr.splitlines()) == 1
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("populaton = 60", "Did you mean 'population'?"),
        ("runs = 3\nRuns = 4", "given twice"),
        ('[report]\npaper = "a5"', "letter, a4"),
        ('[report]\ntables = ["ttest", "project5"]', "Did you mean 'project3'?"),
        ('report = "a4"', "must be a table"),
        ("workers = 2", "unknown key 'workers'"),
        ('algorithms = [{name = "f.py:f", like = "sooma"}]', "Did you mean 'soma'?"),
        ('algorithms = [{name = "de", like = "soma"}]', "built in"),
        ("runs = true", "whole number"),
        ('shift = "perhaps"', "true or false"),
        ("algorithms = [soma]", "line 1"),
        ("algorithms = [“soma”]", "straight quotes"),
        ('out = "C:\\my\\results"', "forward slashes"),
        ("# nothing", "no settings"),
        ("algorithms = [3]", "needs a name"),
        ('[[algorithms]]\nname = "soma"\nprt = 0.3', "options = "),
        ('[[algorithms]]\nname = "soma"\nruns = 3', "Move it above"),
        ('[[algorithms]]\nname = "soma"\nlabel = "a\\nb"', "one line"),
        ('[[algorithms]]\ncommand = "./search"', "list of words"),
        ('[[algorithms]]\ncommand = ["./absent"]', "cannot find the program"),
        ('problems = [{name = "sphere", bounds = [0, 1]}]', "built in"),
        ('problems = [{name = "f.py:f", bounds = [5, -5]}]', "f: "),
        ('problems = [{name = "f.py:f", bounds = [0, inf]}]', "finite"),
        ('problems = [{name = "f.py:f", bounds = [0, 1, 2]}]', "[low, high]"),
        ('problems = [{name = "f.py:f", label = "sphere", bounds = [0, 1]}]', "another label"),
    ],
)
def test_bad_study_files(text, message):
    write("f.py", "def f(x):\n    return sum(x)\n")
    write("study.toml", text + "\n")
    result = heurlab("run study.toml")
    assert result.exit_code == 2
    assert message in result.stderr
    assert not Path("results/study.json").exists()


def test_dry_run_counts_what_is_left_and_writes_nothing():
    soma = "--algorithms soma --problems sphere --dimensions 2"
    stdout = run(f"{soma} --dry-run").stdout
    assert f"Evaluations: {30 * (50 + 100 * 49 * 27):,}" in stdout
    assert "Estimated time: about" in stdout
    assert not Path("results").exists()
    run(f"{soma} --runs 2")
    assert "Runs: 28 to do, of 30" in run(f"{soma} --dry-run").stdout


def test_list():
    listing = json.loads(heurlab("list --json").stdout)
    names = {kind: [each["name"] for each in records] for kind, records in listing.items()}
    assert names == {
        "algorithms": [*algorithms.REGISTRY],
        "problems": [*catalog.ALL_DEFINITIONS],
        "presets": [*PRESETS],
    }
    text = heurlab("list").stdout
    assert all(name in text for listed in names.values() for name in listed)
    assert all(
        f"{each.name} = " in text
        for algorithm in algorithms.REGISTRY.values()
        for each in algorithm.parameters
    )
    soma = heurlab("list SOMA").stdout
    assert "prt = 0.1" in soma
    assert "firefly" not in soma
    assert "Did you mean 'presets'?" in heurlab("list prests").stderr
