"""A project made with release 1.1.0 replays to the same bits, and grows. Never make it anew."""

import shutil
from pathlib import Path

import pytest
from made_up_class import heurlab

from lab.results.folder import open_results
from lab.verifying.findings import Standing
from lab.verifying.settings import Settings
from lab.verifying.verification import verify

ARCHIVE = Path(__file__).parent / "format2" / "project.zip"


@pytest.mark.skipif(not all(map(shutil.which, ("gcc", "g++", "javac"))), reason="needs three compilers")
def test_it_grows_and_every_run_replays(tmp_path):
    shutil.unpack_archive(ARCHIVE, tmp_path)
    folder = tmp_path / "results"
    before = open_results(folder)
    assert [code.compiled for code in before.study.codes if code.kind == "file"] == [True, True]

    more = ("--problems", "rastrigin", "--runs", 3, "--workers", 1, "--no-report")
    assert heurlab("run", tmp_path / "own.toml", "--out", folder, *more).exit_code == 0
    assert set(before.rows) < set(open_results(folder).rows)

    found = verify(tmp_path, Settings(run_code=True, workers=1))
    assert (found.failed, [standing for _, standing in found.runs]) == ([], [Standing.TRUE] * (42 + 8))
