"""Imports run only in the directions that docs/engine.md allows."""

import ast
import graphlib
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from lab.cli.main import COMMANDS

ROOT = Path(__file__).parent.parent
# Each may import itself and those before it.
LAYERS = (
    "problems", "lab.files", "lab.core", "lab.algorithms", "lab.own_code", "lab.optimize", "lab.reproduce",
    "lab.study", "lab.results", "lab.running", "lab.importing", "lab.checking", "lab.reporting",
    "lab.verifying", "lab.assignments", "lab.grading", "lab.cli", "lab.__main__",
)  # fmt: skip
WITHOUT_REPORT = LAYERS[: LAYERS.index("lab.algorithms") + 1]
MOST_FILES = 16
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("lab", "problems", "report")
    for path in (ROOT / package).rglob("*.py")
    if (path.parent / "__init__.py").exists()  # the others are templates of students' files
}


def layer_of(module):
    return next((layer for layer in (*LAYERS, "report") if f"{module}.".startswith(f"{layer}.")), None)


def imported_by(module):
    """Our modules that it imports, at its top or later."""
    for node in ast.walk(ast.parse(SOURCES[module].read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for name in names:
            yield from [each for each in (name, name.rpartition(".")[0]) if each in SOURCES][:1]


def test_every_module_has_a_layer():
    assert [module for module in SOURCES if layer_of(module) is None] == ["lab"]


@pytest.mark.parametrize("layer", [*LAYERS, "report"])
def test_imports_run_one_way(layer):
    allowed = {"report"} if layer == "report" else set(LAYERS[: LAYERS.index(layer) + 1])
    allowed |= set() if layer in WITHOUT_REPORT else {"report"}
    allowed |= {None} if layer.startswith("lab.") else set()  # `lab` itself, for its version
    used = {
        (module, other) for module in SOURCES if layer_of(module) == layer for other in imported_by(module)
    }
    assert used
    assert not [(module, other) for module, other in used if layer_of(other) not in allowed]


def test_imports_make_no_cycle():
    # The two packages' own files load their public names on first use, and so depend on nothing.
    graph = {
        module: set(imported_by(module)) - {module} for module in SOURCES if module not in ("lab", "problems")
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


def test_no_folder_grows_large():
    sizes = Counter(path.parent for path in SOURCES.values() if path.name != "__init__.py")
    assert not {
        folder.relative_to(ROOT).as_posix(): size for folder, size in sizes.items() if size > MOST_FILES
    }


def test_help_loads_nothing_heavy():
    script = f"""
import sys
from lab.cli.main import cli
for command in ([], *([name] for name in {COMMANDS!r})):
    cli.main([*command, "--help"], standalone_mode=False)
print({{"numpy", "numba", "scipy", "pandas", "matplotlib", "jinja2", "pydantic", "rich"}} & set(sys.modules))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "set()"


def test_a_script_beside_its_own_problems_py_is_told_so(tmp_path):
    (tmp_path / "problems.py").touch()
    (tmp_path / "script.py").write_text("from lab import minimize", encoding="utf-8")
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert "hides heurlab's own package" in done.stderr
