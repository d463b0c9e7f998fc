"""Each kind of file gives the values that were written into it, or names the flag that settles it."""

import csv
import datetime
import io
import math
import random
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lab.importing.numbers import number
from lab.importing.reading import read_files
from lab.importing.settings import Settings
from problems import InputError

A, B = [4.75, 1.5, 12.25], [30.5, 41.25, 20.125]
GA_SPHERE, GA_RASTRIGIN, DE_SPHERE = ("GA", "sphere", 10), ("GA", "rastrigin", 10), ("DE", "sphere", 10)
ONE = {GA_SPHERE: A}
TWO_PROBLEMS = {GA_SPHERE: A, GA_RASTRIGIN: B}
TWO_ALGORITHMS = {GA_SPHERE: A, DE_SPHERE: B}
TWO_DIMENSIONS = {GA_SPHERE: A, ("GA", "sphere", 20): B}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(name, content, **settings):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_files([path.relative_to(tmp_path)], Settings(**settings))

    return read


def cells(reading):
    return {tuple(sample.key): sample.values or sample.summary for sample in reading.samples}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "scratch" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "4.75,1.5,12.25,",
        "4.75 1.5 12.25",
        "4.75\n\n1.5\n12.25\n",
        "4,75;1,5;12,25",
        "4,75 1,5 12,25",
        "4,75, 1,5, 12,25",
        "4,75\t1,5\t12,25",
        "[4.75, 1.5, 12.25]",
        "Best fitness: 4.75\nTime: 0.2\nBest fitness: 1.5\nTime: 0.3\nBest fitness: 12.25",
        "Run 1 best 4.75\nRun 2 best 1.5\nRun 3 best 12.25",
        "A report,,\n,,\n4.750, 1.500, 12.250",
        "Run;Best\n-;-\n1;4,75\n2;1,5\n3;12,25",
        "4.75E+00|1.5D0|+1225e-2",
        "Best fitness\n4.75\n1.5\n12.25",
        "Best fitness\n4,75\n1,5\n12,25",
        "My results for lab 3\n\n4.75\n1.5\n12.25\nAverage: 6.17",
        "# population 50, 100 iterations\n4.75\n1.5\n12.25",
        "Run 1: 4.75\nRun 2: 1.5\nRun 3: 12.25\nMean: 6.17",
        "Run 1: 4,75\nRun 2: 1,5\nRun 3: 12,25",
        "1,4.75\n2,1.5\n3,12.25",
        "0 4.75\n1 1.5\n2 12.25",
        ",best\n0,4.75\n1,1.5\n2,12.25",
        "#,Fitness\n1,4.75\n2,1.5\n3,12.25\nTotal,18.5",
        "Iteration,Best\n1,4.75\n2,1.5\n3,12.25",
        "Run,Best,Mean,Worst\n1,4.75,9.5,20.5\n2,1.5,8.5,21.5\n3,12.25,19.5,22.5",
        "Lauf;Zielwert\n1;4,75\n2;1,5\n3;12,25",
        "sep=;\nRun;Value\n1;4.75\n2;1.5\n3;12.25",
        "Population,50\nExported,2016-11-02\n\nRun,Value\n1,4.75\n2,1.5\n3,12.25",
        "Population,50\n4.75,1.5,12.25",
        "Run,Value\n1,4.75\n2,1.5\nRun,Value\n3,12.25",
        "| Run | Value |\n| --- | ---: |\n| 1 | 4.75 |\n| 2 | 1.5 |\n| 3 | 12.25 |",
        "Run   Best fitness\n1     4.75\n2     1.5\n3     12.25",
    ],
)
def test_one_file_a_cell(read, text):
    assert cells(read("GA_10_f2.txt", text)) == ONE


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("ga-sphere-10.csv", ("ga", "sphere", 10)),
        ("results_GA_De_Jong_1_D10_run3.txt", GA_SPHERE),
        ("DE_best1_30_f4.csv", ("DE-best1", "rastrigin", 30)),
        ("DE_DeJong_20D.csv", ("DE", "sphere", 20)),
        ("Lab3 PSO Ackley Two dim=30 (2).csv", ("PSO", "ackley_two", 30)),
        ("GA/f2_10.csv", GA_SPHERE),
    ],
)
def test_names_of_files(read, name, key):
    assert cells(read(name, "4.75,1.5,12.25")) == {key: A}


