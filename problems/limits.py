"""The limit on a problem's size, set well above real use."""

MAX_DIMENSION = 10_000
