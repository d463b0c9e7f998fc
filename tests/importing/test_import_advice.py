"""Nothing is stored wrongly, and one message leads to a command that works."""

import csv
import os
import re
import shlex
import shutil
import statistics
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up_class import heurlab
from result_layouts import written

from lab.importing.dialogue import Import
from lab.importing.questions import shell_word
from lab.importing.settings import Settings
from lab.results.folder import open_results

CASES = Path(__file__).parent / "cases"
SEEDS = range(int(os.environ.get("HEURLAB_LAYOUTS", 60)))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def put(files):
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    return list(files)


def case(name):
    shutil.copytree(CASES / name, ".", dirs_exist_ok=True)
    return sorted(path.name for path in (CASES / name).iterdir())


def stored():
    cells = {}
    with Path("out/runs.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            cells.setdefault((row["algorithm"], row["problem"], int(row["dimension"])), []).append(
                float(row["best"])
            )
    return {key: sorted(runs) for key, runs in cells.items()}


def take(*words, status=0):
    result = heurlab("import", *words, "--into", "out")
    assert result.exit_code == status, result.output
    return result


def follow(*words, answers=()):
    """Import, paste the command that the refusal ends with, and return the refusal."""
    message = take(*words, status=2).stderr
    assert not Path("out/study.json").exists()
    paste(message, answers)
    return message


def paste(message, answers=()):
    command, answers = message.splitlines()[-1], iter(answers)
    assert command.startswith("heurlab import "), message
    words = [
        re.sub(r"^(NAME|D)$|(?<==)HEADING$", lambda _: next(answers), word) for word in shlex.split(command)
    ]
    result = heurlab(*words[1:])
    assert result.exit_code == 0, message + result.output


def test_a_matrix_whose_columns_fall_holds_traces():
    message = follow(*case("cec-matrix"), answers=["ALG", "cec4", "10"])
    (runs,) = stored().values()
    assert (len(runs), round(statistics.fmean(runs), 4), "--values runs" in message) == (8, 3.6269, False)
    told = ("--algorithm", "A", "--problem", "P", "--dimension", "10")
    assert "--values trace" in take("ALG_4_10.txt", *told, "--values", "runs", status=2).stderr


def test_rows_are_selected_by_a_value():
    message = follow(*case("indicator-rows"), answers=["30"])
    assert list(stored().values()) == [[0.107738, 0.130177, 0.152874, 0.193729]]
    assert "=Time" not in message and "ExecutionId" not in message


def test_instances_are_not_pooled():
    follow(*case("instances-pooled"), "--dimension", "20")
    assert len(stored()) == 12 and stored()["Ants", "SHOP 4.txt", 20] == [22447]


def test_blocks_of_labelled_figures_are_summaries():
    follow(*case("key-value-blocks"), answers=["GA"])
    assert [(s.problem, s.dimension, s.mean, s.std, s.best) for s in open_results("out").summaries] == [
        ("sphere", 10, 5.35, 1.094, 1.646),
        ("rosenbrock", 10, 5.306, 1.051, 1.071),
        ("griewank", 10, 5.598, 1.857, 1.038),
    ]


def test_latex_rows_without_headings_ask_for_them():
    headings = [
        f"{name} {what}" for name in ("GA", "DE") for what in ("mean", "median", "range", "std", "time (s)")
    ]
    message = follow(*case("latex-rows"), "--dimension", "10", answers=[*headings, "unused"])
    assert "--values runs" not in message
    found = {(s.algorithm, s.problem): (s.mean, s.std, s.seconds) for s in open_results("out").summaries}
    assert (len(found), found["DE", "griewank"]) == (6, (49.42, 1.5247, 0.17756))


