import zipfile
from pathlib import Path

from lab.assignments.originality import is_scaffold


def test_the_example_that_release_1_wrote_is_still_known_as_ours(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "released/submission1/lab4.zip") as archive:
        archive.extractall(tmp_path, ["search.cpp", "task.hpp"])
    assert is_scaffold(tmp_path.iterdir())