def test_a_counter_in_a_name_is_neither_a_dimension_nor_part_of_a_problems_number(read):
    with pytest.raises(InputError, match="--dimension"):
        read("GA_f1_5.csv", "4.75,1.5,12.25")
    assert [key[1] for key in cells(read("GA_f1_5.csv", "4.75,1.5,12.25", dimension=10))] == ["schwefel"]


@pytest.mark.parametrize(
    "text",
    [
        "Sphere,Rastrigin\n4.75,30.5\n1.5,41.25\n12.25,20.125",
        "Run,f2,f4\n1,4.75,30.5\n2,1.5,41.25\n3,12.25,20.125\nAvg,6.2,30.6\nStd. dev.,5.5,10.5",
        ",Sphere,Rastrigin\n,4.75,30.5\n,1.5,41.25\n,12.25,20.125\nMean,6.2,30.6",
        "De Jong 1 Rastrigin\n4.75 30.5\n1.5 41.25\n12.25 20.125",
        "Sphere,4.75,1.5,12.25\nRastrigin,30.5,41.25,20.125",
        "De Jong 1 10 4.75 1.5 12.25\nRastrigin 10 30.5 41.25 20.125",
        "Function,1,2,3\nSphere,4.75,1.5,12.25\nRastrigin,30.5,41.25,20.125",
        "Function,Run 1,Run 2,Run 3,Mean\nSphere,4.75,1.5,12.25,6.2\nRastrigin,30.5,41.25,20.125,30.6",
        "Function,Results\nSphere,4.75,1.5,12.25\nRastrigin,30.5,41.25,20.125",
        "Function,Best\n2,4.75\n4,30.5\n2,1.5\n4,41.25\n2,12.25\n4,20.125",
        "Function,Run,Best\nSphere,1,4.75\n,2,1.5\n,3,12.25\nRastrigin,1,30.5\n,2,41.25\n,3,20.125",
        "Sphere\n4.75\n1.5\n12.25\n\nRastrigin\n30.5\n41.25\n20.125",
        "Sphere:\n4.75, 1.5, 12.25\nRastrigin:\n30.5, 41.25, 20.125",
        "Sphere: 4.75, 1.5, 12.25\nRastrigin: 30.5, 41.25, 20.125",
    ],
)
def test_two_problems(read, text):
    assert cells(read("GA_D10.csv", text)) == TWO_PROBLEMS


@pytest.mark.parametrize(
    "text",
    [
        "GA,DE\n4.75,30.5\n1.5,41.25\n12.25,20.125",
        "GA,4.75,1.5,12.25\nDE,30.5,41.25,20.125",
        "Method,Value\nga.,4.75\nGA ,1.5\nGA,12.25\nDE,30.5\nDE,41.25\nDE,20.125",
        "GA,,DE,\nBest,Time (s),Best,Time (s)\n4.75,1,30.5,2\n1.5,1,41.25,2\n12.25,1,20.125,2",
        "Algorithm: GA\n4.75 1.5 12.25\nAlgorithm: DE\n30.5 41.25 20.125",
    ],
)
def test_two_algorithms(read, text):
    assert cells(read("sphere_10.csv", text)) == TWO_ALGORITHMS


@pytest.mark.parametrize(
    "text",
    [
        "D=10,D=20\n4.75,30.5\n1.5,41.25\n12.25,20.125",
        "Run,10,20\n1,4.75,30.5\n2,1.5,41.25\n3,12.25,20.125",
        "Sphere,10,4.75,1.5,12.25\nSphere,20,30.5,41.25,20.125",
        "D = 10\nRun,Best\n1,4.75\n2,1.5\n3,12.25\n\nD = 20\nRun,Best\n1,30.5\n2,41.25\n3,20.125",
        "Run,Best\n10 dimensions\n1,4.75\n2,1.5\n3,12.25\n20 dimensions\n1,30.5\n2,41.25\n3,20.125",
    ],
)
def test_two_dimensions(read, text):
    assert cells(read("GA_sphere.csv", text)) == TWO_DIMENSIONS


