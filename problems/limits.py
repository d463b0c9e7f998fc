"""Limits on a problem's size and on its functions' arguments, set well above real use."""

MAX_DIMENSION = 10_000
TRIGONOMETRIC_RANGE = 1e12
ROOT_RANGE = 1e280
