"""Small linear systems, solved without BLAS so that the bits are the same everywhere."""

import math

from problems.engine.compiled import step
from problems.engine.memory import Matrix, Vector


@step
def solve(system: Matrix, solution: Vector) -> bool:
    """Gaussian elimination with partial pivoting, in the order of LAPACK's reference code.

    The last column is the right-hand side, and the system is used up.
    False, with NaN for a solution, if there is no single finite one.
    """
    size = len(system)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(system[i][k]) > abs(system[pivot][k]):
                pivot = i
        for j in range(size + 1):
            system[k][j], system[pivot][j] = system[pivot][j], system[k][j]
        if system[k][k] == 0:
            solution[:] = math.nan
            return False
        for i in range(k + 1, size):
            system[i] = system[i] - system[i][k] * (1 / system[k][k]) * system[k]

    for k in range(size - 1, -1, -1):
        rest = system[k][size]
        for j in range(size - 1, k, -1):
            rest -= system[k][j] * solution[j]
        solution[k] = rest / system[k][k]
        if not abs(solution[k]) < math.inf:
            solution[:] = math.nan
            return False
    return True