def test_numbered_files_of_traces_are_joined():
    files = case("numbered-trace-files")
    ends = [Path(name).read_text(encoding="utf-8").split()[-1].split(",") for name in files]
    message = follow(*files, answers=["FA", "30"])
    assert stored() == {
        ("FA", problem, 30): sorted(float(end[index]) for end in ends)
        for index, problem in enumerate(("sphere", "rastrigin"))
    }
    assert "The same holds for 2 more files" in message


@pytest.mark.parametrize("flags", [(), ("--column", "1=algorithm", "--algorithm", "DE")])
def test_numbered_strategies_carry_their_algorithms_name(flags):
    assert take(*case("numeric-strategy-names"), *flags).stderr == ""
    assert {key[0]: len(runs) for key, runs in stored().items()} == {"DE 1": 5, "DE 2": 5, "DE 3": 5}


@pytest.mark.parametrize("flags", [(), ("--offset", "rastrigin=200D")])
def test_values_of_another_definition_get_its_name(flags):
    message = follow(*case("rename-advice-refused"), *flags)
    assert "Add --offset" not in message and "Or --offset" not in message
    assert stored()["PSO", "rastrigin_product", 10][0] == -9805.11
    assert '--rename "rastrigin=my rastrigin"' in message
    take("PSO.csv", "--rename", "rastrigin=my rastrigin")
    assert len(stored()["PSO", "my rastrigin", 10]) == 6


@pytest.mark.parametrize(
    ("name", "text", "other"),
    [("step", "2.5,2.503,2.61", "step_abs"), ("stretched_v", "9.01,9.4,9.7", "stretched_v_plus"),
     ("rastrigin", "81234.5,70211.2,95001.7", "rastrigin_product")],
)  # fmt: skip
def test_values_that_only_hint_at_another_definition_get_a_note(name, text, other):
    assert f"--rename {name}={other}" in take(*put({f"GA_10_{name}.csv": text})).stderr
    assert take(*put({f"DE_10_{name}.csv": "14.5,12.25,19.75"})).stderr == ""


def test_statistics_after_an_empty_column_are_no_runs():
    follow(*case("stats-after-blank-column"))
    found = {key[1]: (len(runs), round(statistics.fmean(runs), 3), runs[0]) for key, runs in stored().items()}
    assert (found["sphere"], found["griewank"]) == ((12, 3.091, 2.1131), (12, 7.674, 5.1193))


def test_tries_are_runs():
    take(*case("try-headings"), "--algorithm", "blind")
    assert [len(runs) for runs in stored().values()] == [6] * 4


def test_a_whole_first_value_is_no_alarm():
    assert take(*case("whole-first-value")).stderr == ""
    assert len(runs := stored()["DE", "rosenbrock", 10]) == 100 and 4210 in runs


@pytest.mark.parametrize("text", ["0,0,0,0,0,0", "12,15,11,14,12,13,16,12,11,15,14,13"])
def test_whole_results_are_no_alarm(text):
    take(*put({"GA_10_f2.csv": text}))
    assert stored() == {("GA", "sphere", 10): sorted(map(float, text.split(",")))}


RUNS = {("GA", "sphere", 10): [1.5, 4.75, 12.25]}
STRATEGIES = {("DE 1", "sphere", 10): [1.25, 1.5], ("DE 2", "sphere", 10): [2.25, 2.5]}


@pytest.mark.parametrize(
    ("name", "text", "cells"),
    [
        (
            "GA_10_f2.txt",
            "Run 1: best = 4.75, time = 12 ms\nRun 2: best = 1.5, time = 9 ms\n"
            "Run 3: best = 12.25, time = 7 ms",
            RUNS,
        ),
        ("GA_10_f2.csv", "4.75,,Mean,6.17\n1.5,,SD,5.51\n12.25", RUNS),
        ("GA_10_f2.csv", "Best,Mean,SD\n4.75,6.17,5.51\n1.5\n12.25", RUNS),
        ("DE_10_f2.csv", "Strategy 1,Strategy 2\n1.5,2.5\n1.25,2.25", STRATEGIES),
        ("DE_10_f2.csv", "Strategy 1,1.5,1.25\nStrategy 2,2.5,2.25", STRATEGIES),
        (
            "10D_f2.csv",
            "algorithm,strategy,best\nDE,1,1.5\nDE,1,1.25\nDE,2,2.5\nDE,2,2.25\nPSO,N/A,7.5",
            STRATEGIES | {("PSO", "sphere", 10): [7.5]},
        ),
    ],
)
def test_more_shapes_are_read_at_once(name, text, cells):
    take(*put({name: text}))
    assert stored() == cells


