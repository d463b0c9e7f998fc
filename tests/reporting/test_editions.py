"""Each released edition's text is made again exactly, so that `verify` can go on checking its reports.

If this fails after a change to the report, to its statistics or to the words of the registry, do not remake
the archives. Keep the old text with its edition, as docs/report.md describes.
"""

import json
import tarfile
import zipfile
from pathlib import Path

import pytest

from lab.reporting.expected import NewerEditionError, edition_of, expected_texts
from lab.results.folder import open_results

ARCHIVES = sorted((Path(__file__).parent / "editions").glob("*.tar.xz"))


def shapes(archive):
    with tarfile.open(archive) as packed:
        return sorted({name.partition("/")[0] for name in packed.getnames()})


def unpacked(archive, shape, target):
    with tarfile.open(archive) as packed:
        for member in packed:
            if member.isfile() and member.name.startswith(f"{shape}/"):
                (target / member.name).parent.mkdir(parents=True, exist_ok=True)
                (target / member.name).write_bytes(packed.extractfile(member).read())
    return target / shape


def comparable(name, text):
    if name.endswith(".json"):
        return json.loads(text, parse_float=lambda digits: pytest.approx(float(digits), rel=1e-9, abs=0))
    return text.splitlines()


def differing(folder):
    return [
        name
        for name, text in expected_texts(open_results(folder)).items()
        if comparable(name, text) != stored(folder, name)
    ]


def stored(folder, name):
    text = (folder / "report" / name).read_text(encoding="utf-8")
    return json.loads(text) if name.endswith(".json") else text.splitlines()


@pytest.mark.parametrize(
    ("archive", "shape"),
    [pytest.param(path, shape, id=f"{path.name}-{shape}") for path in ARCHIVES for shape in shapes(path)],
)
def test_a_released_report_is_made_again(archive, shape, tmp_path):
    folder = unpacked(archive, shape, tmp_path)
    assert edition_of(folder / "report") == int(archive.name.partition(".")[0])
    texts = expected_texts(open_results(folder))
    tables = {f"tables/{path.name}" for path in (folder / "report/tables").iterdir()}
    assert texts.keys() == tables | {"report.tex", "report.html", "statistics.json"}
    for name, text in texts.items():
        assert stored(folder, name) == comparable(name, text), name


def test_the_released_submission_is_made_again(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "released/submission1/lab4.zip") as archive:
        archive.extractall(tmp_path)
    assert differing(tmp_path / "results") == []


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name)
def test_an_edit_shows_in_every_kind_of_file(archive, tmp_path):
    folder = unpacked(archive, "ties", tmp_path)
    edits = {"tables/ranks.tex": "Significant", "statistics.json": "best mean", "report.tex": "best mean"}
    edits["report.html"] = "best mean"
    for name, words in edits.items():
        path = folder / "report" / name
        path.write_text(path.read_text(encoding="utf-8").replace(words, "worst", 1), encoding="utf-8")
    assert differing(folder) == list(edits)


def test_a_later_edition_is_not_guessed_at(tmp_path):
    folder = unpacked(ARCHIVES[0], "alone", tmp_path)
    (folder / "report/statistics.json").write_text('{"edition": 99}', encoding="utf-8")
    with pytest.raises(NewerEditionError, match="edition 99"):
        expected_texts(open_results(folder))


def test_a_folder_that_a_later_heurlab_took_up_keeps_its_report(tmp_path):
    folder = unpacked(ARCHIVES[0], "alone", tmp_path)
    manifest = (folder / "study.json").read_text(encoding="utf-8")
    assert '"1.0.0"' in manifest
    (folder / "study.json").write_text(manifest.replace('"1.0.0"', '"1.1.0"'), encoding="utf-8")
    assert differing(folder) == []
