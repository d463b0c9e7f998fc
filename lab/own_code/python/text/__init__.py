"""Finding a function's source, and what its text alone tells."""