@pytest.mark.parametrize(
    ("text", "runs"),
    [
        ("4.75,0.1,-0.2\n1.5,-0.4,0.1\n12.25,0.3,0.9", [1.5, 4.75, 12.25]),
        ("47.5,0.01,15.5,0.02,32.5,0.01,21.5,0.03,30.5,0.01", [15.5, 21.5, 30.5, 32.5, 47.5]),
        ("47.5,15.5,32.5,21.5,30.5\n0.01,0.02,0.01,0.03,0.01", [15.5, 21.5, 30.5, 32.5, 47.5]),
        ("\n".join(str(end + 10.5 * step) for end in (1, 3, 2) for step in (4, 3, 2, 1, 0)), [1, 2, 3]),
    ],
    ids=["points", "times in turn", "a row of times", "traces end to end"],
)
def test_what_stands_among_the_runs_is_not_stored(text, runs):
    follow(*put({"GA_10_f2.csv": text}))
    assert stored() == {("GA", "sphere", 10): runs}


def test_advice_does_not_cut_a_file_down_until_it_can_be_read():
    text = "Function,Best\nSphere,4.75\nSphere,1.5\nN/A,2.5\nN/A,3.5"
    assert "heurlab import" not in take(*put({"GA_10.csv": text}), status=2).stderr


def test_a_latex_table_with_all_its_markup():
    table = r"""Some text & more of it, 3.5 times.
\begin{table}\centering
\begin{tabular}{@{}l*{2}{rr}@{}} \toprule
 & \multicolumn{2}{c}{GA} & \multicolumn{2}{c}{\textbf{DE}} \\ \cmidrule(lr){2-3}
Function & Mean & SD & Mean & SD \\ \midrule % a comment & 7
$f_{2}$ & $1.5 \times 10^{-3}$ & 0.25 & \textbf{2.5e-4} &
   $\mathbf{1.25\cdot10^{2}}$ \\[2pt]
Rosenbrock's saddle & \num{1234.5} & $10^{3}$ & 7.5 & 0.5 \\ \bottomrule
\end{tabular}\caption{Results for $D = 20$}\end{table}"""
    take(*put({"results.tex": table}))
    assert {tuple(s.key): (s.mean, s.std) for s in open_results("out").summaries} == {
        ("GA", "sphere", 20): (0.0015, 0.25),
        ("DE", "sphere", 20): (0.00025, 125),
        ("GA", "rosenbrock", 20): (1234.5, 1000),
        ("DE", "rosenbrock", 20): (7.5, 0.5),
    }


MIXED = {
    "GA_10_f2.csv": "1620962,4.75,1.5,12.25",
    "DE_10_f2.csv": "4.75,1.5,12.25",
    "PSO_10_f2.csv": "Generation,Best\n1,12.25\n2,4.75\n3,1.5",
    "SA_10_f1.csv": "-4173.12,-4175.64,-4174.54",
}


def test_all_doubts_of_a_batch_come_at_once_and_a_flag_stays_with_its_file():
    message = follow(*put(MIXED))
    assert "for 3 reasons" in message and "--for GA_10_f2.csv --column 1=ignore" in message
    assert stored()["GA", "sphere", 10] == stored()["DE", "sphere", 10] == [1.5, 4.75, 12.25]
    assert stored()["PSO", "sphere", 10] == [1.5]
    assert stored()["SA", "schwefel", 10][0] == pytest.approx(14.1888727)


