"""The errors that stand for a user's mistake."""


class InputError(ValueError):
    """Bad input. The message names the cause and the remedy; the command line exits with 2."""


class NotInstalledError(InputError):
    """This machine lacks a tool or a library. A grader must not hold that against the student."""
