"""A run's state and our evaluator in a file that the user's program maps into its own memory."""

import ctypes
import hashlib
import mmap
import sys
import tempfile
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

import numpy as np

import lab.core
from lab.core import machine_code
from lab.core.state import UNLIMITED, State
from lab.core.task import Task
from lab.own_code.native import library
from lab.own_code.native.evaluator import SharedState, serve
from problems.built_in import BuiltInProblem, KernelData
from problems.engine.compiled import call
from problems.engine.memory import LANES, Record, address_of, padded

_FUNCTIONS = ("_refill", "_evaluator", "_diversity_sampler", "_kernel")
_COUNTS = ("_iteration", "_evaluations", "_repairs", "_history_length", "_diversity_length", "_next_sample")
_RESULTS = ("_best_point", "_history", "_diversity")
_SYSTEMS = {"win32": "windows"}
_MACHINES = {"amd64": "x86_64"}  # as Java names them


@cache
def server() -> int:
    from problems.engine.jit import entry

    machine_code.shared_layer()
    return entry(serve, Path(lab.core.__file__).parent)


@cache
def prepare() -> None:
    """Do now what the first run would have to wait for."""
    from lab.own_code.native import linker

    with suppress(linker.CannotLink):
        linker.link(server(), *machine_code.shared_layer())


def offer(
    task: Task, system: str, machine: str, java_class: str | None, *, rows: int, most_in_an_iteration: int
) -> "SharedRun | None":
    """None if the program cannot run our machine code, or if Python has a part in each evaluation."""
    from lab.own_code.native import linker

    ours = _SYSTEMS.get(sys.platform, sys.platform), linker.MACHINE
    if (system, _MACHINES.get(machine, machine)) != ours or (
        java_class and system not in ("linux", "windows")
    ):
        return None
    if type(task) is not Task or task._after_iteration or not _has_built_in_problem(task):
        return None
    try:
        code, offsets = linker.link(server(), *(getattr(task, name) for name in _FUNCTIONS))
        if java_class:
            name = library.jni_name(java_class)
            is_linux = system == "linux"
            code = (
                library.elf_library(code, name, ours[1]) if is_linux else library.windows_library(code, name)
            )
        return SharedRun(task, code, offsets, rows, most_in_an_iteration)
    except (linker.CannotLink, OSError):  # the latter if there is no room for a temporary file
        return None


def _has_built_in_problem(task: Task) -> bool:
    return any(isinstance(kept, BuiltInProblem) for kept in vars(task)["_callbacks"])


