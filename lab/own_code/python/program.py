"""A translated algorithm or objective, and its machine code once that is needed."""

import ctypes
import weakref
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from lab.own_code.python import crossing, machine
from lab.own_code.python.compiler.outside import snapshot
from lab.own_code.python.compiler.unit import Place
from lab.own_code.python.errors import Refusal
from lab.own_code.python.session import Session, running
from lab.own_code.python.translation import translate
from problems.engine.compiled import call


class Program:
    def __init__(self, subject: Any, entries: Mapping[str, Callable[..., None]]) -> None:
        self.unit, self.text = translate(subject, entries)
        try:
            machine.parsed(self.text)
        except RuntimeError as error:
            raise Refusal("heurlab cannot compile it") from error
        self._seen = self._outside()
        self._errands = list(self.unit.errands)
        self.session = Session()

    def _outside(self) -> dict[Any, Any]:
        return {key: snapshot(read()) for key, read in self.unit.watched.items()}

    def is_current(self) -> bool:
        """Whether the globals that it reads are still what they were when it was translated."""
        return self._outside() == self._seen

    @cached_property
    def engine(self) -> Any:
        engine = machine.load(self.text)
        self._objects = [_frame(each) if isinstance(each, Place) else each for each in self.unit.objects]
        self._addresses = np.array([*map(id, self._objects), 0], dtype=np.uint64)
        self._callback, self._words = self._answer, engine.get_global_value_address("words")
        self._given = ctypes.c_uint64.from_address(engine.get_global_value_address("given"))
        pointers = {"callback": id(self._callback), "poll": id(_poll), "objects": self._addresses.ctypes.data}
        for name, value in pointers.items():
            ctypes.c_uint64.from_address(engine.get_global_value_address(name)).value = value
        if release := engine.get_function_address("release"):  # an objective keeps its heap from call to call
            weakref.finalize(self, _release, engine, release).atexit = False
        return engine

    def address(self, entry: str) -> int:
        return int(self.engine.get_function_address(entry))

    def begin(self, session: Session) -> None:
        """Lay out what the code reads from outside, for one run."""
        self.engine  # noqa: B018  (it loads the code)
        self.session, words = session, [0]
        seen: dict[Any, int] = {}
        for _, kind, maker in self.unit.given.values():
            words[-1:-1] = crossing.to_words(maker(session), kind, session, seen)
        self._given.value = session.keep(np.array(words, dtype=np.int64))

    def call(self, entry: str, *arguments: int) -> None:
        call(self.address(entry), *arguments)

    def _answer(self, errand: int) -> int:
        function, kind = self._errands[errand]
        running.session = self.session
        answer = function(*crossing.to_python(kind, crossing.words_at(self._words, len(kind.parts)), {}))
        return answer if isinstance(answer, int) else 0


def _release(engine: Any, address: int) -> None:
    """The engine is passed so that the code is still there."""
    call(address)


def _poll() -> None:
    """Entering Python is all it takes for pending signals and waiting threads to be served."""


def _frame(place: Place) -> Any:
    """A frame that has never run, for a traceback to show the user's line."""
    pointer, anything = ctypes.c_void_p, ctypes.py_object
    code = _python("PyCode_NewEmpty", anything, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_int)(
        b"", place.function.encode(), place.line
    )
    thread = _python("PyThreadState_Get", pointer)()
    new_frame = _python("PyFrame_New", anything, pointer, anything, anything, pointer)
    return new_frame(thread, code.replace(co_filename=place.file), {}, None)


def _python(name: str, result: Any, *arguments: Any) -> Any:
    return ctypes.PYFUNCTYPE(result, *arguments)((name, ctypes.pythonapi))
