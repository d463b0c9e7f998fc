"""The rubric, the submission times, the marks and the roster."""

import json
from datetime import UTC, datetime

import pytest

from lab.assignments.rubric import Late, Required, read_rubric
from lab.grading.canvas import read_roster, write_gradebook
from lab.grading.intake.lateness import read_schedule
from lab.grading.intake.marks import Marks, extend_marks, read_marks
from lab.grading.intake.submissions import Submission
from lab.grading.intake.times import Handed, read_times
from problems.errors import InputError

STUDENT = Submission("17", "studenta", from_canvas=True)
FOLDER = Submission("17", "17")
MARKED_LATE = Submission("17", "studenta", from_canvas=True, marked_late=True)


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return tmp_path / "file"

    return write


def test_the_default_rubric_is_the_handouts():
    rubric = read_rubric()
    points = {name: criterion.points for name, criterion in rubric.criteria.items()}
    assert points == {"executes": 35, "explanation": 15, "results": 25, "analysis": 25}
    assert [rubric.late.penalty(days) for days in range(5)] == [0, 10, 20, 100, 100]
    assert (rubric.late, rubric.required) == (Late(), Required())


def test_a_short_rubric_from_windows(write):
    rubric = read_rubric(
        write("[Criteria]\r\nResults = 60\r\nstyle = 40\r\n[late]\r\ndeadline = 2016-11-21", "utf-16")
    )
    assert [criterion.check for criterion in rubric.criteria.values()] == ["results", "manual"]
    assert (rubric.points, rubric.late.deadline) == (100, "2016-11-21")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[late]\npenalty = [5]", "Did you mean 'penalties'"),
        ("[criteria.results]\npoint = 5", "Did you mean 'points'"),
        ("[criteria]\nresults = -5", "criteria.results.points is -5"),
        ("[criteria]\nresults = nan", "criteria.results.points is nan"),
        ("[criteria]\ncomment = 5", "is taken"),
        ("[late]\npenalties = [0.1, 0.2]", "per cent"),
        ("title = ", "not valid TOML"),
    ],
)
def test_a_bad_rubric_is_explained(write, text, message):
    with pytest.raises(InputError, match=message):
        read_rubric(write(text))


@pytest.mark.parametrize(
    ("time", "days"),
    [
        ("2016-11-21 23:59:59", 0),
        ("2016-11-22 00:00:00", 1),
        ("2016-11-22 23:59:59", 1),
        ("2016-11-23 00:00:01", 2),
        ("2016-11-24 00:00:01", 3),
        ("2016-11-22T07:59:00Z", 0),
        ("2016-11-22T08:00:01Z", 1),
        ("2016-11-21 23:30 GMT-9", 1),
        ("11/22/2016 12:05 AM", 1),
        ("21.11.2016 23:00", 0),
        ('"Nov 22, 2016 at 1:05pm"', 1),
    ],
)
@pytest.mark.parametrize("deadline", ["2016-11-21", "2016-11-21 23:59"])
def test_days_late(write, deadline, time, days):
    rules = Late(timezone="America/Los_Angeles")
    schedule = read_schedule(rules, deadline, write(f"student,submitted_at\n17,{time}"))
    assert schedule.lateness(FOLDER).days == days


def test_a_day_is_24_hours_across_a_clock_change(write):
    times = write("student,submitted_at\n17,2016-11-06 11:30")
    assert (
        read_schedule(Late(timezone="America/Los_Angeles"), "2016-11-05 12:00", times).lateness(FOLDER).days
        == 2
    )


def test_grace(write):
    times = write("student,submitted_at\n17,2016-11-21 12:05")
    days = [
        read_schedule(Late(grace_minutes=g), "2016-11-21 12:00", times).lateness(FOLDER).days for g in (4, 5)
    ]
    assert days == [1, 0]


def test_a_late_mark_with_no_time_is_flagged_and_not_guessed():
    late = read_schedule(Late(), "2016-11-21").lateness(MARKED_LATE)
    assert (late.days, late.flagged) == (None, True)


def test_a_time_that_contradicts_canvas_is_flagged(write):
    schedule = read_schedule(Late(), "2016-11-21", write("name,time\nStudent A,2016-11-20 10:00"))
    assert (schedule.lateness(MARKED_LATE).days, schedule.lateness(MARKED_LATE).flagged) == (0, True)
    assert not schedule.lateness(STUDENT).flagged


def test_a_late_time_that_canvas_does_not_mark_late_is_left_open(write):
    schedule = read_schedule(Late(), "2016-11-21", write("student,submitted_at\n17,2016-11-28 10:00"))
    assert (schedule.lateness(STUDENT).days, schedule.lateness(STUDENT).flagged) == (None, True)
    assert schedule.lateness(MARKED_LATE).days == 7


LATE_REPORT = """\
Student Name,Student ID,Course Name,Course ID,Section Name,Assignment Name,Points Possible,Due Date,\
Submitted Date,Graded Date,Posted Date
"A, Student",17,CS471,5,S1,Lab 5,100,"Dec 1, 2016","Dec 9, 2016 at 9:30:00 AM PST",,
"A, Student",17,CS471,5,S1,Lab 4,100,"{due}","Nov 24, 2016 at 11:30:00 PM PST",,
"""


@pytest.mark.parametrize(("due", "days", "flagged"), [("Nov 21, 2016", 3, False), ("Nov 23, 2016", 1, True)])
def test_canvas_late_assignments_report(write, due, days, flagged):
    rules = Late(timezone="America/Los_Angeles")
    late = read_schedule(rules, "2016-11-21 23:59", write(LATE_REPORT.format(due=due)), "lab 4")
    assert (late.lateness(MARKED_LATE).days, late.lateness(MARKED_LATE).flagged) == (days, flagged)


