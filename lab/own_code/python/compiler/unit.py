"""All that belongs to the translation of one algorithm or objective, across its functions."""

import hashlib
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lab.own_code.python.compiler.kinds import Ledger, Object, Shape
from lab.own_code.python.compiler.writer import USES
from lab.own_code.python.errors import Refusal

MOST_WORDS = 512  # that one errand can take to Python
STATE_WORDS = 128

# The parts of Python's C interface that compiled code calls. It holds the interpreter's lock throughout.
PYTHON_FUNCTIONS = {
    "PyLong_FromLongLong": "ptr {}(i64)",
    "PyLong_AsLongLong": "i64 {}(ptr)",
    "PyObject_CallOneArg": "ptr {}(ptr, ptr)",
    "PyObject_CallNoArgs": "ptr {}(ptr) cold memory(inaccessiblemem: readwrite)",
    "Py_DecRef": "void {}(ptr)",
    "PyTraceBack_Here": "i32 {}(ptr) cold",
    "PyErr_ExceptionMatches": "i32 {}(ptr)",
    "PyErr_Clear": "void {}()",
    "PyMem_RawMalloc": "i64 {}(i64)",
    "PyMem_RawFree": "void {}(i64)",
}

_PREAMBLE = f"""
@callback = global ptr null
@poll = global ptr null
@objects = global ptr null
@given = global ptr null
@words = global [{MOST_WORDS} x i64] zeroinitializer
@state = internal global [{STATE_WORDS} x i64] zeroinitializer
@roots = internal global ptr null
@fuel = internal global i64 0
@depth = internal global i64 0
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)

define internal {{i1, i64}} @ask(i64 %errand) noinline nounwind {{
  %callback = load ptr, ptr @callback
  %number = call ptr @heurlab_PyLong_FromLongLong(i64 %errand)
  %answer = call ptr @heurlab_PyObject_CallOneArg(ptr %callback, ptr %number)
  call void @heurlab_Py_DecRef(ptr %number)
  %raised = icmp eq ptr %answer, null
  br i1 %raised, label %failed, label %answered
failed:
  ret {{i1, i64}} {{i1 true, i64 0}}
answered:
  %word = call i64 @heurlab_PyLong_AsLongLong(ptr %answer)
  call void @heurlab_Py_DecRef(ptr %answer)
  %result = insertvalue {{i1, i64}} zeroinitializer, i64 %word, 1
  ret {{i1, i64}} %result
}}

define internal ptr @object(i64 %index) nounwind {{
  %objects = load ptr, ptr @objects
  %place = getelementptr ptr, ptr %objects, i64 %index
  %object = load ptr, ptr %place
  ret ptr %object
}}

define internal void @passed(i64 %index) cold noinline nounwind {{
  %frame = call ptr @object(i64 %index)
  call i32 @heurlab_PyTraceBack_Here(ptr %frame)
  ret void
}}

define internal void @raise(i64 %errand) cold noinline nounwind {{
  call {{i1, i64}} @ask(i64 %errand)
  ret void
}}

!0 = !{{!"branch_weights", i32 1, i32 100000}}
!1 = !{{!"uses"}}
!2 = distinct !{{!2, !3, !4, !5}}
!3 = !{{!"llvm.loop.vectorize.enable", i1 false}}
!4 = !{{!"llvm.loop.interleave.count", i32 1}}
!5 = !{{!"llvm.loop.unroll.disable"}}
!6 = distinct !{{!6, !7, !4, !5}}
!7 = !{{!"llvm.loop.vectorize.predicate.enable", i1 true}}
!8 = !{{}}
"""


class Place(NamedTuple):
    """A line of the user's, as a traceback shows it."""

    file: str
    function: str
    line: int


class Routine(NamedTuple):
    """A function, translated for arguments of certain kinds."""

    name: str
    result: Any  # its kind, or None if it never returns
    sources: tuple[
        int | str | None, ...
    ]  # of each part of the result: an argument's part, a literal, or None
    fails: bool
    allocates: bool


@dataclass
class Unit:
    subject: Any
    ledger: Ledger = field(default_factory=Ledger)
    refusals: list[Refusal] = field(default_factory=list)
    sites_visited: int = 0
    # What earlier rounds found out, by the chain of calls that leads to a place.
    shapes: dict[Hashable, Shape] = field(default_factory=dict)
    hints: dict[Hashable, Any] = field(default_factory=dict)
    routines: dict[Hashable, tuple[Routine, int | None]] = field(default_factory=dict)
    # What the machine code refers to by number.
    errands: dict[tuple[Callable[..., Any], Any], int] = field(default_factory=dict)
    objects: dict[Hashable, int] = field(default_factory=dict)
    given: dict[Hashable, tuple[int, Any, Callable[..., Any]]] = field(
        default_factory=dict
    )  # place, kind, maker
    # How to read again each thing from outside that the translation relies on.
    watched: dict[Hashable, Callable[[], Any]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # the user's that were read, and their text
    _definitions: dict[str, str] = field(default_factory=dict)

    def object_from(self, site: Hashable, form: Any) -> Object:
        self.sites_visited += 1
        return Object(self.shapes.setdefault((site, form), Shape(form, self.ledger)))

    def errand(self, function: Callable[..., Any], kind: Any) -> int:
        return self.errands.setdefault((function, kind), len(self.errands))

    def object_number(self, thing: Hashable) -> int:
        return self.objects.setdefault(thing, len(self.objects))

    def give(self, key: Hashable, kind: Any, maker: Callable[..., Any]) -> int:
        """The place of a value that Python makes at the start of each run."""
        place = sum(len(each[1].parts) for each in self.given.values())
        return self.given.setdefault(key, (place, kind, maker))[0]

    def define(self, label: str, text: str) -> str:
        """Add a function or a table, which `text` calls @self. Equal ones get one name."""
        name = f"@{re.sub('[^a-zA-Z_]', '', label)}.{hashlib.sha256(text.encode()).hexdigest()[:16]}"
        self._definitions[name] = text.replace("@self", name)
        return name

    def declare(self, name: str, text: str) -> str:
        self._definitions[name] = text
        return name

    def table(self, part: str, literals: list[str]) -> str:
        items = ", ".join(f"{part} {each}" for each in literals)
        return self.define("table", f"@self = internal constant [{len(literals)} x {part}] [{items}]")

    def module(self, entries: str) -> str:
        """The text of the entries, and of all that they need."""
        texts, seen = [entries], set()
        for text in texts:
            for name in re.findall(r"@[\w.]+", text):
                if name in self._definitions and name not in seen:
                    seen.add(name)
                    texts.append(self._definitions[name])
        texts += [f"declare {form.format(f'@heurlab_{name}')}" for name, form in PYTHON_FUNCTIONS.items()]
        for index, use in enumerate(USES):
            tag = 20 + 2 * index
            texts += [
                f"!{tag} = !{{!{tag + 1}, !{tag + 1}, i64 0}}",
                f'!{tag + 1} = !{{!"{use}", !1, i64 0}}',
            ]
        return "\n".join([_PREAMBLE, *texts])
