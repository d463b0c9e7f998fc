import io
import os
import stat
import tarfile
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lab.files.archives import Allowance, ArchiveError, files_in, unpack
from lab.files.uploads import lay_out
from lab.grading.intake.canvas_names import read_names
from lab.grading.intake.submissions import find_submissions
from problems.errors import InputError


def zip_bytes(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def make_zip(path, members):
    path.write_bytes(zip_bytes(members))
    return path


def names_in(folder):
    return [path.relative_to(folder).as_posix() for path in files_in(folder)]


def link(name):
    entry = zipfile.ZipInfo(name)
    entry.external_attr = (stat.S_IFLNK | 0o777) << 16
    return entry


@pytest.mark.parametrize("name", ["../x", "a/../../x", "/x", "..\\x", "C:\\x", "C:x", "\\\\host\\x", "a/D:x"])
def test_a_path_that_leads_out_is_refused(tmp_path, name):
    with pytest.raises(ArchiveError, match="leads out"):
        unpack(make_zip(tmp_path / "a.zip", {name: "x"}), tmp_path / "deep" / "out")
    assert names_in(tmp_path) == ["a.zip"]


@given(st.lists(st.sampled_from(["..", ".", "a", "b", "", "...", ".. "]), max_size=6), st.sampled_from("/\\"))
def test_nothing_is_ever_written_outside(tmp_path_factory, parts, separator):
    root = tmp_path_factory.mktemp("paths")
    target = root / "1/2/3/4/5/6/out"
    try:
        unpack(make_zip(root / "a.zip", {separator.join([*parts, "x"]): "x"}), target)
        expected = 1
    except ArchiveError:
        expected = 0
    assert len(files_in(target)) == len(files_in(root)) - 1 == expected


@pytest.mark.parametrize("name", ["env", ".venv"])
def test_an_environment_zipped_with_the_work_is_left_out(tmp_path, name):
    members = {f"lab/{name}/lib/{number}.py": "x" for number in range(9)}
    members |= {f"lab/{name}/pyvenv.cfg": "", link(f"lab/{name}/bin/python"): "/usr/bin/python3"}
    unpack(make_zip(tmp_path / "a.zip", members | {"lab/mine.py": "x"}), tmp_path / "a", Allowance(files=5))
    assert names_in(tmp_path / "a") == ["lab/mine.py"]


def test_a_link_out_is_refused_and_a_link_within_is_left_out(tmp_path):
    with pytest.raises(ArchiveError, match=r"link 'runs.csv', which leads out"):
        unpack(make_zip(tmp_path / "a.zip", {link("runs.csv"): "../a.zip"}), tmp_path / "a")
    remarks = unpack(make_zip(tmp_path / "b.zip", {"f": "x", link("d/g"): "../f"}), tmp_path / "b")
    assert names_in(tmp_path / "b") == ["f"]
    assert "'d/g'" in remarks[0]


def test_a_tar_is_held_to_the_same_rules(tmp_path):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as tar:
        plain, outward = tarfile.TarInfo("lab4/f"), tarfile.TarInfo("lab4/g")
        plain.size, outward.type, outward.linkname = 2, tarfile.SYMTYPE, "../../secret"
        tar.addfile(plain, io.BytesIO(b"hi"))
        tar.addfile(outward)
    with pytest.raises(ArchiveError, match="leads out"):
        unpack(tmp_path / "a.tar.gz", tmp_path / "out")
    assert names_in(tmp_path / "out") == ["lab4/f"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and named pipes")
def test_a_folder_is_held_to_the_same_rules(tmp_path):
    (tmp_path / "in").mkdir()
    os.mkfifo(tmp_path / "in/runs.csv")
    assert "left out" in unpack(tmp_path / "in", tmp_path / "out")[0]
    (tmp_path / "in/up").symlink_to(tmp_path)
    with pytest.raises(ArchiveError, match="leads out"):
        unpack(tmp_path / "in", tmp_path / "out")


def test_limits_stop_a_bomb_before_it_is_written(tmp_path):
    with pytest.raises(ArchiveError, match="too large"):
        unpack(make_zip(tmp_path / "a.zip", {"f": bytes(2000)}), tmp_path / "a", Allowance(size=1999))
    assert names_in(tmp_path / "a") == []
    with pytest.raises(ArchiveError, match="too many files"):
        unpack(make_zip(tmp_path / "b.zip", dict.fromkeys("abc", "")), tmp_path / "b", Allowance(files=2))


@given(st.data())
def test_a_damaged_zip_unpacks_rightly_or_gets_a_message(tmp_path_factory, data):
    content = bytearray(zip_bytes({"results/runs.csv": "1,2,3\n" * 50}))
    content[data.draw(st.integers(0, len(content) - 1))] ^= data.draw(st.integers(1, 255))
    root = tmp_path_factory.mktemp("damage")
    (root / "a.zip").write_bytes(content)
    try:
        unpack(root / "a.zip", root / "out")
    except ArchiveError as error:
        assert "a.zip" in str(error)
    else:
        assert {path.read_bytes() for path in files_in(root / "out")} <= {b"1,2,3\n" * 50}


def test_archives_of_windows_and_macos_read_like_clean_ones(tmp_path):
    members = {
        "lab4\\results\\runs.csv": "1",
        "__MACOSX/lab4/._x": "",
        "lab4/.DS_Store": "",
        "lab4/XXX.py": "",
    }
    # macOS stores decomposed UTF-8 and does not set the flag that says so.
    (tmp_path / "a.zip").write_bytes(zip_bytes(members).replace(b"XXX", "e\u0301".encode()))
    unpack(tmp_path / "a.zip", tmp_path / "out")
    assert names_in(tmp_path / "out") == ["lab4/results/runs.csv", "lab4/é.py"]


@pytest.mark.parametrize(
    ("filename", "parts"),
    [
        ("studenta_17_905_lab4.zip", ("studenta", "17", False, 905, "lab4.zip")),
        ("student_a_LATE_17_905_1_2_3.pdf", ("student_a", "17", True, 905, "1_2_3.pdf")),
        ("studenta_17_905_not_LATE_1_2_x.pdf", ("studenta", "17", False, 905, "not_LATE_1_2_x.pdf")),
        ("élève2_17_text.html", ("élève2", "17", False, 0, "text.html")),
        ("LATE_anon_a1B2c_905_lab4.zip", ("anon_a1B2c", "anon_a1B2c", True, 905, "lab4.zip")),
        ("student_a.zip", None),
    ],
)
def test_canvas_names(filename, parts):
    assert read_names([filename], ())[0].get(filename) == parts


def test_a_bulk_download_is_grouped_by_user_id(tmp_path):
    bulk = {
        "studenta_1_10_lab4.zip": zip_bytes({"results/study.json": "{}"}),
        "studenta_1_11_lab4.pdf": "%PDF",
        "studenta_LATE_2_12_lab4.zip": "not a zip",
        "notes.txt": "",
    }
    (first, second), strays = find_submissions(make_zip(tmp_path / "all.zip", bulk), tmp_path / "s", set())
    assert [(each.student, each.marked_late) for each in (first, second)] == [("1", False), ("2", True)]
    assert strays == ["Files that belong to no student: notes.txt."]
    lay_out(first.uploads, tmp_path / "first", tmp_path)
    assert names_in(tmp_path / "first") == ["lab4.pdf", "results/study.json"]
    with pytest.raises(ArchiveError, match=r"lab4.zip is damaged"):
        lay_out(second.uploads, tmp_path / "second", tmp_path)


def test_a_plain_folder_has_a_folder_or_a_zip_and_pdf_for_each_student(tmp_path):
    folder = tmp_path / "class"
    (folder / "student_b").mkdir(parents=True)
    make_zip(folder / "student_b/lab4.zip", {"results/study.json": "{}"})
    make_zip(folder / "student_a.zip", {"x": ""})
    (folder / "student_a.pdf").touch()
    (first, second), _ = find_submissions(folder, tmp_path / "s", set())
    assert (first.student, len(first.uploads), second.student) == ("student_a", 2, "student_b")
    lay_out(second.uploads, tmp_path / "second", tmp_path)
    assert "lab4.zip.unpacked/results/study.json" in names_in(tmp_path / "second")


def test_an_empty_folder_is_no_class(tmp_path):
    with pytest.raises(InputError, match="holds no submissions"):
        find_submissions(tmp_path, tmp_path / "s", set())
