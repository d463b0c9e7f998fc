"""A save changes all of a folder's files or none, whatever stops it."""

import errno
import itertools
import os
import shutil
from pathlib import Path

import pytest
from studies import SMALL, rows, run, snapshot, timeless, write

from lab.results import store
from lab.results.folder import open_results
from lab.results.imported import Batch, add_imports
from lab.results.records import ImportRecord, Run

BATCH = Batch(ImportRecord("lab3.csv", "0"), [Run("old", "sphere", 3, 1, None, 1.0)])


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run(SMALL)


def content(folder):
    results = open_results(folder)
    return results.manifest, results.rows, results.history_rows, results.stored_summaries()


def moments_of(action, monkeypatch):
    """Copies of the folder as a kill would leave it, before and after each change that `action` makes."""
    copies, numbers = [], itertools.count()

    def watched(real):
        def call(*arguments, **options):
            for is_after in (False, True):
                result = real(*arguments, **options) if is_after else None
                copies.append(Path(f"moment-{next(numbers)}"))
                shutil.copytree("results", copies[-1], ignore=shutil.ignore_patterns(".lock"))
            return result

        return call

    with monkeypatch.context() as patch:
        for name in ("replace", "rename", "unlink"):
            patch.setattr(Path, name, watched(getattr(Path, name)))
        patch.setattr(store, "put", watched(store.put))
        action()
    return copies


def test_a_kill_at_any_moment_of_a_save_leaves_the_old_folder_or_the_new(monkeypatch):
    old, old_files = content("results"), snapshot("results")
    moments = moments_of(lambda: add_imports(Path("results"), [BATCH]), monkeypatch)
    new, new_files = content("results"), snapshot("results")
    assert {content(moment) == new for moment in moments} == {False, True}
    for moment in moments:
        was_new = content(moment) == new
        assert was_new or content(moment) == old
        with store.locked(moment):
            assert snapshot(moment) == (new_files if was_new else old_files)


def test_a_kill_at_any_moment_of_a_repair_leaves_a_folder_that_resumes(monkeypatch):
    expected, first = timeless("results"), rows("results")[0]
    text = Path("results/runs.csv").read_text(encoding="utf-8")
    write("results/runs.csv", text.replace(first["best"], f"{float(first['best']):.9g}"))
    moments = moments_of(lambda: run(SMALL), monkeypatch)
    assert all(len(open_results(moment).rows) == 12 for moment in moments)
    doubled = [moment for moment in moments if len(rows(moment)) == 13]
    for moment in (doubled[0], doubled[-1], moments[len(moments) // 3]):
        run(SMALL, moment)
        assert timeless(moment) == expected


@pytest.mark.parametrize("held", ["study.json", "runs.csv", "summary.csv"])
def test_a_file_that_another_program_holds_open_is_named_and_nothing_changes(monkeypatch, held):
    before, real = snapshot("results"), Path.replace

    def as_on_windows(source, target):
        if Path(target).name == held:
            raise PermissionError(errno.EACCES, "Access is denied", os.fspath(source))
        return real(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        message = run(f"{SMALL} --runs 4", status=1).stderr.splitlines()[-1]
    assert f"cannot write {Path('results', held)}. If another program" in message
    assert snapshot("results") == before
    run(f"{SMALL} --runs 4")
    assert len(rows("results")) == 16
