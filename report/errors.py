"""The error that stands for a mistake in a user's template or LaTeX."""


class ReportError(ValueError):
    """The message names the cause and the remedy."""
