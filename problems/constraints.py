"""How constraints become one value, so that every algorithm can handle them.

Any feasible point beats any infeasible one, and infeasible points are ranked by their violation
(the feasibility rules of Deb, 2000).
"""

from problems.engine.compiled import step

TOLERANCE = 1e-12
CEILING = 1e100  # for users' problems, whose range is unknown


@step
def score(value: float, violation: float, ceiling: float) -> float:
    """`violation` sums the constraints' excesses; `ceiling` lies above every feasible value."""
    return value if violation <= TOLERANCE else ceiling * (1.0 + violation)
