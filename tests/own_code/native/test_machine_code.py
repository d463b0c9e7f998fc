"""The evaluator as a block of machine code, apart from any program."""

import ctypes
import sys

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import problems
from lab.own_code.native import library, linker, shared
from lab.own_code.native.evaluator import to_15_decimals
from problems import catalog
from problems.engine.memory import address_of, new_matrix


@settings(max_examples=500)
@given(st.integers(0, 10**6), st.integers(1, 10**6))
@example(1, 2**16)  # exactly halfway, to an even digit
@example(3, 2**16)
def test_progress_is_rounded_as_the_line_protocol_rounds_it(done, left):
    for share in (done / (done + left), min(done / left, 1.0)):
        assert to_15_decimals(share) == round(share, 15)


def test_jni_names_are_escaped_as_its_specification_says():
    assert library.jni_name("my_lab.Task$Native") == "Java_my_1lab_Task_00024Native_enter"


@pytest.mark.skipif(sys.platform not in ("linux", "win32"), reason="no library is made for this system")
def test_each_problem_gives_its_own_bits_from_a_library_that_the_system_loads(tmp_path):
    chosen = [problems.get(name, each.fixed_dimension or 10) for name, each in catalog.DEFINITIONS.items()]
    kernels = [problem._kernel() for problem in chosen]
    code, offsets = linker.link(shared.server(), *(address for address, _ in kernels))
    on_linux = sys.platform == "linux"
    content = (
        library.elf_library(code, "go", linker.MACHINE) if on_linux else library.windows_library(code, "go")
    )
    (tmp_path / "code.dll").write_bytes(content)
    start = ctypes.cast(ctypes.CDLL(str(tmp_path / "code.dll")).go, ctypes.c_void_p).value
    for problem, (address, data) in zip(chosen, kernels, strict=True):
        points, values = new_matrix(9, problem.dimension), np.zeros(9)
        points[:] = np.random.default_rng(0).uniform(problem.lower, problem.upper, points.shape)
        kernel = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * 5)(start + offsets[address])
        kernel(data, address_of(points), 9, points.strides[0] // 8, address_of(values))
        assert values.tobytes() == problem(points).tobytes(), problem.name