@pytest.mark.parametrize(
    "text",
    [
        "Problem,Average,Std Dev\nSphere,5.5,1.25\nRastrigin,30.5,4.5\nTotal,36,5.75",
        "Statistic,Sphere,Rastrigin\nMean,5.5,30.5\nSD,1.25,4.5",
        "Problem,GA mean,GA std\nSphere,5.5,1.25\nRastrigin,30.5,4.5",
        "Problem,Mean ± SD\nSphere,5.5 ± 1.25\nRastrigin,30.5 ± 4.5",
    ],
)
def test_summaries(read, text):
    expected = {GA_SPHERE: {"mean": 5.5, "std": 1.25}, GA_RASTRIGIN: {"mean": 30.5, "std": 4.5}}
    assert cells(read("GA_10.csv", text)) == expected


def test_times_are_converted_or_left_out(read):
    timed = read("GA_10_f2.csv", "Best,Time,FEs\n,(ms),\n4.75,250,5000\n1.5,500,5050")
    assert timed.samples[0].runs == [(4.75, 0.25, 5000), (1.5, 0.5, 5050)]
    untimed = read("GA_10_f2.csv", "Best,Time\n4.75,250\n1.5,500")
    assert untimed.samples[0].runs == [(4.75, None, None), (1.5, None, None)]
    assert "has no unit" in untimed.notices[0]
    assert read("GA_10_f2.csv", "Best,Time\n4.75,250 ms\n1.5,0.5s").samples[0].runs[1].seconds == 0.5
    total = read("GA_10.csv", "Problem,Total time (s),Run 1,Run 2\nsphere,3,4.75,1.5")
    assert [run.seconds for run in total.samples[0].runs] == [1.5, 1.5]


def test_gaps_are_reported_and_infinity_is_kept(read):
    reading = read("GA_10_f2.csv", "Run,Best\n1,4.75\n2,n/a\n3,inf\n4,\n5,NaN\n6,1.5")
    assert cells(reading) == {GA_SPHERE: [4.75, math.inf, 1.5]}
    assert "3 empty or missing values left out (line 3, 5, 6)" in reading.notices[0]


# The file, what the message must name, the settings that it leads to, and the values then.
DOUBTS = [
    ("1,234\t5,678", "--decimal", {"decimal": "point"}, [1234, 5678]),
    ("1,234\t5,678", "--decimal", {"decimal": "comma"}, [1.234, 5.678]),
    ("4,75\n1,5\n12,25", "--decimal", {"decimal": "comma"}, A),
    ("475,15,1225", "--decimal", {"decimal": "point"}, [475, 15, 1225]),
    ("12,5;1.234", "--decimal", {"decimal": "comma"}, [12.5, 1234]),
    ("4.75\nabout 3.5\n1.5\n12.25", "--skip-lines 2", {"skip_lines": (range(2, 3),)}, A),
    ("~3.5\n4.75\n1.5\n12.25", "--skip-lines 1", {"skip_lines": (range(1, 2),)}, A),
    ("4.75\n1.5\n12.25\n3.5?", "--skip-lines 4", {"skip_lines": (range(4, 5),)}, A),
    ("4.75\ncrashed\n1.5\n12.25", "--skip-lines 2", {"skip_lines": (range(2, 3),)}, A),
    ("Run,Best\n1,4.75\n2,1.5\n3,12.25\n4,#DIV/0!", "--skip-lines 5", {"skip_lines": (range(5, 6),)}, A),
    ("4.75\n1.5\n12.25\n6.16667", "--skip-lines 4", {"skip_lines": (range(4, 5),)}, A),
    ("Run,Best\n1,4.75\n2,1.5\n3,12.25\n,18", "--skip-lines 5", {"skip_lines": (range(5, 6),)}, A),
    ("4.75,0.1\n1.5,0.2\n12.25,0.1", "--column", {"columns": {"1": "value", "2": "time (s)"}}, A),
    ("1620962,4.75,1.5,12.25", "--column 1=ignore", {"columns": {"1": "ignore"}}, A),
    ("Alpha,Beta\n4.75,2.5\n1.5,3.5\n12.25,2.5", "--column 1=value", {"columns": {"alpha": "value"}}, A),
    ("Run,Best\n1,4.75\n2,1.5\n1,12.25", "--column 1=ignore", {"columns": {"1": "ignore"}}, A),
    ("Best,F\n4.75,.5\n1.5,.5\n2.5,.9\n3,.9", "2=ignore", {"columns": {"F": "ignore"}}, [4.75, 1.5, 2.5, 3]),
    ("Generation,Best\n1,12.25\n2,4.75\n3,1.5", "--values trace", {"values": "trace"}, [1.5]),
    ("Run,Gen,Best\n1,1,9.5\n1,2,4.75\n2,1,8.5\n2,2,1.5", "--values trace", {"values": "trace"}, [4.75, 1.5]),
    ("FEs,Best\n50,12.25\n100,4.75\n150,1.5", "--values trace", {"values": "trace"}, [1.5]),
    (" ".join(str(40.5 - k + 3 * (k % 3 == 0)) for k in range(40)), "steadily", {"values": "trace"}, [2.5]),
    ("9.5 8.5 7.5 6.5 5.5 4.5 3.5 2.5", "--values runs", {"values": "runs"}, [9.5 - k for k in range(8)]),
]  # fmt: skip


