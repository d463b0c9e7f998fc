"""Random programs, whose variables change their kinds in loops and branches, agree compiled and plain.

Set HEURLAB_RANDOM_PROGRAMS to try more than a few.
"""

import os
import random

import pytest

import problems
from lab.core.run import run
from lab.own_code import plugins
from lab.own_code.python import compiled_algorithm

NAMES = "abcd"
HEAD = """\
import numpy as np


def search(task):
    task.evaluate(task.lower)
    a, b, c, items, row, other, seen = 1, 2.5, task.dimension, [0, 1], np.arange(3.0), None, []
    for attempt in range(3):
        try:
{body}
        except (ZeroDivisionError, IndexError, UnboundLocalError):
            seen.append(-1)
    return a, b, c, items, row.tolist(), seen
"""


def expression(rng, depth):
    if depth == 0:
        return rng.choice([*"abc", *NAMES, "0", "1", "-3", "0.5", "True", "attempt", "len(items)"])
    x, y, z = (expression(rng, rng.randrange(depth)) for _ in range(3))
    forms = [
        f"({x} {rng.choice(['+', '-', '/', '//', '%'])} {y})",
        f"({x} * {y} % 7)",
        f"({x} if {y} else {z})",
        f"({x} {rng.choice(['and', 'or'])} {y})",
        f"(not {x} {rng.choice(['<', '==', '>='])} {y})",
        f"{rng.choice(['min', 'max'])}({x}, {y})",
        f"items[{rng.randrange(-3, 3)}]",
        f"float(row[{rng.randrange(-3, 3)}])",
        f"len([v for v in items if v > {x}])",
        f"({x} if other is None else len(other))",
    ]
    return rng.choice(forms)


def block(rng, depth, in_loop):
    lines = []
    for _ in range(rng.randint(1, 4)):
        x, name = expression(rng, 2), rng.choice(NAMES)
        if depth and rng.random() < 0.5:
            head = rng.choice([f"if {x}:", f"for {name} in range(3):", f"for {name} in items[:3]:"])
            lines += [head, *(f"    {line}" for line in block(rng, depth - 1, in_loop or head[0] == "f"))]
            if rng.random() < 0.4:
                lines += ["else:", *(f"    {line}" for line in block(rng, depth - 1, in_loop))]
            continue
        forms = [
            f"{name} = {x}",
            f"{name} = {x}",
            f"{name} -= {x}",
            f"{name}, {rng.choice(NAMES)} = {x}, {name}",
            f"seen.append({x})",
            f"items = items[-3:] + [{x}]",
            f"items[-1] = {x}",
            f"row = (row[::-1] + {x}) / 2",
            f"row[1] = {x}",
            f"other = {rng.choice(['None', 'items', 'row[1:]'])}",
            "seen.append((lambda: b + attempt)())",
            *([f"if {x}: break", f"if {x}: continue"] if in_loop else []),
        ]
        lines.append(rng.choice(forms))
    return lines


@pytest.mark.parametrize("seed", range(int(os.environ.get("HEURLAB_RANDOM_PROGRAMS", "20"))))
def test_a_random_program_agrees(seed, tmp_path, capsys):
    rng = random.Random(seed)
    lines = [
        *(["d = 0"] if seed % 2 else ["if attempt: d = 2"]),
        *block(rng, 3, False),
        *block(rng, 2, False),
    ]
    text = HEAD.format(body="\n".join(" " * 12 + line for line in lines))
    (tmp_path / "made.py").write_text(text, encoding="utf-8")
    plain = plugins.load_algorithm("made.py:search", tmp_path)
    twin, note = compiled_algorithm(plain)
    assert note is None, text
    ours, theirs = (repr(run(each, problems.get("sphere", 3)).returned) for each in (twin, plain))
    assert (ours, capsys.readouterr().err) == (theirs, ""), text
