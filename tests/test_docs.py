"""The manual's examples run, each page's in order in a folder of its own, and its links lead somewhere.

Blocks fenced as sh, python or toml are examples. Those that need outside things are fenced otherwise.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from lab import algorithms
from problems import catalog

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]
SAMPLES = ROOT / "tests/importing/samples"
EXAMPLE = re.compile(r"^```(sh|python|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)

# These take minutes, or are what runs this test.
NOT_RUN = ("python3 -m venv", "pip install", "python benchmarks/")
SHORTENED = {"heurlab reproduce": "heurlab reproduce acs --runs 1 --workers 1"}
SMALL_STUDY = (
    "heurlab run --algorithms de,pso --problems sphere --dimensions 10 --runs 3 --no-report --workers 1"
)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def run(command, folder):
    words = shlex.split(command) if isinstance(command, str) else command
    start = [sys.executable, "-m", "lab"] if words[0] == "heurlab" else words[:1]
    done = subprocess.run([*start, *words[1:]], cwd=folder, capture_output=True, text=True, encoding="utf-8")
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"


def provide_what_it_assumes(page, folder):
    match name_of(page):
        case "docs/report.md" | "docs/results-format.md":
            run(SMALL_STUDY, folder)
        case "docs/import.md":
            shutil.copytree(SAMPLES, folder, dirs_exist_ok=True)
            shutil.copy(SAMPLES / "pso-wide.csv", folder / "pso.csv")
        case "docs/students.md":
            shutil.copytree(SAMPLES, folder / "lab3")
        case "examples/README.md":
            shutil.copytree(ROOT / "examples", folder / "examples")


@pytest.mark.parametrize("page", [p for p in PAGES if EXAMPLE.search(p.read_text("utf-8"))], ids=name_of)
def test_examples_run(page, tmp_path):
    provide_what_it_assumes(page, folder := tmp_path)
    for language, code in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "toml":
            (folder / "example.toml").write_text(code, encoding="utf-8")
            run("heurlab run example.toml --dry-run", folder)
        elif language == "python":
            named = re.match(r"# (\w+\.py)\n", code)
            script = folder / (named[1] if named else "example.py")
            script.write_text(code, encoding="utf-8")
            run([sys.executable, os.fspath(script)], folder)
        else:
            for line in filter(None, (line.partition(" #")[0].strip() for line in code.splitlines())):
                if line.startswith("cd "):
                    folder = folder / line.removeprefix("cd ")
                elif not line.startswith(NOT_RUN):
                    run(SHORTENED.get(line, line), folder)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    for path, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if heading:
            titles = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


@pytest.mark.parametrize(
    ("page", "names"), [("algorithms", algorithms.REGISTRY), ("problems", catalog.DEFINITIONS)]
)
def test_everything_built_in_is_in_the_manual(page, names):
    text = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
    assert not [name for name in names if f"`{name}`" not in text]