@pytest.mark.parametrize(("text", "flag", "settings", "values"), DOUBTS)
def test_a_doubt_names_the_flag_that_settles_it(read, text, flag, settings, values):
    with pytest.raises(InputError, match=flag):
        read("GA_10_f2.csv", text)
    assert cells(read("GA_10_f2.csv", text, **settings)) == {GA_SPHERE: values}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "holds no results"),
        ("Run,Best\n", "holds no results"),
        (b"\x00\x01\x02\xff" * 9, "not a text file"),
        (b"PK\x03\x04 and then nothing", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0 an old workbook", "Save it as .xlsx"),
        ("4.75;1,5;12.25", "mixes decimal marks"),
        ("Run,Best\n1,4,75\n2,1,5", "more fields than the header"),
        ("Dim,Best\n10.5,4.75", "not a whole number"),
        ("Dim,Best\n0,4.75", "not a whole number"),
        ("Run,Best\n1,-inf", "cannot be a result"),
        ("Run,Best\n1,10³", "not a number"),
        ("Median,SD\n4.75,1.5", "neither runs nor a mean"),
        ("Mean,SD\n4.75,-1.5", "negative spread"),
        ("#DIV/0!,1.5,12.25", "not a number"),
        ("Method,Best\nРой,4.75".encode("cp1251"), "--encoding"),
        ("Method,Best\nÉvo,4.75\n".encode() + "Évo,1.5".encode("cp1252"), "--encoding"),
        ("Sphere 4.75;1.5;12.25", "a name and a value in one field"),
    ],
)
def test_refusals_name_their_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read("GA_10_f2.csv", text)


def test_one_figure_a_cell_may_be_a_mean_or_a_run(read):
    text = "Function,GA,DE\nSphere,4.75,30.5"
    with pytest.raises(InputError, match="--values means"):
        read("D10.csv", text)
    assert cells(read("D10.csv", text, values="means")) == {
        GA_SPHERE: {"mean": 4.75},
        DE_SPHERE: {"mean": 30.5},
    }
    assert cells(read("D10.csv", text, values="runs")) == {GA_SPHERE: [4.75], DE_SPHERE: [30.5]}


def test_names_that_we_do_not_know(read):
    text = "Bowl,Ridge\n4.75,30.5\n1.5,41.25\n12.25,20.125"
    with pytest.raises(InputError, match="problems or algorithms"):
        read("D10.csv", text)
    assert cells(read("D10.csv", text, algorithm="GA")) == {("GA", "Bowl", 10): A, ("GA", "Ridge", 10): B}
    assert cells(read("D10.csv", text, problem="f2")) == {
        ("Bowl", "sphere", 10): A,
        ("Ridge", "sphere", 10): B,
    }


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        ("Rastrigen", "rastrigin"),
        ("Rosenbrok's saddle", "rosenbrock"),
        ("Schwefel 2.22", "Schwefel 2.22"),
        ("Shifted sphere", "Shifted sphere"),
        ("Ackley", "Ackley"),
        ("Ackley 3", "Ackley 3"),
    ],
)
def test_only_a_slip_of_the_pen_is_corrected(read, written, stored):
    reading = read("GA_10.csv", f"Problem,Best\n{written},4.75")
    assert cells(reading) == {("GA", stored, 10): [4.75]}
    assert written in reading.notices[0]


def test_problem_15_depends_on_the_year(read):
    assert ("GA", "shekel", 10) in cells(read("GA_10.csv", "Problem,Best\nf15,4.75"))
    assert ("GA", "quartic", 10) in cells(read("GA_10.csv", "Problem,Best\nf15,4.75\nf16,1.5"))


