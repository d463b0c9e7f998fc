"""Calling Python from compiled code. `lab.core.lowering.bindings` has the compiled forms."""

RAISED = -1


def call_python(callable_address: int, argument: int) -> int:
    """Call the object at this `id`. It returns a whole number from 0 up, or this gives RAISED."""
    raise NotImplementedError("compiled code only")


def pass_on_exception() -> None:
    """Leave compiled code with the exception that a callback raised, as it is."""
    raise NotImplementedError("compiled code only")
