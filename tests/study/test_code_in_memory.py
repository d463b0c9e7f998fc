"""Functions given to `run_study` are stale when what they do has changed, and only then."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from studies import rows, write

import lab
from lab.results.store import Store
from lab.study.objects import pack

SCRIPT = """
import math
import problems
from lab.study.objects import pack

SCALE = 2.0


class Shape:
    def __call__(self, x):
        return float(sum(x * x)) + super().__sizeof__() * 0


def helper(name):
    return name in {"near", "far", "wide", "high"}


def search(task, step=0.5):
    inner = lambda x: x * math.sqrt(SCALE)
    task.evaluate(inner(task.lower) * step * helper("near"))


print(pack(search, "")[1][""], pack(problems.Problem(Shape(), [(0, 1)]), "")[1][""])
"""


def digests(folder, name, text, hash_seed="1"):
    write(folder / name, text)
    environment = os.environ | {"PYTHONHASHSEED": hash_seed}
    return subprocess.check_output([sys.executable, folder / name], env=environment, text=True).split()


def test_comments_and_the_place_of_a_script_do_not_count_and_its_meaning_does(tmp_path):
    first = digests(tmp_path, "a.py", SCRIPT)
    moved = "# A comment.\n\n" + SCRIPT.replace("    inner =", "    # Another.\n\n    inner  =")
    assert digests(tmp_path, "b.py", moved, hash_seed="2") == first
    edited = digests(tmp_path, "a.py", SCRIPT.replace('"wide"', '"low"').replace("x * x", "x + x"))
    assert set(edited).isdisjoint(first)


@pytest.mark.parametrize("edit", [("2.0", "3.0"), ("0.5", "0.6"), ("x * math", "x / math"), ("sqrt", "exp")])
def test_every_kind_of_edit_counts(edit):
    def digest(text):
        names = {"__name__": "__main__"}
        exec(text.partition("print(")[0], names)
        return pack(names["search"], "")[1][""]

    assert digest(SCRIPT) == digest(SCRIPT) != digest(SCRIPT.replace(*edit))


def test_a_folder_with_the_digest_of_format_1_resumes(tmp_path):
    def corner(task):
        task.evaluate(task.upper)

    settings = {"algorithms": [corner], "problems": "sphere", "dimensions": 2, "workers": 1, "plain": True}
    lab.run_study(runs=1, out=tmp_path, **settings)
    store, first = Store(Path(tmp_path)), rows(tmp_path)
    (entry,) = store.manifest.study.algorithms
    old = replace(entry, code=replace(entry.code, digests={"": entry.code.digests["format 1"]}))
    store.manifest = replace(store.manifest, study=replace(store.manifest.study, algorithms=(old,)))
    store.save()
    lab.run_study(runs=2, out=tmp_path, **settings)
    assert rows(tmp_path)[:1] == first
    assert Store(Path(tmp_path)).manifest.study.algorithms == (entry,)