def test_a_rounded_optimum_is_not_below_the_optimum(read):
    assert cells(read("GA_10_f13.csv", "-9.7 -9.1")) == {("GA", "michalewicz", 10): [-9.7, -9.1]}
    with pytest.raises(InputError, match="--offset"):
        read("GA_10_f13.csv", "-9.72 -9.1")
    with pytest.raises(InputError, match="rastrigin=200D"):
        read("GA_10.csv", "Problem,Mean\nRastrigin,-1990.5")


def test_a_workbook_with_a_sheet_for_each_algorithm(read):
    content = workbook(
        Notes=[["Made for Lab 3"]],
        GA=[["Lab 3"], [], ["Run", "Sphere"], *enumerate(A, 1), ["Average", "=AVERAGE(B4:B6)"]],
        Bees=[[None, "Sphere"], *([None, str(value).replace(".", ",")] for value in B)],
        Summary=[["Algorithm", "Problem", "Mean"], ["GA", "Sphere", 6.17]],
        scratch=[[1, 2, 3]],
    )
    assert cells(read("lab3.xlsx", content, dimension=10)) == {GA_SPHERE: A, ("Bees", "sphere", 10): B}
    assert cells(read("lab3.xlsx", content, dimension=10, sheets=("ga",))) == ONE
    with pytest.raises(InputError, match="Did you mean 'Bees'"):
        read("lab3.xlsx", content, sheets=("Beez",))


@pytest.mark.parametrize(
    ("cell", "cause"), [("=1+1", "formula"), (datetime.date(2016, 5, 4), "not a number")]
)
def test_a_workbooks_formulas_and_dates_are_not_dropped(read, cell, cause):
    with pytest.raises(InputError, match=cause):
        read("GA_10_f2.xlsx", workbook(Sheet1=[["Best"], [4.75], [1.5], [cell]]))


def test_a_workbook_that_unpacks_to_too_much_is_refused(read, monkeypatch):
    monkeypatch.setattr("lab.importing.cutting.sheets._MAX_UNPACKED_BYTES", 1000)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 2000)
    with pytest.raises(InputError, match="unpacks to more"):
        read("GA_10_f2.xlsx", buffer.getvalue())


def test_honest_runs_are_not_doubted(read):
    rng = random.Random(0)
    for _ in range(60):
        spread = rng.choice([0.1, 1, 3])
        runs = [[round(rng.lognormvariate(2, spread), 4) for _ in range(30)] for _ in range(2)]
        text = "".join(
            f"{name},{','.join(map(str, row))}\n" for name, row in zip(("f2", "f4"), runs, strict=True)
        )
        try:
            assert cells(read("GA_10.csv", text)) == {GA_SPHERE: runs[0], GA_RASTRIGIN: runs[1]}
        except InputError as error:
            pytest.fail(f"{error}\n{text}")


@given(st.floats(-1e12, 1e12), st.sampled_from([" ", "'", "."]))
def test_thousands_marks(value, mark):
    english = f"{value:,.4f}"
    assert number(english, "point") == float(f"{value:.4f}")
    assert number(english.translate(str.maketrans(",.", f"{mark},")), "comma") == float(f"{value:.4f}")


@given(
    values=st.lists(st.floats(0, 1e300), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t"),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    order=st.permutations(range(5)),
)
def test_a_long_table_reads_back_exactly(tmp_path_factory, values, separator, decimal, encoding, order):
    rows = [["Algorithm", "Function", "Dim", "Run", "Best fitness"]]
    rows += [
        ["Évo; 2", "Sphere", 10, run, f"{value:.17e}".replace(".", decimal)]
        for run, value in enumerate(values)
    ]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows([row[i] for i in order] for row in rows)
    path = tmp_path_factory.mktemp("long") / "table.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    assert cells(read_files([path], Settings(values="runs"))) == {("Évo; 2", "sphere", 10): values}


@given(st.text('0123456789.,;-e \t\n"#GAf:=', max_size=60))
def test_any_text_gives_samples_or_a_message(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("noise") / "GA_10_f2.csv"
    path.write_text(text, encoding="utf-8")
    try:
        samples = read_files([path], Settings()).samples
    except InputError as error:
        assert "GA_10_f2.csv" in str(error)
    else:
        assert samples and not any(math.isnan(value) for sample in samples for value in sample.values)