def test_a_fault_that_no_flag_mends_is_named_beside_the_doubts_with_no_command():
    message = take(*put(MIXED | {"ES_10_f2.csv": "4.75;1,5;12.25"}), status=2).stderr
    assert "for 4 reasons" in message and "mixes decimal marks" in message
    assert "heurlab import" not in message


def test_files_that_would_be_mistaken_for_each_other_are_asked_about_one_by_one():
    follow(*put({"one_10_f2.csv": "4.75,1.5", "two_10_f2.csv": "2.25,7.5"}), answers=["Bees", "Ants"])
    assert stored() == {("Bees", "sphere", 10): [1.5, 4.75], ("Ants", "sphere", 10): [2.25, 7.5]}


def test_advice_never_replaces_what_is_stored():
    take(*put({"GA_10_f2.csv": "4.75,1.5"}))
    paste(take(*put({"GA_10_f2.csv": "2.25,7.5"}), status=2).stderr)
    assert stored() == {("GA", "sphere", 10): [1.5, 4.75], ("GA (2)", "sphere", 10): [2.25, 7.5]}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--algorithm", "NAME"], "in the place of NAME"),
        (["--for", "other.csv", "--values", "runs"], "other.csv"),
        (["--for", "GA_10_f2.csv", "--values", "many"], "many"),
        (["--where", "Kind=a"], "no column has that heading"),
        (["--where", "Run=9"], "--where Run"),
    ],
)
def test_a_slip_in_a_flag_is_named(flags, cause):
    assert cause in take(*put({"GA_10_f2.csv": "Run,Best\n1,4.75\n2,1.5"}), *flags, status=2).stderr


class Person:
    def __init__(self, *answers):
        self.answers, self.seen = list(answers), []

    def show(self, text):
        self.seen.append(text)

    def choose(self, count):
        return self.answers.pop(0)

    def ask(self, prompt):
        return self.answers.pop(0)


def test_in_a_terminal_questions_are_asked_and_the_command_repeats_the_answers():
    files = put({"timed f2.csv": "1620962,4.75,1.5,12.25", "DE_20_f2.csv": "2.5,3.25"})
    person = Person(2, "My GA", "many", "10")
    Import([Path(name) for name in files], Path("out")).carry_out(Settings(), person)
    asked = stored()
    assert asked == {("My GA", "sphere", 10): [1.5, 4.75, 12.25], ("DE", "sphere", 20): [2.5, 3.25]}
    assert open_results("out").rows[0].seconds == pytest.approx(0.001620962)
    assert any("line 1 | 1620962 | 4.75" in text for text in person.seen) and not person.answers
    shutil.rmtree("out")
    paste(person.seen[-1].strip())
    assert stored() == asked


@given(st.text(min_size=1).filter(str.isprintable))
@pytest.mark.skipif(os.name == "nt", reason="reads the words as a POSIX shell does")
def test_any_name_stays_one_word(text):
    word = shell_word(text)
    assert shlex.split(word) == [text]
    assert word.startswith("'") or not set("$`!") & set(word)


@pytest.mark.parametrize("seed", SEEDS)
def test_known_runs_in_any_layout_are_read_exactly_or_refused(seed):
    files = written(seed)
    result = heurlab("import", *put(files.files), "--into", "out")
    if result.exit_code:
        assert (result.exit_code, Path("out/study.json").exists()) == (2, False)
    else:
        assert stored() == {key: sorted(runs) for key, runs in files.runs.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_every_suggested_command_works_and_gives_the_known_runs(seed):
    files = written(10_000 + seed)
    result = heurlab("import", *put(files.files), "--into", "out")
    if result.exit_code:
        paste(result.stderr)
    assert stored() == {key: sorted(runs) for key, runs in files.runs.items()}
