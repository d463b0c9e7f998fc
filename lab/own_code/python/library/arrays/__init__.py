"""NumPy arrays of floats, ints and truth values."""
