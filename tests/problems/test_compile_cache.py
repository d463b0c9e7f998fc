import os
import shutil
import subprocess
import sys
from pathlib import Path

import problems


def test_the_cache_survives_damage_and_notices_a_change_in_an_inlined_file(tmp_path):
    package, cache = tmp_path / "problems", tmp_path / "cache"
    shutil.copytree(Path(problems.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))

    def value():
        command = [sys.executable, "-B", "-c", "import problems; print(problems.get('sphere', 1)([3]))"]
        return float(
            subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(cache)})
        )

    assert value() == 9
    stored = list(cache.rglob("*.nb?"))
    assert len(stored) == 2
    for file in stored:
        file.write_bytes(file.read_bytes()[:20])
    assert value() == 9

    formulas = package / "suites" / "course.py"
    formulas.write_bytes(formulas.read_bytes().replace(b"return total(x**2)\n", b"return total(x**3)\n"))
    assert value() == 27
    assert len(list(cache.rglob("*.nb?"))) == 2
