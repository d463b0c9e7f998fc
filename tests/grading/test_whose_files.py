"""Which files are one student's."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lab.grading.intake.canvas_names import read_names
from lab.grading.intake.submissions import find_submissions


def students(folder, names, ids=()):
    for name in names:
        (folder / name).touch()
    found, remarks = find_submissions(folder, folder / "scratch", set(), ids)
    return {each.student: len(each.uploads) for each in found}, remarks


@pytest.mark.parametrize(
    "names",
    [
        ("a_2016_11_21.zip", "b_2016_11_23.zip"),
        ("a_11_21_2016.zip", "a_11_23_2016.zip"),
        ("lab_2016_11_21_a.zip", "lab_2016_11_23_b.zip"),
        ("a_471_4_final.zip", "b_471_5_final.zip"),
        ("lab_4_1_a.zip", "lab_4_1_b.zip"),
    ],
)
def test_names_that_only_look_like_canvas_are_never_merged(tmp_path, names):
    assert students(tmp_path, names)[0] == {name.removesuffix(".zip"): 1 for name in names}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Team_1_4017_90500_lab.zip"], {"4017": 1}),
        (["team_1_LATE_4017_90500_lab.zip"], {"4017": 1}),
        (["owls_1_4017_90500_lab.zip", "owls_1_4017_90501_lab.pdf"], {"4017": 2}),
        (["owls_1_4017_90500_lab.zip", "owls_2_4018_90501_lab.zip"], {"4017": 1, "4018": 1}),
        (["owls_471_4017_90500_lab.zip", "b_4018_90777_lab.zip"], {"4017": 1, "4018": 1}),
        (["a_17_905_2016_lab.zip"], {"17": 1}),
        (["a_17_905_4_lab.zip", "a_17_906_lab.pdf"], {"17": 2}),
        (["a_2016_90500_21.zip"], {"2016": 1}),
    ],
)
def test_a_number_in_a_groups_name_or_a_files_name_is_not_the_users_id(tmp_path, names, expected):
    assert students(tmp_path, names)[0] == expected


def test_a_guess_is_reported_and_the_roster_settles_it(tmp_path):
    names = ["owls_471_4017_905_lab.zip"]
    assert "--roster would settle it" in students(tmp_path, names)[1][0]
    assert students(tmp_path, names, {"4017"}) == ({"4017": 1}, [])


@given(
    st.lists(
        st.tuples(
            st.from_regex(r"[a-z]{1,6}(_[1-9])?", fullmatch=True),
            st.sampled_from(["", "_LATE"]),
            st.lists(st.from_regex(r"([1-9]_){0,2}lab\.(zip|pdf)", fullmatch=True), min_size=1, max_size=3),
        ),
        min_size=1,
        max_size=5,
    )
)
def test_with_a_roster_every_file_of_canvas_finds_its_owner(people):
    owners = {
        f"{name}{late}_{4000 + n}_{90_000 + 10 * n + k}_{file}": (str(4000 + n), bool(late), file)
        for n, (name, late, files) in enumerate(people)
        for k, file in enumerate(files)
    }
    found, _ = read_names(list(owners), {owner[0] for owner in owners.values()})
    assert {file: (each.user_id, each.late, each.file) for file, each in found.items()} == owners


def test_a_project_with_a_makefile_is_one_student_and_not_a_class(tmp_path):
    for folder in ("src", "out"):
        (tmp_path / folder).mkdir()
    assert students(tmp_path, ["Makefile", "report.pdf"])[0] == {tmp_path.name: 1}
