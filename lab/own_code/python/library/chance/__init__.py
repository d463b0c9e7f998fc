"""The random streams of NumPy and of `random`, draw for draw."""
