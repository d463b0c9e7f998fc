"""The assignment file, and the project that `heurlab new` makes of it."""

import inspect
import runpy
import shutil
import tomllib

import pytest
from made_up_class import heurlab

from lab import algorithms
from lab.assignments.assignment import find_assignment, read_assignment, student_seed
from lab.assignments.originality import is_scaffold
from lab.results.folder import open_results
from problems.errors import InputError

COMPILERS = {"python": None, "c": "gcc", "cpp": "g++", "java": "javac"}


def test_lab4_is_the_handouts():
    lab4 = read_assignment(find_assignment("Lab 4"))
    assert [wanted.like for wanted in lab4.write.values()] == ["soma", "firefly", "harmony"]
    # 15 problems at 3 dimensions, but shekel exists only at D = 10
    assert (lab4.sizes.population, lab4.sizes.iterations, lab4.sizes.total_runs) == (50, 100, 43 * 30)
    assert [criterion.points for criterion in lab4.criteria.values()] == [35, 15, 25, 25]


def test_project3_has_9000_runs_of_de_and_900_of_pso():
    project = read_assignment(find_assignment("project3"))
    strategies = {wanted.demands["strategy"] for wanted in project.write.values() if wanted.family == "de"}
    assert (len(strategies), len(project.write), project.sizes.total_runs) == (10, 11, 900)
    assert "python" not in project.languages


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[criteria]\nresults = 5", "names no algorithm"),
        ("[write.bees]", "no rules to check"),
        ("[write.soma]\nlikes = 'soma'", "Did you mean 'like'"),
        ("[write.soma]\noptions = { ptr = 0.1 }", "Did you mean 'prt'"),
        ("[write.soma]\noptions = { prt = 7 }", "prt"),
        ("[write.soma]\nfixed = ['prt']", "Give its value"),
        ("[write.'../x']\nlike = 'soma'", "short name"),
        ("languages = ['rust']\n[write.soma]", "unknown language"),
        ("langauges = ['c']\n[write.soma]", "Did you mean 'languages'"),
        ("[study]\nproblems = ['spere']\n[write.soma]", "Did you mean 'sphere'"),
        ("[study]\nproblems = ['mine.py:f']\n[write.soma]", "must be built in"),
        ("[study]\nalgorithms = ['mine.py:f']\n[write.soma]", "go in .write.NAME."),
        ("[study]\nruns = 0\n[write.soma]", "runs"),
        ("[required]\nruns = 3\n[write.soma]", "those of .study."),
    ],
)
def test_a_bad_assignment_is_explained(tmp_path, text, message):
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"a.toml.*{message}"):
        read_assignment(tmp_path / "a.toml")


def test_a_seed_follows_from_the_id_and_never_changes():
    assert student_seed("student_a") == student_seed(" Student A ") != student_seed("student_b")
    assert student_seed("0017") == student_seed("17") == 1_000_000_000 + 0x4523540F1504CD17 % 10**9  # SHA-256


def test_the_python_stubs_have_the_built_in_names_and_no_solution(tmp_path):
    assert heurlab("new", tmp_path, "--assignment", "lab4", "--student", 'a"b').exit_code == 0
    for name in ("soma", "firefly", "harmony"):
        _, *parameters = inspect.signature(runpy.run_path(tmp_path / f"{name}.py")[name]).parameters.values()
        assert len(parameters) == 3
        assert {each.name: each.default for each in parameters}.items() <= algorithms.get(
            name
        ).options().items()
        assert is_scaffold([tmp_path / f"{name}.py"])
    study = tomllib.loads((tmp_path / "study.toml").read_text(encoding="utf-8"))
    assert (study["student"], study["seed"]) == ('a"b', student_seed("ab"))


@pytest.mark.parametrize("language", COMPILERS)
def test_stubs_build_and_run_with_text_options(tmp_path, language):
    if COMPILERS[language] and not shutil.which(COMPILERS[language]):
        pytest.skip(f"needs {COMPILERS[language]}")
    (tmp_path / "a.toml").write_text(
        'title = "*/ \\"\\"\\" \\\\"\n[study]\nproblems = "sphere"\ndimensions = 2\nruns = 1\nplain = true\n'
        '[write.de]\noptions = { strategy = "best/1/exp", lambda = 0.7 }\n',
        encoding="utf-16",
    )
    project = tmp_path / "project"
    heurlab("new", project, "--assignment", tmp_path / "a.toml", "--language", language)
    assert heurlab("run", project / "study.toml", "--workers", 1, "--no-report").exit_code == 0
    assert [(row.algorithm, row.evaluations) for row in open_results(project / "results").rows] == [
        ("my-de", 50)
    ]


def test_new_refuses_a_language_that_the_assignment_does_not_allow(tmp_path):
    result = heurlab("new", tmp_path / "p", "--assignment", "project3", "--language", "python")
    assert (result.exit_code, "--language cpp" in result.stderr, (tmp_path / "p").exists()) == (
        2,
        True,
        False,
    )
