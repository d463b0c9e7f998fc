"""The two ways in which own code comes to run as plain Python."""


class Refusal(Exception):
    """The code cannot be compiled with its meaning kept. The text says why, and what to write instead."""

    place: tuple[str, int] | None = None  # the user's file and line


class NeedsPython(BaseException):
    """Compiled code has met a value that only plain Python handles. No `except` of the user's catches it."""
