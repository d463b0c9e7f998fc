"""Limits on one run, set well above real use so that a slip of the keyboard is refused at once."""

from problems import limits

MAX_DIMENSION = limits.MAX_DIMENSION
MAX_POPULATION = 100_000
MAX_ITERATIONS = 10**9
MAX_EVALUATIONS = 10**12
MAX_COORDINATES = 50_000_000  # in one set of points: 400 MB
