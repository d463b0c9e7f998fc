"""A student's function or algorithm, tested against the handout."""
