"""The compiler behind `problems.maths`: NumPy-style expressions become SIMD loops.

Only `problems.compiled` and the lab's core import this, on first use, because it loads Numba.
"""