class SharedRun:
    """Close it when the run is over."""

    def __init__(
        self, task: Task, code: bytes, offsets: dict[int, int], rows: int, most_in_an_iteration: int
    ) -> None:
        self._task, self._code = task, code
        image = _Image(ctypes.sizeof(SharedState) + 8 * rows * (task.dimension + 1))
        state = SharedState()
        ctypes.memmove(address_of(state), address_of(task), ctypes.sizeof(State))
        state._point = task._centre  # any row will do, as it is copied
        state._next_poll, state._most_in_an_iteration = UNLIMITED, most_in_an_iteration
        state._wants_population = True
        self._places = image.add_arrays(state, 0)

        data = KernelData.from_buffer_copy(KernelData.from_address(task._kernel_data))
        state._kernel_data = image.room(ctypes.sizeof(data))
        image.add_arrays(data, state._kernel_data)
        image.put(state._kernel_data, data)
        state._rows_at = ctypes.sizeof(SharedState)
        for name in _FUNCTIONS:
            setattr(state, name, offsets[getattr(task, name)])
        data_words = [*image.pointers, _offset("_kernel_data"), _offset("_rows_at")]
        state._data_words_words = image.add_table(data_words)
        state._code_words_words = image.add_table([_offset(name) for name in _FUNCTIONS])
        image.put(0, state)
        self._code_at = image.add(code)

        with ExitStack() as stack:
            stack.enter_context(suppress(FileNotFoundError))  # the program removes the file once it has it
            file = stack.enter_context(tempfile.NamedTemporaryFile(prefix="heurlab-"))
            file.write(image.content)
            file.flush()
            self._path = file.name
            if sys.platform == "win32":  # C opens it by this name, which is plain ASCII
                self._memory = mmap.mmap(file.fileno(), 0, tagname=Path(file.name).name)
            else:
                self._memory = mmap.mmap(file.fileno(), 0)
            stack.enter_context(self._memory)
            self.close = stack.pop_all().close

    def lines(self, for_java: bool) -> str:
        """What the program needs to know."""
        name = Path(self._path).name if sys.platform == "win32" and not for_java else self._path
        where = f"shared {_offset('_request')} {self._code_at} {len(self._memory)} {name}\n"
        return f"library heurlab-{_digest(self._code)}\n{where}" if for_java else where

    def state(self) -> SharedState:
        """As it is now. Only its numbers mean anything here."""
        return SharedState.from_buffer_copy(self._memory)

    def fetch(self) -> bool:
        """Bring the task up to date. False if the state cannot be right: the program has overwritten it."""
        task, state = self._task, self.state()
        if not state.evaluations and not state.iteration:
            return True  # it may have used the pipes instead
        noted = int(np.searchsorted(task._checkpoints, state.evaluations, side="right"))
        if not (
            0 <= state._repairs <= state.evaluations <= task._evaluation_limit
            and 0 <= state.iteration <= task._iteration_limit
            and 0 <= state._diversity_length < len(task._diversity)
            and state._history_length == noted
        ):
            return False
        for name in (*_COUNTS, "_best"):
            setattr(task, name, getattr(state, name))
        for name in _RESULTS:
            array, start = getattr(task, name), self._places[name]
            array[:] = np.frombuffer(self._memory[start : start + array.nbytes])
        return not task.evaluations or self._best_is_true()

    def _best_is_true(self) -> bool:
        task = self._task
        x, value = task._best_point, task._one_value
        call(task._kernel, task._kernel_data, address_of(x), 1, padded(len(x)), address_of(value))
        is_inside = task.discrete or bool(((x >= task.lower) & (x <= task.upper)).all())
        return bool(is_inside and np.array_equal(task._sign * value[0], task._best, equal_nan=True))


class _Image:
    """The bytes of the file, with offsets in the place of addresses."""

    def __init__(self, reserved: int) -> None:
        self.content = bytearray(reserved)
        self.pointers: list[int] = []  # where those offsets are

    def add(self, content: bytes) -> int:
        self.content += bytes(-len(self.content) % (8 * LANES))
        start = len(self.content)
        self.content += content
        return start

    def room(self, size: int) -> int:
        return self.add(bytes(size))

    def put(self, start: int, record: Record) -> None:
        self.content[start : start + ctypes.sizeof(record)] = bytes(record)

    def add_table(self, numbers: list[int]) -> tuple[int, int]:
        return self.add(np.array(numbers, dtype=np.int64).tobytes()), len(numbers)

    def add_arrays(self, record: Record, start: int) -> dict[str, int]:
        """Copy the arrays of a record that will lie at `start`, and point it at the copies."""
        places = {}
        for name, kind, offset in _arrays(type(record)):
            words = getattr(record, f"{name}_words")
            if words[0]:
                length = words[1] if kind != "Matrix" else words[1] * words[3]
                content = ctypes.string_at(words[0], 8 * length)
                words[0] = places[name] = self.add(content + bytes(16 * LANES))  # whole lanes are read
                self.pointers.append(start + offset)
        return places


@cache
def _arrays(record: type[Record]) -> list[tuple[str, str, int]]:
    fields = record.layout.items()
    return [
        (name, kind, at) for name, (kind, at) in fields if name[0] == "_" and kind not in ("int", "float")
    ]


def _offset(name: str) -> int:
    return SharedState.layout[name][1]


def _digest(code: bytes) -> str:
    return hashlib.sha256(code).hexdigest()[:16]
