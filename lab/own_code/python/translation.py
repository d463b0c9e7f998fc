"""A whole algorithm or objective, translated round after round until the kinds of its objects are settled."""

from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, cast

from lab.own_code.python.compiler.kinds import INT
from lab.own_code.python.compiler.statements import Statements
from lab.own_code.python.compiler.unit import Unit
from lab.own_code.python.errors import Refusal
from lab.own_code.python.text import source
from lab.own_code.python.text.scopes import parameters_of

_MOST_ROUNDS = 30


def translate(subject: Any, entries: Mapping[str, Callable[..., None]]) -> tuple[Unit, str]:
    """The text of an LLVM module. It has a C function for each of these library functions, by its key.

    They take ints, and return 0, or −1 with a Python exception pending.
    """
    unit = Unit(subject)
    for _ in range(_MOST_ROUNDS):
        changes = unit.ledger.changes
        unit.refusals.clear()
        try:
            texts = [_entry(unit, name, function) for name, function in entries.items()]
        except Refusal as refusal:
            unit.refusals.append(refusal)
        except RecursionError:
            raise Refusal("it is nested too deeply") from None
        if unit.ledger.changes == changes:
            if unit.refusals:
                raise unit.refusals[0]
            return unit, unit.module("\n".join(texts))
    raise Refusal("its lists hold ever new kinds of things. Keep one kind of thing in each")


def _entry(unit: Unit, name: str, function: Callable[..., None]) -> str:
    definition = source.definition_of(cast(FunctionType, function))
    names = parameters_of(definition.node)
    routine = Statements(unit, definition, (name,)).translate(dict.fromkeys(names, INT))
    parameters = ", ".join(f"i64 %{each}" for each in names)
    return f"""
define i64 @{name}({parameters}) nounwind {{
  %.result = call {{i1}} {routine.name}({parameters})
  %.failed = extractvalue {{i1}} %.result, 0
  %.status = sext i1 %.failed to i64
  ret i64 %.status
}}"""
