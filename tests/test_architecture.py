"""Imports run only in the directions that docs/engine.md allows."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from lab.cli.main import COMMANDS

ROOT = Path(__file__).parent.parent
# Each may import itself and those before it.
LAYERS = (
    "problems", "lab.core", "lab.algorithms", "lab.optimize", "lab.reproduce", "lab.experiment",
    "lab.grading", "lab.cli", "lab.__main__",
)  # fmt: skip


def layer_of(module):
    return next((layer for layer in (*LAYERS, "report") if f"{module}.".startswith(f"{layer}.")), None)


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", [*LAYERS, "report"])
def test_imports_run_one_way(layer):
    place = ROOT.joinpath(*layer.split("."))
    paths = list(place.rglob("*.py")) if place.is_dir() else [place.with_suffix(".py")]
    allowed = {"report"} if layer == "report" else set(LAYERS[: LAYERS.index(layer) + 1])
    allowed |= {"report"} if layer == "lab.cli" else set()
    used = {(path.name, module) for path in paths for module in imported_by(path)}
    assert used
    assert not [(name, module) for name, module in used if layer_of(module) not in (None, *allowed)]
    if layer in ("problems", "report"):
        assert not [(name, module) for name, module in used if module.partition(".")[0] == "lab"]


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
