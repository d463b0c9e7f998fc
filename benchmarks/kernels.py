"""The problems alone against NumPy, and the vector instructions in their machine code.

`compare.py` runs this once for each instruction set. It prints JSON, and needs an empty cache, since
cached code cannot be disassembled.
"""

import json
import re
from collections import Counter

import numpy as np
from numpy_formulas import FORMULAS
from timing import on_each, quickest

import problems
from problems.engine import compiled

BATCH, BATCHES = 1000, 10
DIMENSIONS = (10, 30)


def fused_instructions(machine_code: object) -> Counter[str]:
    """Packed fused multiply-adds, by the kind of register."""
    assembly = machine_code._library.get_asm_str()  # type: ignore[attr-defined]
    return Counter(re.findall(r"(?:vfn?madd\d+pd\s.*%([xyz]mm)|fmla(?:\.2d)?\s+(v))", assembly))


def measure(name: str) -> dict[str, object]:
    problems.get(name, 10).prepare()
    registers = fused_instructions(compiled.keep_alive[-1]).most_common(1)
    result: dict[str, object] = {"registers": "".join(registers[0][0]) if registers else "none"}
    for dimension in DIMENSIONS:
        problem = problems.get(name, dimension)
        batches = np.random.default_rng(0).uniform(problem.lower, problem.upper, (BATCHES, BATCH, dimension))
        np.testing.assert_allclose(problem(batches[0]), FORMULAS[name](batches[0]), rtol=1e-9, atol=1e-9)
        times = quickest(on_each(problem, batches), on_each(FORMULAS[name], batches), rounds=60)
        result[str(dimension)] = [each / (BATCH * BATCHES) for each in times]
    return result


if __name__ == "__main__":
    print(json.dumps({name: measure(name) for name in FORMULAS}))
