"""From an LLVM module's text to machine code, with a disk cache.

A file of the cache is named by the hash of that text and of the processor. The text holds every constant and
helper that the code uses, so no file is ever stale.
"""

import ctypes
import hashlib
import time
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
from filelock import FileLock
from numba.core.registry import cpu_target

from lab.files.writing import write_file
from lab.own_code.plugins import cache_folder
from lab.own_code.python.compiler.unit import PYTHON_FUNCTIONS
from problems.engine.compiled import compiling

_SECONDS_TO_WAIT = 120  # for another process that is compiling the same code
_SECONDS_TO_KEEP = 30 * 24 * 3600


@cache
def _target() -> tuple[str, str, str]:
    """As Numba sees the processor, so that its settings such as NUMBA_CPU_NAME hold here too."""
    triple, name, features = cpu_target.target_context.codegen().magic_tuple()
    for function in PYTHON_FUNCTIONS:
        llvm.add_symbol(f"heurlab_{function}", ctypes.cast(ctypes.pythonapi[function], ctypes.c_void_p).value)
    return triple, name, features


def _target_machine() -> Any:
    triple, name, features = _target()
    target = llvm.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, 2, relocation, "jitdefault", jit=True)


def parsed(text: str) -> Any:
    module = llvm.parse_assembly(text, llvm.create_context())
    module.verify()
    return module


def _compile(text: str) -> bytes:
    machine, module = _target_machine(), parsed(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    options = llvm.create_pipeline_tuning_options(2)
    options.loop_vectorization = options.slp_vectorization = True
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return bytes(machine.emit_object(module))


def _read(file: Path) -> bytes | None:
    with suppress(OSError):
        content = file.read_bytes()
        if content[:32] == hashlib.sha256(content[32:]).digest():  # not cut short by a power cut, say
            return content[32:]
    return None


def _object_code(text: str) -> bytes:
    key = hashlib.sha256(
        repr((text, _target(), llvmlite.__version__, numba.__version__)).encode()
    ).hexdigest()
    file = cache_folder() / f"{key[:32]}.code"
    if code := _read(file):
        return code
    with ExitStack() as held:
        with suppress(OSError):  # a folder that cannot be written to only costs compiling again
            file.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(file.with_suffix(".lock"), timeout=_SECONDS_TO_WAIT))
        if code := _read(file):
            return code
        code = _compile(text)
        with suppress(OSError):
            write_file(file, hashlib.sha256(code).digest() + code)
            for other in (*file.parent.glob("*.code"), *file.parent.glob("*.lock")):
                if time.time() - other.stat().st_mtime > _SECONDS_TO_KEEP:
                    other.unlink()
    return code


def load(text: str) -> Any:
    """An LLVM engine that holds the code, with globals of its own."""
    with compiling:
        code = _object_code(text)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return engine