def test_another_assignments_times_are_not_used(write):
    report = write(LATE_REPORT.format(due="Nov 21, 2016"))
    schedule = read_schedule(Late(timezone="America/Los_Angeles"), "2016-11-21", report, "Lab four")
    assert schedule.lateness(MARKED_LATE).days is None
    assert "only for 'Lab 4', 'Lab 5'" in schedule.remarks[0]
    with pytest.raises(InputError, match=r"late\.timezone"):
        read_schedule(Late(), "2016-11-21", report, "Lab 4")


def test_canvas_list_of_submissions_has_each_students_own_due_date(write):
    def entry(user, time, due, seconds=0):
        keys = ("user_id", "submitted_at", "cached_due_date", "late", "seconds_late")
        return dict(zip(keys, (user, time, due, seconds > 0, seconds), strict=True))

    usual, extended = "2016-11-22T07:59:59Z", "2016-11-29T07:59:59Z"
    pages = [
        [entry(1, "2016-11-28T10:00:00Z", extended), entry(2, "2016-11-29T08:59:59Z", extended, 3600)],
        [entry(3, "2016-11-23T08:00:00Z", usual, 86401), entry(4, None, usual)],
    ]
    schedule = read_schedule(Late(), None, write("\n".join(f"while(1);{json.dumps(page)}" for page in pages)))
    students = [Submission(user, "s", from_canvas=True, marked_late=user in "23") for user in "1234"]
    assert [schedule.lateness(each).days for each in students] == [0, 1, 2, 0]
    with pytest.raises(InputError, match="not Canvas's list of submissions"):
        read_schedule(Late(), None, write('{"errors": [{"message": "user authorization required"}]}'))


def test_totals_are_scaled_to_the_rosters_points_possible(write, tmp_path):
    roster = read_roster(write('Student;ID;Lab 4 (99)\n    Points Possible;;50,00\n"A, Student";17;\n'))
    write_gradebook(tmp_path / "canvas.csv", [(STUDENT, 91.0)], read_rubric(), roster)
    lines = (tmp_path / "canvas.csv").read_text(encoding="utf-8").splitlines()
    assert [line.rpartition(",")[2] for line in lines] == ["Lab 4 (99)", "50.00", "45.50"]


def test_times_as_a_spreadsheet_saves_them(write):
    text = "Lab 4;;\r\n\r\nUser ID;Date;Time\r\n017;01/12/2016;10:00\r\n;;\r\n17;30/11/2016;09:00\r\n18;;\r\n"
    times = read_times(write(text, "utf-16"), UTC)
    assert (times.students, times.remarks) == ({"17": Handed(datetime(2016, 12, 1, 10, tzinfo=UTC))}, [])


@pytest.mark.parametrize(
    ("time", "message"),
    [
        ("01/02/2016 10:00", "line 2.*day or the month first"),
        ("2016-11-22", "no time of day"),
        ("Nov 22 10:00", "lacks its year"),
        ("2016-11-22 10:00 XST", "not a date and time"),
        ("42696.5", "line 2"),
        ("2016-11-22T10:00Z", "late.timezone"),
    ],
)
def test_an_unclear_time_is_refused(write, time, message):
    with pytest.raises(InputError, match=message):
        read_schedule(Late(), "2016-11-21", write(f"student,submitted_at\n17,{time}"))


def test_marks_survive_a_new_student_and_a_new_criterion(write):
    path = write('student;analysis;old;comment\r\n17;22,5;3;"très bien;\r\n=1"\r\n', "cp1252")
    extend_marks(path, read_rubric(), [STUDENT, Submission("=18", "=18")])
    marks, remarks = read_marks(path, read_rubric())
    assert marks == {"17": Marks({"analysis": 22.5}, None, "très bien;\n=1"), "18": Marks()}
    assert "'old'" in remarks[0]
    assert "\n'=18;" in path.read_text(encoding="utf-8-sig")


def test_marks_are_not_rewritten_without_need(write):
    text = "Student,Name,Executes,Explanation,Results,Analysis,Late days,Comment\n\n17.0,x, ,1,,2,0,"
    path = write(text)
    extend_marks(path, read_rubric(), [STUDENT])
    assert path.read_text(encoding="utf-8") == text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("17,26", "line 2: analysis is '26'. Enter a number from 0 to 25"),
        ("17,nan", "line 2"),
        ("17,good", "line 2"),
        ("17,22,5", "more cells than the header"),
        ("17,1\n17,2", "line 3: '17' has a second row"),
    ],
)
def test_a_bad_mark_is_refused(write, rows, message):
    with pytest.raises(InputError, match=message):
        read_marks(write(f"student,analysis\n{rows}"), read_rubric())


def test_the_roster_is_canvas_own_export(write):
    roster = read_roster(
        write(
            "Student,ID,SIS User ID,SIS Login ID,Section,Lab 4 (99),Lab 40 (98),Current Score\n"
            ",,,,,Manual Posting,,\n    Points Possible,,,,,100.00,5.00,(read only)\n"
            '"A, Student",17,0042,student_a,S1,,,\n'
        )
    )
    row = ("A, Student", "17", "0042", "student_a", "S1")
    assert roster.students == [row]
    assert roster.find(STUDENT) == roster.find(Submission("student_a", "student_a")) == row
    assert roster.find(Submission("42", "studentb", from_canvas=True)) is None
    assert roster.column("lab 4") == "Lab 4 (99)"
