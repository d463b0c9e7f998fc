"""The evaluation counts at which every run notes its best value so far.

The ladder is part of the results format, and the same for all runs, so that any two can be
compared at equal evaluations.
"""

from lab.core.limits import MAX_EVALUATIONS

# Renard's R20 series, rounded: nearly even steps on a log scale that still hit round numbers.
_DECADE = (10, 11, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 71, 80, 90)

CHECKPOINTS: tuple[int, ...] = (
    *range(1, 10),
    *(rung * 10**power for power in range(11) for rung in _DECADE),
    MAX_EVALUATIONS,
)
